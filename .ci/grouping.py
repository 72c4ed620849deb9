"""Measures how the text report groups failures, on executors that each have exactly one bug.

Run it with .ci/tasks/grouping. Putting every failure in one entry would score perfectly, so it also
joins the failures of two such executors, and counts how often they stay apart.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from calibrate import SHORTCUTS, Variant, judge, must_failures

Report = dict[str, Any]
ENTRY = re.compile(r"^FAIL \S+.*(?:\n  breaks: (\S+))?", re.MULTILINE)
PAIRS = 200


def broken_requirements() -> dict[str, list[str]]:
    """For each wrapper, the requirements that its bug breaks, as decided from its code."""
    files = sorted((SHORTCUTS.parent / "breaks").glob("*.tsv"))
    rows = (line.split("\t") for file in files for line in file.read_text("utf-8").splitlines())
    return {name: ids.split(",") for name, ids in rows}


def report_of(variant: Variant, options: argparse.Namespace) -> Report:
    file: Path = options.reports / f"{variant.name}.json"
    if not (options.reuse and file.exists()):
        file.write_text(json.dumps(judge(variant, options, [])), "utf-8")
    report: Report = json.loads(file.read_text("utf-8"))
    if not report:
        sys.exit(f"{variant.name}: the run gave no verdict")
    return report


def blamed(report: Report, options: argparse.Namespace) -> list[str]:
    """The requirement that each FAIL entry names, or "" for an entry of one line."""
    file: Path = options.reports / "current.json"
    file.write_text(json.dumps(report), "utf-8")
    words = [options.binaries / "lace-conformance", "report", file, "--format", "text"]
    text = subprocess.run(words, capture_output=True, text=True, check=False).stdout
    return ENTRY.findall(text)


def failed_names(report: Report) -> set[str]:
    return {trial["name"] for trial in must_failures(report)}


def joined(first: Report, second: Report) -> Report:
    failed = {trial["name"]: trial for trial in must_failures(second)}
    trials = [failed.pop(trial["name"], trial) for trial in first["trials"]]
    requirements = first["requirements"] | second["requirements"]
    return first | {"trials": [*trials, *failed.values()], "requirements": requirements}


def measure_pairs(reports: dict[str, Report], options: argparse.Namespace) -> float:
    """Of pairs that each give one entry and share no failed trial, the share that gives two."""
    failed = {name: failed_names(report) for name, report in reports.items()}
    pairs = [(a, b) for a in reports for b in reports if a < b and not failed[a] & failed[b]]
    pairs = random.Random(0).sample(pairs, min(PAIRS, len(pairs)))
    apart = sum(len(blamed(joined(reports[a], reports[b]), options)) >= 2 for a, b in pairs)
    print(f"{apart} of {len(pairs)} pairs of bugs stay in separate entries")
    return apart / len(pairs) if pairs else 1


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path)
    parser.add_argument("reports", type=Path)
    parser.add_argument("--only", action="append")
    parser.add_argument("--sample", type=int)
    parser.add_argument("--reuse", action="store_true")
    parser.add_argument("--cases", type=Path)
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    listing = subprocess.check_output([options.binaries / "lace-variant", "--list"], text=True)
    variants = [Variant(*line.split("\t")[:3]) for line in listing.splitlines()]
    variants = [it for it in variants if it.kind == "wrong"]
    variants = [it for it in variants if not options.only or it.name in options.only]
    if missing := set(options.only or []) - {it.name for it in variants}:
        sys.exit(f"these are not wrong wrappers: {', '.join(sorted(missing))}")
    if options.sample:
        variants = variants[:: max(1, len(variants) // options.sample)][: options.sample]
    expected = broken_requirements()
    single: dict[str, Report] = {}
    right = 0
    for variant in variants:
        report = report_of(variant, options)
        entries = blamed(report, options)
        if len(entries) == 1:
            single[variant.name] = report
        if len(entries) == 1 and entries[0] in expected[variant.name]:
            right += 1
        else:
            print(
                f"{variant.name} breaks {expected[variant.name]}, and gives {entries}", flush=True
            )
    print(f"Of {len(variants)} wrappers, {len(single)} give one entry,", end=" ")
    print(f"and {right} give it under the right requirement")
    apart = measure_pairs(single, options)
    return 0 if right >= 0.9 * len(variants) and apart >= 0.9 else 1


if __name__ == "__main__":
    sys.exit(main())
