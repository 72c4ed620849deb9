"""Each package gives the binary, whole."""

import hashlib
import json
import os
import re
import signal
import sys
import tarfile

import pytest
from machine import DIST, EXE, finish, only, run, start, unix_only, wait_for_json

BINARIES = ["lace-conformance", "lace-executor", "lace-validate", "lace-mock", "jempl-executor"]


@pytest.fixture(params=["archive", "wheel", "module", "npm"])
def kit(request):
    need = request.getfixturevalue
    return {
        "archive": lambda: [need("archive") / f"lace-conformance{EXE}"],
        "wheel": lambda: [need("python").with_name(f"lace-conformance{EXE}")],
        "module": lambda: [need("python"), "-m", "lace_conformance"],
        "npm": lambda: [need("npm_launcher")],
    }[request.param]()


def test_the_reference_passes_the_whole_suite(archive, python, npm_launcher, home, tmp_path):
    binary = f"lace-conformance{EXE}"
    others = [python.with_name(binary), only(home / "node_modules", f"lace-conformance-*/bin/{binary}")]
    assert {it.read_bytes() for it in others} == {(archive / binary).read_bytes()}
    done = run(npm_launcher, "--reference", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert "conformance: compliant" in done.stdout.splitlines()


@pytest.mark.parametrize(("text", "exit_code"), [("good/", 0), ("odd/", 1), ("no such case", 2)])
def test_exit_codes_pass_through(kit, project, text, exit_code):
    done = run(*kit, "--reference", "--cases", "cases", "--filter", text, cwd=project.folder)
    assert done.returncode == exit_code, done.stdout
    assert ("conformance: " if exit_code < 2 else f"`{text}`") in done.stdout


def start_waiting(words, project):
    flags = [*project.flags("waits"), "--filter", "good/first", "--timeout", "600"]
    child = start(*words, *flags, cwd=project.folder, start_new_session=True)
    return child, wait_for_json(project.folder / "waiting.json", child)


@unix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_run_and_its_executor(kit, project, name):
    child, waiting = start_waiting(kit, project)
    child.send_signal(getattr(signal, name))
    done = finish(child)
    assert done.returncode == 130, done.stdout
    assert "conformance: incomplete" in done.stdout
    with pytest.raises(ProcessLookupError):
        os.kill(waiting["executor"], 0)


@unix_only
def test_a_killed_binary_shows_as_killed(kit, project):
    child, waiting = start_waiting(kit, project)
    os.kill(waiting["harness"], signal.SIGKILL)
    project.write("go", "")
    assert finish(child).returncode == -signal.SIGKILL


@unix_only
@pytest.mark.parametrize("line", ['nohup "$@"', """nohup sh -c '"$@"; exit' sh "$@" """])
def test_a_run_under_nohup_outlives_a_hangup(kit, project, line):
    if "sh -c" in line and "node_modules" in str(kit[0]) and sys.platform != "linux":
        pytest.skip("the launcher needs /proc to see its parent's signals")
    # A trap, unlike an ignored signal, is not inherited.
    child, _ = start_waiting(["bash", "-c", f"trap : HUP; {line}; exit", "bash", *kit], project)
    os.killpg(child.pid, signal.SIGHUP)
    project.write("go", "")
    done = finish(child)
    assert done.returncode == 0, done.stdout


def test_the_archive_holds_the_binaries_completions_and_licence(archive):
    names = {it.name for it in archive.iterdir()}
    notices = ["THIRD-PARTY-NOTICES", "RUST-LIBRARY-NOTICES.html"]
    assert names == {"LICENSE", *notices, "completions", *(f"{it}{EXE}" for it in BINARIES)}
    assert "--known-failures" in (archive / "completions/lace-conformance.bash").read_text()
    for name in BINARIES:
        assert run(archive / f"{name}{EXE}", "--help").returncode == 0


def test_the_checksum_is_the_archives():
    archive = only(DIST, "*.tar.gz")
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    assert only(DIST, "*.sha256").read_bytes() == f"{digest}  {archive.name}\n".encode()


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
@pytest.mark.parametrize("name", BINARIES)
def test_no_symbol_is_newer_than_the_wheels_tag(archive, name):
    minor = int(re.search(r"manylinux_2_(\d+)", only(DIST, "*.whl").name)[1])
    needs = run("readelf", "--version-info", "--wide", archive / name).stdout
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", needs))) <= minor <= 28


def test_npm_runs_no_script():
    tarballs = list(DIST.glob("*.tgz"))
    assert len(tarballs) == 2
    for path in tarballs:
        with tarfile.open(path) as tar:
            assert "scripts" not in json.load(tar.extractfile("package/package.json"))


def test_the_launcher_names_a_missing_platform_package(launcher_without_binary):
    done = run(launcher_without_binary, "--version")
    assert done.returncode == 2
    assert re.fullmatch(
        r"lace-conformance: the package lace-conformance-\w+-\w+, .* not installed.*\n", done.stdout
    )


def test_the_wheel_finds_its_binary_after_an_install_into_a_folder(tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-index"]
    assert run(*pip, "--target", tmp_path, only(DIST, "*.whl")).returncode == 0
    assert run(sys.executable, "-m", "lace_conformance", "--version", cwd=tmp_path).returncode == 0
