#!/usr/bin/env bash
# bench/protocol.sh [ROW...] [OPTION...] measures the modes on the simulator, on seeds that were not
# used for tuning. bench/targets.py has the rows and the options.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

need gnuplot-nox jq python3
[[ " $* " == *" --lab "* ]] || build_programs
status=0
python3 -B bench/targets.py sim "$@" || status=$?

out=build/bench
results=("$out"/sim/{reliable,paper,flood}_sparse{,-loss20,-loss40}/results.json)
if ls "${results[@]}" &>/dev/null; then
  jq -r '.results[] | [.algorithm, ({"sparse-loss20": 20, "sparse-loss40": 40}[.scenario] // 0),
                       100 * .delivered, .frames_per_message] | @tsv' "${results[@]}" >$out/loss.tsv
  gnuplot -e "data='$out/loss.tsv'" bench/loss.gnuplot >$out/loss.svg
  say "the README's plot is $out/loss.svg"
fi
exit $status
