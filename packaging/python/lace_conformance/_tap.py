"""What a run of the harness says in TAP."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

_RESULT = re.compile(r"(ok|not ok) \d+ - (.*?)(?: # (SKIP|TODO) (.*))?")
_EVIDENCE = "#   "
# A narrowed run's label names every trial.
_MAX_SUMMARY_LINE = 200
# Why a run has no verdict when nothing went wrong, and the trials were only too few for one.
_TOO_FEW_TRIALS = (["no trial ran"], ["only advisory trials ran"])


@dataclass
class Trial:
    ok: bool
    directive: str
    reason: str
    evidence: list[str] = field(default_factory=list)


@dataclass
class Run:
    exit_code: int
    stderr: str
    trials: dict[str, Trial] = field(default_factory=dict)
    objections: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)

    @staticmethod
    def read(exit_code: int, stdout: str, stderr: str) -> Run:
        run, evidence = Run(exit_code, stderr.strip()), []
        for line in stdout.split("\n"):
            if result := _RESULT.fullmatch(line):
                word, name, directive, reason = result.groups("")
                run.trials[name] = Trial(word == "ok", directive, reason)
                evidence, run.summary = run.trials[name].evidence, []
            elif line.startswith(_EVIDENCE):
                evidence.append(line[len(_EVIDENCE) :])
            elif line.startswith("# "):
                rest = "..." if len(line) > _MAX_SUMMARY_LINE else ""
                run.summary.append(line[2:_MAX_SUMMARY_LINE] + rest)
            elif line.startswith("Bail out! "):
                run.objections.append(line.removeprefix("Bail out! "))
        return run

    def has_too_few_trials(self) -> bool:
        return self.exit_code == 2 and self.objections in _TOO_FEW_TRIALS

    def complaint(self, shown: set[str]) -> str | None:
        """Why the run fails, but for the evidence of trials that are `shown` as tests."""
        if self.exit_code == 0 and self.trials:
            return None
        lines = [f"lace-conformance ended with exit code {self.exit_code}", *self.objections]
        if self.exit_code == 0:
            lines.append("it reported no trial")
        for name, trial in self.trials.items():
            if not (trial.ok or trial.directive or name in shown):
                lines += [name, *(f"  {line}" for line in trial.evidence)]
        return "\n".join([*lines, *self.summary, self.stderr]).strip()
