# --warm against cold, and the Python adapter. Sourced by .ci/run, after .ci/peers.sh.
cd "$work"

step "Warm against cold: the Python executor"
# A third of the suite, since a cold run of it all takes minutes. .ci/bench/warm.py compares the whole.
judge cold-python 1 -m python-0.2.1.toml --shard 1/3
judge warm-python 1 -m python-0.2.1.toml --shard 1/3 --warm 2> warm-python.notes || { cat warm-python.notes; exit 1; }
exits 1 grep -e '--warm' warm-python.notes
python3 "$root/.ci/warm/check.py" cold-python.json warm-python.json

step "Warm against cold: small executors for Python, Node and the JVM"
rm -rf habits
mkdir habits
python3 "$root/.ci/warm/check.py" habits

step "The Python adapter, on trials that the executor's command line blocks"
unblocked=(--filter extensions/loads-a-custom-extension --filter extensions/companion-config-gives-defaults)
judge unadapted 1 -m python-0.2.1.toml "${unblocked[@]}"
PATH=$work/python-0.2.1/bin:$PATH judge adapted 0 -m "$root/examples/adapters/python/lace-executor.toml" "${unblocked[@]}" --warm
expect adapted passed=2
cd "$root"
