"""Runs each language's formatter, linter and type checker. Run it with .ci/tasks/lint."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import files

HERE = Path(__file__).resolve().parent
Check = Callable[[list[str], argparse.Namespace], bool]


def succeeds(*words: str | Path) -> bool:
    return subprocess.run(words, check=False).returncode == 0


def by_folder(paths: list[str]) -> dict[Path, list[str]]:
    groups: dict[Path, list[str]] = {}
    for path in paths:
        groups.setdefault(Path(path).parent, []).append(path)
    return groups


@contextmanager
def with_js_suffix(paths: list[str]) -> Iterator[list[str]]:
    """ESLint and tsc ignore a script with no suffix, so they get a temporary copy beside it."""
    copies = {path: f"{path}.lint-copy.js" for path in paths if not path.endswith("js")}
    try:
        for path, copy in copies.items():
            shutil.copyfile(path, copy)
        yield [copies.get(path, path) for path in paths]
    finally:
        for copy in copies.values():
            Path(copy).unlink(missing_ok=True)


def ruff_format(paths: list[str], options: argparse.Namespace) -> bool:
    return succeeds("ruff", "format", "--quiet", *([] if options.write else ["--diff"]), *paths)


def ruff(paths: list[str], _: argparse.Namespace) -> bool:
    return succeeds("ruff", "check", "--quiet", *paths)


def mypy(paths: list[str], options: argparse.Namespace) -> bool:
    # The last two flags let a new file import an exempt one.
    flags = ["--strict", "--scripts-are-modules", "--no-error-summary"]
    flags += ["--follow-imports=silent", "--allow-untyped-calls"]
    flags += ["--cache-dir", str(options.work / "mypy-cache")]
    # One run for each folder, since scripts in different folders may have the same name.
    results = [succeeds("mypy", *flags, *group) for group in by_folder(paths).values()]
    return all(results)


def eslint(paths: list[str], _: argparse.Namespace) -> bool:
    with with_js_suffix(paths) as names:
        return succeeds(
            "eslint", "--config", HERE / "eslint.config.mjs", "--max-warnings=0", *names
        )


def tsc(paths: list[str], _: argparse.Namespace) -> bool:
    flags = ["--allowJs", "--checkJs", "--strict", "--noEmit", "--skipLibCheck"]
    flags += ["--module", "nodenext", "--target", "es2023", "--pretty", "false"]
    flags += ["--types", "node", "--typeRoots", str(HERE / "node_modules/@types")]
    with with_js_suffix(paths) as names:
        ran = subprocess.run(["tsc", *flags, *names], capture_output=True, text=True, check=False)
    # tsc also reports on the exempt files that these import. An indented line continues an error.
    errors = re.findall(r"^\S.*\n(?:[ \t].*\n)*", ran.stdout + ran.stderr, re.MULTILINE)
    exempt = files.exempt_paths()
    kept = [error for error in errors if error.partition("(")[0] not in exempt]
    print(*kept, sep="", end="")
    return ran.returncode == 0 or (bool(errors) and not kept)


def javac(paths: list[str], _: argparse.Namespace) -> bool:
    passed = True
    for folder, group in by_folder(paths).items():
        with tempfile.TemporaryDirectory() as classes:
            class_path = os.pathsep.join([classes, os.environ.get("ANTLR_CLASSPATH", classes)])
            command = ["javac", "-d", classes, "-cp", class_path]
            # The whole folder comes first, since a new class may use an exempt one.
            passed &= succeeds(*command, "-nowarn", *folder.glob("*.java")) and succeeds(
                *command, "-Xlint:all", "-Werror", *group
            )
    return passed


def shellcheck(paths: list[str], _: argparse.Namespace) -> bool:
    return succeeds("shellcheck", *paths)


CHECKS: dict[str, dict[str, Check]] = {
    "format": {"python": ruff_format},
    "linters": {"python": ruff, "javascript": eslint, "java": javac, "shell": shellcheck},
    "types": {"python": mypy, "javascript": tsc},
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="lint", description=__doc__)
    parser.add_argument("within", nargs="*", type=Path)
    parser.add_argument("--only", choices=CHECKS)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--languages", action="store_true", help="only print the languages found")
    options = parser.parse_args()
    if missing := [str(path) for path in options.within if not path.exists()]:
        parser.error(f"no such file or folder: {', '.join(missing)}")

    found = files.find(options.within)
    if options.languages:
        print("", *sorted({file.language for file in found}), "")
        return 0
    os.chdir(files.ROOT)
    passed = True
    for stage in [options.only] if options.only else CHECKS:
        checked = [file for file in found if not (stage == "types" and file.is_test)]
        for language, check in CHECKS[stage].items():
            if paths := [file.path for file in checked if file.language == language]:
                result = check(paths, options)
                name = check.__name__.replace("_", " ")
                print(f"{name} on {len(paths)} files: {'ok' if result else 'FAILED'}", flush=True)
                passed &= result
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
