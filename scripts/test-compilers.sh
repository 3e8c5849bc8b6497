#!/usr/bin/env bash
# test-compilers.sh [gcc] [clang]: the newest compilers and libraries take the programs' source
# without a warning. No code is generated.
set -euo pipefail
# shellcheck source=scripts/steps.sh
source scripts/steps.sh
# shellcheck source=scripts/conda.sh
source scripts/conda.sh

(($#)) || set -- gcc clang
check_names compiler "gcc clang" "$@"
have_micromamba "the newest compilers" || exit 0
need jq
need_build_packages
platform=linux-$(uname -m | sed s/x86_//)
need_conda compilers "gxx_impl_$platform=16" clangxx=23
need_conda libraries fmt=12 libboost-headers=1.91 cli11=2 nlohmann_json=3 tomlplusplus=3

# check UNITY COMPILER... gives the compiler each command of a build, with this system's C headers.
check() {
  local folder=build/compilers/unity-$1 compiler
  configure "$folder" -DCMAKE_BUILD_TYPE=Unoptimized -DRLDP_WERROR=ON -DCMAKE_UNITY_BUILD="$1" \
    -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
  compiler="${*:2} -fsyntax-only --sysroot=/ -isystem $PWD/build/conda/libraries/include"
  compiler+=" -idirafter /usr/include/$(c++ -print-multiarch)"
  jq -r --arg compiler "$compiler" '.[].command | sub("^\\S+"; $compiler) | sub(" -c "; " ")' \
    "$folder/compile_commands.json" | xargs -d '\n' -n 1 -P "$jobs" sh -c
}

tools=$PWD/build/conda/compilers
triplet=$(uname -m)-conda-linux-gnu
for compiler; do
  say "the newest $compiler"
  case $compiler in
    # File by file, as a unity build hides a missing include.
    gcc) check OFF "$tools/bin/$triplet-g++" ;;
    # The commands were made for gcc, and name some warnings that only it has.
    clang)
      check ON "$tools/bin/clang++" -Wno-unknown-warning-option \
        --gcc-install-dir="$(echo "$tools/lib/gcc/$triplet"/*)"
      ;;
  esac
done
