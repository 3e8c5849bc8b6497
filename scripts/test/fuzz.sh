#!/usr/bin/env bash
# test/fuzz.sh [NAME...] runs libFuzzer targets under ASan and UBSan, each for RLDP_FUZZ_SECONDS.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

(($#)) || set -- frames engine lan requests readers
build_sanitized "${@/#/fuzz_}"

for name; do
  corpus=build-sanitize/corpus/$name
  log=build-sanitize/fuzz-$name.log
  mkdir -p "$corpus"
  options=("$corpus" -seed=1 -len_control=10 -print_funcs=0 -timeout=60 "-max_total_time=${RLDP_FUZZ_SECONDS:-15}"
    "-artifact_prefix=build-sanitize/$name-")
  [[ ! -d tests/fuzz/corpus/$name ]] || options+=("tests/fuzz/corpus/$name")
  [[ ! -f tests/fuzz/$name.dict ]] || options+=("-dict=tests/fuzz/$name.dict")
  if ! "build-sanitize/bin/fuzz_$name" "${options[@]}" >"$log" 2>&1; then
    tail -n 60 "$log" >&2
    fail "fuzz_$name failed; the whole log is $log"
  fi
  say "fuzz_$name: $(tail -n 1 "$log")"
done
