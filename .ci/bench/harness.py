#!/usr/bin/env python3
"""Measures the harness and the Lace reference against their peers. Linux only.

Build first with `cargo build --release`.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HARNESS, EXECUTOR = (ROOT / "target/release" / name for name in ("lace-conformance", "lace-executor"))
ONE_CALL = 'get("{origin}/").expect(status: 200)\n'
RUN_CASE = {
    "case.toml": "",
    "script.lace": ONE_CALL,
    "server.toml": '[[exchange]]\nrequest = { method = "GET" }\n',
    "expected.result.json": '{"outcome": "success"}',
}
PARSE_CASE = {"case.toml": "", "script.lace": "", "expected.ast.json": '{"ast": 1}'}

Command = list[str | Path]


@dataclass(frozen=True)
class Cost:
    wall: float
    own_cpu: float
    children_cpu: float
    megabytes: float


def run_once(command: Command, folder: Path, env: dict[str, str], exit_code: int) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=os.environ | env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    # Until it is reaped, the kernel tells its own time apart from its children's.
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    wall = time.perf_counter() - started
    fields = Path(f"/proc/{process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    user, system, children_user, children_system = (int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != exit_code:
        sys.exit(f"{shlex.join(map(str, command))} exited with {process.returncode}")
    return Cost(wall, user + system, children_user + children_system, usage.ru_maxrss * 1024 / 1e6)


def in_turns(commands: list[Command], folder: Path, runs: int, env: dict[str, str] | None = None, exit_code: int = 0) -> list[Cost]:
    """Each command's median run. They take turns, so that a busy spell slows all of them."""
    rounds = [[run_once(command, folder, env or {}, exit_code) for command in commands] for _ in range(runs)]
    return [sorted(costs, key=lambda cost: cost.wall)[runs // 2] for costs in zip(*rounds)]


def write_cases(folder: Path, files: dict[str, str], count: int) -> Path:
    for number in range(count):
        case = folder / "cases" / f"area-{number % 20}" / f"case-{number}"
        case.mkdir(parents=True)
        for name, text in files.items():
            (case / name).write_text(text)
    return folder


def official_vectors(peer: Path, vectors: Path, python: list[str], folder: Path, runs: int) -> None:
    # The official harness writes a link into the folder of vectors.
    shutil.copytree(vectors, folder / "testkit/vectors", copy_function=shutil.copyfile)
    shutil.copytree(vectors / "../../extensions", folder / "extensions", copy_function=shutil.copyfile)
    (folder / "testkit/vectors").chmod(0o755)
    subprocess.run([HARNESS, "--generate-certs"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    executors = [("reference", [str(EXECUTOR)], 0), ("Python", python, 0), ("one that prints {}", ["sh", "-c", "echo {}"], 1)]
    for name, words, exit_code in executors:
        commands = {
            "parse": "parse {script}",
            "validate": "validate {script} --vars-list {vars_list} --context {context}",
            "run": "run {script} --vars {vars} --prev {prev}",
        }
        adapter = "".join(f"{key} = {json.dumps(f'{shlex.join(words)} {rest}')}\n" for key, rest in commands.items())
        (folder / "m.toml").write_text(f'[executor]\nname = "x"\nversion = "0"\nlanguage = "x"\n[adapter]\n{adapter}')
        flags = ["-m", "m.toml", "--vectors", "testkit/vectors", "--certs-dir", "certs"]
        theirs, ours = in_turns([[peer, *flags], [HARNESS, *flags]], folder, runs, {"LACE_SPEC_VERSION": "0.9.1"}, exit_code)
        floor = ours.children_cpu / len(os.sched_getaffinity(0))
        print(
            f"official vectors, {name}: {ours.wall:.2f} s against {theirs.wall:.2f} s, {theirs.wall / ours.wall:.1f} times; "
            f"{ours.megabytes:.0f} MB; {ours.wall / floor:.2f} of the executor's CPU time over the cores"
        )


def bundled_suite(folder: Path, runs: int) -> None:
    [cost] = in_turns([[HARNESS, "--reference", "--strict"]], folder, runs)
    print(f"bundled suite: {cost.wall:.2f} s, {cost.megabytes:.0f} MB; CPU {cost.own_cpu:.2f} s own, {cost.children_cpu:.2f} s executors'")


def every_trial_checks(folder: Path, runs: int) -> None:
    checked, unchecked = folder / "checked", folder / "unchecked"
    for copy in (checked, unchecked):
        subprocess.run([HARNESS, "export", copy], check=True, stdout=subprocess.DEVNULL)
    suite = unchecked / "suite.toml"
    text, checks = re.subn(r"^\[\[check\]\]\n(?:.+\n)+", "", suite.read_text(encoding="utf-8"), flags=re.MULTILINE)
    suite.write_text(text, encoding="utf-8")
    trials = len(subprocess.run([HARNESS, "list", "--cases", unchecked], check=True, capture_output=True).stdout.splitlines())
    both, cases_only = in_turns([[HARNESS, "--reference", "--cases", copy] for copy in (checked, unchecked)], folder, runs)
    print(f"{checks} checks on {trials} trials: {(both.own_cpu - cases_only.own_cpu) / trials * 1e3:.2f} ms a trial")


def scaling(folder: Path, runs: int) -> None:
    counts = (1_000, 10_000)
    trees = [write_cases(folder / f"run-{count}", RUN_CASE, count) / "cases" for count in counts]
    small, large = in_turns([[HARNESS, "-c", EXECUTOR, "--cases", tree] for tree in trees], folder, runs)
    print(f"the harness's own CPU time for a run case: {small.own_cpu / counts[0] * 1e3:.2f} ms")
    print(f"10,000 cases: {large.wall:.1f} s, {large.wall / small.wall:.1f} times that of 1,000; {large.megabytes:.0f} MB")

    build = ["cargo", "test", "--no-run", "-p", "lace-conformance", "--test", "cargo_test", "--message-format", "json"]
    messages = map(json.loads, subprocess.run(build, cwd=ROOT, check=True, capture_output=True).stdout.splitlines())
    target = next(it["executable"] for it in messages if it.get("target", {}).get("name") == "cargo_test")
    one_test: Command = [target, "--exact", "area-7/case-7:parse"]
    projects = [write_cases(folder / f"parse-{count}", PARSE_CASE, count) for count in counts]
    for project in projects:
        (project / "known.txt").touch()
    rounds = [[run_once(one_test, project, {"AS_TEST_TARGET": "1"}, 0).wall for project in projects] for _ in range(20 * runs)]
    few, many = map(statistics.median, zip(*rounds))
    print(f"one test as nextest runs it, among 10,000 cases: {many / few:.2f} times its cost among 1,000")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, required=True, help="the official harness's binary")
    parser.add_argument("--vectors", type=Path, required=True, help="the official 0.9.1 testkit/vectors")
    parser.add_argument("--python", type=Path, required=True, help="a Python that has lacelang-executor 0.1.0")
    parser.add_argument("--runs", type=int, default=3, choices=range(1, 100), metavar="N", help="runs for each median (default: 3)")
    args = parser.parse_args()
    for path in (HARNESS, EXECUTOR, args.peer, args.vectors, args.python):
        if not path.exists():
            parser.error(f"{path}: no such file")
    python = [str(args.python.absolute()), "-m", "lacelang_executor"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bundled_suite(folder, args.runs)
        every_trial_checks(folder, args.runs)
        official_vectors(args.peer.absolute(), args.vectors.absolute(), python, folder, args.runs)
        scaling(folder, args.runs)


if __name__ == "__main__":
    main()
