#!/usr/bin/env bash
# Installed outside the checkout, from the packages and from source, the product runs its demo.
# Nothing is installed on this machine: the virtual machine's tests do that with dpkg.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

need_lab_packages
need gcc libc6-dev binutils python3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# completes PREFIX EXPECTED PROGRAM WORD...
completes() {
  local prefix=$1 expected=$2 offered
  shift 2
  # shellcheck disable=SC2016
  offered=$(PATH=$prefix/bin:$prefix/sbin:$PATH bash -c 'source "$0"; COMP_WORDS=("$@")
    COMP_CWORD=$(($# - 1)); _rldp "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}"' \
    "$prefix/share/bash-completion/completions/$1" "$@")
  [[ $offered == "$expected" ]] || fail "'$*' completes to '$offered', not to '$expected'"
}

check_installation() {
  local prefix=$1 file home
  for file in lib/systemd/system/rldpd.service lib/sysusers.d/rldp.conf include/rldp/client.hpp \
    include/rldp/client.h share/man/man3/librldp.3 \
    share/doc/rldp/lab.md share/man/{man1/rldpctl.1,man1/rldp-lab.1,man5/rldpd.conf.5,man8/rldpd.8}; do
    [[ -s $prefix/$file || -s $prefix/$file.gz ]] || fail "$file is not installed"
  done
  completes "$prefix" --frequency rldpd --freq
  completes "$prefix" doctor rldpctl --socket path doc
  completes "$prefix" --ordered rldpctl listen --ord
  completes "$prefix" --confirm rldpctl put --conf
  completes "$prefix" demo rldp-lab dem

  # Every setting that the default configuration shows is one that the daemon takes.
  sed -E 's/^#([a-z-]+ = )/\1/' "$prefix/share/rldp/rldpd.conf" >"$scratch/uncommented.conf"
  "$prefix/sbin/rldpd" --check --config "$scratch/uncommented.conf"

  # With an ordinary user's PATH, which has no sbin.
  home=$(mktemp -d -p "$scratch")
  env -i -C "$home" HOME="$home" PATH="$prefix/bin:/usr/bin:/bin" rldp-lab demo

  RLDP_PREFIX=$prefix PYTHONPATH=tests/e2e python3 -B tests/c_library/test_installed.py
}

say "from the packages"
arch=$(dpkg --print-architecture)
scripts/package.sh
for package in build/packages/*_"$arch".deb; do
  dpkg-deb --extract "$package" "$scratch/packages"
done
[[ -z $(find "$scratch/packages" -name '*ns3*') ]] || fail "a package holds the GPL ns-3 program"
check_installation "$scratch/packages/usr"

say "from the build folder"
for component in runtime lab library dev; do
  cmake --install build --prefix "$scratch/prefix" --component "$component" >/dev/null
done
check_installation "$scratch/prefix"
