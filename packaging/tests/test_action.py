"""The action's own steps, against a release in a folder."""

import os
import re
import shlex
import shutil

import pytest
import yaml
from machine import DIST, ROOT, only, run, unix_only

pytestmark = unix_only


class Job:
    def __init__(self, folder, project):
        self.folder, self.project = folder, project
        self.release = folder / "owner/kit/releases/download/v1"
        self.release.mkdir(parents=True)
        for path in DIST.glob("*.tar.gz*"):
            shutil.copy(path, self.release)
        (folder / "tools").mkdir()
        self.tool("cargo", "exit 101")
        uname = os.uname()
        self.env = {
            **os.environ,
            "PATH": f"{folder / 'tools'}{os.pathsep}{os.environ['PATH']}",
            "GITHUB_ACTIONS": "true",
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_SERVER_URL": folder.as_uri(),
            "RUNNER_OS": "Linux" if uname.sysname == "Linux" else "macOS",
            "RUNNER_ARCH": "X64" if uname.machine == "x86_64" else "ARM64",
            "RUNNER_TEMP": str(folder / "runner temp"),
        }
        for name in ("GITHUB_PATH", "GITHUB_OUTPUT", "GITHUB_STEP_SUMMARY"):
            self.env[name] = str(folder / name)
            (folder / name).touch()

    def tool(self, name, script):
        (self.folder / "tools" / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.folder / "tools" / name).chmod(0o755)

    def read(self, name):
        return (self.folder / name).read_text()

    def use(self, ref="v1", body="", **inputs):
        action = yaml.safe_load((ROOT / "action.yml").read_text())
        context = {
            f"inputs.{name}": inputs.get(name, it["default"])
            for name, it in action["inputs"].items()
        }
        context.update(
            {"github.action_repository": "owner/kit" if ref else "", "github.action_ref": ref}
        )
        context["github.event.pull_request.body"] = body

        def fill(text):
            return re.sub(r"\$\{\{ (\S+) \}\}", lambda it: context[it[1]], text)

        for step in action["runs"]["steps"]:
            if "if" in step and not context.get(step["if"].removesuffix(" != ''")):
                continue
            if "uses" in step:
                self.cache(step["uses"], **{name: fill(it) for name, it in step["with"].items()})
                continue
            (self.folder / "GITHUB_OUTPUT").write_text("")
            env = {**self.env, **{name: fill(it) for name, it in step["env"].items()}}
            cwd = self.project.folder / fill(step.get("working-directory", "."))
            done = run(step["shell"], "-eo", "pipefail", "-c", fill(step["run"]), env=env, cwd=cwd)
            if done.returncode != 0:
                break
            for line in self.read("GITHUB_OUTPUT").splitlines():
                name, value = line.split("=", 1)
                context[f"steps.{step.get('id')}.outputs.{name}"] = value
        return done

    def cache(self, action, path, key):
        stored = self.folder / "cache" / key
        if action.startswith("actions/cache/save@"):
            shutil.copytree(path, stored)
        elif stored.exists():
            shutil.copytree(stored, path)

    def tag(self, *flags):
        """Gives the kit's repository a new commit with that tag, and returns the commit."""
        git = ["git", "-C", self.folder / "owner/kit", "-c", "user.name=a", "-c", "user.email=a@b"]
        for words in (["init"], ["commit", "--allow-empty", "-m", "kit"], *(["tag", *it] for it in flags)):
            assert run(*git, *words).returncode == 0
        return run(*git, "rev-parse", "HEAD").stdout.strip()

    def fake_cargo(self):
        """It installs a kit that prints its arguments."""
        self.tool("kit", "for word; do printf '<%s>' \"$word\"; done")
        kit = shlex.quote(str(self.folder / "tools/kit"))
        self.tool(
            "cargo",
            f'test -f "$4/Cargo.toml" && mkdir -p "$6/bin" && cp {kit} "$6/bin/lace-conformance"',
        )


@pytest.fixture
def job(tmp_path, project):
    return Job(tmp_path, project)


@pytest.mark.parametrize(
    ("text", "exit_code", "label"),
    [("good/", 0, "compliant-partial"), ("odd/", 1, "non-compliant")],
)
def test_it_runs_the_release_and_writes_the_summary(job, text, exit_code, label):
    done = job.use(
        args=f"--reference --cases . \n--filter {text}", **{"working-directory": "cases"}
    )
    assert done.returncode == exit_code, done.stdout
    assert label in job.read("GITHUB_STEP_SUMMARY")


def test_it_gates(job):
    shutil.copytree(job.project.folder / "cases/good", job.project.folder / "head")
    shutil.rmtree(job.project.folder / "head/second")
    done = job.use(command="gate", args="--base cases/good --head head")
    assert done.returncode == 1, done.stdout
    assert "second:run" in job.read("GITHUB_STEP_SUMMARY")
    body = "Hello.\r\nGate-Reason: second: it was `wrong` $(exit 1)"
    done = job.use(command="gate", args="--base cases/good --head head", body=body)
    assert done.returncode == 0, done.stdout


def test_it_installs_once_and_for_later_steps(job):
    assert job.use(command="install").returncode == 0
    assert shutil.which("lace-executor", path=job.read("GITHUB_PATH").strip())
    shutil.rmtree(job.release)
    assert job.use(command="install").returncode == 0


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda it: it.write_text("0" * 64), "does not match its checksum"),
        (lambda it: it.unlink(), "no checksum"),
    ],
)
def test_it_refuses_an_archive_that_it_cannot_verify(job, spoil, cause):
    job.fake_cargo()
    spoil(only(job.release, "*.sha256"))
    done = job.use(command="install")
    assert (done.returncode, job.read("GITHUB_PATH")) == (2, "")
    assert cause in done.stdout


@pytest.mark.parametrize("ref", ["main", ""])
def test_a_ref_with_no_release_is_built(job, ref):
    job.fake_cargo()
    done = job.use(ref=ref)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("flags", [[], ["-m", "annotated"]])
def test_the_commit_or_another_tag_of_a_release_is_downloaded(job, flags):
    commit = job.tag([*flags, "v1"], [*flags, "latest"])
    later = job.tag(["v2"])
    for ref in (commit, "latest"):
        done = job.use(ref=ref, args="--version")
        assert done.stdout.startswith("lace-conformance "), done.stdout
    # The stand-in for cargo fails.
    assert job.use(ref=later, command="install").returncode == 101


def test_a_build_is_cached_until_the_source_changes(job):
    source = job.folder / "source"
    shutil.copytree(ROOT / "packaging/action", source / "packaging/action")
    for name in ("cases", "harness", "mock-server", "reference-executor"):
        (source / name).mkdir()
    for name in ("Cargo.toml", "Cargo.lock", "harness/Cargo.toml", "cases/a"):
        (source / name).touch()
    job.env["GITHUB_ACTION_PATH"] = str(source)

    def exit_code_of_a_new_job():
        shutil.rmtree(job.env["RUNNER_TEMP"], ignore_errors=True)
        return job.use(ref="0" * 40).returncode

    job.fake_cargo()
    assert exit_code_of_a_new_job() == 0
    job.tool("cargo", "exit 101")
    assert exit_code_of_a_new_job() == 0
    (source / "cases/a").write_text("changed")
    assert exit_code_of_a_new_job() == 101


def test_arguments_stay_text(job):
    job.fake_cargo()
    done = job.use(
        ref="", args="""-c "python -m 'my executor'" '' $(echo a) `b`;c $HOME *\r\n 'd\\e' -n"""
    )
    assert done.stdout == "<-c><python -m 'my executor'><><$(echo><a)><`b`;c><$HOME><*><d\\e><-n>"


@pytest.mark.parametrize(
    ("inputs", "cause"), [({"args": "-c 'a"}, "quote"), ({"command": "judge"}, "must be run")]
)
def test_a_bad_input_is_refused(job, inputs, cause):
    job.fake_cargo()
    done = job.use(ref="", **inputs)
    assert done.returncode == 2
    assert cause in done.stdout
