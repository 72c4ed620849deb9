"""The test function that a user's module names."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Union

from ._harness import Harness

StrPath = Union[str, "os.PathLike[str]"]
HARNESS_ATTRIBUTE = "lace_harness"


def conformance(
    *,
    command: str | Sequence[StrPath] | None = None,
    manifest: StrPath | None = None,
    known_failures: StrPath | None = None,
    filter: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    suite: str | None = None,
    cases: StrPath | None = None,
    vectors: StrPath | None = None,
    extensions_dir: StrPath | None = None,
    args: Sequence[StrPath] = (),
    cwd: StrPath = ".",
) -> Callable[..., None]:
    """Each trial as a pytest test. Assign the result to a name that starts with `test`.

    The options are the flags of the same names, and `args` holds any others, such as `--strict`.
    The harness runs in `cwd`, which is relative to pytest's rootdir.
    """
    if isinstance(args, str):
        raise TypeError(f"args takes a list of words, such as {args.split()}")
    if command is not None and not isinstance(command, str):
        command = shlex.join(os.fspath(word) for word in command)
    harness = Harness(
        sources=_flags(suite=suite, cases=cases, vectors=vectors, extensions_dir=extensions_dir),
        filters=_flags(filter=filter, skip=skip),
        others=_flags(command=command, manifest=manifest, known_failures=known_failures)
        + [os.fspath(word) for word in args],
        cwd=Path(cwd),
    )

    # Without the plugin pytest finds no such fixture, so the test cannot pass unseen.
    def test(lace_conformance_trial: Callable[[], None]) -> None:
        __tracebackhide__ = True
        lace_conformance_trial()

    setattr(test, HARNESS_ATTRIBUTE, harness)
    return test


def _flags(**options: StrPath | Sequence[str] | None) -> list[str]:
    return [
        f"--{name.replace('_', '-')}={os.fspath(value)}"
        for name, given in options.items()
        if given is not None
        for value in ([given] if isinstance(given, (str, os.PathLike)) else given)
    ]
