#!/bin/sh
# Sends each line of standard input on the topic "chat", and prints what all nodes say there.
set -eu

rldpctl listen --topic chat &
trap 'kill $! 2>/dev/null' EXIT
trap exit INT TERM
rldpctl send --topic chat
