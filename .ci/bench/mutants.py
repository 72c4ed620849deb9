#!/usr/bin/env python3
"""Measures the Lace cases' strength on a seeded sample of the reference executor's mutants.

The conformance suite is the only test. Needs cargo-mutants, and `cargo build --release` first.
"""

import argparse
import json
import os
import random
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HARNESS = ROOT / "target/release/lace-conformance"
PACKAGES = ["-p", "lace-language", "-p", "lace-validate", "-p", "lace-extensions", "-p", "lace-executor"]
# Kept between runs, so that the dependencies are built once.
BUILD = {"CARGO_TARGET_DIR": str(ROOT / "target/mutants-build")}

# Cargo starts this in place of the test binary. It runs the same cases, but stops at the first
# failure, and tries the areas nearest to the mutation first.
RUNNER = """#!/bin/sh
ulimit -v 4194304
executor=$(dirname "$1")/../lace-executor
judge() {{ {harness} -c "$executor" --cases {cases} --strict --fail-fast --timeout 10 "$@"; }}
case $(grep -rl 'changed by cargo-mutants' ../*/src) in
  ../validator/*) areas='syntax/ validation/' ;;
  ../extensions/*) areas='rules/ extensions/' ;;
  *) areas= ;;
esac
for area in $areas; do judge --filter "$area" || exit; done
judge
"""


def write_runner(folder: Path) -> Path:
    runner = folder / "runner"
    runner.write_text(RUNNER.format(harness=shlex.quote(str(HARNESS)), cases=shlex.quote(str(ROOT / "cases/lace"))))
    runner.chmod(0o755)
    return runner


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, default=175)
    args = parser.parse_args()
    if not HARNESS.exists():
        parser.error(f"{HARNESS}: no such file")

    listing = subprocess.run(["cargo", "mutants", "--list", *PACKAGES], cwd=ROOT, check=True, capture_output=True, text=True)
    everything = sorted(listing.stdout.splitlines())
    sample = random.Random(args.seed).sample(everything, args.count)
    print(f"{args.count} of {len(everything)} mutants", flush=True)
    chosen = [f"--re=^{re.escape(name)}$" for name in sample]
    with tempfile.TemporaryDirectory() as folder:
        runner = f"--config=target.'cfg(unix)'.runner={json.dumps(str(write_runner(Path(folder))))}"
        cargo = [f"--cargo-arg={word}" for word in ("--test=conformance", runner)]
        command = ["cargo", "mutants", *PACKAGES, *chosen, *cargo, "--test-package=lace-executor", "--timeout=300", "--output=target"]
        # 2 and 3 say that some mutants survived or timed out.
        if subprocess.run(command, cwd=ROOT, env=os.environ | BUILD, check=False).returncode not in (0, 2, 3):
            sys.exit("cargo mutants failed")

    def among_sample(outcome: str) -> int:
        return len(set((ROOT / f"target/mutants.out/{outcome}.txt").read_text().splitlines()) & set(sample))

    caught = among_sample("caught")
    viable = caught + among_sample("missed") + among_sample("timeout")
    print(f"{caught} of {viable} viable mutants caught: {caught / viable:.1%}")


if __name__ == "__main__":
    main()
