# The checks against published executors and the official vectors. Sourced by .ci/run.
vectors=$root/../shared/official-0.9.1/testkit/vectors
cd "$work"

exits() {
  local expected=$1 actual=0
  "${@:2}" || actual=$?
  [ "$actual" = "$expected" ] || { echo "exit code $actual, not $expected: ${*:2}" >&2; return 1; }
}

# judge NAME EXIT_CODE FLAGS... writes NAME.json, and shows all of the text only on a surprise.
judge() {
  exits "$2" lace-conformance "${@:3}" --report json --output "$1.json" > "$1.txt" || { cat "$1.txt"; return 1; }
  tail -n 2 "$1.txt"
}

expect() { python3 "$root/.ci/expect_report.py" "$1.json" "${@:2}"; }

write_python_manifest() {
  local command="python-$1/bin/python -m lacelang_executor"
  cat > "python-$1.toml" <<END
[executor]
name = "lacelang-executor"
version = "$1"
conforms_to = ">=$2"

[adapter]
parse = "$command parse {script}"
validate = "$command validate {script} --vars-list {vars_list} --context {context}"
run = "$command run {script} --vars {vars} --prev {prev}"
END
}
write_python_manifest 0.1.0 0.9.1
write_python_manifest 0.2.1 0.9.7

step "The official vectors"
judge vectors-reference 0 --vectors "$vectors" --reference --spec 0.9.1 --strict
judge vectors-by-command 0 --vectors "$vectors" -c "python-0.1.0/bin/python -m lacelang_executor"
judge vectors-by-manifest 0 --vectors "$vectors" -m python-0.1.0.toml
for run in reference by-command by-manifest; do
  expect "vectors-$run" passed=178
done
judge vectors-newer-python 1 --vectors "$vectors" -m python-0.2.1.toml
expect vectors-newer-python failed=26 failed_on_ast_version=26
for version in 0.9.{0,2,3,4,5,6,7}; do
  judge "vectors-at-$version" 1 --vectors "$vectors" --reference --spec "$version" --strict > /dev/null
  expect "vectors-at-$version" failed=26 failed_on_ast_version=26
done

step "The gate, as the vectors' AST version moves"
rm -rf moved
cp -R "$vectors/../.." moved
chmod -R u+w moved
LC_ALL=C sed -i -E 's/("version": *)"0\.9\.1"/\1"0.9.4"/' moved/testkit/vectors/01_parsing/*.json
exits 1 lace-conformance gate --base "$vectors" --head moved/testkit/vectors --spec 0.9.4 \
  -m python-0.1.0.toml -m python-0.2.1.toml --output gate.md
grep -F '0 added, 0 removed, 26 changed' gate.md
grep -F '0.1.0` | 0.9.4 | 26 | 26 | 0 |' gate.md
grep -F '0.2.1` | 0.9.4 | 26 | 0 | 26 |' gate.md
lace-conformance gate --base "$vectors" --head moved/testkit/vectors --spec 0.9.4 \
  --reason '01_parsing/*: the version moves' | grep -F 'excuses 26 objections'

step "The bundled cases"
lace-conformance coverage | tail -n 1
judge reference 0 --reference --strict
judge reference-oldest 0 --reference --strict --spec 0.9.1
judge older-python 1 -m python-0.1.0.toml --warm
judge newer-python 1 -m python-0.2.1.toml --warm
[ "$(wc -l < newer-python.txt)" -lt 300 ]
expect newer-python 'broken_requirements>=25' 'passed_for_each_failed>=4'
judge bare-get 1 -c "python-0.2.1/bin/python $root/.ci/bare_get.py $root/target/release/lace-executor" --filter requests/
expect bare-get 'failed_on_the_wire>=15'

step "The HTML report, in a browser"
exits 1 lace-conformance report reference.json newer-python.json older-python.json --output report.html
REPORT=$work/report.html node --test "$root/.ci/browser/report.test.mjs"

step "Jempl"
cd "$root"
lace-conformance --suite jempl -m examples/adapters/jempl/jempl-executor.toml \
  --known-failures examples/adapters/jempl/known-failures.txt --strict | tail -n 2
node examples/adapters/jempl/agree.mjs target/release/jempl-executor
