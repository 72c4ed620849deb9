"""Runs the examples of Lace's chapters on the rule language and on schema additions.

usage: language.py PATH_OF_LACE_EXECUTOR DIR

DIR holds lace-rule-language.txt and lace-schema-additions.txt. The examples are not ours, so they
are found there by the prose around them. What each must do is stated here, from that prose.
"""

import json
import re
import subprocess
import sys
import tempfile
import textwrap
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

Check = tuple[str, Any, Any]  # its name, what came, and what should have

# The examples take these for granted.
SURROUNDINGS = """
[result.actions.notifications]
type = "array<any>"
[types.ours]
one_of = [{ tag = "structured", fields = { data = "any" } }]
[functions.is_silent]
params = ["options", "before"]
body = 'return before eq "failed"'
[functions.resolve_scope_notif]
params = ["given", "actual", "expected", "op"]
body = "return given"
"""
FAILING = 'get("$base").expect(status: 201)'
CONDITIONS = 'get("$base").assert({ check: [true, false, { condition: false, options: { notification: 1 } }] })'


class Empty(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")


@dataclass(frozen=True)
class Chapter:
    path: Path

    def between(self, before: str, after: str) -> str:
        """The lines after the one that holds `before`, up to the next one that holds `after`."""
        pattern = f"{re.escape(before)}[^\n]*\n(.*?)\n[^\n]*{re.escape(after)}"
        found = re.search(pattern, self.path.read_text(encoding="utf-8"), re.DOTALL)
        if not found or not found[1].strip():
            sys.exit(f"{self.path}: no example stands between {before!r} and {after!r}")
        return found[1].strip("\n") + "\n"


@dataclass(frozen=True)
class Executor:
    program: Path
    origin: str

    def run(self, sections: str, script: str, prev: Any = None) -> Any:
        """The result of `script` under an extension with these sections."""
        files = {
            "x.laceext": f'[extension]\nname = "laceBaseline"\nversion = "1.0.0"\n{sections}',
            "lace.config": 'executor.extensions = ["laceBaseline"]\nextensions.laceBaseline.laceext = "x.laceext"',
            "x.lace": script,
            "prev.json": json.dumps(prev),
        }
        flags = ["--var", f"base={self.origin}", "--prev", "prev.json", "--save-to", "false"]
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            done = subprocess.run([self.program, "run", "x.lace", *flags], cwd=folder, capture_output=True, check=False)
        return json.loads(done.stdout)

    def events(self, sections: str, script: str = FAILING, prev: Any = None) -> Any:
        """What the extension emitted, or else what went wrong."""
        result = self.run(sections + SURROUNDINGS, script, prev)
        trouble = result.get("error") or [warning for call in result["calls"] for warning in call["warnings"]]
        return trouble or result["actions"].get("notifications", [])


def rule(hook: str, body: str) -> str:
    return f"[[rules.rule]]\nname = 'example'\non = ['{hook}']\nbody = '''\n{body}\n'''\n"


def function(parameters: list[str], body: str) -> str:
    return f"[functions.example]\nparams = {parameters}\nbody = '''\n{body}'''\n"


def show(value: str) -> str:
    return f"emit result.actions.notifications <- {{ seen: {value} }}\n"


def seen(*values: Any) -> list[Any]:
    return [{"seen": value} for value in values]


def rule_language(chapter: Chapter, executor: Executor) -> Iterator[Check]:
    events = executor.events
    whole = chapter.between("Rules are declared", "The on array")
    data = {"scope": "status", "op": "eq", "expected": 201, "actual": 200}
    event = {"callIndex": 0, "conditionIndex": -1, "trigger": "expect", "scope": "status"}
    failed_before = {"calls": [{"assertions": [{"scope": "dns"}, {"scope": "status", "outcome": "failed"}]}]}
    yield "a whole rule", events(whole), [event | {"notification": {"tag": "structured", "data": data}}]
    yield "a whole rule, silenced", events(whole, prev=failed_before), []

    loops = chapter.between("Iterates over", "(inline guard)")
    found = {"callIndex": 0, "trigger": "assert", "notification": {"tag": "structured", "data": {"kind": "check"}}}
    yield "for", events(rule("script", loops), CONDITIONS), [found | {"conditionIndex": index} for index in (1, 2)]

    guard = chapter.between("following the guard", "Multiple inline") + show("$notif") + "\n" + show("0")
    for given, wanted in [("7", seen(7, 0)), ("null", seen(0))]:
        yield f"a guard on {given}", events(rule("expect", f"let $notif_cfg = {given}\n{guard}")), wanted

    guards = "let $a = condition\n" + chapter.between("Multiple inline", "(block form)") + show("$a.index")
    yield "chained guards", events(rule("assert", guards), CONDITIONS), seen(2)

    block = textwrap.indent(chapter.between("Explicit block form", "let $binding") + show("$call.index"), "  ")
    yield "a block", events(rule("script", "for $call in result.calls:\n" + block), FAILING * 2), seen(0, 1)

    bindings = chapter.between("Binds a name", "set $binding") + show("$silent")
    yield "let", events(rule("expect", bindings), prev=failed_before), seen(True)

    total = function(["items"], chapter.between("Reassigns", "emit target"))
    items = {"items": [{"value": 2}, {"value": 5}]}
    yield "set", events(total + rule("call", show("example(prev.items)")), prev=items), seen(7)

    emits = "let $notif = 1\nlet $new_stats = 2\n" + chapter.between("Appends an object", "exit")
    result = executor.run(rule("expect", emits) + SURROUNDINGS, FAILING)
    wanted = [{"notifications": [event | {"notification": 1}]}, {"laceBaseline.stats": 2}]
    yield "emit", [result["actions"], result["runVars"]], wanted

    pick = function(["notif_cfg", "actual", "expected", "op"], chapter.between("produces a value", "availability"))
    calls = "".join(show(f'example({given}, 5, 3, "eq")') for given in ("null", '{ tag: "text" }', "{ ops: { gt: 9 } }"))
    yield "return", events(pick + rule("call", calls)), seen(None, {"tag": "text"}, 9)


def schema_additions(chapter: Chapter, executor: Executor) -> Iterator[Check]:
    def warnings(sections: str, script: str) -> Any:
        result = executor.run(sections, script)
        return result.get("error") or [warning["field"] for warning in result.get("validationWarnings", [])]

    def built(sections: str, value: str) -> Any:
        result = executor.run(sections, f'get("$base").check(status: {{ value: 200, options: {{ x: {value} }} }})')
        return result.get("error") or result["calls"][0]["assertions"][0]["options"]["x"]

    options = "options: { silentOnRepeat: false, notification: 1 }"
    script = f"""get("$base", {{ timeout: {{ ms: 9000, notification: 1 }} }})
        .check(status: {{ value: 200, {options} }}).assert({{ check: [{{ condition: true, {options} }}] }})"""
    elsewhere = ["timeout.notification", "options.silentOnRepeat", "options.notification"]
    yield "field definitions", warnings(chapter.between("Each field is declared", "| Property"), script), elsewhere
    yield "three targets", warnings(chapter.between("extension registers notification", "This means"), script), []

    union = chapter.between("Define custom types", "Each variant has")
    variants = [{"tag": "template", "name": "a"}, {"tag": "text", "value": "b"}, {"tag": "structured", "data": 1}]
    yield "a tagged union", built(union, '[template("a"), text("b"), structured(1)]'), variants
    # The chapter calls the first form wrong, but it is valid TOML: only its array spans lines.
    for name, example in [("inline", ("# Wrong", "# Correct")), ("sub-tables", ("# Correct", "Simple single"))]:
        yield f"a union in {name}", built(chapter.between(*example), 'a("7")'), {"tag": "a", "id": "7"}


def main(program: Path, folder: Path) -> int:
    with HTTPServer(("127.0.0.1", 0), Empty) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        executor = Executor(program.resolve(), f"http://127.0.0.1:{server.server_port}")
        checks = [
            *rule_language(Chapter(folder / "lace-rule-language.txt"), executor),
            *schema_additions(Chapter(folder / "lace-schema-additions.txt"), executor),
        ]
        server.shutdown()
    failed = [(name, got, wanted) for name, got, wanted in checks if got != wanted]
    for name, got, wanted in failed:
        print(f"FAILED: {name}\n  expected {wanted}\n  got      {got}")
    print(f"{len(checks)} checks of the chapters' examples: {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
    except FileNotFoundError as error:
        sys.exit(f"{error.filename}: {error.strerror}")
