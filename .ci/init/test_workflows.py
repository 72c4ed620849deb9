"""Runs the shell steps of the workflows that `init` writes. Run it with .ci/tasks/init-workflows."""

import os
import shlex
import shutil
import subprocess

import pytest
import tomllib
import yaml
from kinds import IGNORED, KINDS

ACTION = "owner/kit@v1"
CASE = {"case.toml": "", "script.lace": "a script", "expected.ast.json": '{"ast": 1}'}


class Machine:
    """Has the tools of a GitHub runner, and keeps what a step installs in its own folder."""

    def __init__(self, home):
        self.env = {
            **{name: it for name, it in os.environ.items() if not name.startswith("GITHUB_")},
            "PATH": f"{home}/bin{os.pathsep}{os.environ['PATH']}",
            "CI": "true",
            "npm_config_prefix": str(home),
            "PIPX_HOME": f"{home}/pipx",
            "PIPX_BIN_DIR": f"{home}/bin",
            "PIPX_MAN_DIR": f"{home}/man",
            "POETRY_VIRTUALENVS_PATH": f"{home}/poetry",
        }
        self.env.pop("CARGO_TARGET_DIR", None)

    def run(self, line, folder, exit_code=0):
        words = ["bash", "-eo", "pipefail", "-c", line]
        done = subprocess.run(
            words, cwd=folder, env=self.env, capture_output=True, text=True, check=False
        )
        assert done.returncode == exit_code, f"{line}\n{done.stdout}{done.stderr}"
        return done.stdout


def commit_after_init(kind, repository, author):
    cases = {f"{kind.folder}/cases/one/{name}": text for name, text in CASE.items()}
    for name, text in {".gitignore": IGNORED, **kind.files, **cases}.items():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        (repository / name).write_text(text)
    author.run(f"git init --quiet && {kind.build}", repository)
    flags = ["--cases", "cases", "--action", ACTION]
    flags += ["-c", kind.command] if kind.command else []
    author.run(shlex.join(["lace-conformance", "init", *flags]), repository / kind.folder)
    identity = "-c user.name=ci -c user.email=ci@localhost"
    author.run(f"git add --all && git {identity} commit --message init", repository)


@pytest.mark.parametrize("name", KINDS)
def test_the_workflow_passes_in_a_fresh_clone(name, tmp_path):
    kind, original, clone = KINDS[name], tmp_path / "original", tmp_path / "clone"
    commit_after_init(kind, original, Machine(tmp_path / "author"))
    runner = Machine(tmp_path / "runner")
    runner.run("git clone original clone", tmp_path)
    # Nothing may lead back to the author's build.
    shutil.rmtree(original)
    shutil.rmtree(tmp_path / "author", ignore_errors=True)

    (workflow,) = (clone / ".github/workflows").iterdir()
    runner.run(f"actionlint {shlex.quote(str(workflow))}", clone)
    *steps, last = yaml.safe_load(workflow.read_text())["jobs"]["conformance"]["steps"]
    for step in steps:
        if "run" in step:
            runner.run(step["run"], clone / step.get("working-directory", "."))
    assert last["uses"] == ACTION
    folder = clone / last["with"].get("working-directory", ".")
    assert "1 passed" in runner.run(f"lace-conformance {last['with']['args']}", folder)

    # Some cases check the exit code, which a launcher such as `go run` changes.
    parse = tomllib.loads((folder / "lace-executor.toml").read_text())["adapter"]["parse"]
    runner.run(parse.replace(" parse ", " other "), folder, exit_code=2)
