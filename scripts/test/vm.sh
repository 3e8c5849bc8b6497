#!/usr/bin/env bash
# test/vm.sh [PATTERN] runs the tests that need a kernel of their own: on simulated 802.11 radios,
# under systemd, and with netem.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/vm.sh
source scripts/common/vm.sh
# shellcheck source=scripts/common/released.sh
source scripts/common/released.sh

need_lab_packages
build_releases
scripts/package.sh
test_in_vm "$@"
