#!/usr/bin/env bash
# The static programs: this machine's in a root that holds only busybox, and those for big-endian
# MIPS under qemu-user, with the engine's and the codec's tests.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/static.sh
source scripts/common/static.sh

have_micromamba "the static builds" || exit 0
need qemu-user busybox-static python3
need_lab_packages
native=$(uname -m | sed s/aarch64/arm64/)
RLDP_PACKAGES=$(mktemp -d)
export RLDP_PACKAGES
trap 'rm -rf "$RLDP_PACKAGES"' EXIT
scripts/package-static.sh mips "$native"

build_static_gtest mips
configure_static mips -DRLDP_TESTS=ON
compile build/static/mips coding_test engine_test
for test in coding_test engine_test; do "$emulator" "build/static/mips/tests/bin/$test" --gtest_brief=1; done

build_programs
RLDP_STATIC_NATIVE=$native PYTHONPATH=tests/e2e python3 -B tests/static/test_static.py
