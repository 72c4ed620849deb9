"""Compares the cases with the official vectors on a seeded sample of the reference's mutants.

Run it with .ci/tasks/mutants. cargo-mutants lists the mutants. They are built here, because it
would also link a test binary for each.
"""

from __future__ import annotations

import argparse
import json
import random
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ["lace-language", "lace-validate", "lace-extensions", "lace-executor"]
# A mutant may loop while it allocates.
LIMIT_MEMORY = 'ulimit -v 4194304; exec "$0" "$@"'

Mutant = dict[str, Any]


def copy_source(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", "HEAD"], cwd=ROOT)
    # New times make Cargo forget a mutant that an interrupted run left in its build.
    subprocess.run(["tar", "--extract", "--touch"], cwd=folder, input=archive, check=True)


def shuffled_mutants(source: Path, seed: int) -> list[Mutant]:
    words = ["cargo", "mutants", "--list", "--json", *(f"--package={it}" for it in PACKAGES)]
    mutants: list[Mutant] = json.loads(subprocess.check_output(words, cwd=source))
    mutants.sort(key=lambda it: it["name"])
    random.Random(seed).shuffle(mutants)
    return mutants


def builds(source: Path) -> bool:
    words = ["cargo", "build", "--locked", "--package=lace-executor", "--target-dir=target"]
    return subprocess.run(words, cwd=source, capture_output=True, check=False).returncode == 0


def builds_with(mutant: Mutant, source: Path) -> bool:
    file: Path = source / mutant["file"]
    original = file.read_bytes()
    try:
        patch = ["patch", "--quiet", str(file)]
        subprocess.run(patch, input=mutant["diff"], text=True, check=True)
        return builds(source)
    finally:
        file.write_bytes(original)


def first_failure(options: argparse.Namespace, flags: list[str]) -> dict[str, Any] | None:
    """A `must` trial that the executor fails. One that cannot start fails the first trial."""
    executor = options.source / "target/debug/lace-executor"
    command = shlex.join(["sh", "-c", LIMIT_MEMORY, str(executor)])
    words = [options.binaries / "lace-conformance", "-c", command, "--report=json"]
    words += ["--fail-fast", "--timeout=10", *flags]
    ran = subprocess.run(words, cwd=options.source, capture_output=True, text=True, check=False)
    if ran.returncode not in (0, 1):
        sys.exit(f"{shlex.join(map(str, words))} gave no verdict:\n{ran.stderr}")
    trials = json.loads(ran.stdout)["trials"]
    return next((it for it in trials if it["status"] == "failed" and it["level"] == "must"), None)


def caught_by_a_case(mutant: Mutant, options: argparse.Namespace) -> str | None:
    """The areas nearest to the mutation go first, which only saves time."""
    nearest = {
        "lace-validate": ["--filter=syntax/", "--filter=validation/"],
        "lace-extensions": ["--filter=rules/", "--filter=notifications/", "--filter=baseline/"],
    }.get(mutant["package"])
    failure = (nearest and first_failure(options, nearest)) or first_failure(options, [])
    return str(failure["name"]) if failure else None


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path)
    parser.add_argument("source", type=Path, help="a folder for a copy of the last commit")
    parser.add_argument("vectors", type=Path)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, default=150)
    parser.add_argument("--all", action="store_true")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    vectors = ["--vectors", str(options.vectors)]
    copy_source(options.source)
    if not builds(options.source) or first_failure(options, vectors) or first_failure(options, []):
        sys.exit("the reference must build and pass before it is mutated")
    mutants = shuffled_mutants(options.source, options.seed)
    # By whether a vector catches the mutant, and whether a case does.
    counts: Counter[tuple[bool, bool]] = Counter()
    for mutant in mutants:
        if counts.total() == options.count:
            break
        if not builds_with(mutant, options.source):
            continue
        vector = (first_failure(options, vectors) or {}).get("name")
        is_tried = vector or options.all
        case = caught_by_a_case(mutant, options) if is_tried else None
        counts[bool(vector), bool(case)] += 1
        print(mutant["name"], vector, case if is_tried else "not tried", sep="\t", flush=True)
    both, missed = counts[True, True], counts[True, False]
    print(f"{counts.total()} mutants that compile, drawn from {len(mutants)}")
    print(f"The official vectors catch {both + missed}, and a `must` trial catches {both} of those")
    if options.all:
        print(f"A `must` trial catches {counts[False, True]} more")
    return 1 if missed or not both else 0


if __name__ == "__main__":
    sys.exit(main())
