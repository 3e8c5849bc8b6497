#!/usr/bin/env bash
# bench/drawn.sh [OPTION...] surveys drawn scenarios that were not used for tuning, beside flood and
# the released version. bench/drawn.py has the options.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh
# shellcheck source=scripts/common/released.sh
source scripts/common/released.sh

# Version 0.2.0, whose airtime is the yardstick.
yardstick_commit=${commit_of_release[0.2.0]}
yardstick=build/bench/released

# build_yardstick NS3 builds only its lab, and that optimized, as it has hundreds of runs to do.
build_yardstick() {
  need git
  need_build_packages
  if [[ ! -e $yardstick/commit || $(<$yardstick/commit) != "$yardstick_commit" ]]; then
    git cat-file -e "$yardstick_commit^{commit}" 2>/dev/null ||
      fail "this needs commit $yardstick_commit: in a shallow clone, run 'git fetch --unshallow'," \
        "or name version 0.2's rldp-lab with --released"
    rm -rf $yardstick
    mkdir -p $yardstick
    git archive "$yardstick_commit" | tar -xC $yardstick
    echo "$yardstick_commit" >$yardstick/commit
  fi
  (cd $yardstick && configure build -DRLDP_WERROR=OFF -DRLDP_NS3="$1")
  compile $yardstick/build rldp-lab
  if [[ $1 == ON ]]; then compile $yardstick/build rldp-lab-ns3; fi
}

need python3
options=" ${*//=/ } "
if [[ $options == *" --medium ns3 "* ]]; then
  [[ $options == *" --lab "* ]] || build_with_ns3
  [[ $options == *" --released "* ]] || { need_ns3_packages && build_yardstick ON; }
else
  [[ $options == *" --lab "* ]] || build_programs
  [[ $options == *" --released "* ]] || build_yardstick OFF
fi
python3 -B bench/drawn.py "$@"
