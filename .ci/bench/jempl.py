#!/usr/bin/env python3
"""Measures the Jempl reference against the npm package on a long loop, whole process.

Needs Node, and `npm ci` in examples/adapters/jempl. Runs on Linux and macOS.
"""

import argparse
import filecmp
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ADAPTER = Path(__file__).resolve().parents[2] / "examples" / "adapters" / "jempl" / "adapter.mjs"
SMALL, LARGE = 10_000, 100_000
ROW = {
    "id": "${row.id}",
    "label": "${at}: ${row.name} at ${site}",
    "path": "#{row}",
    "$if row.size > 50": {"class": "large"},
    "$else": {"class": "small"},
}
TEMPLATE = {"rows": [{"$for row, at in rows": [ROW]}]}


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float

    def over(self, other: "Cost") -> str:
        return f"time {self.seconds / other.seconds:.2f}x, memory {self.mebibytes / other.mebibytes:.2f}x"


def write_data(path: Path, items: int) -> None:
    # Written row by row: on Linux a child's peak memory is at least its parent's.
    with path.open("w", encoding="utf-8") as file:
        file.write('{"site": "north quay", "rows": [')
        for at in range(items):
            file.write(("," if at else "") + json.dumps({"id": at, "name": f"crate {at}", "size": at % 100}))
        file.write("]}")


def run_once(command: list[str], output: Path) -> Cost:
    with output.open("wb") as stdout:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=stdout)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def measure(executors: dict[str, list[str]], folder: Path, items: int, runs: int) -> dict[str, Cost]:
    """Median costs. The executors take turns, so that a busy spell slows both."""
    template, data = folder / "template.json", folder / "vars.json"
    template.write_text(json.dumps(TEMPLATE), encoding="utf-8")
    write_data(data, items)
    samples: dict[str, list[Cost]] = {name: [] for name in executors}
    for _ in range(runs):
        for name, command in executors.items():
            samples[name].append(run_once([*command, "run", str(template), "--vars", str(data)], folder / name))
    if not filecmp.cmp(folder / "reference", folder / "package", shallow=False):
        sys.exit(f"the two results differ at {items} items")
    return {
        name: Cost(statistics.median(c.seconds for c in costs), statistics.median(c.mebibytes for c in costs))
        for name, costs in samples.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path, help="path of a release build of jempl-executor")
    parser.add_argument("--runs", type=int, default=9, help="runs for each median (default: %(default)s)")
    args = parser.parse_args()
    if not args.reference.is_file():
        parser.error(f"{args.reference}: no such file")
    if args.runs < 1:
        parser.error("--runs must be at least 1")

    executors = {"reference": [str(args.reference.resolve())], "package": ["node", str(ADAPTER)]}
    with tempfile.TemporaryDirectory() as folder:
        costs = {items: measure(executors, Path(folder), items, args.runs) for items in (SMALL, LARGE)}
    for items, by_name in costs.items():
        for name, cost in by_name.items():
            print(f"{items:>7,} items, {name:<9} {cost.seconds * 1000:8.1f} ms {cost.mebibytes:7.1f} MiB")
        print(f"{items:>7,} items, reference / package: {by_name['reference'].over(by_name['package'])}")
    for name in executors:
        print(f"{name}, {LARGE:,} / {SMALL:,} items: {costs[LARGE][name].over(costs[SMALL][name])}")


if __name__ == "__main__":
    main()
