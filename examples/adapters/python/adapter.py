"""Runs `lacelang-executor`, whose command line cannot load a custom extension.

A `run` that activates one goes through the library call in the executor's README. Every other
command is the executor's own command line.
"""

from __future__ import annotations

import argparse
import json
import re
import runpy
import sys
import tempfile
from pathlib import Path
from typing import Any

from lacelang_executor import LaceExecutor
from lacelang_executor.config import load_config

ACTIVE_LIST = re.compile(r"^extensions\s*=\s*\[[^\]]*\]", re.MULTILINE)
# A library refuses by raising. These are slips, and stay crashes.
SLIPS = (ArithmeticError, AssertionError, AttributeError, LookupError, NameError, RecursionError, TypeError)


def read_run(words: list[str]) -> argparse.Namespace | None:
    """Nothing, for a command that the library call cannot stand in for."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("script", type=Path)
    parser.add_argument("--vars")
    parser.add_argument("--prev", type=Path)
    parser.add_argument("--enable-extension", action="append", default=[])
    if words[:1] != ["run"]:
        return None
    run, others = parser.parse_known_args(words[1:])
    return None if others else run


def active_extensions(config: Path, enabled: list[str]) -> dict[str, Path | None]:
    """Each name with its file, or with nothing if it is built in."""
    try:
        settings = load_config(explicit_path=str(config))
        names = [*settings["executor"]["extensions"], *enabled]
        files = {name: settings["extensions"].get(name, {}).get("laceext", "builtin:") for name in names}
        return {name: None if file.startswith("builtin:") else config.parent / file for name, file in files.items()}
    except Exception:
        # The command line has its own answer to a config that it cannot read.
        return {}


def run_through_library(run: argparse.Namespace, config: Path, active: dict[str, Path | None]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        # The library takes every listed name for that of a built-in extension.
        unlisted = Path(folder, config.name)
        unlisted.write_text(ACTIVE_LIST.sub("extensions = []", config.read_text("utf-8")), "utf-8")
        executor = LaceExecutor(config=str(unlisted), extensions=[name for name, file in active.items() if not file])
        for file in filter(None, active.values()):
            executor.extension(str(file))
        prev = json.loads(run.prev.read_bytes()) if run.prev else None
        return executor.probe(str(run.script.absolute())).run(vars=run.vars, prev=prev)


def main() -> None:
    run = read_run(sys.argv[1:])
    places = [run.script.absolute().parent / "lace.config", Path.cwd() / "lace.config"] if run else []
    config = next((place for place in places if place.is_file()), None)
    active = active_extensions(config, run.enable_extension) if config else {}
    if not any(active.values()):
        runpy.run_module("lacelang_executor", run_name="__main__", alter_sys=True)
        return
    try:
        result = run_through_library(run, config, active)
    except SLIPS:
        raise
    except Exception as refusal:
        sys.exit(f"error: {refusal}")
    print(json.dumps(result))


if __name__ == "__main__":
    main()
