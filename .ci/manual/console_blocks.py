"""Runs the `console` blocks of a page in one new folder, and compares what they print."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from pages import ROOT, Prose, parts, place

DIRECTIVE = re.compile(r"\s*<!-- (run|file|append|not run): (.*) -->")
#: The keys of an executor's output whose values are up to the clock or to its author.
FREE_KEYS = re.compile(r".*(Ms|At)|error|User-Agent")
TIMEOUT_SECONDS = 300


class EmptyReply(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response_only(200)
        self.send_header("Content-Length", "0")
        self.end_headers()


@contextmanager
def serving() -> Iterator[str]:
    """Gives the address that `{origin}` stands for in the examples."""
    with ThreadingHTTPServer(("127.0.0.1", 0), EmptyReply) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def text_matches(shown: str, printed: str) -> bool:
    """`…` stands for any part of a line or, on a line of its own, for any number of lines."""
    pattern = "".join(
        r"(?:.*\n)*?"
        if line.strip() == "…"
        else ".*".join(map(re.escape, line.rstrip().split("…"))) + r"\n"
        for line in shown.splitlines()
    )
    lines = "".join(line.rstrip() + "\n" for line in printed.rstrip().splitlines())
    return re.fullmatch(pattern, lines) is not None


def json_matches(shown: object, printed: object, key: str = "") -> bool:
    """An executor may print more keys than the page shows."""
    if isinstance(shown, dict) and isinstance(printed, dict):
        return all(it in printed and json_matches(shown[it], printed[it], it) for it in shown)
    if isinstance(shown, list) and isinstance(printed, list):
        return len(shown) == len(printed) and all(map(json_matches, shown, printed))
    return type(shown) is type(printed) and (shown == printed or bool(FREE_KEYS.fullmatch(key)))


def document_matches(shown: str, printed: str) -> bool:
    try:
        return json_matches(json.loads(shown), json.loads(printed))
    except json.JSONDecodeError:
        return False


class Terminal:
    def __init__(self, folder: Path, origin: str) -> None:
        self.folder = folder
        self.origin = origin
        self.shown_files: set[Path] = set()
        self.exit_code = 0

    def run(self, command: str) -> str:
        # On GitHub the kit would print annotations, and add to the job's summary.
        env = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB_", "LACE_"))}
        done = subprocess.run(
            ["bash", "-c", f"(exit {self.exit_code}); {command}"],
            cwd=self.folder,
            env={**env, "CLONE": str(ROOT)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=TIMEOUT_SECONDS,
            check=False,
        )
        self.exit_code = done.returncode
        # Only a slow run prints its progress.
        return re.sub(r"(?m)^progress: .*\n", "", done.stdout)

    def write(self, name: str, text: str, mode: str = "w") -> None:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open(mode, encoding="utf-8") as file:
            file.write(text)

    def problem(self, command: str, shown: str) -> str | None:
        """`cat` of a file that no command has made gives the page's input, and is not checked."""
        if cat := re.fullmatch(r"cat (\S+)", command):
            path = self.folder / cat[1]
            if path in self.shown_files or ("/" not in cat[1] and not path.exists()):
                self.shown_files.add(path)
                self.write(cat[1], shown.replace("{origin}", self.origin))
                return None
        is_json = command.startswith("lace-executor ") and shown.startswith('{"')
        line = command.replace("{origin}", self.origin) + (" 2> /dev/null" if is_json else "")
        printed = self.run(line).replace(self.origin, "{origin}")
        if (document_matches if is_json else text_matches)(shown, printed):
            return None
        return f"`{command}` prints something else\n--- shown\n{shown}--- printed\n{printed}"


def problems_in(page: Path, terminal: Terminal) -> Iterator[str]:
    directive, argument = "", ""
    for part in parts(page):
        where = place(page, part.line)
        if isinstance(part, Prose):
            if found := DIRECTIVE.fullmatch(part.text):
                directive, argument = found.groups()
                if directive == "run":
                    printed = terminal.run(argument)
                    if terminal.exit_code != 0:
                        yield f"{where}: `{argument}` failed\n{printed}"
            continue
        if directive in ("file", "append"):
            terminal.write(argument, part.text, "w" if directive == "file" else "a")
        elif part.language == "console" and directive != "not run":
            before, *steps = re.split(r"(?m)^\$ ", part.text)
            if before or not steps:
                yield f"{where}: a `console` block must start with `$ `"
            for step in steps:
                command, _, shown = step.partition("\n")
                if problem := terminal.problem(command, shown):
                    yield f"{where}: {problem}"
        directive = ""


def problems(page: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder, serving() as origin:
        shutil.copy(Path(__file__).with_name("my-executor"), folder)
        yield from problems_in(page, Terminal(Path(folder), origin))
