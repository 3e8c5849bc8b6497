#!/usr/bin/env bash
# Holds today's programs to what each released version promised.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/released.sh
source scripts/common/released.sh

build_releases
build_programs
need_lab_packages
need_test_packages
configure build -DRLDP_TESTS=ON -DRLDP_RELEASES="$releases"
compile build release_test
RLDP_RELEASED=$releases/0.1.0/bin run_tests build release
