#!/usr/bin/env bash
# The tests that need large outside programs, or more than a few seconds.
set -euo pipefail
# shellcheck source=scripts/common/steps.sh
source scripts/common/steps.sh

need chromium chromium-driver python3-selenium
need openssh-server openssh-client avahi-daemon avahi-utils dbus prometheus tcpdump \
  cyclonedds-tools babeld uftp gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good \
  gstreamer1.0-plugins-ugly gstreamer1.0-libav
need git python3-pip python3-setuptools python3-wheel python3-venv
build_tests
run_tests build tools
