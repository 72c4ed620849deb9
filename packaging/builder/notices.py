"""The licence notices of the crates that the binaries link, and of Rust's standard library."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from pathlib import Path

from .binaries import CRATE_OF_BINARY
from .release import BuildError, Member, Release, output_of

LICENCE_FILE = re.compile(r"(?i)((un)?licen[cs]e|copying|copyright|notice)(?!.*\.(rs|ya?ml)$)")
RULE = "=" * 80


@dataclass(frozen=True)
class Crate:
    title: str
    licence: str
    authors: list[str]
    repository: str | None
    #: The licence files that it ships, including those of the code that it bundles.
    texts: list[str]


def files(release: Release) -> dict[str, Member]:
    """The notices, by their file names in a package."""
    rust_docs = Path(output_of("rustc", "--print", "sysroot").decode().strip(), "share/doc/rust")
    crates = _linked_crates(release)
    users_of: dict[str, list[str]] = {}
    for crate in crates:
        for text in crate.texts or _texts_from_elsewhere(crate, crates, rust_docs / "licenses"):
            users_of.setdefault(text, []).append(crate.title)
    sections = [
        f"{RULE}\n" + "".join(f"{it}\n" for it in dict.fromkeys(titles)) + f"{RULE}\n\n{text}\n"
        for text, titles in users_of.items()
    ]
    opening = "The programs in this package contain the following Rust crates.\n"
    return {
        "THIRD-PARTY-NOTICES": Member("\n".join([opening, *sections]).encode()),
        "RUST-LIBRARY-NOTICES.html": Member((rust_docs / "COPYRIGHT-library.html").read_bytes()),
    }


def _linked_crates(release: Release) -> list[Crate]:
    # Unlike `cargo metadata`, the tree leaves out what only tests and build steps use.
    tree = output_of(
        *("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"),
        *(f"-p{it}" for it in CRATE_OF_BINARY.values()),
    )
    linked = {tuple(line.split()[:2]) for line in tree.decode().splitlines()}
    metadata = output_of(
        "cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={release.triple}"
    )
    return [
        Crate(
            title=f"{it['name']} {it['version']} ({it['license']})",
            licence=it["license"] or "",
            authors=it["authors"] or [f"the authors of {it['name']}"],
            repository=it["repository"],
            texts=_texts_in(Path(it["manifest_path"]).parent),
        )
        for it in json.loads(metadata)["packages"]
        # The workspace's own crates have no source.
        if it["source"] and (it["name"], f"v{it['version']}") in linked
    ]


def _texts_in(folder: Path) -> list[str]:
    paths = [it for it in folder.rglob("*") if LICENCE_FILE.match(it.name) and it.is_file()]
    return [it.read_text("utf-8", "replace").strip() for it in sorted(paths)]


def _texts_from_elsewhere(crate: Crate, crates: list[Crate], standard_texts: Path) -> list[str]:
    """For a crate that ships no licence file: those of its repository, or the standard text."""
    for other in crates:
        is_sibling = (other.repository, other.licence) == (crate.repository, crate.licence)
        if crate.repository and is_sibling and other.texts:
            return other.texts
    for choice in re.split(r" OR |/", crate.licence):
        path = standard_texts / f"{choice}.txt"
        if path.is_file():
            text = re.sub(r"(?m)^Copyright \(c\) <year>.*\n+", "", path.read_text("utf-8"))
            return [f"Copyright (c) {', '.join(crate.authors)}\n\n{text.strip()}"]
    raise BuildError(f"{crate.title} has no licence file, and {standard_texts} has no text for it")
