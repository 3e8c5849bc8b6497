# shellcheck shell=bash
# A Debian with nothing installed, which sees the checkout at its usual path but has a build folder
# of its own, or RLDP_ROOT_BUILD. It takes root. It is removed afterwards, unless RLDP_ROOTS names a
# folder to keep it in.

debian_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p | grep .
}

# open_root CODENAME sets $root and $root_build.
open_root() {
  need debootstrap
  if [[ -n ${RLDP_ROOTS-} ]]; then
    root=$(realpath -m "$RLDP_ROOTS/$1")
  else
    root=$(mktemp -d -p /var/tmp "rldp-$1-XXXXXX")
    trap 'as_root rm -rf --one-file-system "$root"' EXIT
  fi
  root_build=${RLDP_ROOT_BUILD:-$root/var/tmp/build}
  if [[ ! -x $root/usr/sbin/policy-rc.d ]]; then
    say "making a bare Debian $1 in $root"
    debian_mirror >/dev/null || as_root apt-get update -qq
    as_root install -d -m 755 "$root"
    as_root debootstrap --variant=minbase "$1" "$root" "$(debian_mirror)" >/dev/null
    as_root cp /etc/resolv.conf /etc/hosts "$root/etc"
    echo force-unsafe-io | as_root tee "$root/etc/dpkg/dpkg.cfg.d/no-sync" >/dev/null
    # Its packages must start no service.
    printf '#!/bin/sh\nexit 101\n' | as_root install /dev/stdin "$root/usr/sbin/policy-rc.d"
  fi
  mkdir -p build
  as_root mkdir -p "$root_build"
}

# in_root COMMAND runs a bash command there, in the checkout. A chroot would not do, as the kernel
# refuses user namespaces inside one.
in_root() {
  local name kept=()
  for name in CI CMAKE_BUILD_TYPE RLDP_JOBS RLDP_WERROR RLDP_PUBLIC_DATA http_proxy; do
    [[ ! -v $name ]] || kept+=("$name=${!name}")
  done
  # shellcheck disable=SC2016
  as_root env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8 "${kept[@]}" \
    unshare --mount bash -ec '
      root=$1 checkout=$PWD
      mount --bind "$root" "$root"
      for folder in /dev /proc /sys "$checkout" ${RLDP_PUBLIC_DATA:+"$RLDP_PUBLIC_DATA"}; do
        mkdir -p "$root$folder"
        mount --rbind "$folder" "$root$folder"
      done
      mount --bind "$2" "$root$checkout/build"
      pivot_root "$root" "$root/mnt"
      cd /
      umount --lazy /mnt
      cd "$checkout"
      exec bash -euo pipefail -c "$3"' in_root "$root" "$root_build" "$1"
}

# Installs the packages in the root's build/packages.
install_packages() {
  # shellcheck disable=SC2016
  in_root 'apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      ./build/packages/*_{all,"$(dpkg --print-architecture)"}.deb >/dev/null'
}

# purge_packages [APT_OPTION]
purge_packages() {
  in_root "DEBIAN_FRONTEND=noninteractive apt-get purge -y -qq $* \
    rldp rldp-lab librldp1 librldp-dev python3-rldp >/dev/null"
}

# Uses the packages as an ordinary user, and removes them with all that they brought.
try_packages() {
  install_packages
  # shellcheck disable=SC2016
  in_root 'as_user() {
      setpriv --reuid=nobody --regid=nogroup --clear-groups env -C /tmp PATH=/usr/bin "$@"
    }
    out=$(as_user mktemp -d)
    as_user rldp-lab demo --out "$out"
    as_user python3 -c "import rldp, rldp.aio"'
  purge_packages --auto-remove
}
