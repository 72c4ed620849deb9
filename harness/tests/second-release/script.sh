#!/bin/sh
# A user's script for the command line. It prints only what programs may rely on: exit codes, labels,
# trial names and TAP. $KIT is the command. script.out is what the second release printed.

# Prints the command's exit code and its label, if it has one.
kit() {
  "$KIT" "$@" > stdout 2> stderr
  echo "$? <- $*"
  grep '^conformance: ' stdout
}
calc() { kit -m calc.toml --cases calc "$@"; }
# The TAP without its comments and the reasons for its directives.
tap() { sed -E '/^#/d; s/ # (SKIP|TODO) .*/ # \1/; s/^(Bail out!).*/\1/' stdout; }
exists() { for file; do [ -s "$file" ] && echo "wrote $file"; done; }

echo '== Verdicts'
calc
calc --filter right
calc --filter advice
calc --filter advice --strict
calc --exact --filter sums/right:eval --filter powers/cube:eval -j 1 --timeout 120
calc --skip sums/ -v
calc --filter powers/ --filter right --omit powers
calc --filter ended --filter right --spec 1.1.0
calc --filter wrong --fail-fast
calc --filter right --warm
calc --known-failures known-failures.txt
kit -c 'sh calc.sh' --cases calc --filter right --jobs 2
kit --reference --cases suite --filter syntax/comment
kit --reference --suite jempl --exact --filter "$(head -n 1 jempl-trials.txt)"

echo '== Problems with the set-up'
calc --filter no-such-case
calc --no-such-flag
calc --omit no-such-feature
kit -c no-such-executor --cases calc
kit -m no-such-manifest.toml --cases calc

echo '== TAP'
calc --report tap
tap
calc --report tap --known-failures known-failures.txt
tap
echo sums/right > stale.txt
calc --report tap --filter right --known-failures stale.txt
tap
echo sums/mistyped > mistyped.txt
calc --report tap --filter right --known-failures mistyped.txt
tap

echo '== Files'
calc --report json --output run.json
calc --report junit
calc --output junit.xml
calc --write-known-failures written.txt
calc --known-failures written.txt
calc --shard 1/2 --report json --output 1.json
calc --shard 2/2 --report json --output 2.json
kit report 1.json 2.json -o merged.html
kit report 1.json 2.json --format badge --output merged.svg
kit --generate-certs --certs-dir certs
exists run.json output/lace-conformance.xml junit.xml merged.html merged.svg certs/ca.pem

echo '== Tools'
kit list --cases calc --skip powers/
cat stdout
kit show sums/right --cases calc
kit show no-such-thing --cases calc
kit coverage --cases calc
kit gaps calc
kit export --suite jempl exported
kit new mine/health --operations parse,validate
kit bless mine --reference
kit --reference --cases mine
kit completions bash

echo '== The gate'
mkdir base head
cp -R calc base/cases
(cd base/cases/sums && rm -r advice blocked late traced wrong)
cp -R base/cases head/cases
printf '# Calc\n\n## 1. Sums\n\nA sum must add its terms.\n' > base/spec.md
printf '# Calc\n\n## 1. Sums\n\nA sum must add its first two terms.\n' > head/spec.md
kit gate --base base/cases --head head/cases
rm -r head/cases/powers
cp -R calc/sums/right head/cases/sums/added
echo '{"value": 1, "extra": 2}' > head/cases/sums/added/sum.calc
kit gate --base base/cases --head head/cases --documents head -m calc.toml \
  --reason 'powers/cube: it was wrong' -o gate.md --json gate.json
echo 'Gate-Reason: powers/*: they were wrong' > reasons.txt
kit gate --base base/cases --head head/cases -m calc.toml --reasons-from reasons.txt
kit gate --base no-such-folder --head head/cases

echo '== Every flag is accepted'
accepts() {
  "$KIT" "$@" --help > /dev/null
  echo "$? <- $*"
}
with_sources() { "$@" --suite lace --cases calc --vectors calc --extensions-dir calc; }
with_executor() { "$@" -c x -m x --reference --omit actions --certs-dir x --warm --spec 0.9.7 --timeout 1; }
with_filters() { "$@" --filter x --skip x --exact; }
with_sources with_executor with_filters accepts --shard 1/2 --last-failed --strict --known-failures x \
  --write-known-failures x -j 1 --fail-fast -v --report text --output x --generate-certs
accepts --command x --manifest x --jobs 1 --verbose
with_sources accepts init --command x --action x --jobs 1
with_sources with_filters accepts list --verbose --shard 1/2
with_sources accepts show x
with_sources with_executor accepts repro x
accepts new x --operations run --from-vector x --suite lace
with_executor with_filters accepts bless --cases x --suite lace --dry-run
accepts lint --cases x --suite lace
with_sources accepts coverage --verbose
accepts gaps --cases x --suite lace
accepts gate --base x --head x --documents x --base-documents x --reason x --reasons-from x \
  --manifest x --suite lace --spec 0.9.7 --timeout 1 --jobs 1 --output x --json x
accepts report x --format markdown --output x
with_executor accepts fuzz --seed 1 --count 1 --kind script --cases x --output x --verbose --jobs 1
accepts export x --suite lace
