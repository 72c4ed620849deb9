#!/usr/bin/env bash
# Installs the release that the action's ref names, or else builds the action's own checkout.
set -euo pipefail

fail() { echo "::error title=lace-conformance::$1"; exit 2; }

case "$RUNNER_ARCH" in
  X64) machine=x86_64 ;;
  ARM64) machine=aarch64 ;;
  *) machine=other ;;
esac
case "$RUNNER_OS" in
  Linux) system=unknown-linux-gnu ;;
  macOS) system=apple-darwin ;;
  *) system=pc-windows-msvc ;;
esac
name=lace-conformance-$machine-$system
archive=$name.tar.gz
release=$GITHUB_SERVER_URL/$KIT_REPOSITORY/releases/download/$KIT_REF
# One folder for each ref, so that a job which uses the action twice installs it once.
folder=$RUNNER_TEMP/lace-conformance-$(echo "$release $GITHUB_ACTION_PATH" | cksum | cut -d ' ' -f 1)

download() { curl --fail --silent --show-error --location --retry 3 --connect-timeout 30 --max-time 300 --output "$1" "$release/$1"; }

sha256() { if command -v sha256sum > /dev/null; then sha256sum; else shasum -a 256; fi; }

unpack() {
  download "$archive.sha256" || fail "$release has $archive, but no checksum for it"
  [ "$(sha256 < "$archive" | cut -d ' ' -f 1)" = "$(cut -d ' ' -f 1 "$archive.sha256")" ] ||
    fail "$release/$archive does not match its checksum"
  tar -xzf "$archive"
  mv "$name" bin
}

build() {
  echo "No $archive could be downloaded for '$KIT_REF', so the action builds its own checkout, which takes minutes."
  command -v cargo > /dev/null || fail "building the kit needs Rust; install it, or use the action at a release's tag"
  cargo install --locked --path "$GITHUB_ACTION_PATH/harness" --root "$folder" --target-dir "$folder/target"
}

mkdir -p "$folder"
# Away from the user's checkout, whose rust-toolchain file is not for the kit.
cd "$folder"
if [ ! -x bin/lace-conformance ]; then
  if [ -n "$KIT_REPOSITORY" ] && [ -n "$KIT_REF" ] && download "$archive"; then unpack; else build; fi
fi
bin/lace-conformance --version
echo "$folder/bin" >> "$GITHUB_PATH"
echo "binary=$folder/bin/lace-conformance" >> "$GITHUB_OUTPUT"
