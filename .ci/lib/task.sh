# shellcheck shell=bash
# The start of every task: strict mode, the project's folders, and ways to stop with a message.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
# Installed tools, and the reports that tasks write.
work=$target/ci
mkdir -p "$work"
export PYTHONDONTWRITEBYTECODE=1

# Prints the comment at the top of the task.
print_help() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

usage() {
  print_help >&2
  exit 2
}

fail() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

# Prints a folder's absolute path, so that it can be used after a `cd`.
folder() {
  [ -d "$1" ] || fail "$1 is not a folder"
  (cd "$1" && pwd)
}

# Prints the absolute path of the vectors in a checkout of the spec.
vectors_of() { folder "$1/testkit/vectors"; }

# exits CODE COMMAND... fails unless the command exits with that code.
exits() {
  local expected=$1 actual=0
  "${@:2}" || actual=$?
  [ "$actual" = "$expected" ] && return
  echo "expected exit code $expected, got $actual: ${*:2}" >&2
  return 1
}

if [ "${1:-}" = --help ] || [ "${1:-}" = -h ]; then
  print_help
  exit
fi

source "$root/.ci/lib/needs.sh"
source "$root/.ci/lib/reports.sh"
