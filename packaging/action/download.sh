#!/usr/bin/env bash
# Downloads the release that the action's tag or commit belongs to. If there is none, it outputs the
# cache key for a build of the action's own checkout.
set -euo pipefail

fail() {
  echo "::error title=lace-conformance::$1"
  exit 2
}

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
repository=$GITHUB_SERVER_URL/$KIT_REPOSITORY
# One folder for each ref, so that a job which uses the action twice installs it once.
folder=$RUNNER_TEMP/lace-conformance-$(echo "$repository $KIT_REF $GITHUB_ACTION_PATH" | cksum | cut -d ' ' -f 1)

# download TAG FILE
download() {
  curl --fail --silent --show-error --location --retry 3 --connect-timeout 30 --max-time 300 \
    --output "$2" "$repository/releases/download/$1/$2"
}

sha256() { if command -v sha256sum > /dev/null; then sha256sum; else shasum -a 256; fi | cut -d ' ' -f 1; }

# Ends the script if that tag has a release.
try_release() {
  download "$1" "$archive" || return 0
  download "$1" "$archive.sha256" || fail "the release $1 of $repository has $archive, but no checksum for it"
  [ "$(sha256 < "$archive")" = "$(cut -d ' ' -f 1 "$archive.sha256")" ] ||
    fail "$archive in the release $1 of $repository does not match its checksum"
  tar -xzf "$archive"
  mv "$name" bin
  exit 0
}

# The other tags of the ref's commit. The ref is that commit, or a tag such as v1 that follows releases.
other_tags() {
  # An annotated tag is listed a second time, with ^{} and its commit.
  GIT_TERMINAL_PROMPT=0 git ls-remote --tags "$repository" | awk -v ref="$KIT_REF" '
    { sub(/^refs\/tags\//, "", $2); sub(/\^[{][}]$/, "", $2); commit[$2] = $1 "" }
    END {
      wanted = (ref in commit) ? commit[ref] : tolower(ref)
      for (tag in commit) if (commit[tag] == wanted && tag != ref) print tag
    }'
}

digest_of_sources() {
  cd "$GITHUB_ACTION_PATH"
  local sources=(Cargo.toml Cargo.lock cases harness mock-server reference-executor)
  files() { find "${sources[@]}" -name target -prune -o -type f -print0 | LC_ALL=C sort -z; }
  { files && files | xargs -0 cat; } | sha256
}

mkdir -p "$folder"
cd "$folder"
echo "folder=$folder" >> "$GITHUB_OUTPUT"
[ ! -x bin/lace-conformance ] || exit 0
if [ -n "$KIT_REPOSITORY" ] && [ -n "$KIT_REF" ]; then
  [[ $KIT_REF =~ ^[0-9a-fA-F]{40}$ ]] || try_release "$KIT_REF"
  for tag in $(other_tags); do try_release "$tag"; done
fi
echo "No $archive could be downloaded for '$KIT_REF', so the action uses a build of its own checkout."
digest=$(digest_of_sources)
# A build needs the C library of the image that it was made on.
echo "cache-key=$name-${ImageOS:-}-$digest" >> "$GITHUB_OUTPUT"
