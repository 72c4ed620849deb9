"""A project that has installed the npm packages works for a team on several platforms."""

import json
import shutil
import tarfile

import pytest
from machine import DIST, only, run


def npm(folder, *words):
    # Offline, with an empty cache: nothing may come from a registry.
    flags = ["--offline", "--no-audit", "--no-fund", "--cache", folder / "npm-cache"]
    done = run(shutil.which("npm"), *words, *flags, cwd=folder)
    assert done.returncode == 0, done.stdout
    return done.stdout


def add_other_platform(folder):
    """Stands in for a teammate's tarball: this platform's manifest, under another name."""
    with tarfile.open(only(DIST, "lace-conformance-[a-z]*.tgz")) as tar:
        manifest = json.load(tar.extractfile("package/package.json"))
    is_mac = "darwin" in manifest["name"]
    system, cpu = ("linux", "x64") if is_mac else ("darwin", "arm64")
    text = json.dumps({**manifest, "name": f"lace-conformance-{system}-{cpu}"})
    (folder / "manifest.json").write_text(text)
    with tarfile.open(folder / f"lace-conformance-{system}-{cpu}-0.tgz", "w:gz") as tar:
        tar.add(folder / "manifest.json", "package/package.json")
    return system, cpu


@pytest.mark.parametrize("has_both_tarballs", [False, True])
def test_npm_ci_works_on_each_platform(tmp_path, has_both_tarballs):
    (tmp_path / "package.json").write_text("{}")
    for tarball in DIST.glob("*.tgz"):
        shutil.copy(tarball, tmp_path)
    (tmp_path / "other").mkdir()
    system, cpu = add_other_platform(tmp_path if has_both_tarballs else tmp_path / "other")
    npm(tmp_path, "install", "-D", *(f"./{it.name}" for it in tmp_path.glob("*.tgz")))
    # The executor's own package gains no dependency.
    assert list(json.loads((tmp_path / "package.json").read_text())) == ["devDependencies"]

    npm(tmp_path, "ci")
    assert "lace-conformance" in npm(tmp_path, "exec", "--call", "lace-conformance --version")

    npm(tmp_path, "ci", f"--os={system}", f"--cpu={cpu}")
    script = f"""
        Object.defineProperties(process, {{ platform: {{ value: "{system}" }}, arch: {{ value: "{cpu}" }} }});
        console.log(require("lace-conformance").binaryPath());
    """
    done = run("node", "-e", script, cwd=tmp_path)
    assert (done.returncode == 0) == has_both_tarballs, done.stdout
    name = f"lace-conformance-{system}-{cpu}"
    assert (name if has_both_tarballs else f"npm install --save-dev ./{name}-") in done.stdout
    assert f"{name}@" not in done.stdout
