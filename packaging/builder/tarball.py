"""A gzipped tar file that depends only on its members."""

from __future__ import annotations

import gzip
import io
import tarfile
from pathlib import Path

from .release import Member

# 2000-01-01: some tools take a time of zero for a fault.
MODIFIED = 946_684_800


def write(path: Path, folder: str, members: dict[str, Member]) -> Path:
    with gzip.GzipFile(path, "wb", mtime=0) as packed, tarfile.open(None, "w", packed) as tar:
        for name, member in sorted(members.items()):
            entry = tarfile.TarInfo(f"{folder}/{name}")
            entry.size, entry.mode, entry.mtime = len(member.content), member.mode, MODIFIED
            tar.addfile(entry, io.BytesIO(member.content))
    return path
