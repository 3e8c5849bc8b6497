# shellcheck shell=bash
# Fetches Debian packages into a folder, without root and without touching those installed.

# private_apt STATE ARCH TOOL ARGUMENT... runs apt-get or apt-cache with its lists in STATE.
private_apt() {
  local state=$1 arch=$2 tool=$3
  shift 3
  "$tool" -qq -o Dir::State::lists="$state/lists" -o Dir::State::status="$state/status" \
    -o Dir::State::extended_states="$state/extended" -o Dir::Cache="$state/cache" \
    -o APT::Architecture="$arch" -o APT::Architectures="$arch" -o Acquire::Languages=none \
    -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true -o Acquire::Retries=3 "$@"
}

# open_apt STATE ARCH. For this machine's architecture, what is installed counts as fetched.
open_apt() {
  local state=$1 arch=$2
  mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
  if [[ $arch == "$(dpkg --print-architecture)" ]]; then
    cp /var/lib/dpkg/status "$state/status"
  else
    : >"$state/status"
  fi
  private_apt "$state" "$arch" apt-get update
}

# unpack_packages STATE ARCH ROOT PACKAGE... unpacks them, and all that they lack, with /usr merged.
unpack_packages() {
  local state=$1 arch=$2 root=$3 file
  shift 3
  private_apt "$state" "$arch" apt-get install -y --reinstall --download-only \
    --no-install-recommends "$@" >/dev/null
  for file in bin sbin lib; do
    mkdir -p "$root/usr/$file"
    ln -sfT "usr/$file" "$root/$file"
  done
  for file in "$state"/cache/archives/*.deb; do
    [[ -e $file ]] || continue
    dpkg-deb --fsys-tarfile "$file" |
      tar -xC "$root" --keep-directory-symlink --no-same-owner \
        --exclude=./usr/share/{doc,locale,man}
  done
}
