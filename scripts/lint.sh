#!/usr/bin/env bash
# lint.sh [PART...] checks the shell scripts, the Python and the C++, tests included.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/conda.sh
source scripts/common/conda.sh

sources() { find . -path './build*' -prune -o -path ./.git -prune -o -type f "$@" -print0; }

lint_shell() {
  need shellcheck
  say shellcheck
  sources \( -name '*.sh' -o -name '*.bash' -o -name run -o -path '*/debian/*.p*' \
    -o -path '*/openwrt/*' \) |
    xargs -0 shellcheck --external-sources
}

lint_python() {
  need mypy
  if have_micromamba ruff; then
    need_conda ruff ruff=0.16
    say ruff
    sources -name '*.py' | xargs -0 build/conda/ruff/bin/ruff check --quiet --output-format concise
  fi
  say mypy
  sources -name '*.py' -not -path './tests/*' | xargs -0 mypy
}

lint_cpp() {
  need clang clang-format clang-tidy libclang-rt-dev jq libbenchmark-dev
  need_ns3_packages
  need_test_packages
  need_build_packages
  say clang-format
  sources -name '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror

  # Debian's clang-tidy also searches the system's headers, which takes over twice as long.
  local tidy=(clang-tidy)
  if command -v micromamba >/dev/null; then
    need_conda tidy clang-tools=22 clang-22
    # It finds libstdc++ 12 using what that has itself deprecated.
    tidy=(build/conda/tidy/bin/clang-tidy --extra-arg=-Wno-deprecated-declarations)
  fi
  say clang-tidy
  configure build-lint -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Unoptimized \
    -DRLDP_WERROR=ON -DRLDP_TESTS=ON -DRLDP_BENCHMARKS=ON -DRLDP_FUZZ=ON -DRLDP_NS3=ON
  jq -r '.[].file' build-lint/compile_commands.json | sort -u |
    xargs -d '\n' -n 1 -P "$jobs" "${tidy[@]}" --quiet -p build-lint --config-file=.clang-tidy 2>&1 |
    { grep -v 'warnings\? generated' || true; }
}

parts=(shell python cpp)
(($#)) || set -- "${parts[@]}"
check_names part "${parts[*]}" "$@"
for part; do "lint_$part"; done
