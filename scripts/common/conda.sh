# shellcheck shell=bash
# Programs that Debian lacks, from conda-forge, each set in a folder of its own under build/conda.

# have_micromamba PURPOSE says what is skipped if it is missing, as Debian has no package of it.
have_micromamba() {
  command -v micromamba >/dev/null && return
  say "skipped: $1, for lack of micromamba; see https://mamba.readthedocs.io to install it"
  return 1
}

# need_conda NAME PACKAGE... installs them in build/conda/NAME, unless just those are there.
need_conda() {
  local prefix=$PWD/build/conda/$1
  shift
  [[ ! -e $prefix/complete || $(<"$prefix/complete") != "$*" ]] || return 0
  say "fetching $*"
  rm -rf "$prefix"
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$@"
  echo "$*" >"$prefix/complete"
}
