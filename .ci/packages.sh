# Builds the packages, and tries them as a user would. Sourced by .ci/run, or run with bash from the root.
# It leaves the release binaries, lace-variant among them, in target/release.
set -euo pipefail
: "${root:=$PWD}" "${work:=$root/target/ci}"
declare -F step > /dev/null || step() { printf '\n== %s\n' "$1"; }

step "The packages"
python3 "$root/packaging/build" --with-variant

step "The packages, installed with no Rust"
python3 -m venv "$work/packages"
# Windows has the second.
packages_python=$work/packages/bin/python
[ -e "$packages_python" ] || packages_python=$work/packages/Scripts/python
"$packages_python" -m pip install --quiet --disable-pip-version-check -r "$root/packaging/tests/requirements.txt"
"$packages_python" -m pytest -q -p no:cacheprovider "$root/packaging/tests"
