# shellcheck shell=bash
# A virtual machine with Debian's kernel, its real 802.11 stack and systemd, and no network. It
# sees this machine's /usr, the checkout as /src and build/ as /build, all read-only.

# shellcheck source=scripts/common/unpack.sh
source scripts/common/unpack.sh

vm=$PWD/build/vm

# The kernel, and the programs that would disturb this machine if they were installed.
fetch_vm_system() {
  local programs=(systemd dbus network-manager wpasupplicant hostapd iw rfkill batctl alfred uftp)
  [[ ! -e $vm/system/complete || $(<"$vm/system/complete") != "${programs[*]}" ]] || return 0
  say "fetching a kernel for the virtual machine"
  local apt=$vm/apt root=$vm/system image
  rm -rf "$apt" "$root"
  open_apt "$apt" amd64
  unpack_packages "$apt" amd64 "$root" "${programs[@]}"
  image=$(private_apt "$apt" amd64 apt-cache depends linux-image-amd64 |
    awk '$1 == "Depends:" { print $2; exit }')
  (cd "$apt" && private_apt "$apt" amd64 apt-get download "$image")
  dpkg-deb --fsys-tarfile "$apt/$image"_*.deb |
    tar -xC "$root" --keep-directory-symlink --no-same-owner --wildcards './boot/vmlinuz-*' \
      '*/kernel/'{net,crypto,lib,arch,drivers/virtio,fs}'/*' \
      '*/modules.*' '*/'{mac80211_hwsim,veth,tun}'.ko*'
  PATH=$PATH:/usr/sbin depmod -b "$root" "${image#linux-image-}"
  rm -rf "$apt"
  echo "${programs[*]}" >"$root/complete"
}

prepare_vm() {
  [[ $(uname -m) == x86_64 ]] || fail "the virtual machine needs an x86-64 host"
  need qemu-system-x86 busybox-static cpio kmod iproute2 nftables python3
  fetch_vm_system
}

# dpkg in the machine is told of one package, which provides its systemd and all that is installed
# here.
describe_installed_packages() {
  printf 'Package: host\nStatus: install ok installed\nVersion: 1\nArchitecture: amd64\n'
  printf 'Multi-Arch: allowed\n'
  printf 'Maintainer: none\nDescription: what /usr holds\nProvides: systemd, '
  # shellcheck disable=SC2016
  dpkg-query -W -f '${db:Status-Status} ${Package} (= ${Version}), ${Provides}\n' |
    sed -n 's/, $//; s/^installed //p' | paste -sd,
}

# make_initramfs FOLDER COMMAND
make_initramfs() {
  local tree=$1/initramfs module count=10
  mkdir -p "$tree"/{bin,modules,etc}
  cp /bin/busybox "$tree/bin"
  cp tests/vm/boot/{init,job.service} "$tree"
  cp -a /etc/alternatives /etc/ld.so.cache "$tree/etc"
  describe_installed_packages >"$tree/status"
  printf '%s\n' "$2" >"$tree/job"
  PATH=$PATH:/usr/sbin modprobe -d "$vm/system" -S "$(ls "$vm/system/lib/modules")" -C /dev/null \
    --show-depends -a virtio_pci 9pnet_virtio 9p overlay |
    awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do cp "$module" "$tree/modules/$((count++))-${module##*/}"; done
  (cd "$tree" && find . | cpio --quiet -o -H newc -R 0:0) >"$1/initramfs.cpio"
}

# in_vm NAME MINUTES COMMAND runs a shell command as root, in /src, and fails if it does. What it
# writes to /out is left in build/vm/NAME/out.
in_vm() {
  local folder=$vm/$1 share shares=()
  prepare_vm
  rm -rf "$folder"
  mkdir -p "$folder/out"
  make_initramfs "$folder" "$3"
  for share in usr:/usr system:"$vm/system" src:"$PWD" build:"$PWD/build"; do
    share="mount_tag=${share%%:*},path=${share#*:}"
    shares+=(-virtfs "local,$share,security_model=none,readonly=on,multidevs=remap")
  done
  # With -icount the machine's clock counts its own instructions, one a nanosecond, so a loaded
  # host slows it down without making anything in it late.
  timeout --foreground "$2m" qemu-system-x86_64 -nodefaults -display none -no-reboot -nic none \
    -cpu max,la57=off,erms=off -m 1536 -icount shift=0,sleep=on -rtc clock=vm "${shares[@]}" \
    -virtfs "local,mount_tag=out,path=$folder/out,security_model=none" \
    -serial "file:$folder/console.log" -serial stdio \
    -kernel "$vm"/system/boot/vmlinuz-* -initrd "$folder/initramfs.cpio" \
    -append "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests" </dev/null ||
    say "the virtual machine failed, or ran out of its $2 minutes"
  [[ -e $folder/out/passed ]] || fail "$1 failed in the virtual machine; its logs are in $folder"
}

# test_in_vm [PATTERN] runs tests/vm on the programs in build/bin and the packages in build/packages.
test_in_vm() {
  in_vm tests 60 "export PATH=/build/bin:\$PATH
    [ ! -d /build/releases ] || export RLDP_RELEASES=/build/releases
    python3 -m unittest discover --verbose --start-directory tests/vm ${1:+-k ${1@Q}}"
}
