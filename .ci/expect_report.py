"""Checks figures of a JSON report. usage: expect_report.py REPORT NAME=N NAME>=N ..."""

import json
import sys
from typing import Any

trials: list[dict[str, Any]] = json.load(open(sys.argv[1], encoding="utf-8"))["trials"]
passed = sum(trial["status"] == "passed" for trial in trials)
failed = [trial for trial in trials if trial["status"] == "failed"]


def failing_only(field: str, value: str) -> int:
    return sum(all(mismatch[field] == value for mismatch in trial["failure"]["mismatches"]) for trial in failed)


figures = {
    "passed": passed,
    "failed": len(failed),
    "passed_for_each_failed": passed // max(len(failed), 1),
    "failed_on_ast_version": failing_only("path", "$.ast.version"),
    "failed_on_the_wire": failing_only("subject", "request"),
    "broken_requirements": len({trial["requirements"][0] for trial in failed if trial["level"] == "must" and trial["requirements"]}),
}
for claim in sys.argv[2:]:
    name, number = claim.split("=")
    figure = figures[name.rstrip(">")]
    print(f"{sys.argv[1]}: {claim}, and it is {figure}")
    if figure < int(number) if name.endswith(">") else figure != int(number):
        sys.exit(f"failed: {[trial['name'] for trial in failed][:30]}")
