"""The one release build, made to run on systems older than this one."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from pathlib import Path

from .release import GLIBC, MACOS, NAME, PACKAGING, ROOT, BuildError, Release

CRATE_OF_BINARY = {
    NAME: NAME,
    "lace-executor": "lace-executor",
    "lace-validate": "lace-validate",
    "lace-mock": "lace-mock-server",
    "jempl-executor": "jempl-executor",
}
LINKER_PACKAGES = ["ziglang==0.17.1", "cargo-zigbuild==0.24.1"]


def compile_all(release: Release, with_variant: bool) -> None:
    crates = [*CRATE_OF_BINARY.values(), *(["lace-variant"] if with_variant else [])]
    subprocess.run(
        ["cargo", "build", "--release", "--locked", "--bins", *(f"-p{it}" for it in crates)],
        cwd=ROOT,
        env={**os.environ, **_portable_environment(release)},
        check=True,
    )
    if release.platform.os == "linux":
        for name in CRATE_OF_BINARY:
            _check_glibc(release.binary(name))


def _portable_environment(release: Release) -> dict[str, str]:
    if release.platform.os == "darwin":
        return {"MACOSX_DEPLOYMENT_TARGET": MACOS}
    if release.platform.os == "win32":
        # Or the programs would need the Visual C++ runtime to be installed.
        return {"RUSTFLAGS": f"{os.environ.get('RUSTFLAGS', '')} -C target-feature=+crt-static"}
    folder = release.target / "packaging"
    tools = _install_linker(folder / "tools")
    return {
        "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}",
        "RUSTC_WORKSPACE_WRAPPER": str(PACKAGING / "link" / "rustc"),
        "LACE_ZIG_TARGET": f"{release.triple.split('-')[0]}-linux-gnu.{GLIBC[0]}.{GLIBC[1]}",
        "CARGO_ZIGBUILD_PYTHON_PATH": str(tools / "python"),
        "CARGO_ZIGBUILD_CACHE_DIR": str(folder / "zigbuild"),
        "ZIG_GLOBAL_CACHE_DIR": str(folder / "zig"),
    }


def _install_linker(venv: Path) -> Path:
    tools = venv / "bin"
    if not (tools / "pip").exists():
        subprocess.run([sys.executable, "-m", "venv", str(venv)], check=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([str(tools / "python"), *install, *LINKER_PACKAGES], check=True)
    return tools


def _check_glibc(binary: Path) -> None:
    found = re.findall(rb"\0GLIBC_(\d+)\.(\d+)", binary.read_bytes())
    newest = max(((int(major), int(minor)) for major, minor in found), default=GLIBC)
    if newest > GLIBC:
        raise BuildError(
            f"{binary} needs glibc {newest[0]}.{newest[1]}, newer than the wheel's tag"
        )
