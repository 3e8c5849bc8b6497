# shellcheck shell=bash
# Static builds against musl, each in build/static/ARCH. Debian has no libraries for these targets,
# so its sources of them are compiled into build/static/ARCH-root.

# shellcheck source=scripts/common/unpack.sh
source scripts/common/unpack.sh
# shellcheck source=scripts/common/conda.sh
source scripts/common/conda.sh

static_architectures=(x86_64 arm64 armhf mips mipsel)
static=$PWD/build/static
zig=$PWD/build/conda/zig/bin/zig

# static_target ARCH sets $target and $processor for zig, and $emulator. Most MIPS routers have no
# floating-point unit, and armhf starts at the first Pi Zero.
static_target() {
  check_names "static build" "${static_architectures[*]}" "$1"
  case $1 in
    x86_64) target=x86_64-linux-musl processor=baseline ;;
    arm64) target=aarch64-linux-musl processor=baseline ;;
    armhf) target=arm-linux-musleabihf processor=arm1176jzf_s ;;
    mips | mipsel) target=$1-linux-musleabi processor=mips32r2+soft_float ;;
  esac
  emulator=qemu-${target%%-*}
}

# quietly FOLDER COMMAND... runs it there, and shows the end of its output only if it fails.
quietly() {
  local log=$1/log
  # Not on the left of an `||`, which would hide all failures but the last.
  (
    set -E
    trap 'tail -n 20 "$log" >&3' ERR
    cd "$1" || exit
    "${@:2}"
  ) 3>&2 >"$log" 2>&1
}

unpack_static_sources() {
  local name apt=(private_apt "$PWD/apt" "$(dpkg --print-architecture)" apt-get
    -o Dir::Etc::SourceList="$PWD/apt/sources.list" -o Dir::Etc::SourceParts=-)
  mkdir -p apt/lists/partial apt/cache/archives/partial
  : >apt/status
  # shellcheck disable=SC2016
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Identifier: Packages' \
    'Label: Debian' | sort -u >apt/sources.list
  "${apt[@]}" update
  "${apt[@]}" source --download-only libnl3 libsodium sqlite3
  rm -rf apt
  for name in libnl3 libsodium sqlite3; do dpkg-source -x "$name"_*.dsc "$name"; done
  env -C sqlite3 ./configure --disable-tcl
  make -C sqlite3 sqlite3.c
}

fetch_static_sources() {
  local sources=$static/sources
  [[ ! -e $sources/complete ]] || return 0
  say "fetching the sources of libnl, libsodium and SQLite"
  need dpkg-dev gcc make tcl
  rm -rf "$sources"
  mkdir -p "$sources"
  quietly "$sources" unpack_static_sources
  touch "$sources/complete"
}

# write_static_tools ROOT gives zig the names that build systems expect. Its last flags override a
# target's own, as the programs must fit a router's flash.
write_static_tools() {
  local tool first last
  mkdir -p "$1/bin"
  for tool in cc c++ ar ranlib; do
    first='' last=''
    [[ $tool != c* ]] || first="-target $target -mcpu=$processor -g0 -fno-sanitize=undefined"
    [[ $tool != c++ ]] || last="-Os -UNDEBUG -Qunused-arguments"
    install /dev/stdin "$1/bin/$tool" <<END
#!/bin/sh
export ZIG_GLOBAL_CACHE_DIR="$static/cache" ZIG_LOCAL_CACHE_DIR="$static/cache"
exec "$zig" $tool $first "\$@" $last
END
  done
}

# static_library ROOT NAME FLAGS SOURCE... compiles libNAME.a in the current folder. The libraries'
# own configure scripts are passed by, as each of their trials makes zig compile musl again.
static_library() {
  local root=$1 name=$2 flags=$3
  mkdir "$name"
  # shellcheck disable=SC2016,SC2154
  printf '%s\n' "${@:4}" | xargs -d '\n' -n 1 -P "$jobs" sh -c \
    '"$0" -w -ffunction-sections -fdata-sections $1 -c "$3" -o "$2/$(echo "$3" | cksum | tr " " -).o"' \
    "$root/bin/cc" "$flags" "$name"
  "$root/bin/ar" rcs "$root/lib/lib$name.a" "$name"/*.o
}

# describe_library ROOT NAME PACKAGE... lets pkg-config find libNAME.a by these names.
describe_library() {
  local package
  for package in "${@:3}"; do
    printf 'Name: %s\nDescription: %s\nVersion: 0\nLibs: -L%s -l%s\n' "$package" "$package" \
      "$1/lib" "$2" >"$1/lib/pkgconfig/$package.pc"
  done
}

# Only its portable code is compiled.
compile_libsodium() {
  local root=$1 source=$static/sources/libsodium/src/libsodium flags feature files
  cp -r "$source"/include/sodium{,.h} "$root/include"
  sed -e 's/@SODIUM_LIBRARY_MINIMAL_DEF@//' -e 's/@[A-Z_]*@/0/' \
    "$source/include/sodium/version.h.in" >"$root/include/sodium/version.h"
  flags="-O2 -fno-strict-aliasing -fno-strict-overflow -D_GNU_SOURCE -DCONFIGURED -Isodium-headers"
  ln -s "$root/include/sodium" sodium-headers
  for feature in EXPLICIT_BZERO GETRANDOM INLINE_ASM PTHREAD SYS_RANDOM_H WEAK_SYMBOLS; do
    flags+=" -DHAVE_$feature"
  done
  mapfile -t files < <(find "$source" -name '*.c')
  static_library "$root" sodium "$flags" "${files[@]}"
  describe_library "$root" sodium libsodium
}

# Of its routing part, only the links are needed.
compile_libnl() {
  local root=$1
  ln -s "$static/sources/libnl3" libnl
  cp -r libnl/include/netlink "$root/include"
  : >defs.h
  static_library "$root" nl "-Os -D_GNU_SOURCE -DSYSCONFDIR=\"/etc/libnl\" -I. -Ilibnl/include \
    -Ilibnl/include/linux-private" libnl/lib/{,genl/}*.c libnl/lib/route/{link,link/api,link/sriov}.c
  describe_library "$root" nl libnl-genl-3.0 libnl-route-3.0
}

compile_sqlite() {
  local root=$1 source=$static/sources/sqlite3
  cp "$source/sqlite3.h" "$root/include"
  static_library "$root" sqlite3 "-Os -DHAVE_FDATASYNC -DHAVE_USLEEP -DSQLITE_OMIT_DEPRECATED \
    -DSQLITE_OMIT_JSON -DSQLITE_OMIT_LOAD_EXTENSION -DSQLITE_OMIT_SHARED_CACHE" "$source/sqlite3.c"
  describe_library "$root" sqlite3 sqlite3
}

build_static_root() {
  local root=$1 headers library
  [[ ! -e $root/complete ]] || return 0
  say "compiling the libraries for $target"
  rm -rf "$root"
  write_static_tools "$root"
  mkdir -p "$root"/{scratch,include,lib/pkgconfig}
  for library in libsodium libnl sqlite; do quietly "$root/scratch" "compile_$library" "$root"; done
  # These are headers alone, and the same for every processor.
  for headers in boost CLI fmt nlohmann toml++; do
    ln -s "/usr/include/$headers" "$root/include"
  done
  rm -rf "$root/scratch"
  touch "$root/complete"
}

# zig's runtime cannot tell which instructions an x86 has, so that part is taken from gcc's, whose
# licence asks nothing of a program that uses it.
add_cpu_detection() {
  command -v x86_64-linux-gnu-gcc >/dev/null || need gcc-x86-64-linux-gnu
  ar p "$(x86_64-linux-gnu-gcc -print-libgcc-file-name)" cpuinfo.o >"$1/lib/cpuinfo.o"
}

# configure_static ARCH [CMAKE_OPTION...]
configure_static() {
  local root=$static/$1-root
  static_target "$1"
  command -v micromamba >/dev/null ||
    fail "static builds need micromamba, to fetch zig; see https://mamba.readthedocs.io"
  need_build_packages
  need_conda zig zig=0.15
  fetch_static_sources
  build_static_root "$root"
  [[ $1 != x86_64 || -s $root/lib/cpuinfo.o ]] || add_cpu_detection "$root"
  configure "build/static/$1" --toolchain "$PWD/packaging/static/toolchain.cmake" \
    -DSTATIC_ROOT="$root" -DSTATIC_EMULATOR="$emulator" -DRLDP_LAB=OFF \
    -DRLDP_C_LIBRARY=OFF -DRLDP_WERROR=OFF "${@:2}"
}

# build_static_gtest ARCH adds GoogleTest to the root, for configure_static to find.
build_static_gtest() {
  local root=$static/$1-root
  [[ ! -e $root/lib/libgmock_main.a ]] || return 0
  need googletest
  cmake -S /usr/src/googletest -B "$root/gtest" -G Ninja --log-level=WARNING \
    --toolchain "$PWD/packaging/static/toolchain.cmake" -DSTATIC_ROOT="$root" \
    -DCMAKE_C_COMPILER="$root/bin/cc" -DCMAKE_INSTALL_PREFIX="$root" >/dev/null
  compile "$root/gtest" install >/dev/null
  rm -rf "$root/gtest"
}
