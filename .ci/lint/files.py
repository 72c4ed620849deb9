"""Finds the project's files that are not Rust and not exempt, and tells their language."""

from __future__ import annotations

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXEMPT = Path(__file__).with_name("exempt.txt")
LANGUAGE_OF_SUFFIX = {
    **dict.fromkeys([".py", ".pyi"], "python"),
    **dict.fromkeys([".js", ".cjs", ".mjs"], "javascript"),
    **dict.fromkeys([".sh", ".bash"], "shell"),
    ".java": "java",
}
LANGUAGE_OF_INTERPRETER = {
    rb"python[\d.]*": "python",
    rb"node": "javascript",
    rb"(ba|da)?sh": "shell",
}
TEST_PATH = re.compile(r"(^|/)(tests|fixtures|habits)/|(^|/)test_[^/]*\.py$|\.test\.[cm]?js$")


@dataclass(frozen=True)
class File:
    #: From the project's root, with `/` between its parts.
    path: str
    language: str

    @property
    def is_test(self) -> bool:
        return TEST_PATH.search(self.path) is not None


def language_of(path: Path) -> str | None:
    if path.suffix in LANGUAGE_OF_SUFFIX:
        return LANGUAGE_OF_SUFFIX[path.suffix]
    with path.open("rb") as file:
        first_line = file.readline(200)
    for interpreter, language in LANGUAGE_OF_INTERPRETER.items():
        if re.match(rb"#!.*[/ ]" + interpreter + rb"(\s|$)", first_line):
            return language
    return None


def exempt_paths() -> set[str]:
    paths = {it for it in EXEMPT.read_text("utf-8").splitlines() if it and not it.startswith("#")}
    # Otherwise a new file could inherit the exemption.
    if gone := sorted(path for path in paths if not (ROOT / path).is_file()):
        sys.exit(f"{EXEMPT}: update or delete the lines of these missing files: {', '.join(gone)}")
    return paths


def find(within: list[Path]) -> list[File]:
    """The files in those places, or in the whole project, that git does not ignore."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--"]
    output = subprocess.check_output([*listing, *(it.resolve() for it in within)], cwd=ROOT)
    paths = set(output.decode().split("\0")) - exempt_paths()
    existing = sorted(path for path in paths if (ROOT / path).is_file())
    return [File(path, language) for path in existing if (language := language_of(ROOT / path))]
