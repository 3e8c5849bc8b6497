#!/usr/bin/env bash
# package.sh [ARCH [PACKAGE...]] makes Debian packages in build/packages, or in RLDP_PACKAGES: all
# unless some are named, and for this machine unless ARCH is arm64 or armhf. See
# package-static.sh for "package.sh static".
set -euo pipefail
[[ ${1-} != static ]] || exec scripts/package-static.sh "${@:2}"
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/cross.sh
source scripts/common/cross.sh
umask 022

declare -A targets_of=([rldp]="rldpd rldpctl" [rldp-lab]=rldp-lab [librldp1]=rldp_c
  [librldp-dev]="rldp_client rldp_c" [python3-rldp]='')

command -v dpkg >/dev/null || fail "packages are made on Debian; elsewhere, use cmake --install"
arch=${1:-$(dpkg --print-architecture)}
packages=("${@:2}")
((${#packages[@]})) || packages=("${!targets_of[@]}")
check_names package "${!targets_of[*]}" "${packages[@]}"
destination=${RLDP_PACKAGES:-build/packages}

need debhelper dh-python make
if [[ $arch == "$(dpkg --print-architecture)" ]]; then
  folder=build
  # Tiers that run side by side take turns with it.
  mkdir -p build
  exec 9<build
  flock 9
  need_build_packages
  configure build
else
  folder=build/cross/$arch
  configure_cross "$arch"
  root=$PWD/$folder-root triplet=$(triplet_of "$arch")
  export SHLIBDEPS_OPTIONS="-L$root/shlibs -l$root/usr/lib/$triplet"
fi

targets=manual left_out=
for package in "${!targets_of[@]}"; do
  if [[ " ${packages[*]} " == *" $package "* ]]; then
    targets+=" ${targets_of[$package]}"
  else
    left_out+=" --no-package=$package"
  fi
done
# shellcheck disable=SC2086
compile "$folder" $targets

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$folder/CMakeCache.txt")
maintainer="${DEBFULLNAME:-rldp} <${DEBEMAIL:-root@localhost}>"
mkdir "$stage/rldp"
cp -r packaging/debian "$stage/rldp"
cp LICENSE "$stage/rldp/debian/copyright"
printf 'rldp (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' "$version" "$version" \
  "$maintainer" "$(date -R)" >"$stage/rldp/debian/changelog"
sed -i "/^Maintainer:/c Maintainer: $maintainer" "$stage/rldp/debian/control"

if ! env -C "$stage/rldp" SOURCE="$PWD" BUILD="$PWD/$folder" DH_OPTIONS="$left_out" \
  DEB_BUILD_OPTIONS=noautodbgsym dpkg-buildpackage --build=binary --host-arch "$arch" \
  --no-check-builddeps --no-pre-clean --no-sign >"$stage/log" 2>&1; then
  cat "$stage/log" >&2
  fail "the packages could not be made"
fi

mkdir -p "$destination"
for file in "$stage"/*.deb; do
  name=${file##*/}
  rm -f "$destination/${name%%_*}"_*_"${name##*_}"
  mv "$file" "$destination"
  say "made $destination/$name"
done
