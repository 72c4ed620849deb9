"""Measures how the CPU time grows with inputs that once took far more than their size explains.

Run it with .ci/tasks/bench-growth. Each input is tried at one size and at ten times that size.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

# Twice the ratio of linear growth, to allow for noise.
MOST_GROWTH = 20
KIT = ["lace-conformance", "-c", "sh answer.sh", "--cases", "cases"]
Files = dict[str, str]
Input = tuple[Files, list[str]]


def case(files: Files, answer: object = None) -> Input:
    defaults = {"case.toml": "", "script.lace": "", "expected.ast.json": '{"ast": 1}'}
    in_case = {f"cases/a/{name}": text for name, text in (defaults | files).items()}
    executor = {"answer.json": json.dumps(answer), "answer.sh": 'cat "${0%.sh}.json"'}
    return in_case | executor, KIT


def expected_errors(count: int) -> Input:
    errors = [{"code": "E", "callIndex": index} for index in range(count)]
    return case({"expected.ast.json": json.dumps({"errors": errors})}, {"errors": errors[::-1]})


def nested_variables(depth: int) -> Input:
    return case({"vars.json": '{"a":' * depth + "1" + "}" * depth}, {"ast": 1})


def alternatives(count: int) -> Input:
    return case({"case.toml": f'[[files]]\npath = "{"{a,b}" * count}"'}, {"ast": 1})


def long_line(size: int) -> Input:
    return case({"case.toml": f"proves = [{'1,' * (size // 2)}]"})


def jempl_template(size: int) -> Input:
    return {"t.json": json.dumps(["${a}"] * (size // 8))}, ["jempl-executor", "parse", "t.json"]


INPUTS: dict[str, tuple[Callable[[int], Input], int]] = {
    "expected errors, in reverse order": (expected_errors, 5_000),
    "levels of nesting in vars.json": (nested_variables, 10_000),
    "{a,b} in a [[files]] path": (alternatives, 3),
    "bytes on a mistyped line of case.toml": (long_line, 1_400_000),
    "bytes of a Jempl template": (jempl_template, 3_000_000),
}


def measure(files: Files, words: list[str]) -> tuple[float, str]:
    """The CPU time, and a summary of how the command ended."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, "utf-8")
        process = subprocess.Popen(words, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        start = " ".join(output.read(130).decode(errors="replace").split())
    if process.returncode not in (0, 1, 2, 3):
        sys.exit(f"{words[0]} crashed: {start}")
    seconds = usage.ru_utime + usage.ru_stime
    memory = usage.ru_maxrss // 1024
    return seconds, f"{seconds:.2f} s, at most {memory} MB, exit {process.returncode}: {start}"


def main() -> int:
    too_steep = 0
    for name, (make, size) in INPUTS.items():
        (small, first), (large, second) = measure(*make(size)), measure(*make(size * 10))
        print(f"{name}: {large / small:.1f} times\n  {size}: {first}\n  {size * 10}: {second}")
        too_steep += large > small * MOST_GROWTH
    return 1 if too_steep else 0


if __name__ == "__main__":
    sys.exit(main())
