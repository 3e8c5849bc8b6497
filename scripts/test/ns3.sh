#!/usr/bin/env bash
# Tests the ns3 medium: its radio, every algorithm over it, and the paper's network in brief.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

build_with_ns3
need_test_packages
configure build -DRLDP_TESTS=ON
compile build ns3_test
run_tests build ns3
