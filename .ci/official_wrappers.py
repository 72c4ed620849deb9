"""Checks that no wrapper of lace-variant is compliant while it fails an official vector.

Run it with .ci/tasks/official-wrappers. A wrong wrapper that a `must` trial catches is non-compliant
whatever the vectors say, so they run only on the other wrappers. That saves most of the time.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from pathlib import Path
from typing import Any

from calibrate import SHORTCUTS, Variant, check_wrong, describe, judge, must_failures


def failed_vectors(variant: Variant, options: argparse.Namespace) -> list[str]:
    without_cases = argparse.Namespace(binaries=options.binaries, cases=None)
    report = judge(variant, without_cases, ["--vectors", str(options.vectors.resolve())])
    if not report or report["exit_code"] not in (0, 1):
        sys.exit(f"{variant.name}: the official vectors gave no verdict")
    if not any(trial["status"] in ("passed", "failed") for trial in report["trials"]):
        sys.exit(f"{variant.name}: no official vector ran")
    failures = must_failures(report)
    if "actions" in variant.omits.split(","):
        failures = [trial for trial in failures if not lacks_only_actions(trial)]
    return [describe(trial) for trial in failures]


def lacks_only_actions(trial: dict[str, Any]) -> bool:
    """Many vectors expect `"actions": {}` even when that feature is omitted, which §16 forbids."""
    mismatches = trial["failure"]["mismatches"]
    found = [(it["path"], it["expected"], it["actual"]) for it in mismatches]
    return found == [("$.actions", "{}", "nothing")]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path)
    parser.add_argument("vectors", type=Path)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--only", action="append")
    parser.add_argument("--cases", type=Path)
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    listing = subprocess.check_output([options.binaries / "lace-variant", "--list"], text=True)
    variants = [Variant(*line.split("\t")[:3]) for line in listing.splitlines()]
    variants = [it for it in variants if any(text in it.name for text in options.only or [""])]
    shortcuts = dict(line.split("\t") for line in SHORTCUTS.read_text("utf-8").splitlines())

    caught = passing = caught_and_failing = problems = 0
    for variant in variants:
        if variant.kind != "lawful" and not check_wrong(variant, options, shortcuts):
            caught += 1
            caught_and_failing += bool(options.all and failed_vectors(variant, options))
        elif failures := failed_vectors(variant, options):
            problems += 1
            state = "is listed as lawful" if variant.kind == "lawful" else "is compliant"
            print(f"{variant.name} {state}, but fails official vectors:", flush=True)
            print("".join(f"  {failure}\n" for failure in failures[:12]), end="")
        else:
            passing += 1
    print(f"Of {len(variants)} wrappers, {passing} pass the official vectors,", end=" ")
    print(f"{caught} are non-compliant, and {problems} are neither.")
    if options.all:
        print(f"{caught_and_failing} of the non-compliant ones fail an official vector.")
    return 1 if problems or not variants else 0


if __name__ == "__main__":
    sys.exit(main())
