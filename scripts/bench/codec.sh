#!/usr/bin/env bash
# Times the coding kernels beside ISA-L and plain XOR. Arguments go to Google Benchmark.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

need_build_packages
need libbenchmark-dev libisal-dev
configure build -DRLDP_BENCHMARKS=ON
compile build codec_bench
# Short repetitions in random order let both sides of a ratio meet the same disturbances.
build/bench/codec_bench --benchmark_min_time=0.01 --benchmark_repetitions=25 \
  --benchmark_enable_random_interleaving=true "$@"
