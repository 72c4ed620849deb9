"""An executor's repository, with a case for each way that a trial can come out."""

import json
import shlex
import sys
from pathlib import Path

CASES = {
    "good/first": ("success", ""),
    "good/second": ("success", ""),
    "good/too-old": ("success", 'until = "0.9.1"'),
    "odd/advisory": ("failure", 'level = "should"'),
    "odd/wrong": ("failure", ""),
}


class Project:
    def __init__(self, folder, reference):
        self.folder, self.reference = folder, reference
        for name, (outcome, keys) in CASES.items():
            self.write(f"cases/{name}/case.toml", f'proves = "The case {name}."\n{keys}\n')
            self.write(
                f"cases/{name}/script.lace", f'get("{{origin}}/{name}").expect(status: 200)\n'
            )
            self.write(f"cases/{name}/expected.result.json", json.dumps({"outcome": outcome}))
            self.write(
                f"cases/{name}/server.toml",
                f'[[exchange]]\nrequest.path = "/{name}"\nreply.status = 200\n',
            )
        (folder / "calls").mkdir()

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def command(self, habit="lawful"):
        executor = Path(__file__).with_name("executor.py")
        return [sys.executable, "-S", str(executor), str(self.reference), str(self.folder), habit]

    def flags(self, habit="lawful"):
        return ["--cases", "cases", "-c", shlex.join(self.command(habit))]

    def runs(self):
        return len({it.name.split("-")[0] for it in (self.folder / "calls").iterdir()})

    def cases_run(self):
        return sorted(it.read_text() for it in (self.folder / "calls").iterdir())
