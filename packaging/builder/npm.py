"""The npm package, which is the same on every platform, and this platform's package of the binary."""

from __future__ import annotations

import json
from pathlib import Path

from . import tarball
from .release import NAME, PACKAGING, PLATFORMS, SUMMARY, Member, Release, licence

SOURCES = PACKAGING / "npm"


def write(release: Release, licences: dict[str, Member]) -> list[Path]:
    return [_write_launcher(release), _write_binary(release, licences)]


def _write_launcher(release: Release) -> Path:
    members = {
        path.relative_to(SOURCES).as_posix(): Member(path.read_bytes(), mode)
        for folder, mode in [("bin", 0o755), ("lib", 0o644)]
        for path in (SOURCES / folder).glob("*.[jt]s")
    }
    binaries = [f"{NAME}-{it.name}" for it in PLATFORMS.values()]
    fields: dict[str, object] = {
        "description": SUMMARY,
        "type": "commonjs",
        "bin": {NAME: f"bin/{NAME}.js"},
        "main": "lib/index.js",
        "types": "lib/index.d.ts",
        "exports": {".": "./lib/index.js", "./package.json": "./package.json"},
        "engines": {"node": ">=20"},
        # npm never fetches an optional peer. An optional dependency that it cannot find is left out
        # of the lock file, which `npm ci` then refuses.
        "peerDependencies": dict.fromkeys(binaries, release.version),
        "peerDependenciesMeta": dict.fromkeys(binaries, {"optional": True}),
    }
    return _write_package(release, NAME, fields, members)


def _write_binary(release: Release, licences: dict[str, Member]) -> Path:
    platform = release.platform
    # No `os`, `cpu` or `libc`: a project depends on the tarball directly, so with them its
    # `npm ci` would fail on every other platform.
    fields: dict[str, object] = {
        "description": f"The {NAME} binary for {platform.name}.",
        # Yarn would keep the binary in a zip file, where it cannot be run.
        "preferUnplugged": True,
    }
    members = {**licences, **release.program(NAME, "bin/")}
    return _write_package(release, f"{NAME}-{platform.name}", fields, members)


def _write_package(
    release: Release, name: str, fields: dict[str, object], members: dict[str, Member]
) -> Path:
    manifest = {"name": name, "version": release.version, "license": release.licence_name, **fields}
    text = json.dumps(manifest, indent=2) + "\n"
    members = {**members, "LICENSE": licence(), "package.json": Member(text.encode())}
    return tarball.write(release.dist / f"{name}-{release.version}.tgz", "package", members)
