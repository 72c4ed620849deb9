"""Compares the CPU time of two builds on the older build's own cases. Unix only.

Each build runs the cases with its own reference executor. The times include the executor's processes.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def cpu_seconds(binary: Path, flags: list[str]) -> tuple[float, str]:
    """The user and system time of one run, and the last line of its report."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as report:
        process = subprocess.Popen([binary, "--reference", *flags], stdout=report, stderr=report)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        report.seek(0)
        text = report.read().strip()
    if process.returncode not in (0, 1):
        sys.exit(f"{binary} gave no verdict:\n{text}")
    return usage.ru_utime + usage.ru_stime, text.splitlines()[-1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="the release's lace-conformance")
    parser.add_argument("new", type=Path, help="the lace-conformance to compare with it")
    parser.add_argument(
        "--runs", type=int, default=5, choices=range(1, 100), metavar="N", help="default: 5"
    )
    parser.add_argument("--filter", help="run only the trials whose name contains this text")
    args = parser.parse_args()
    binaries = [args.old.absolute(), args.new.absolute()]
    for binary in binaries:
        if not binary.is_file():
            parser.error(f"{binary}: no such file")
    with tempfile.TemporaryDirectory() as folder:
        cases = str(Path(folder) / "cases")
        subprocess.run([binaries[0], "export", cases], check=True, stdout=subprocess.DEVNULL)
        flags = ["--cases", cases, *(["--filter", args.filter] if args.filter else [])]
        # They take turns, so that a busy spell slows both.
        rounds = [[cpu_seconds(binary, flags) for binary in binaries] for _ in range(args.runs)]
    for index, name in enumerate(("old", "new")):
        times = sorted(it[index][0] for it in rounds)
        print(
            f"{name}: {statistics.median(times):.2f} s ({times[0]:.2f} to {times[-1]:.2f}); {rounds[-1][index][1]}"
        )
    ratio = statistics.median(new / old for (old, _), (new, _) in rounds)
    print(f"CPU time, new over old: {ratio:.3f}, the median of {args.runs} pairs")
    return int(ratio > 1)


if __name__ == "__main__":
    sys.exit(main())
