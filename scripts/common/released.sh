# shellcheck shell=bash
# The released versions, from the project's history, each by its own packaging script.

declare -A commit_of_release=(
  [0.1.0]=a59139af5ffb275e3ac5a00347474ca8cccec07e
  [0.2.0]=048724a27884b7b7da3d49cdb63c728e2c07820c
)
releases=$PWD/build/releases

# build_release VERSION leaves in build/releases/VERSION its source, its packages, their files in
# root, its programs in bin, and its engine's libraries in lib.
build_release() {
  local commit=${commit_of_release[$1]} folder=$releases/$1 package
  [[ ! -e $folder/complete || $(<"$folder/complete") != "$commit" ]] || return 0
  need git
  git cat-file -e "$commit^{commit}" 2>/dev/null ||
    fail "this needs commit $commit, version $1: in a shallow clone, run" \
      "'git fetch --unshallow'; in a copy without history, clone the repository"
  say "building version $1, unoptimized to save time"
  rm -rf "$folder"
  mkdir -p "$folder/source"
  git archive "$commit" | tar -xC "$folder/source"
  # Later compilers warn of more than it knew of.
  env -C "$folder/source" CMAKE_BUILD_TYPE=None CXXFLAGS=-w scripts/package.sh
  mv "$folder/source/build/packages" "$folder"
  mkdir "$folder/lib"
  find "$folder/source/build/lib" -name 'librldp_*.a' -exec mv -t "$folder/lib" {} +
  rm -rf "$folder/source/build"
  for package in "$folder"/packages/*.deb; do dpkg-deb --extract "$package" "$folder/root"; done
  mkdir "$folder/bin"
  ln -rs "$folder"/root/usr/*bin/* "$folder/bin"
  echo "$commit" >"$folder/complete"
}

build_releases() {
  local version
  for version in "${!commit_of_release[@]}"; do build_release "$version"; done
}
