"""Checks that what an executor does at start-up changes no status under --warm.

usage: startup.py FOLDER

Each small executor prints its script back. It is run cold and warm on cases written into FOLDER.
"""

from __future__ import annotations

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

CASES = 4


@dataclass
class Executor:
    file: str
    source: str
    status: str = "passed"
    # Whether the host itself copes. Otherwise the kit must notice, and use cold results.
    stays_warm: bool = True


def python(
    name: str, at_import: str, text: str = "open(sys.argv[2]).read()", stays_warm: bool = True
) -> Executor:
    source = f"import os, sys\n{at_import}\ndef main():\n    print({text})\n"
    return Executor(f"{name}.py", source, stays_warm=stays_warm)


def node(name: str, source: str, status: str = "passed", stays_warm: bool = True) -> Executor:
    return Executor(f"{name}.mjs", f'import fs from "node:fs";\n{source}\n', status, stays_warm)


PRINT = 'console.log(fs.readFileSync(process.argv[3], "utf8"));'
EXECUTORS = [
    python("word_in_argv", "", 'open(sys.argv[2]).read() if "parse" in sys.argv else ""'),
    python("argv_by_name", "from sys import argv", "open(argv[2]).read()"),
    python(
        "argv_at_import",
        "HAS_ARGUMENTS = len(sys.argv) > 2",
        "HAS_ARGUMENTS and open(sys.argv[2]).read()",
    ),
    python(
        "event_loop",
        "import asyncio\nLOOP = asyncio.new_event_loop()",
        "LOOP.run_until_complete(LOOP.run_in_executor(None, open(sys.argv[2]).read))",
    ),
    python(
        "listing",
        "NAMES = os.listdir()",
        "sorted(NAMES) == sorted(os.listdir()) and open(sys.argv[2]).read()",
        stays_warm=False,
    ),
    python(
        "own_pid",
        "PID = os.getpid()",
        "PID == os.getpid() and open(sys.argv[2]).read()",
        stays_warm=False,
    ),
    node(
        "argv_by_name",
        'import { argv } from "node:process";\nconsole.log(fs.readFileSync(argv[3], "utf8"));',
    ),
    node(
        "argv_shifted",
        'process.argv.shift();\nconsole.log(fs.readFileSync(process.argv[2], "utf8"));',
    ),
    node("reads_stdin", f"fs.readFileSync(0);\n{PRINT}"),
    node(
        "global_flag",
        f"if (!globalThis.hasRun) {PRINT}\nglobalThis.hasRun = true;",
        stays_warm=False,
    ),
    node(
        "unawaited_write",
        'fs.promises.writeFile("out", "x");\n' + PRINT + "\nprocess.exit(0);",
        status="failed",
    ),
]


def write_cases(folder: Path, case_toml: str) -> None:
    for number in range(CASES):
        case = folder / f"case-{number}"
        case.mkdir(parents=True)
        answer = json.dumps({"ast": number})
        files = {
            "case.toml": case_toml,
            "script.lace": answer,
            "expected.ast.json": answer,
            f"note-{number}.txt": "",
        }
        for name, text in files.items():
            (case / name).write_text(text)


def run(folder: Path, command: str, *flags: str) -> tuple[list[str], str]:
    """Gives each trial's status, and the kit's notes."""
    words = [
        "lace-conformance",
        "-c",
        command,
        "--cases",
        "cases",
        "-j1",
        "--report",
        "json",
        *flags,
    ]
    ran = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if ran.returncode not in (0, 1):
        sys.exit(f"{command}: {ran.stderr}")
    return [trial["status"] for trial in json.loads(ran.stdout)["trials"]], ran.stderr


def stage(folder: Path, executor: Executor) -> str:
    """Gives the executor's command. A Python host imports only what the main module imports."""
    folder.mkdir(parents=True)
    (folder / executor.file).write_text(executor.source)
    if executor.file.endswith(".mjs"):
        return f"node {executor.file}"
    (folder / "start.py").write_text(f"from {Path(executor.file).stem} import main\nmain()\n")
    return "python3 -B start.py"


def check(folder: Path, executor: Executor) -> None:
    command = stage(folder, executor)
    wants_file = executor.status == "failed"
    write_cases(folder / "cases", '[[files]]\npath = "out"\ntext = "x"' if wants_file else "")
    cold, _ = run(folder, command)
    warm, notes = run(folder, command, "--warm")
    if not cold == warm == [executor.status] * CASES:
        sys.exit(f"{executor.file}: {cold} cold, {warm} warm\n{notes}")
    if executor.stays_warm == ("--warm" in notes):
        sys.exit(f"{executor.file}: unexpected notes: {notes or 'none'}")
    print(f"{executor.file}: {CASES} trials agree")


def check_hang(folder: Path) -> None:
    """A SIGTERM handler that the host imports must not keep a hung trial alive."""
    handler = "import signal, time\nsignal.signal(signal.SIGTERM, lambda *_: None)"
    hang = f"print(os.getpid(), file=open({str(folder / 'hung')!r}, 'a'), flush=True) or time.sleep(600)"
    text = f"({hang}) if os.path.exists('note-3.txt') else open(sys.argv[2]).read()"
    command = stage(folder, python("handler", handler, text))
    write_cases(folder / "cases", "")
    run(folder, command, "--warm", "--timeout", "2")
    for pid in (folder / "hung").read_text().split():
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True, check=False
        ).stdout
        if state.strip()[:1] not in ("", "Z"):
            sys.exit(f"the hung process {pid} is still running")
    print("handler.py: no hung trial is left")


if __name__ == "__main__":
    root = Path(sys.argv[1]).absolute()
    for each in EXECUTORS:
        check(root / each.file.replace(".", "-"), each)
    check_hang(root / "hang")
