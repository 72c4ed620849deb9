"""Runs each front on a project, and reads each test's outcome from the test runner's own report."""

import json
import re
from xml.etree import ElementTree

from machine import finish, start


class Front:
    def __init__(self, project, program):
        self.project, self.program = project, program

    def start(self, *words, habit="lawful", known=None, **options):
        options = {"command": self.project.command(habit), "cases": "cases", **options}
        if known is not None:
            self.project.write("known.txt", known)
            options[self.known_failures] = "known.txt"
        return start(*self.prepare(json.dumps(options), words), cwd=self.project.folder)

    def finish(self, child):
        done = finish(child)
        self.text = done.stdout
        # Shown if the test fails.
        print(self.text)
        return done.returncode, self.outcomes()

    def run(self, *words, **options):
        return self.finish(self.start(*words, **options))


class Pytest(Front):
    known_failures = "known_failures"

    def prepare(self, options, words):
        self.project.write(
            "test_lace.py",
            f"from lace_conformance import conformance\ntest_lace = conformance(**{options})\n",
        )
        return [self.program, "-m", "pytest", "--junitxml=junit.xml", "-Werror", *words]

    def naming(self, text):
        return ["-k", text]

    def outcomes(self):
        outcomes = {}
        for case in ElementTree.parse(self.project.folder / "junit.xml").iter("testcase"):
            marks = [it.get("type", it.tag) for it in case if it.tag != "properties"]
            words = {"failure": "failed", "pytest.skip": "skipped", "pytest.xfail": "excused"}
            name = case.get("name", "").removeprefix("test_lace[").removesuffix("]")
            outcomes[name] = words.get(marks[0], marks[0]) if marks else "passed"
        return outcomes


class Node(Front):
    known_failures = "knownFailures"
    preamble = ""

    def prepare(self, options, words):
        self.project.write(
            "lace.test.mjs",
            f'import {{ conformance }} from "lace-conformance";\n{self.preamble}\nconformance({options});\n',
        )
        return [self.program, "--test", "--test-reporter=tap", *words, "lace.test.mjs"]

    def naming(self, text):
        return [f"--test-name-pattern={text}"]

    def outcomes(self):
        found = re.findall(
            r"^    (ok|not ok) \d+ - (\S+)(?: # (SKIP|TODO)(.*))?$", self.text, re.MULTILINE
        )
        words = {"ok": "passed", "not ok": "failed", "SKIP": "skipped", "TODO": "excused"}
        return {
            name: words[directive or word]
            for word, name, directive, why in found
            if "pattern" not in why
        }
