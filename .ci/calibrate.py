"""Judges each executor of lace-variant: a lawful one must be compliant, and a wrong one must not.

usage: calibrate.py FOLDER_OF_BINARIES [--only TEXT]... [--kind lawful|wrong] [--cases DIR] [--combine N] [--record]
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

# A trial that catches each wrong executor, to try first. Any other will do, only more slowly.
SHORTCUTS = Path(__file__).parent.parent / "reference-executor/variants/caught-by.tsv"
WRAPPER_FAULT = "exit code 70"


class Variant(NamedTuple):
    name: str
    kind: str
    omits: str


def judge(variant: Variant, options: argparse.Namespace, flags: list[str]) -> dict[str, Any] | None:
    """The JSON report, or None when the set-up is refused."""
    folder: Path = options.binaries.resolve()
    command = shlex.join([str(folder / "lace-variant"), variant.name, str(folder / "lace-executor")])
    flags = flags + ([] if variant.omits == "-" else ["--omit", variant.omits])
    flags += ["--cases", str(options.cases.resolve())] if options.cases else []
    with tempfile.TemporaryDirectory() as scratch:
        words = [str(folder / "lace-conformance"), "-c", command, "--report", "json", *flags]
        ran = subprocess.run(words, cwd=scratch, capture_output=True, text=True, check=False)
    return json.loads(ran.stdout) if ran.stdout else None


def must_failures(report: dict[str, Any] | None) -> list[dict[str, Any]]:
    trials = report["trials"] if report else []
    return [trial for trial in trials if trial["status"] == "failed" and trial["level"] == "must"]


def describe(trial: dict[str, Any]) -> str:
    first = trial["failure"]["mismatches"][0]
    example = f" in {trial['breaches']['example']}" if "breaches" in trial else ""
    return f"{trial['name']}{example}: {first['path']}: expected {first['expected']}, got {first['actual']}"


def check_lawful(variant: Variant, options: argparse.Namespace) -> list[str]:
    report = judge(variant, options, [])
    if report and report["exit_code"] == 0:
        return []
    return [describe(trial) for trial in must_failures(report)] or ["no verdict"]


def check_wrong(variant: Variant, options: argparse.Namespace, shortcuts: dict[str, str]) -> list[str]:
    def fails(trial: str) -> bool:
        failures = must_failures(judge(variant, options, ["--exact", "--filter", trial]))
        return any(WRAPPER_FAULT not in describe(failure) for failure in failures)

    if variant.name in shortcuts and fails(shortcuts[variant.name]):
        return []
    for failure in must_failures(judge(variant, options, [])):
        trial = failure.get("breaches", {}).get("example", failure["name"])
        # Alone and again, so that no accident counts as a catch.
        if fails(trial):
            shortcuts[variant.name] = trial
            return []
    return ["no `must` trial fails it"]


def combined(lawful: list[Variant], count: int) -> list[Variant]:
    """Neighbours in the list change the same things, so they go into different executors."""
    whole = [it.name for it in lawful if it.omits == "-"]
    groups = [Variant("+".join(whole[start::count]), "lawful", "-") for start in range(min(count, len(whole)))]
    return groups + [it for it in lawful if it.omits != "-"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="holds lace-conformance, lace-executor and lace-variant")
    parser.add_argument("--only", action="append", default=[], help="only the variants whose name holds this")
    parser.add_argument("--kind", choices=["lawful", "wrong"])
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--combine", type=int, metavar="N", help="join the lawful variants into N executors")
    parser.add_argument("--record", action="store_true", help=f"bring {SHORTCUTS.name} up to date")
    options = parser.parse_args()

    listing = subprocess.check_output([options.binaries / "lace-variant", "--list"], text=True)
    variants = [Variant(*line.split("\t")[:3]) for line in listing.splitlines()]
    variants = [it for it in variants if options.kind in (None, it.kind) and any(text in it.name for text in options.only or [""])]
    if options.combine:
        lawful = [it for it in variants if it.kind == "lawful"]
        variants = combined(lawful, options.combine) + [it for it in variants if it not in lawful]
    shortcuts = dict(line.split("\t") for line in SHORTCUTS.read_text(encoding="utf-8").splitlines())
    misjudged: list[Variant] = []
    for variant in variants:
        problems = check_lawful(variant, options) if variant.kind == "lawful" else check_wrong(variant, options, shortcuts)
        if problems:
            misjudged.append(variant)
            print(f"{variant.name} is {variant.kind}, and misjudged:", *problems[:12], sep="\n  ", flush=True)
        if options.record:
            SHORTCUTS.write_text("".join(f"{name}\t{trial}\n" for name, trial in sorted(shortcuts.items())), encoding="utf-8")
    for kind in ("lawful", "wrong"):
        total, missed = (sum(it.kind == kind for it in group) for group in (variants, misjudged))
        print(f"{kind}: {total - missed} of {total} judged rightly")
    return 1 if misjudged or not variants else 0


if __name__ == "__main__":
    sys.exit(main())
