#!/usr/bin/env bash
# package-static.sh [ARCH...] makes an archive of static programs for each processor, to be unpacked
# at the root of any Linux, in build/packages or in RLDP_PACKAGES.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/static.sh
source scripts/common/static.sh
umask 022

(($#)) || set -- "${static_architectures[@]}"
check_names "static build" "${static_architectures[*]}" "$@"
destination=${RLDP_PACKAGES:-build/packages}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$destination"

# add_licences FOLDER
add_licences() {
  local libraries=${zig%/bin/*}/lib/zig package
  mkdir -p "$1"
  cp LICENSE "$1/rldp"
  cp packaging/static/NOTICE "$1"
  cp "$static/sources/libnl3/COPYING" "$1/libnl"
  cp "$static/sources/libsodium/LICENSE" "$1/libsodium"
  cp "$static/sources/sqlite3/LICENSE.md" "$1/sqlite"
  cp "$libraries/libc/musl/COPYRIGHT" "$1/musl"
  cp "$libraries/libcxx/LICENSE.TXT" "$1/libc++"
  cp "$libraries/libcxxabi/LICENSE.TXT" "$1/libc++abi"
  cp "$libraries/libunwind/LICENSE.TXT" "$1/libunwind"
  cp packaging/static/zig-licence "$1/zig"
  # Boost's licence asks for no notice beside compiled code.
  for package in libcli11-dev libfmt-dev libtomlplusplus-dev nlohmann-json3-dev; do
    cp "/usr/share/doc/$package/copyright" "$1/${package%-dev}"
  done
}

# pack NAME FOLDER. The archive has no folders, so that unpacking it changes none that exist.
pack() {
  find "$2" ! -type d -printf '%P\0' | sort -z |
    tar -cC "$2" --owner=0 --group=0 --numeric-owner --null -T - | gzip -9n >"$destination/$1.tar.gz"
  rm -rf "$2"
  say "made $destination/$1.tar.gz"
}

for arch; do
  configure_static "$arch"
  compile "build/static/$arch" rldpd rldpctl
  version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "build/static/$arch/CMakeCache.txt")
  install -D "build/static/$arch/bin/rldpd" "$stage/tree/usr/sbin/rldpd"
  install -D "build/static/$arch/bin/rldpctl" "$stage/tree/usr/bin/rldpctl"
  install -D packaging/openwrt/rldpd "$stage/tree/usr/share/rldp/rldpd.procd"
  cp systemd/rldpd.conf "$stage/tree/usr/share/rldp"
  add_licences "$stage/tree/usr/share/rldp/licences"
  pack "rldp-static-$version-$arch" "$stage/tree"
done

mkdir -p "$stage/tree/rldp"
tar -c --exclude=./.git --exclude=./build --exclude='./build-*' --exclude-vcs-ignores . |
  tar -xC "$stage/tree/rldp"
cp -r "$static/sources/libnl3" packaging/static/README "$stage/tree"
pack "rldp-static-sources-$version" "$stage/tree"
