"""Starts the binary."""

from __future__ import annotations

import subprocess
from dataclasses import dataclass
from pathlib import Path

from ._binary import binary_path

# The exit code, stdout and stderr.
Output = tuple[int, str, str]
_SET_UP_ERROR = 2


@dataclass(frozen=True, eq=False)
class Harness:
    sources: list[str]
    filters: list[str]
    others: list[str]
    cwd: Path

    def list_trials(self, root: Path) -> Output:
        return self._call(root, ["list", *self.sources, *self.filters])

    def run(self, root: Path, listed: list[str], chosen: set[str]) -> Output:
        selection = self._selection(listed, chosen)
        return self._call(root, [*self.sources, *selection, *self.others, "--report=tap"])

    def _selection(self, listed: list[str], chosen: set[str]) -> list[str]:
        left_out = [name for name in listed if name not in chosen]
        if not chosen or not left_out:
            return self.filters
        # The shorter of the two, since a command line has a limit.
        if not self.filters and len(left_out) < len(chosen):
            return ["--exact", *(f"--skip={name}" for name in left_out)]
        return ["--exact", *(f"--filter={name}" for name in sorted(chosen))]

    def _call(self, root: Path, arguments: list[str]) -> Output:
        try:
            child = subprocess.Popen(
                [str(binary_path()), *arguments],
                cwd=root / self.cwd,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            return _SET_UP_ERROR, "", f"cannot start it with {len(arguments)} arguments: {error}"
        try:
            stdout, stderr = child.communicate()
        except BaseException:
            # Not killed: it has executors to end.
            child.terminate()
            child.communicate()
            raise
        return child.returncode, stdout, stderr
