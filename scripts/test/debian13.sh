#!/usr/bin/env bash
# Tries, on a bare Debian 13, the packages made on this machine; the source, unoptimized to save
# time; its ns-3; and this machine's packages under its systemd. RLDP_DEBIAN13_PARTS names some.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/bare_root.sh
source scripts/common/bare_root.sh

known="packages source ns3 service"
read -ra parts <<<"${RLDP_DEBIAN13_PARTS:-$known}"
check_names part "$known" "${parts[@]}"

open_root trixie
as_root install -d -o "$UID" "$root_build/packages"
for part in "${parts[@]}"; do
  say "on Debian 13: $part (at $SECONDS s)"
  case $part in
    packages)
      RLDP_PACKAGES=$root_build/packages scripts/package.sh
      try_packages
      ;;
    source) CMAKE_BUILD_TYPE=Unoptimized in_root './run demo; RLDP_STORMS=12 ./run test' ;;
    ns3) CMAKE_BUILD_TYPE=Unoptimized in_root './run test --tiers ns3' ;;
    service)
      # The machine sees the root's libraries, and the service's peer runs from build/bin.
      install_packages
      in_root '[[ -e build/bin/rldpd ]] || install -D -t build/bin /usr/sbin/rldpd /usr/bin/rldpctl'
      purge_packages
      in_root 'source scripts/common/steps.sh; source scripts/common/vm.sh; test_in_vm life_of_an_installation'
      ;;
  esac
done
