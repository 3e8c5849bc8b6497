#!/usr/bin/env bash
# bench/ns3.sh [ROW...] [OPTION...] measures the modes over ns-3's 802.11, on seeds that were not
# used for tuning. bench/targets.py has the rows and the options.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

need gnuplot-nox python3
[[ " $* " == *" --lab "* ]] || build_with_ns3
python3 -B bench/targets.py ns3 "$@"
