# Builds and runs examples/third-party outside the workspace, on the last commit. Sourced by .ci/run.
step "A third party's cargo test"
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

# Cargo cannot fetch from a shallow clone, so the commit goes into a repository of its own.
git init --quiet "$outside/kit"
git -C "$root" archive HEAD | tar -x -C "$outside/kit"
git -C "$outside/kit" add --all --force
git -C "$outside/kit" -c user.name=ci -c user.email=ci@localhost commit --quiet --message kit

mkdir "$outside/executor"
cp -R "$root"/examples/third-party/{Cargo.toml,src,tests} "$root/Cargo.lock" "$outside/executor"
(
  cd "$outside/executor"
  sed -i "s|file:///path/to/lace-conformance|file://$outside/kit|" Cargo.toml
  export CARGO_TARGET_DIR=$root/target
  cargo test --test conformance -- --list | tail -n 1
  cargo test --test conformance -- cookies/
  cargo nextest run --partition hash:1/4 --status-level fail
)
