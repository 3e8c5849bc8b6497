#!/usr/bin/env bash
# bench.sh [PART...] runs scripts/bench/PART.sh. A part that misses a target does not stop the rest.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

parts=(codec daemon drawn protocol ns3 peers)
(($#)) || set -- "${parts[@]}"
check_names part "${parts[*]}" "$@"

missed=()
for part; do
  say "measuring: $part"
  "scripts/bench/$part.sh" || missed+=("$part")
done
((${#missed[@]} == 0)) || fail "these parts failed or missed a target: ${missed[*]}"
