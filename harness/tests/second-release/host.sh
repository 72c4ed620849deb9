#!/bin/sh
# A warm host for calc.sh. It lists the requests that it served in $PROJECT/served.
say() { printf '\000warm: %s\n' "$1" >&2; printf '\000warm: %s\n' "$1"; }
say ready
while read -r request; do
  printf '%s\n' "$request" >> "$PROJECT/served"
  script=${request##*,\"}
  cat "${script%\"]}"
  say "exit $?"
done
