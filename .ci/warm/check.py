"""Holds the built-in hosts to the statuses of a cold run.

    check.py COLD.json WARM.json    compares two reports
    check.py FOLDER                 runs the small executors beside this file, with cases written into FOLDER
"""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
# In order. A host must survive the first group, and each plain case must find it as good as new.
SURVIVED = ["plain", "litter", "plain", "exit", "late", "crash", "plain"]
HABITS = [*SURVIVED, "hook", "throw", "plain", "die", "plain"]
FAILING = {"crash", "throw", "die"}
# These differ from one cold run to the next, with how busy the machine is or where a second ends.
BY_THE_CLOCK = ("every-trial/times-", "config/saved-results-do-not-collide:")


def statuses(report: Path) -> dict[str, str]:
    trials = json.loads(report.read_text(encoding="utf-8"))["trials"]
    return {it["name"]: it["status"] for it in trials if not it["name"].startswith(BY_THE_CLOCK)}


def require(holds: object, problem: str) -> None:
    if not holds:
        sys.exit(problem)


def require_same(expected: dict[str, str], found: dict[str, str], title: str) -> None:
    differing = sorted(set(expected.items()) ^ set(found.items()))
    require(expected and not differing, f"{title}: these differ: {differing}")


def write_cases(folder: Path, habits: list[str]) -> dict[str, str]:
    """Gives the status that each must have."""
    expected = {}
    for number, habit in enumerate(habits):
        case = folder / f"{number:02}-{habit}"
        case.mkdir(parents=True)
        files = {"case.toml": "", "script.lace": habit, "expected.ast.json": '{"ast": 1}'}
        for name, text in files.items():
            (case / name).write_text(text)
        expected[f"{case.name}:parse"] = "failed" if habit in FAILING else "passed"
    return expected


def judge(command: str, cases: Path, *flags: str, **variables: str) -> tuple[dict[str, str], list[str]]:
    """Gives the statuses, and the process that served each invocation."""
    report, processes = cases.with_suffix(".json"), cases.with_suffix(".processes")
    processes.write_text("")
    words = ["lace-conformance", "-c", command, "--cases", cases, "-j1", "--report", "json", "--output", report, *flags]
    env = {**os.environ, **variables, "PROCESSES": str(processes)}
    ran = subprocess.run(words, cwd=HERE, env=env, capture_output=True, text=True, check=False)
    # The JVM's host runs no shutdown hook, so that trial needs its cold result.
    notes = [line for line in ran.stderr.splitlines() if "--warm" in line and "-hook:" not in line]
    require(ran.returncode == 1 and not notes, f"{command}:\n{ran.stdout}{ran.stderr}")
    own = {name: status for name, status in statuses(report).items() if not name.startswith("every-trial/")}
    return own, processes.read_text().split()


def check_executors(folder: Path) -> None:
    jar, script = folder / "habits.jar", folder / "console-script"
    subprocess.run(["javac", "-d", folder, HERE / "Habits.java"], check=True)
    subprocess.run(["jar", "cfe", jar, "Habits", "-C", folder, "Habits.class"], check=True)
    script.write_text("#!/usr/bin/env python3\nfrom habits import main\nmain()\n")
    script.chmod(0o755)
    expected = write_cases(folder / "cases", HABITS)
    for command, variables in [
        ("python3 -B -m habits", {}),
        ("python3 -I habits.py", {}),
        (shlex.quote(str(script)), {"PYTHONPATH": str(HERE)}),
        ("node habits.cjs", {}),
        ("./habits.mjs", {}),
        (shlex.join(["java", "-jar", str(jar)]), {}),
    ]:
        cold, started_by = judge(command, folder / "cases", **variables)
        require_same(expected, cold, f"{command}, cold")
        warm, served_by = judge(command, folder / "cases", "--warm", **variables)
        require_same(expected, warm, f"{command}, warm")
        # The first invocation is the cold one that the host is compared with.
        first, *hosts = served_by[: 4 + len(SURVIVED)]
        # This one confirms the crash.
        del hosts[-2]
        require(len(set(hosts)) == 1 and first not in hosts, f"{command}: no one host served {served_by}")
        print(f"{command}: {len(started_by)} trials agree")


if __name__ == "__main__":
    paths = [Path(word).absolute() for word in sys.argv[1:]]
    if len(paths) == 2:
        require_same(*map(statuses, paths), title="cold and warm")
    else:
        check_executors(*paths)
