#!/usr/bin/env bash
# Cross builds and packages for ARM, with the engine's and the codec's tests under qemu-user.
# RLDP_ARM_TARGETS names those to build, of armhf and arm64.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/cross.sh
source scripts/common/cross.sh

read -ra targets <<<"${RLDP_ARM_TARGETS:-armhf arm64}"
check_names target "armhf arm64" "${targets[@]}"
need qemu-user
scratch=$(mktemp -d)
daemon=
trap '[[ -z $daemon ]] || kill "$daemon"; rm -rf "$scratch"' EXIT

# check ARCH PROCESSOR KERNEL runs the tests on that processor, and the packaged daemon, which must
# choose that kernel.
check() {
  local arch=$1 triplet emulator test status='' tries
  triplet=$(triplet_of "$arch")
  emulator=("qemu-${triplet%%-*}" -cpu "$2" -L "build/cross/$arch-root")
  say "$arch on a $2"
  for test in coding_test engine_test; do
    "${emulator[@]}" "build/cross/$arch/tests/bin/$test" --gtest_brief=1
  done

  unshare -Urn "${emulator[@]}" "$scratch/$arch/usr/sbin/rldpd" --config /dev/null --open \
    --interface absent0 --log-level error --socket "$scratch/socket" &
  daemon=$!
  for ((tries = 0; tries < 120; tries++)); do
    status=$("${emulator[@]}" "$scratch/$arch/usr/bin/rldpctl" --socket "$scratch/socket" status \
      --json 2>/dev/null) && break
    sleep 0.5
  done
  kill "$daemon"
  wait "$daemon"
  daemon=
  [[ $status == *"\"kernel\":\"$3\""* ]] || fail "a $2 should use the $3 kernel: $status"
}

# build_for ARCH PACKAGE...
build_for() {
  configure_cross "$1" -DRLDP_TESTS=ON
  compile "build/cross/$1" coding_test engine_test
  scripts/package.sh "$@"
  dpkg-deb --extract build/packages/rldp_*_"$1".deb "$scratch/$1"
}

test_armhf() {
  build_for armhf rldp rldp-lab librldp1 librldp-dev
  check armhf cortex-a7 neon
  check armhf cortex-r5f portable # Like the first Pi Zero, it has VFP and no NEON.
}

# The lab takes longest to compile, and 32 bits are the harder case for it.
test_arm64() {
  build_for arm64 rldp librldp1 librldp-dev
  check arm64 cortex-a53 neon
}

for target in "${targets[@]}"; do "test_$target"; done
