"""The archive of every binary, and its checksum."""

from __future__ import annotations

import hashlib
from pathlib import Path

from . import tarball
from .binaries import CRATE_OF_BINARY
from .release import NAME, Member, Release, output_of

COMPLETIONS = {
    "bash": f"{NAME}.bash",
    "elvish": f"{NAME}.elv",
    "fish": f"{NAME}.fish",
    "powershell": f"_{NAME}.ps1",
    "zsh": f"_{NAME}",
}


def write(release: Release, licences: dict[str, Member]) -> list[Path]:
    members = dict(licences)
    for name in CRATE_OF_BINARY:
        members.update(release.program(name, ""))
    for shell, file in COMPLETIONS.items():
        script = output_of(release.binary(NAME), "completions", shell)
        members[f"completions/{file}"] = Member(script)
    # No version in the name: the action knows only the release's tag.
    folder = f"{NAME}-{release.triple}"
    archive = tarball.write(release.dist / f"{folder}.tar.gz", folder, members)
    checksum = archive.with_name(f"{archive.name}.sha256")
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    checksum.write_bytes(f"{digest}  {archive.name}\n".encode())
    return [archive, checksum]
