# --warm against cold, and the Python adapter. Sourced by .ci/run, after .ci/peers.sh.
cd "$work"

step "Warm against cold: the Python executor"
judge warm-python 1 -m python-0.2.1.toml --warm 2> warm-python.notes || { cat warm-python.notes; exit 1; }
exits 1 grep -e '--warm' warm-python.notes
python3 "$root/.ci/warm/check.py" newer-python.json warm-python.json

step "Warm against cold: small executors for Python, Node and the JVM"
command -v javac || { apt-get update -q && apt-get install -qy --no-install-recommends default-jdk-headless; }
command -v ps || { apt-get update -q && apt-get install -qy --no-install-recommends procps; }
rm -rf habits
mkdir habits
python3 "$root/.ci/warm/check.py" habits

step "The Python adapter, on trials that the executor's command line blocks"
unblocked=(--filter extensions/loads-a-custom-extension --filter extensions/companion-config-gives-defaults)
judge unadapted 1 -m python-0.2.1.toml "${unblocked[@]}"
PATH=$work/python-0.2.1/bin:$PATH judge adapted 0 -m "$root/adapters/python/lace-executor.toml" "${unblocked[@]}" --warm
expect adapted passed=2
cd "$root"
