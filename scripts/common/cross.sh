# shellcheck shell=bash
# Cross builds, each in build/cross/ARCH, against libraries unpacked in build/cross/ARCH-root.

# shellcheck source=scripts/common/unpack.sh
source scripts/common/unpack.sh

triplet_of() {
  case $1 in
    arm64) echo aarch64-linux-gnu ;;
    armhf) echo arm-linux-gnueabihf ;;
    *) fail "there is no cross build for '$1'; there are: arm64 armhf" ;;
  esac
}

fetch_cross_libraries() {
  local arch=$1 root=$2 apt=$2.apt file gcc
  [[ ! -e $root/shlibs || ! -e $root/usr/include/pcap.h ]] || return 0
  say "fetching the libraries for $arch"
  rm -rf "$root" "$apt"
  open_apt "$apt" "$arch"
  gcc=$("$(triplet_of "$arch")-g++" -dumpversion)
  unpack_packages "$apt" "$arch" "$root" "libstdc++-$gcc-dev" libboost-dev libnl-3-dev \
    libnl-route-3-dev libnl-genl-3-dev libsodium-dev nlohmann-json3-dev libcli11-dev libfmt-dev \
    libtomlplusplus-dev libsqlite3-dev zlib1g-dev libpcap0.8-dev libgtest-dev libgmock-dev
  # An absolute link would lead out to this machine's own library.
  find "$root/usr/lib" -type l -lname '/*' -print0 | while read -rd '' file; do
    ln -sfT "$root$(readlink "$file")" "$file"
  done
  # Which package holds each library, for dpkg-shlibdeps.
  for file in "$apt"/cache/archives/*.deb; do
    dpkg-deb --info "$file" shlibs 2>/dev/null || true
  done >"$apt/shlibs"
  mv "$apt/shlibs" "$root"
  rm -rf "$apt"
}

# configure_cross ARCH [CMAKE_OPTION...]
configure_cross() {
  local arch=$1 root=$PWD/build/cross/$1-root triplet
  triplet=$(triplet_of "$arch")
  need "g++-$triplet" cmake ninja-build pkg-config scdoc
  fetch_cross_libraries "$arch" "$root"
  configure "build/cross/$arch" --toolchain "$PWD/packaging/cross.cmake" \
    -DCROSS_TRIPLET="$triplet" -DCROSS_ROOT="$root" "${@:2}"
}
