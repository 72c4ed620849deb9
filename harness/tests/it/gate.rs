//! `gate`, on a small spec and suite.

mod cases;
mod comment;
mod examples;
mod grammar;
mod passages;
mod prose;
mod references;
mod releases;
mod revisions;
mod small_spec;
mod vectors;

use std::fs;

use crate::project::{GET, Project, Ran, SUCCESS};

const VALID: &str = r#"{"errors": []}"#;
const STRICTER: &str = r#"{"errors": [], "warnings": []}"#;
const NONSENSE: &str = r#"{"errors": [{"code": "NEW"}]}"#;
const SPEC: &str = "specs/lace-spec.md";

/// It declares no documents, so the bundled suite's word on them counts.
const SUITE: &str = r#"name = "lace"
versions = ["0.9.3", "0.9.7"]
version_variable = "LACE_SPEC_VERSION"
omit_variable = "LACE_OMIT"
script = ["script.lace"]
omissible = ["extensions", "actions"]
exit_codes = [0, 1, 2, 3]
constants.ast_version = { "0.9.3" = "0.9.3", "0.9.4" = "0.9.4" }
inputs.vars = { file = "vars.json", absent = "{}" }
check = [{ name = "lists", operation = "validate", requirement = "r", expect = { errors = "@any" } }]

[[operation]]
name = "parse"
expected = "expected.ast.json"
args = ["parse", "{script}"]
schema = "shape.json"
whole = ["ast"]

[[operation]]
name = "validate"
expected = "expected.diagnostics.json"
args = ["validate", "{script}"]

[[operation]]
name = "run"
expected = "expected.result.json"
args = ["run", "{script}", "--vars", "{vars}"]
optional = true
server = true
"#;

const REQUIREMENTS: &str = r#"requirement = [
  { id = "r", text = "A wait is a step.", section = "spec §1", checklist = ["core 1.1"] },
  { id = "s", text = "A miss ends the run.", section = "spec §1.1, §2" },
  { id = "naps", text = "A nap is a step.", section = "spec §4", checklist = ["core 1.3"] },
]"#;

const PROSE: &str = r#"# A small language, v0.9.7

## Table of Contents

1. [Steps](#1-steps)

## 1. Steps

A probe is a list of steps. One that misses is
a hard fail (see §2).

### 1.1 Waiting

| Step | Unit |
|---|---|
| `wait` | ms |

## 2. Misses

After a hard fail, no step runs. This holds since 0.9.3.

## 3. Preset Examples

```lace
get("$HOST/ping").expect(status: 204)
```

```lace
.wait(5)
```

---

*The end, v0.9.7*
"#;

const FILES: [(&str, &str); 20] = [
    ("VERSION", "0.9.7\n"),
    (SPEC, PROSE),
    (
        "specs/checklist-core.md",
        "# List\n\n> For 0.9.7\n\n## 1. Steps\n\n- [ ] Waits as told\n- [ ] Stops after a miss (§2)\n",
    ),
    (
        "specs/error-codes.json",
        r#"{"version": "0.9.7", "codes": [{"code": "OLD", "severity": "error", "spec": "§2"}]}"#,
    ),
    ("specs/lacelang.g4", "probe : step+ ;\n"),
    (
        "specs/schemas/ast.json",
        r#"{"required": ["calls"], "properties": {"calls": {"type": "array"}}}"#,
    ),
    ("examples/ping.lace", "get(\"/ping\").wait(3)\n"),
    ("cases/suite.toml", SUITE),
    ("cases/shape.json", r#"{"type": "object"}"#),
    ("cases/requirements/all.toml", REQUIREMENTS),
    ("cases/a/case.toml", "requirements = ['r']\n"),
    ("cases/a/script.lace", "get(\"/a\").wait(1)"),
    ("cases/a/expected.diagnostics.json", VALID),
    ("cases/b/case.toml", "requirements = ['s']\n"),
    ("cases/b/script.lace", GET),
    ("cases/b/server.toml", "[[exchange]]\nreply.status = 200\n"),
    ("cases/b/expected.result.json", SUCCESS),
    ("cases/tree/case.toml", ""),
    ("cases/tree/script.lace", "get(\"/tree\").wait(1)"),
    (
        "cases/tree/expected.ast.json",
        r#"{"ast": {"version": "{ast_version}", "calls": "@any"}}"#,
    ),
];

/// `base` and `head` start alike. The executor of `m.toml` accepts any script, and gives no `warnings`.
fn project() -> Project {
    let project = Project::new();
    for (name, text) in FILES {
        project.on_both_sides(name, text);
    }
    project.executor(&format!("echo '{VALID}'")).write(
        "m.toml",
        "[executor]\nname = 'peer'\n[adapter]\nparse = 'sh executor.sh'\nvalidate = 'sh executor.sh'",
    );
    project
}

impl Project {
    fn on_both_sides(&self, name: &str, text: &str) -> &Self {
        self.write(&format!("base/{name}"), text)
            .write(&format!("head/{name}"), text)
    }

    /// Replaces text in a file of the head. With nothing to replace, it adds to the end.
    #[track_caller]
    fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let name = format!("head/{name}");
        let text = self.read(&name);
        assert!(text.contains(old), "no {old:?} in {name}");
        match old {
            "" => self.write(&name, text + new),
            _ => self.write(&name, text.replace(old, new)),
        }
    }

    fn add_case(&self, name: &str, case_toml: &str, expected: &str) -> &Self {
        let file = |file| format!("head/cases/{name}/{file}");
        self.write(&file("case.toml"), case_toml)
            .write(&file("script.lace"), format!("get(\"/{name}\").wait(1)"))
            .write(&file("expected.diagnostics.json"), expected)
    }

    fn rename(&self, old: &str, new: &str) -> &Self {
        fs::rename(self.path(old), self.path(new)).unwrap();
        self
    }

    fn remove(&self, name: &str) -> &Self {
        let path = self.path(name);
        fs::remove_dir_all(&path)
            .or_else(|_| fs::remove_file(&path))
            .unwrap();
        self
    }

    fn gate(&self, flags: &str) -> Ran {
        self.run(&format!("gate --base base/cases --head head/cases {flags}"))
    }

    fn gate_documents(&self, flags: &str) -> Ran {
        self.gate(&format!("--documents head {flags}"))
    }
}
