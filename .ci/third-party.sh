# Builds and runs examples/third-party outside the workspace, on the last commit. Sourced by .ci/run.
step "A third party's cargo test"
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT
cp -R "$root"/examples/third-party/{Cargo.toml,src,tests} "$root/Cargo.lock" "$outside"
sed -i "s|file:///path/to/lace-conformance|file://$root|" "$outside/Cargo.toml"
(
  cd "$outside"
  export CARGO_TARGET_DIR=$root/target
  cargo test --test conformance -- cookies/
  cargo nextest run --partition hash:1/4 --status-level fail redirects/
)
