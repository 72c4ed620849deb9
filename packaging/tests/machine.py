"""The packages under test, and the system that they run on."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "dist"
WINDOWS = sys.platform == "win32"
EXE = ".exe" if WINDOWS else ""
PATIENCE_SECONDS = 600

unix_only = pytest.mark.skipif(WINDOWS, reason="needs Unix")


def only(folder, pattern):
    (path,) = {it.resolve() for it in folder.glob(pattern)}
    return path


def start(*words, **options):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen(
        list(map(str, words)), encoding="utf-8", errors="replace", **streams, **options
    )


def finish(child):
    text, _ = child.communicate(timeout=PATIENCE_SECONDS)
    return subprocess.CompletedProcess(child.args, child.returncode, text)


def run(*words, **options):
    return finish(start(*words, **options))


def wait_for_json(path, child):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not path.exists():
        assert child.poll() is None, finish(child).stdout
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return json.loads(path.read_text())
