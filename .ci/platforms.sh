# Type-checks every target of the workspace for Windows and macOS. Sourced by .ci/run.
step "Windows and macOS, type-checked"
cd "$root"
source .ci/cross.sh
need_cross_rust
# Nothing is linked, so ring's C code, which would need a compiler for each system, is left out.
ring=ring_core_$(cargo pkgid ring | sed 's/.*@//; s/\./_/g')_
checked=()
for system in "$windows" "$macos"; do
  checked+=(--target "$system" --config "target.$system.$ring.rustc-cfg=[]")
done
cross check --workspace --all-targets "${checked[@]}"
