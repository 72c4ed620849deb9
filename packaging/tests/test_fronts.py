"""The pytest and node:test fronts fail just when the harness's run does."""

import os
import signal

import pytest
from fronts import Node, Pytest
from machine import run, unix_only, wait_for_json

EACH_CASE_ONCE = ["good/first", "good/second", "odd/advisory", "odd/wrong"]
WITH_KNOWN_FAILURE = {
    "good/first:run": "passed",
    "good/second:run": "passed",
    "good/too-old:run": "skipped",
    "odd/advisory:run": "excused",
    "odd/wrong:run": "excused",
    "verdict": "passed",
}


@pytest.fixture
def in_pytest(project, python):
    return Pytest(project, python)


@pytest.fixture
def in_node(project, npm_launcher):
    return Node(project, "node")


@pytest.fixture(params=["in_pytest", "in_node"])
def front(request, project):
    return request.getfixturevalue(request.param)


def test_each_trial_is_a_test_of_one_run(front, project):
    assert front.run(known="odd/wrong") == (0, WITH_KNOWN_FAILURE)
    assert project.cases_run() == EACH_CASE_ONCE
    assert "conformance: non-compliant" in front.text


def test_a_failure_shows_the_evidence(front):
    assert front.run() == (
        1,
        {**WITH_KNOWN_FAILURE, "odd/wrong:run": "failed", "verdict": "failed"},
    )
    assert 'outcome: expected "failure", got "success"' in front.text
    assert "--exact --filter odd/wrong:run" in front.text


def test_other_flags_reach_the_harness(front):
    exit_code, outcomes = front.run(known="odd/wrong", args=["--strict"])
    assert (exit_code, outcomes["odd/advisory:run"]) == (1, "failed")


def test_filters_narrow_the_run(front, project):
    outcomes = {"good/first:run": "passed", "verdict": "passed"}
    assert front.run(filter="good/", skip=["second", "old"]) == (0, outcomes)
    assert project.cases_run() == ["good/first"]


@pytest.mark.parametrize(
    ("text", "cases"), [("first", ["good/first"]), ("good/", EACH_CASE_ONCE[:2])]
)
def test_the_runners_own_selection_narrows_the_run(front, project, text, cases):
    exit_code, outcomes = front.run(*front.naming(text))
    assert (exit_code, outcomes["good/first:run"]) == (0, "passed")
    assert project.cases_run() == cases


def test_the_verdict_alone_runs_everything(front, project):
    assert front.run(*front.naming("verdict")) == (1, {"verdict": "failed"})
    assert project.cases_run() == EACH_CASE_ONCE
    assert 'expected "failure"' in front.text


def test_a_stale_known_failure_fails(front):
    exit_code, outcomes = front.run(known="odd/wrong\ngood/first")
    assert (exit_code, outcomes["good/first:run"]) == (1, "failed")
    assert "listed as a known failure, and passes" in front.text


@pytest.mark.parametrize("is_narrowed", [False, True])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"known": "odd/wrong\ngood/gone"}, "good/gone matches no case"),
        (
            {"known": "odd/wrong", "habit": "acts", "args": ["--omit=actions"]},
            "every-trial/omitted-actions",
        ),
        ({"command": "no-such-executor"}, "no-such-executor"),
        ({"args": ["--no-such-flag"]}, "--no-such-flag"),
        ({"args": ["--version"]}, "it reported no trial"),
    ],
    ids=["unmatched", "check", "set-up", "flag", "no-report"],
)
def test_what_is_no_trial_fails_the_run(front, options, cause, is_narrowed):
    exit_code, outcomes = front.run(*(front.naming("first") if is_narrowed else []), **options)
    assert exit_code == 1
    assert cause in front.text
    assert {name for name, it in outcomes.items() if it == "failed"} <= {"verdict"}


def test_a_run_with_no_verdict_fails(front):
    assert front.run(filter="too-old") == (1, {"good/too-old:run": "skipped", "verdict": "failed"})
    assert "no trial ran" in front.text


@pytest.mark.parametrize(
    ("name", "outcome"), [("odd/advisory:run", "excused"), ("good/too-old:run", "skipped")]
)
def test_one_advisory_or_skipped_trial_is_not_a_failure(front, name, outcome):
    exit_code, outcomes = front.run(*front.naming(name))
    assert (exit_code, outcomes.pop(name)) == (0, outcome)
    assert set(outcomes.values()) <= {"skipped"}


def test_one_advisory_trial_does_not_hide_a_mistyped_known_failure(front):
    assert front.run(*front.naming("advisory"), known="good/gone")[0] == 1
    assert "good/gone matches no case" in front.text


def test_a_filter_that_matches_nothing_fails(front):
    assert front.run(filter="nothing")[0] != 0
    assert "no case matches `nothing`" in front.text


@unix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_harness_that_is_stopped_fails(front, project, name):
    child = front.start(habit="waits", filter="first")
    waiting = wait_for_json(project.folder / "waiting.json", child)
    os.kill(waiting["harness"], getattr(signal, name))
    outcome = front.finish(child)
    project.write("go", "")
    assert outcome == (1, {"good/first:run": "skipped", "verdict": "failed"})


@unix_only
def test_interrupting_pytest_ends_the_executor(in_pytest, project):
    child = in_pytest.start(habit="waits", filter="first")
    waiting = wait_for_json(project.folder / "waiting.json", child)
    child.send_signal(signal.SIGINT)
    assert in_pytest.finish(child)[0] == pytest.ExitCode.INTERRUPTED
    with pytest.raises(ProcessLookupError):
        os.kill(waiting["executor"], 0)


def test_a_node_id_narrows_the_run_and_keeps_the_verdict(in_pytest, project):
    outcome = in_pytest.run("test_lace.py::test_lace[good/second:run]", known="good/gone")
    assert outcome == (1, {"good/second:run": "passed", "verdict": "failed"})
    assert project.cases_run() == ["good/second"]


def test_last_failed_narrows_the_run(in_pytest, project):
    in_pytest.run()
    assert in_pytest.run("--last-failed") == (1, {"odd/wrong:run": "failed", "verdict": "failed"})
    assert project.cases_run() == [*EACH_CASE_ONCE, "odd/wrong"]


def test_xdist_workers_share_one_run(in_pytest, project):
    assert in_pytest.run("-n", "2", known="odd/wrong") == (0, WITH_KNOWN_FAILURE)
    assert project.cases_run() == EACH_CASE_ONCE
    assert "conformance: non-compliant" in in_pytest.text


def test_nothing_passes_without_the_plugin(in_pytest):
    assert in_pytest.run("-p", "no:lace_conformance", filter="good/") == (1, {"test_lace": "error"})


def test_a_slow_hook_loses_no_trial(in_node, project):
    in_node.preamble = """
        import { beforeEach } from "node:test";
        let delay = 0;
        beforeEach(() => new Promise((resolve) => setTimeout(resolve, (delay += 20))));
    """
    exit_code, outcomes = in_node.run(filter=["first", "second", "wrong"])
    assert (exit_code, outcomes["good/second:run"], outcomes["odd/wrong:run"]) == (
        1,
        "passed",
        "failed",
    )
    assert project.cases_run() == ["good/first", "good/second", "odd/wrong"]


@pytest.mark.skipif("NEWEST_NODE" not in os.environ, reason="needs Node 26")
@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    ("words", "cases"),
    [
        ([], EACH_CASE_ONCE),
        (["--test-name-pattern=/GOOD/i"], EACH_CASE_ONCE[:2]),
        (["--test-skip-pattern", "good/"], EACH_CASE_ONCE[2:]),
    ],
)
def test_a_random_order_is_still_one_run(project, npm_launcher, seed, words, cases):
    front = Node(project, os.environ["NEWEST_NODE"])
    order = ["--test-randomize", f"--test-random-seed={seed}"]
    exit_code, outcomes = front.run(*order, *words, known="odd/wrong")
    assert exit_code == 0
    assert {f"{it}:run" for it in cases} <= outcomes.keys()
    assert outcomes.items() <= WITH_KNOWN_FAILURE.items()
    assert project.cases_run() == cases
    assert project.runs() == 1


def test_node_refuses_an_unknown_option(in_node, project):
    done = run(
        "node",
        "-e",
        'require("lace-conformance").conformance({ strict: true })',
        cwd=project.folder,
    )
    assert done.returncode == 1
    assert "has no option strict" in done.stdout
