# shellcheck shell=bash
# The released version, from the project's history, by its own packaging script.

released_commit=a59139af5ffb275e3ac5a00347474ca8cccec07e
released=$PWD/build/released

# Leaves in build/released its source, its packages, their files in root, and its programs in bin.
build_released() {
  [[ ! -e $released/complete || $(<"$released/complete") != "$released_commit" ]] || return 0
  need git
  git cat-file -e "$released_commit^{commit}" 2>/dev/null ||
    fail "this needs commit $released_commit, the released version: in a shallow clone, run" \
      "'git fetch --unshallow'; in a copy without history, clone the repository"
  say "building the released version, unoptimized to save time"
  rm -rf "$released"
  mkdir -p "$released/source"
  git archive "$released_commit" | tar -xC "$released/source"
  # Later compilers warn of more than it knew of.
  env -C "$released/source" CMAKE_BUILD_TYPE=None CXXFLAGS=-w scripts/package.sh
  mv "$released/source/build/packages" "$released"
  rm -rf "$released/source/build"
  local package
  for package in "$released"/packages/*.deb; do dpkg-deb --extract "$package" "$released/root"; done
  mkdir "$released/bin"
  ln -rs "$released"/root/usr/*bin/* "$released/bin"
  echo "$released_commit" >"$released/complete"
}
