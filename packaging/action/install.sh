#!/usr/bin/env bash
# Puts the kit on the PATH. If it was neither downloaded nor cached, builds the action's own checkout.
set -euo pipefail

fail() { echo "::error title=lace-conformance::$1"; exit 2; }

folder=$KIT_FOLDER

build() {
  echo "Building lace-conformance, which takes minutes. Later jobs get it from the cache."
  command -v cargo > /dev/null || fail "building the kit needs Rust; install it, or use the action at a release's tag"
  cargo install --locked --path "$GITHUB_ACTION_PATH/harness" --root "$folder" --target-dir "$folder/target"
  echo "built=true" >> "$GITHUB_OUTPUT"
}

# Away from the user's checkout, whose rust-toolchain file is not for the kit.
cd "$folder"
[ -x bin/lace-conformance ] || build
bin/lace-conformance --version
echo "$folder/bin" >> "$GITHUB_PATH"
echo "binary=$folder/bin/lace-conformance" >> "$GITHUB_OUTPUT"
