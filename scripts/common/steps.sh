# shellcheck shell=bash
# What the steps of ./run share. They all run from the repository's root.

jobs=${RLDP_JOBS:-$(nproc)}

say() { printf '==> %s\n' "$*" >&2; }

fail() {
  printf 'run: %s\n' "$*" >&2
  exit 1
}

# check_names KIND KNOWN NAME... fails unless each name is a word of KNOWN.
check_names() {
  local name
  for name in "${@:3}"; do
    [[ " $2 " == *" $name "* ]] || fail "there is no $1 '$name'; there are: $2"
  done
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    fail "this needs root and there is no sudo; as root, run: $*"
  fi
}

# need PACKAGE... installs the Debian packages that are missing, and needs root only then.
need() {
  local package missing=()
  if ! command -v dpkg-query >/dev/null; then
    say "not a Debian system: assuming the equivalents of $* are installed"
    return
  fi
  for package; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  # Tiers that run side by side take turns with apt.
  as_root flock --close /var/lib/apt apt-get update -qq
  as_root flock --close /var/lib/apt env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

need_build_packages() {
  need g++ cmake ninja-build pkg-config libboost-dev libnl-3-dev libnl-route-3-dev \
    libnl-genl-3-dev libsodium-dev nlohmann-json3-dev libcli11-dev libfmt-dev \
    libtomlplusplus-dev libsqlite3-dev zlib1g-dev libpcap0.8-dev libjs-d3 scdoc
}

# configure FOLDER [CMAKE_OPTION...]. Unity builds take a fraction of the time from cold.
configure() {
  local folder=$1
  shift
  cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DRLDP_WERROR="${RLDP_WERROR:-OFF}" \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16 "$@" >/dev/null
}

# compile FOLDER [TARGET...]
compile() {
  local folder=$1
  shift
  cmake --build "$folder" -j "$jobs" ${1:+--target "$@"}
}

need_lab_packages() { need iproute2 nftables gnuplot-nox; }

need_ns3_packages() { need libns3-dev libgsl-dev; }

need_test_packages() {
  need libgtest-dev libgmock-dev librapidcheck-dev libisal-dev libsimde-dev socat python3 graphviz
}

# The steps share one build folder, and each names the parts that it wants, so that none is
# compiled twice and the demo does not wait for the tests.
build_programs() {
  need_build_packages
  configure build
  compile build rldpd rldpctl rldp-lab manual
}

build_with_ns3() {
  need_ns3_packages
  need_build_packages
  configure build -DRLDP_NS3=ON
  compile build rldpd rldpctl rldp-lab rldp-lab-ns3 manual
}

build_tests() {
  need_lab_packages
  need_test_packages
  need_build_packages
  configure build -DRLDP_TESTS=ON
  compile build
}

# build_sanitized [TARGET...]. One build serves the tests and the fuzzers. Only the libraries that
# ask for it are optimized, as the rest takes longer to optimize than to run.
build_sanitized() {
  need clang libclang-rt-dev llvm
  need_lab_packages
  need_test_packages
  need_build_packages
  configure build-sanitize -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Unoptimized \
    -DRLDP_TESTS=ON -DRLDP_FUZZ=ON
  compile build-sanitize "$@"
}

# run_tests FOLDER LABEL [CTEST_OPTION...]
run_tests() {
  ctest --test-dir "$1" --label-regex "^($2)\$" -j "$jobs" --output-on-failure --no-tests=error \
    "${@:3}"
}
