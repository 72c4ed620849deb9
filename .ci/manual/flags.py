"""Generates docs/flags.md from the `--help` of the command and of each subcommand."""

from __future__ import annotations

import re
import subprocess
from dataclasses import dataclass, field

from pages import ROOT

PAGE = ROOT / "docs/flags.md"
COMMAND = "lace-conformance"
INTRODUCTION = """# Commands and flags

`.ci/tasks/manual --write` generates this page from `lace-conformance --help`.
"""
#: A name, and then its description unless that starts on the next line.
ENTRY = re.compile(r" {2,6}(\S.*?)(?: {2,}(.*))?")


@dataclass
class Help:
    paragraphs: list[str] = field(default_factory=list)
    usage: list[str] = field(default_factory=list)
    subcommands: list[str] = field(default_factory=list)
    flags: dict[str, str] = field(default_factory=dict)


def read_help(*subcommand: str) -> Help:
    text = subprocess.check_output([COMMAND, *subcommand, "--help"], encoding="utf-8")
    result, heading, name = Help(), "", ""
    for line in text.splitlines():
        entry = ENTRY.fullmatch(line)
        if not line.strip():
            continue
        if line.lstrip().startswith(("Usage: ", f"{COMMAND} ")):
            result.usage.append(line.strip().removeprefix("Usage: "))
        elif re.fullmatch(r"\w[\w ]*:", line):
            heading = line
        elif entry and heading == "Commands:":
            result.subcommands.append(entry[1])
        elif entry:
            name = entry[1]
            result.flags[name] = entry[2] or ""
        elif line.startswith(" "):
            separator = "<br>" if result.flags[name] else ""
            result.flags[name] += separator + " ".join(line.split())
        else:
            result.paragraphs.append(line)
    del result.flags["-h, --help"]
    return result


def section(title: str, own: Help, common: dict[str, str]) -> str:
    shared = [name for name, meaning in own.flags.items() if common.get(name) == meaning]
    rows = [
        f"| `{name}` | {meaning.replace('|', '&#124;')} |"
        for name, meaning in own.flags.items()
        if name not in shared
    ]
    blocks = [f"## {title}", "\n".join(["```text", *own.usage, "```"]), *own.paragraphs]
    if rows:
        blocks.append("\n".join(["| Argument | Meaning |", "|---|---|", *rows]))
    if shared:
        names = ", ".join(f"`{it}`" for it in re.findall(r"--[\w-]+", " ".join(shared)))
        blocks.append(f"It also takes these flags of [a run](#running-the-suite): {names}.")
    return "\n\n".join(blocks) + "\n"


def generate() -> str:
    main = read_help()
    sections = [
        section(f"`{name}`", read_help(name), main.flags)
        for name in main.subcommands
        if name != "help"
    ]
    return "\n".join([INTRODUCTION, section("Running the suite", main, {}), *sections])
