# shellcheck shell=bash
# Sets up a third party's crate outside the workspace.
: "${root:?}"

# outside_crate FOLDER REVISION makes FOLDER/executor from examples/third-party as it was at that
# revision. It depends on the kit through FOLDER/kit, a git repository, and not on the reference.
outside_crate() {
  # Cargo cannot fetch from a shallow clone, so the commit goes into a repository of its own.
  git init --quiet "$1/kit"
  git -C "$root" archive "$2" | tar -x -C "$1/kit"
  git -C "$1/kit" add --all --force
  git -C "$1/kit" -c user.name=ci -c user.email=ci@localhost commit --quiet --message kit
  cp -R "$1/kit/examples/third-party" "$1/executor"
  cp "$1/kit/Cargo.lock" "$1/executor"
  sed -i -e "s|file:///path/to/lace-conformance|file://$1/kit|" -e '/^lace-executor /d' "$1/executor/Cargo.toml"
  echo 'fn main() {}' > "$1/executor/src/main.rs"
}
