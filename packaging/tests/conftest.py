"""Installs the packages in target/dist as a user would: with no Rust, and outside the checkout."""

import os
import shutil
import signal
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import pytest
from machine import DIST, EXE, WINDOWS, only, run
from project import Project

INSTALL_SECONDS = {}
RUST = ("cargo", "rustc", "rustup")


def without_rust(folder, tmp_path_factory):
    if not any(shutil.which(name, path=folder) for name in RUST):
        return folder
    # /usr/bin may hold a system's Rust, beside the tools that any user has.
    links = tmp_path_factory.mktemp("bin")
    for tool in [] if WINDOWS else folder.iterdir():
        if not tool.name.startswith(RUST):
            (links / tool.name).symlink_to(tool)
    return links


@pytest.fixture(scope="session", autouse=True)
def users_machine(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folders = os.environ["PATH"].split(os.pathsep)
        kept = [without_rust(Path(it), tmp_path_factory) for it in folders]
        patch.setenv("PATH", os.pathsep.join(map(str, kept)))
        assert not any(map(shutil.which, RUST))
        for name in list(os.environ):
            if name.startswith(("CARGO", "RUST", "GITHUB_", "LACE_", "PYTEST_", "PYTHONPATH")):
                patch.delenv(name)
        if not WINDOWS:
            # Children would inherit them as ignored from a run in the background.
            signal.signal(signal.SIGHUP, signal.SIG_DFL)
            signal.signal(signal.SIGINT, signal.default_int_handler)
        yield


def install(name, *words, cwd):
    start = time.monotonic()
    done = run(*words, cwd=cwd)
    assert done.returncode == 0, done.stdout
    INSTALL_SECONDS[name] = time.monotonic() - start


def pytest_terminal_summary(terminalreporter):
    for name, seconds in INSTALL_SECONDS.items():
        terminalreporter.line(f"{name} installed in {seconds:.1f} s")


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("a user")


@pytest.fixture(scope="session")
def archive(home):
    with tarfile.open(only(DIST, "*.tar.gz")) as tar:
        tar.extractall(
            home / "archive", **({"filter": "data"} if hasattr(tarfile, "data_filter") else {})
        )
    return only(home / "archive", "*")


@pytest.fixture(scope="session")
def python(home):
    """A Python with the wheel. It borrows pytest from this one."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], check=True)
    python = home / "venv" / ("Scripts" if WINDOWS else "bin") / f"python{EXE}"
    pip = [sys.executable, "-m", "pip", "--python", python]
    install("The wheel", *pip, "install", "--no-index", only(DIST, "*.whl"), cwd=home)
    site = only(home / "venv", "**/site-packages/lace_conformance").parent
    (site / "borrowed.pth").write_text(str(Path(pytest.__file__).parent.parent))
    return python


def npm_install(name, folder, tarballs):
    (folder / "package.json").write_text("{}")
    flags = ["--offline", "--no-audit", "--no-fund", "--cache", folder / "npm-cache"]
    install(name, shutil.which("npm"), "install", *flags, *tarballs, cwd=folder)
    return (
        folder
        / "node_modules"
        / ".bin"
        / ("lace-conformance.cmd" if WINDOWS else "lace-conformance")
    )


@pytest.fixture(scope="session")
def npm_launcher(home):
    return npm_install("The npm package", home, DIST.glob("*.tgz"))


@pytest.fixture
def launcher_without_binary(tmp_path):
    return npm_install("The launcher alone", tmp_path, [only(DIST, "lace-conformance-[0-9]*.tgz")])


@pytest.fixture
def project(home, archive, tmp_path):
    """Under `home`, so that Node finds the package."""
    return Project(home / tmp_path.name, archive / f"lace-executor{EXE}")
