"""Checks that each relative link of a page names a file, and a heading if it has an anchor."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from pages import Prose, parts, place

CODE = re.compile(r"(`+).+?\1")
LINK = re.compile(r"(?:\]\(|^\s*\[[^\]]+\]: +)([^\s)]+)")


@cache
def anchors(page: Path) -> set[str]:
    """The ids that GitHub gives to the page's headings."""
    counts: Counter[str] = Counter()
    for part in parts(page):
        if isinstance(part, Prose) and (heading := re.match(r"#+ (.*)", part.text)):
            title = re.sub(r"\]\(.*?\)", "", heading[1]).strip().lower()
            counts[re.sub(r"[^\w\- ]", "", title).replace(" ", "-")] += 1
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}


def problems(page: Path) -> Iterator[str]:
    for part in parts(page):
        if not isinstance(part, Prose):
            continue
        for link in LINK.findall(CODE.sub("", part.text)):
            url = urlsplit(link)
            if url.scheme:
                continue
            target = page.parent / unquote(url.path) if url.path else page
            if not target.exists():
                yield f"{place(page, part.line)}: {link} names no file"
            elif url.fragment and target.suffix == ".md" and url.fragment not in anchors(target):
                yield f"{place(page, part.line)}: {link} names no heading"
