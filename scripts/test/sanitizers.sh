#!/usr/bin/env bash
# The plain tests again, with every program under AddressSanitizer and UndefinedBehaviorSanitizer.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

build_sanitized all
# The 100-node scenarios take minutes here, and reach no code that the storms do not.
RLDP_STORMS=12 run_tests build-sanitize plain --exclude-regex '^BuiltIn/Scenarios'
