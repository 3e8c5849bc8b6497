#!/usr/bin/env bash
# Holds today's programs to what the released version promised.
set -euo pipefail
# shellcheck source=scripts/steps.sh
source scripts/steps.sh
# shellcheck source=scripts/released.sh
source scripts/released.sh

build_released
build_programs
need_lab_packages
need_test_packages
configure build -DRLDP_TESTS=ON
RLDP_RELEASED=$released/bin run_tests build release
