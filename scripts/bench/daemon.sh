#!/usr/bin/env bash
# bench/daemon.sh [PART...] measures real daemons in namespaces, with bench/PART.py:
#   daemon    processor time beside a bare relay, delay, memory and wake-ups; about 3 minutes
#   streams   video, a sudden stream, voice and the largest messages; about 2 minutes
#   files     files of 40 and 400 MB, which need 3 GB of temporary space; run only by name
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

(($#)) || set -- daemon streams
check_names part "daemon streams files" "$@"

need_build_packages
need iproute2 nftables iperf3 python3 libbenchmark-dev libisal-dev
configure build -DRLDP_BENCHMARKS=ON
compile build rldpd rldpctl bare_relay

status=0
for part; do
  say "measuring real daemons: $part"
  PYTHONPATH=tests/e2e python3 -B "bench/$part.py" || status=1
done
exit "$status"
