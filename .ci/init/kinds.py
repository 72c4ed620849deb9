"""A small project of each kind that `init` writes a workflow for.

Each executor answers `parse` with {"ast": 1}, and exits with 2 for anything else.
"""

from __future__ import annotations

import json
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    files: dict[str, str]
    #: What the author ran before `init`, at the top of the repository.
    build: str
    #: The value of -c, where `init` is not left to find it.
    command: str | None = None
    #: The executor's folder in the repository.
    folder: str = "."


IGNORED = (
    "node_modules\ndist\ntarget\nbuild\nbin\n.venv\n.gradle\n*.egg-info\n__pycache__\n/probe\n"
)

PYTHON = {
    "pyproject.toml": '[project]\nname = "probe"\nversion = "1.0"\nrequires-python = ">=3.9"\n'
    'description = "A probe."\n'
    '[build-system]\nrequires = ["flit_core"]\nbuild-backend = "flit_core.buildapi"\n',
    "src/probe/__init__.py": "",
    "src/probe/__main__.py": "import sys\n"
    "print('{\"ast\": 1}') if sys.argv[1] == 'parse' else sys.exit(2)\n",
}

GO = """package main
import "os"
func main() {
    if os.Args[1] != "parse" { os.Exit(2) }
    os.Stdout.WriteString(`{"ast": 1}`)
}
"""

RUST = {
    "Cargo.toml": '[package]\nname = "probe"\nversion = "1.0.0"\nedition = "2021"\n[workspace]\n',
    "src/main.rs": """fn main() {
    if std::env::args().nth(1).unwrap() != "parse" { std::process::exit(2) }
    println!("{}", r#"{"ast": 1}"#);
}
""",
}

C = r"""#include <stdio.h>
#include <string.h>
int main(int count, char **words) {
    return strcmp(words[1], "parse") ? 2 : puts("{\"ast\": 1}") < 0;
}
"""

JAVA = {
    "src/main/java/Probe.java": r"""public class Probe {
    public static void main(String[] words) {
        if (!words[0].equals("parse")) System.exit(2);
        System.out.println("{\"ast\": 1}");
    }
}
"""
}

POM = """<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>test</groupId><artifactId>probe</artifactId><version>1.0</version>
  <properties>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
  </properties>
  <build><plugins><plugin>
    <artifactId>maven-jar-plugin</artifactId>
    <configuration><archive><manifest><mainClass>Probe</mainClass></manifest></archive></configuration>
  </plugin></plugins></build>
</project>
"""


def node_package(folder: str, name: str, source: str, **fields: object) -> dict[str, str]:
    """A package whose code is only there after a build."""
    scripts = {"build": "mkdir -p dist && cp source.js dist/index.js"}
    manifest = {"name": name, "version": "1.0.0", "main": "dist/index.js", "scripts": scripts}
    return {
        f"{folder}/package.json": json.dumps({**manifest, **fields}),
        f"{folder}/source.js": source,
    }


def node_project(folder: str, library_folder: str, library_version: str) -> dict[str, str]:
    """The executor gets its answer from a dependency, so it fails unless that is installed."""
    source = 'process.argv[2] === "parse" ? console.log(require("answer")) : process.exit(2);'
    needs = {"answer": library_version}
    return {
        **node_package(folder, "probe", source, bin="dist/index.js", dependencies=needs),
        **node_package(library_folder, "answer", "module.exports = '{\"ast\": 1}';"),
    }


ONE_NODE_PACKAGE = {
    **node_project(".", "answer", "file:./answer"),
    "answer/package.json": '{"name": "answer", "version": "1.0.0", "main": "source.js"}',
}

KINDS = {
    "venv": Kind(
        PYTHON, "python -m venv .venv && .venv/bin/pip install .", ".venv/bin/python -m probe"
    ),
    "uv": Kind(PYTHON, "pipx install uv && uv sync"),
    "poetry": Kind(PYTHON, "pipx install poetry && poetry install"),
    "npm": Kind(ONE_NODE_PACKAGE, "npm install && npm run build"),
    "npm-workspace": Kind(
        {
            "package.json": '{"private": true, "workspaces": ["packages/*"]}',
            **node_project("packages/my probe", "packages/answer", "*"),
        },
        "npm install && npm run build --workspaces",
        folder="packages/my probe",
    ),
    "pnpm-workspace": Kind(
        {
            "package.json": '{"private": true, "packageManager": "pnpm@10.20.0"}',
            "pnpm-workspace.yaml": "packages: [packages/*]\n",
            **node_project("packages/probe", "packages/answer", "workspace:*"),
        },
        "npm install --global pnpm@10.20.0 && pnpm install && pnpm --recursive run build",
        folder="packages/probe",
    ),
    "yarn": Kind(ONE_NODE_PACKAGE, "yarn install && yarn run build"),
    "bun": Kind(ONE_NODE_PACKAGE, "bun install && bun run build"),
    "cargo-run": Kind(RUST, "cargo build"),
    "cargo-release": Kind(RUST, "cargo build --release", "target/release/probe"),
    "go": Kind({"go.mod": "module probe\n\ngo 1.19\n", "cmd/probe/main.go": GO}, "true"),
    "make": Kind({"Makefile": "probe: probe.c\n", "probe.c": C}, "make", "./probe"),
    "cmake": Kind(
        {
            "CMakeLists.txt": "cmake_minimum_required(VERSION 3.10)\nproject(probe C)\n"
            "add_executable(probe probe.c)\n",
            "probe.c": C,
        },
        "cmake -B build && cmake --build build",
        "build/probe",
    ),
    "gradle": Kind(
        {
            **JAVA,
            "settings.gradle": 'rootProject.name = "probe"\n',
            "build.gradle": 'plugins { id "application" }\napplication { mainClass = "Probe" }\n',
            "gradle.properties": "org.gradle.daemon=false\n",
        },
        "gradle installDist",
        "build/install/probe/bin/probe",
    ),
    "maven": Kind(
        # Offline, with the plugins from Debian's packages.
        {**JAVA, "pom.xml": POM, ".mvn/maven.config": "-o -s /etc/maven/settings-debian.xml"},
        "mvn --batch-mode package",
    ),
}
