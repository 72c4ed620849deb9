"""Runs the checks of `.ci/tasks/manual`, and exits 1 if one finds a problem."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import console_blocks
import flags
import links
from pages import all_pages


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--only", choices=["links", "examples", "flags"])
    parser.add_argument("--write", action="store_true")
    parser.add_argument("pages", nargs="*", type=Path)
    arguments = parser.parse_args()
    pages = [it.resolve() for it in arguments.pages] or all_pages()

    problems: list[str] = []
    if arguments.write:
        flags.PAGE.write_text(flags.generate(), "utf-8")
    elif arguments.only in (None, "flags") and flags.PAGE.read_text("utf-8") != flags.generate():
        problems.append("docs/flags.md is out of date; run .ci/tasks/manual --write")
    for name, check in [("links", links.problems), ("examples", console_blocks.problems)]:
        if arguments.only in (None, name):
            problems += [problem for page in pages for problem in check(page)]
    print(*problems, f"pages: {len(pages)}, problems: {len(problems)}", sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
