"""Shows one run of the harness as tests. It decides nothing: the verdict's test follows the exit code."""

# No annotation is evaluated, so that an old pytest which loads this plugin still starts.
from __future__ import annotations

import tempfile
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from . import _workers
from ._front import HARNESS_ATTRIBUTE
from ._harness import Harness
from ._tap import Run

_FIXTURE = "lace_conformance_trial"
# No trial has this name, since each ends in its operation.
_VERDICT = "verdict"
_SHARED_FOLDER = "lace_conformance_folder"
_SUMMARY = "lace-conformance"


@dataclass(eq=False)
class _Group:
    """The tests of one `conformance()`."""

    harness: Harness
    key: str
    listed: list[str]
    verdict: pytest.Item | None = None
    chosen: set[str] = field(default_factory=set)
    run: Run | None = None

    def result(self, config: pytest.Config) -> Run:
        if self.run is None:
            # Should a time limit cut the run short, the next test must not start it again.
            self.run = Run(130, "pytest stopped the run")
            start = partial(self.harness.run, config.rootpath, self.listed, self.chosen)
            shared = getattr(config, "workerinput", {}).get(_SHARED_FOLDER)
            # A worker on another machine has no such folder.
            if shared and Path(shared).is_dir():
                start = partial(_workers.once, Path(shared), self.key, start)
            self.run = Run.read(*start())
        return self.run


@dataclass(frozen=True)
class _Test:
    group: _Group
    name: str


def _test_of(item: object) -> _Test | None:
    test: _Test | None = getattr(getattr(item, "callspec", None), "params", {}).get(_FIXTURE)
    return test


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    harness: Harness | None = getattr(metafunc.function, HARNESS_ATTRIBUTE, None)
    if harness is None:
        return
    exit_code, stdout, stderr = harness.list_trials(metafunc.config.rootpath)
    if exit_code != 0:
        pytest.fail(f"lace-conformance list: {stderr.strip()}", pytrace=False)
    group = _Group(harness, metafunc.definition.nodeid, stdout.splitlines())
    names = [*group.listed, _VERDICT]
    metafunc.parametrize(_FIXTURE, [_Test(group, it) for it in names], ids=names, indirect=True)


@pytest.hookimpl(hookwrapper=True)
def pytest_pycollect_makeitem() -> Generator[None, Any, None]:
    """Notes the verdict's test here, since a node ID keeps it from every later hook."""
    outcome = yield
    made = None if outcome.excinfo else outcome.get_result()
    for item in made if isinstance(made, list) else []:
        test = _test_of(item)
        if test and test.name == _VERDICT:
            test.group.verdict = item


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> Generator[None, Any, None]:
    """Once all else has selected: narrows each run, and keeps its verdict whatever was selected."""
    yield
    last: dict[_Group, pytest.Item] = {}
    for item in items:
        if test := _test_of(item):
            last[test.group] = item
            if test.name != _VERDICT:
                test.group.chosen.add(test.name)
    for group, item in last.items():
        if group.verdict is not None and group.verdict not in items:
            items.insert(items.index(item) + 1, group.verdict)


@pytest.fixture
def lace_conformance_trial(request: pytest.FixtureRequest) -> Callable[[], None]:
    """One trial of a `lace_conformance.conformance()`, or its verdict."""
    show = _show_verdict if request.param.name == _VERDICT else _show_trial
    return partial(show, request.param, request.node)


def _show_trial(test: _Test, item: pytest.Item) -> None:
    __tracebackhide__ = True
    trial = test.group.result(item.config).trials.get(test.name)
    if trial is None:
        pytest.skip("the harness did not report it; see the verdict")
    elif trial.directive == "SKIP":
        pytest.skip(trial.reason)
    elif trial.directive == "TODO":
        pytest.xfail(trial.reason)
    elif not trial.ok:
        pytest.fail("\n".join(trial.evidence), pytrace=False)


def _show_verdict(test: _Test, item: pytest.Item) -> None:
    run = test.group.result(item.config)
    if run.summary:
        item.user_properties.append((_SUMMARY, "\n".join(run.summary)))
    if 0 < len(test.group.chosen) < len(test.group.listed) and run.has_too_few_trials():
        pytest.skip(f"the selected tests give no verdict: {run.objections[0]}")
    if complaint := run.complaint(test.group.chosen):
        pytest.fail(complaint, pytrace=False)


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for outcome in ("passed", "failed"):
        for report in terminalreporter.getreports(outcome):
            if summary := dict(getattr(report, "user_properties", [])).get(_SUMMARY):
                terminalreporter.section(_SUMMARY)
                terminalreporter.line(summary)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config: pytest.Config) -> None:
    folder = tempfile.TemporaryDirectory(prefix="lace-conformance-")
    config.add_cleanup(folder.cleanup)
    setattr(config, _SHARED_FOLDER, folder.name)


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput[_SHARED_FOLDER] = getattr(node.config, _SHARED_FOLDER, None)
