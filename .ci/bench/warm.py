#!/usr/bin/env python3
"""Times the suite cold and with --warm, and lists each trial whose status differs.

    .ci/bench/warm.py MANIFEST... [-- FLAGS FOR BOTH RUNS]

Each manifest is run from its own folder. Exits with 1 if a status differs.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLE_SECONDS = 0.5


@dataclass
class Run:
    executor: str
    statuses: dict[str, str]
    seconds: float
    cpu_seconds: float
    worker_megabytes: float
    notes: list[str]


def largest_worker(kit: int) -> float:
    """The most megabytes that one child of the kit now has resident, its own children included."""
    table = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,rss="], capture_output=True, text=True, check=True)
    processes = [tuple(map(int, line.split())) for line in table.stdout.splitlines()]

    def families(parent: int) -> list[int]:
        return [size + sum(families(pid)) for pid, ppid, size in processes if ppid == parent]

    return max(families(kit), default=0) * 1024 / 1e6


def statuses_in(report: Path) -> tuple[str, dict[str, str]]:
    content = json.loads(report.read_text(encoding="utf-8"))
    return content["executor"], {trial["name"]: trial["status"] for trial in content["trials"]}


def measure(kit: Path, manifest: Path, flags: list[str], report: Path) -> Run:
    command = [str(kit), "-m", manifest.name, "--report", "json", "--output", str(report), *flags]
    sizes, has_ended = [0.0], threading.Event()

    def sample(pid: int) -> None:
        while not has_ended.wait(SAMPLE_SECONDS):
            sizes.append(largest_worker(pid))

    with tempfile.TemporaryFile("w+") as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=manifest.parent, stdout=subprocess.DEVNULL, stderr=stderr)
        threading.Thread(target=sample, args=[process.pid], daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        has_ended.set()
        stderr.seek(0)
        notes = [line.rstrip() for line in stderr if not line.startswith("progress: ")]
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit("\n".join([f"{manifest}: the run gave no verdict", *notes]))
    return Run(*statuses_in(report), seconds, usage.ru_utime + usage.ru_stime, max(sizes), notes)


def differences(cold: dict[str, str], warm: dict[str, str]) -> list[str]:
    names = sorted(name for name in cold.keys() | warm.keys() if cold.get(name) != warm.get(name))
    return [f"{name}: {cold.get(name, 'absent')} cold, {warm.get(name, 'absent')} warm" for name in names]


def compare(kit: Path, manifest: Path, flags: list[str], folder: Path) -> bool:
    cold = measure(kit, manifest, flags, folder / "cold.json")
    warm = measure(kit, manifest, [*flags, "--warm"], folder / "warm.json")
    differing = differences(cold.statuses, warm.statuses)
    print(f"{cold.executor}: {len(cold.statuses)} trials, {len(differing)} with another status when warm")
    for title, slow, fast in [("wall", cold.seconds, warm.seconds), ("CPU", cold.cpu_seconds, warm.cpu_seconds)]:
        print(f"  {title}: {slow:.1f} s cold, {fast:.1f} s warm, {slow / fast:.1f} times as fast")
    print(f"  largest warm worker: {warm.worker_megabytes:.0f} MB")
    for line in warm.notes + differing:
        print(f"  {line}")
    sys.stdout.flush()
    return not differing


def main(words: list[str]) -> int:
    split = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("manifests", nargs="+", type=Path, metavar="MANIFEST")
    parser.add_argument("--kit", type=Path, default=ROOT / "target/release/lace-conformance")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave each manifest's two reports in here")
    options = parser.parse_args(words[:split])
    for file in [options.kit, *options.manifests]:
        if not file.is_file():
            parser.error(f"{file}: no such file")
    with tempfile.TemporaryDirectory() as scratch:
        parent = (options.keep or Path(scratch)).absolute()
        agreements = [
            compare(options.kit.absolute(), manifest.absolute(), words[split + 1 :], parent / str(number))
            for number, manifest in enumerate(options.manifests, 1)
        ]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
