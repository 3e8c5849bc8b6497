#!/usr/bin/env bash
# On a bare Debian 12: the plain tests, the demo, and the packages made there.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/bare_root.sh
source scripts/common/bare_root.sh

open_root bookworm
in_root './run demo; ./run test; ./run package'
try_packages
