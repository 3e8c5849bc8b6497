#!/usr/bin/env bash
# test-vm.sh [PATTERN] runs the tests that need a kernel of their own: on simulated 802.11 radios,
# under systemd, and with netem.
set -euo pipefail
# shellcheck source=scripts/steps.sh
source scripts/steps.sh
# shellcheck source=scripts/vm.sh
source scripts/vm.sh
# shellcheck source=scripts/released.sh
source scripts/released.sh

need_lab_packages
build_releases
scripts/package.sh
test_in_vm "$@"
