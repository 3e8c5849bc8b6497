#!/usr/bin/env bash
# The oldest and the newest compilers and libraries take the programs' source without a warning. No
# code is generated. RLDP_COMPILERS names those to try, of oldest, gcc and clang.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/conda.sh
source scripts/common/conda.sh

read -ra compilers <<<"${RLDP_COMPILERS:-oldest gcc clang}"
check_names compiler "oldest gcc clang" "${compilers[@]}"
have_micromamba "other compilers" || exit 0
need jq
need_build_packages

# replay FOLDER COMPILER gives the compiler each command of that build.
replay() {
  jq -r --arg compiler "$2 -fsyntax-only" \
    '.[].command | sub("^\\S+"; $compiler) | sub(" -c "; " ")' "$1/compile_commands.json" |
    xargs -d '\n' -n 1 -P "$jobs" sh -c
}

plain=(-DCMAKE_BUILD_TYPE=Unoptimized -DRLDP_WERROR=ON -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON)

# The versions of Ubuntu 22.04, whose Boost and CLI11 are those of Debian 12.
check_oldest() {
  local old=$PWD/build/conda/oldest
  need g++-11
  need_conda oldest cmake=3.22 fmt=8.1 nlohmann_json=3.10.5
  mkdir -p "$old/headers"
  ln -sf "$old"/include/{fmt,nlohmann} "$old/headers"
  PATH=$old/bin:$PATH configure build/compilers/oldest "${plain[@]}" -DCMAKE_CXX_COMPILER=g++-11 \
    -DCMAKE_SKIP_RPATH=ON
  replay build/compilers/oldest "g++-11 -isystem $old/headers"
}

# check_newest UNITY COMPILER... uses this system's C headers.
check_newest() {
  local folder=build/compilers/unity-$1
  configure "$folder" "${plain[@]}" -DCMAKE_UNITY_BUILD="$1"
  replay "$folder" "${*:2} --sysroot=/ -isystem $PWD/build/conda/libraries/include \
    -idirafter /usr/include/$(c++ -print-multiarch)"
}

need_newest() {
  need_conda compilers "gxx_impl_linux-$(uname -m | sed s/x86_//)=16" clangxx=23
  need_conda libraries fmt=12 libboost-headers=1.91 cli11=2 nlohmann_json=3 tomlplusplus=3
}

tools=$PWD/build/conda/compilers
triplet=$(uname -m)-conda-linux-gnu
for compiler in "${compilers[@]}"; do
  say "compiler: $compiler"
  [[ $compiler == oldest ]] || need_newest
  case $compiler in
    oldest) check_oldest ;;
    # File by file, as a unity build hides a missing include.
    gcc) check_newest OFF "$tools/bin/$triplet-g++" ;;
    # The commands were made for gcc, and name some warnings that only it has.
    clang)
      check_newest ON "$tools/bin/clang++" -Wno-unknown-warning-option \
        --gcc-install-dir="$(echo "$tools/lib/gcc/$triplet"/*)"
      ;;
  esac
done
