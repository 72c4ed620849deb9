"""The wheel. The binary itself is its script, so no Python process stands in front of it."""

from __future__ import annotations

import base64
import hashlib
import re
import stat
import zipfile
from pathlib import Path

from .release import NAME, PACKAGING, SUMMARY, BuildError, Member, Release

MODULE = "lace_conformance"
UNIX = 3


def write(release: Release, licences: dict[str, Member]) -> Path:
    version = _python_version(release.version)
    stem, tags = f"{MODULE}-{version}", release.platform.wheel_tags
    sources = (PACKAGING / "python" / MODULE).iterdir()
    members = {
        f"{MODULE}/{path.name}": Member(path.read_bytes())
        for path in sorted(sources)
        if path.suffix in (".py", ".typed")
    }
    members.update(release.program(NAME, f"{stem}.data/scripts/"))
    info = f"{stem}.dist-info"
    members.update({f"{info}/licenses/{name}": it for name, it in licences.items()})
    members[f"{info}/METADATA"] = _lines(
        "Metadata-Version: 2.4",
        f"Name: {NAME}",
        f"Version: {version}",
        f"Summary: {SUMMARY}",
        f"License-Expression: {release.licence_name}",
        *(f"License-File: {name}" for name in licences),
        "Classifier: Framework :: Pytest",
        "Classifier: Typing :: Typed",
        "Requires-Python: >=3.9",
    )
    members[f"{info}/WHEEL"] = _lines(
        "Wheel-Version: 1.0",
        f"Generator: {NAME}",
        "Root-Is-Purelib: false",
        *(f"Tag: py3-none-{tag}" for tag in tags),
    )
    members[f"{info}/entry_points.txt"] = _lines("[pytest11]", f"{MODULE} = {MODULE}.pytest_plugin")
    record = [f"{name},{_hash(it)},{len(it.content)}" for name, it in members.items()]
    members[f"{info}/RECORD"] = _lines(*record, f"{info}/RECORD,,")

    path = release.dist / f"{stem}-py3-none-{'.'.join(sorted(tags))}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, member in members.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = UNIX, (stat.S_IFREG | member.mode) << 16
            wheel.writestr(entry, member.content, zipfile.ZIP_DEFLATED, 9)
    return path


def _python_version(version: str) -> str:
    """Cargo's 1.2.0-rc.1 is Python's 1.2.0rc1."""
    found = re.fullmatch(r"([\d.]+)(?:-(alpha|beta|rc)\.(\d+))?", version)
    if not found:
        raise BuildError(
            f"a wheel cannot have the version {version}; use -alpha.N, -beta.N or -rc.N"
        )
    number, stage, count = found.groups("")
    return number + {"alpha": "a", "beta": "b"}.get(stage, stage) + count


def _lines(*lines: str) -> Member:
    return Member("".join(f"{line}\n" for line in lines).encode())


def _hash(member: Member) -> str:
    digest = hashlib.sha256(member.content).digest()
    return "sha256=" + base64.urlsafe_b64encode(digest).decode().rstrip("=")
