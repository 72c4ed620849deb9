"""Finds the project's Markdown files, and splits one into prose lines and fenced blocks."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Prose:
    line: int
    text: str


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    text: str


def all_pages() -> list[Path]:
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.md"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return sorted(ROOT / name for name in names if (ROOT / name).is_file())


def parts(page: Path) -> Iterator[Prose | Block]:
    lines = enumerate(page.read_text("utf-8").splitlines(), 1)
    for number, text in lines:
        fence = re.fullmatch(r"( *)(`{3,})(\w*)", text)
        if not fence:
            yield Prose(number, text)
            continue
        indent, ticks, language = fence.groups()
        body = ""
        for _, inner in lines:
            if inner.strip() == ticks:
                break
            body += inner.removeprefix(indent) + "\n"
        yield Block(number, language, body)


def place(page: Path, line: int) -> str:
    return f"{page.relative_to(ROOT)}:{line}"
