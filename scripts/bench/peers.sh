#!/usr/bin/env bash
# bench/peers.sh [CASE...]: rldp beside batman-adv, 802.11s's own flooding, uftp and alfred, on
# simulated radios in a virtual machine for each case.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/vm.sh
source scripts/common/vm.sh

cases=(chain voice grid cluster transfer values)
(($#)) || set -- "${cases[@]}"
check_names case "${cases[*]}" "$@"

need_build_packages
configure build
compile build rldpd rldpctl
prepare_vm

# script_of CASE
script_of() { if [[ -e bench/peers/$1.py ]]; then echo "$1.py"; else echo "broadcasts.py $1"; fi; }

# heading CASE
heading() {
  case $1 in
    transfer) echo '| System | 1 MiB at all nine, s | Frames | Airtime, s |' ;;
    values) echo '| System | A value at all five: median, s | Worst, s | Idle airtime, ms/s |' ;;
    *) echo '| Case | Loss | System | In time | Frames | Airtime, ms | Idle, ms/s | Delay, ms |' ;;
  esac
}

say "comparing with the peers; this takes several minutes"
machines=()
for name; do
  # The programs are copied, so that a build meanwhile does not change what is measured.
  in_vm "peers-$name" 90 "cp /build/bin/rldpd /build/bin/rldpctl /usr/bin
    PYTHONPATH=tests/vm python3 bench/peers/$(script_of "$name") >/out/rows" &
  machines+=($!)
done
failed=0
for machine in "${machines[@]}"; do wait "$machine" || failed=1; done
((failed == 0)) || exit 1

shown=
for name; do
  if [[ $shown != "$(heading "$name")" ]]; then
    shown=$(heading "$name")
    printf '\n%s\n%s\n' "$shown" "$(sed -E 's/[^|]+/---/g' <<<"$shown")"
  fi
  cat "$vm/peers-$name/out/rows"
done
printf '\n%s\n' 'For broadcasts, frames and airtime are for each message, and delays are the median' \
  'and the 99th percentile.'
