"""What is being packaged, and for which platform."""

from __future__ import annotations

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

NAME = "lace-conformance"
SUMMARY = "A conformance testkit for Lace executors."
PACKAGING = Path(__file__).resolve().parent.parent
ROOT = PACKAGING.parent
# The oldest that Rust's standard library supports.
GLIBC = (2, 17)
MACOS = "11.0"


class BuildError(Exception):
    """A cause that needs no traceback."""


@dataclass(frozen=True)
class Platform:
    """A system and a processor, as Node names them, and its tags for a wheel."""

    os: str
    cpu: str
    wheel_tags: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.os}-{self.cpu}"


def _manylinux(machine: str) -> tuple[str, ...]:
    # pip before 20.3 knows only the second name.
    return f"manylinux_{GLIBC[0]}_{GLIBC[1]}_{machine}", f"manylinux2014_{machine}"


_MACOS_TAG = f"macosx_{MACOS.replace('.', '_')}"
PLATFORMS = {
    "x86_64-unknown-linux-gnu": Platform("linux", "x64", _manylinux("x86_64")),
    "aarch64-unknown-linux-gnu": Platform("linux", "arm64", _manylinux("aarch64")),
    "x86_64-apple-darwin": Platform("darwin", "x64", (f"{_MACOS_TAG}_x86_64",)),
    "aarch64-apple-darwin": Platform("darwin", "arm64", (f"{_MACOS_TAG}_arm64",)),
    "x86_64-pc-windows-msvc": Platform("win32", "x64", ("win_amd64",)),
    "aarch64-pc-windows-msvc": Platform("win32", "arm64", ("win_arm64",)),
}


@dataclass(frozen=True)
class Member:
    """A file in a package."""

    content: bytes
    mode: int = 0o644


def output_of(*words: str | Path) -> bytes:
    return subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def licence() -> Member:
    return Member((ROOT / "LICENSE").read_text(encoding="utf-8").encode())


@dataclass(frozen=True)
class Release:
    version: str
    licence_name: str
    triple: str
    target: Path
    binaries: Path

    @staticmethod
    def of_this_machine(binaries: Path | None = None) -> Release:
        triple = output_of("rustc", "--print", "host-tuple").decode().strip()
        if triple not in PLATFORMS:
            raise BuildError(f"{triple} has no packages; these do: {', '.join(PLATFORMS)}")
        metadata = json.loads(output_of("cargo", "metadata", "--no-deps", "--format-version=1"))
        crate = next(it for it in metadata["packages"] if it["name"] == NAME)
        target = Path(metadata["target_directory"])
        binaries = binaries.resolve() if binaries else target / "release"
        return Release(crate["version"], crate["license"], triple, target, binaries)

    @property
    def platform(self) -> Platform:
        return PLATFORMS[self.triple]

    @property
    def dist(self) -> Path:
        return self.target / "dist"

    def binary(self, name: str) -> Path:
        suffix = ".exe" if self.platform.os == "win32" else ""
        return self.binaries / f"{name}{suffix}"

    def program(self, name: str, folder: str) -> dict[str, Member]:
        """A binary, as a member of that folder of a package."""
        path = self.binary(name)
        return {f"{folder}{path.name}": Member(path.read_bytes(), 0o755)}
