#!/usr/bin/env bash
# Real daemons in namespaces: processor time beside a bare relay, delay, memory and wake-ups.
set -euo pipefail
# shellcheck source=scripts/steps.sh
source scripts/steps.sh

need_build_packages
need iproute2 nftables python3 libbenchmark-dev libisal-dev
configure build -DRLDP_BENCHMARKS=ON
compile build rldpd rldpctl bare_relay
say "measuring the daemon, which takes about 3 minutes"
PYTHONPATH=tests/e2e python3 -B bench/daemon.py
