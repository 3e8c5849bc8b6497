#!/usr/bin/env bash
# rldp beside batman-adv and 802.11s's own flooding, on simulated radios in a virtual machine.
set -euo pipefail
# shellcheck source=scripts/steps.sh
source scripts/steps.sh
# shellcheck source=scripts/vm.sh
source scripts/vm.sh

need_build_packages
configure build
compile build rldpd rldpctl
prepare_vm

say "comparing with the peers, in a virtual machine for each layout; this takes several minutes"
layouts=(chain grid cluster)
machines=()
for layout in "${layouts[@]}"; do
  # The programs are copied, so that a build meanwhile does not change what is measured.
  in_vm "peers-$layout" 90 "cp /build/bin/rldpd /build/bin/rldpctl /usr/bin
    PYTHONPATH=tests/vm python3 bench/peers.py $layout >/out/rows" &
  machines+=($!)
done
failed=0
for machine in "${machines[@]}"; do wait "$machine" || failed=1; done
((failed == 0)) || exit 1

echo '| Layout | Loss | System | Delivered | Frames | Bytes | Idle frames/s | Delay, ms |'
echo '|---|---|---|---|---|---|---|---|'
for layout in "${layouts[@]}"; do cat "$vm/peers-$layout/out/rows"; done
echo 'Frames and bytes are for each message. Delays are the median and the 99th percentile.'
