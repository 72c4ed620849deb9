# The fuzzer: silent on lawful executors, and not on a published one. Sourced by .ci/run, after .ci/peers.sh.
cd "$work"
rm -rf fuzz-cases

step "The fuzzer, behind each lawful wrapper"
"$root/.ci/fuzz-lawful" "$root/target/release" 1000

step "The fuzzer, on the Python executor"
exits 1 lace-conformance fuzz -m python-0.2.1.toml --warm --kind schema --count 6
lace-conformance --reference --cases fuzz-cases | tail -n 2
cd "$root"
