//! `--documents`: sections, checklists, grammars and error codes.

use super::{NONSENSE, SPEC, STRICTER, VALID, project};

const LIST: &str = "specs/checklist-core.md";
const CODES: &str = "specs/error-codes.json";

#[test]
fn a_changed_section_needs_a_changed_trial_that_cites_it() {
    let project = project();
    project.edit(SPEC, "hard fail", "soft fail").write(
        "head/testkit/vectors/v.json",
        r#"{"id": "v", "type": "validate", "spec_refs": ["lace-spec.md §2"], "input": {"source": ""}, "expected": {}}"#,
    );
    for documents in ["head", "head/specs"] {
        project
            .gate(&format!("--documents {documents}"))
            .exits(1)
            .says("2 objections")
            .says("`spec §2` is changed, and no changed trial covers it: `Misses After a [-hard-]{+soft+} fail")
            .says("cite it: `s`\n  - Cases: `b`\n  - Vectors: `v`");
    }

    // Neither an idle edit nor a copy shows the new rule.
    project
        .edit("cases/b/case.toml", "", "since = '0.9.0'")
        .add_case("copy", "requirements = ['r', 's']", VALID)
        .edit("cases/copy/script.lace", "copy", "a");
    project.gate_documents("").exits(1).says("2 objections");
    project.add_case("c", "requirements = ['s']", STRICTER);
    let ran = project.gate_documents("").exits(1).says("1 objection\n");
    ran.says("`spec §1` is changed, and no")
        .says("Covered by: `c:validate`");
}

#[test]
fn each_kind_of_rule_is_watched() {
    for (file, old, new, objection) in [
        (SPEC, "| ms |", "| s |", "`spec §1.1` is changed"),
        (SPEC, "no step", "~~no~~ step", "`spec §2` is changed"),
        (SPEC, "no step", "<!-- no --> step", "`spec §2` is changed"),
        (SPEC, "since 0.9.3", "since 0.9.4", "`spec §2` is changed"),
        (SPEC, "see §2", "see §3", "`spec §1` is changed"),
        (SPEC, "2. Misses", "2. Rationale", "`spec §2` is changed"),
        (
            SPEC,
            "## 3.",
            "### Also\n\nOne step runs.\n\n## 3.",
            "`spec §2` is changed",
        ),
        (
            SPEC,
            "",
            "\n## 4. Naps\n\nA step may nap.\n",
            "`spec §4` is new",
        ),
        (
            SPEC,
            "### 1.1 Waiting\n\n| Step | Unit |\n|---|---|\n| `wait` | ms |",
            "",
            "`spec §1.1` is removed",
        ),
        (LIST, "as told", "as told, or less", "`core 1.1` is changed"),
        (
            LIST,
            "- [ ] Waits",
            "- [ ] Naps\n- [ ] Waits",
            "`core 1.1` is new",
        ),
        (LIST, "- [ ] Waits as told\n", "", "`core 1.1` is removed"),
        (CODES, "\"error\"", "\"warning\"", "`OLD` is changed"),
        (CODES, "}]", r#"}, {"code": "NEW"}]"#, "`NEW` is new"),
        (
            CODES,
            "}]",
            "},]",
            "`specs/error-codes.json` cannot be read",
        ),
        (
            "specs/lacelang.g4",
            "+",
            "*",
            "`specs/lacelang.g4` is changed",
        ),
    ] {
        let ran = project().edit(file, old, new).gate_documents("");
        ran.exits(1).says("1 objection\n").says(objection);
    }
}

#[test]
fn reflowing_renumbering_and_version_marks_are_no_changes() {
    let project = project();
    project
        .edit(
            SPEC,
            "misses is\na hard fail",
            "misses\nis  a **hard** fail",
        )
        .edit(SPEC, "| ms |", "|   ms   |")
        .edit(SPEC, "## 3.", "## 8.")
        .edit(SPEC, "## 2.", "## 7.")
        .edit(
            SPEC,
            "1. [Steps](#1-steps)",
            "1. [Steps](#1-steps)\n7. Misses",
        )
        .edit(LIST, "Waits as told\n", "Waits\n  as told\n\n");
    for file in [SPEC, LIST, CODES] {
        project.edit(file, "§2", "§7").edit(file, "0.9.7", "0.10.0");
    }
    project.edit(SPEC, "\n", "\r\n");
    let ran = project.gate_documents("").exits(0);
    ran.never_says("Changes to the spec");
}

/// The steps of docs/gating-spec-changes.md.
#[test]
fn a_new_feature_is_stopped_as_prose_and_passes_with_a_case_and_an_executor() {
    let project = project();
    let section = "## 4. Naps\n\nA step may nap.\n\n```lace\nget(\"/\").nap(1)\n```\n\n---";
    project
        .edit(SPEC, "\n---", &format!("\n{section}"))
        .edit(LIST, "", "- [ ] Naps\n")
        .edit(CODES, "}]", r#"}, {"code": "NEW"}]"#);
    project
        .gate_documents("-m m.toml")
        .exits(1)
        .says("`spec §4` is new")
        .says("`core 1.3` is new")
        .says("`NEW` is new")
        .says("is a new script that is refused");

    project.add_case("nap", "requirements = ['naps']\nsince = '0.9.8'", NONSENSE);
    let ran = project.gate_documents("-m m.toml").exits(1);
    ran.says("is passed by no executor")
        .never_says("no changed trial");

    let knows_naps =
        format!("if grep -q /nap \"$1\"; then echo '{NONSENSE}'; else echo '{VALID}'; fi");
    let manifest = project.read("m.toml").replace(".sh'", ".sh {script}'");
    project.executor(&knows_naps).write("m.toml", manifest);
    let ran = project.gate_documents("-m m.toml").exits(0);
    ran.says("Awaiting the reference (2)");
}

#[test]
fn a_change_cannot_take_a_document_out_of_view() {
    let project = project();
    let suite = project.read("head/cases/suite.toml");
    let declared = "[documents]\nprose = [{ name = 'rules', file = 'rules.md' }]";
    project
        .write("base/cases/suite.toml", suite + declared)
        .write("base/rules.md", "## 1. One\n\nYes.")
        .write("head/rules.md", "## 1. One\n\nNo.");
    let ran = project.gate_documents("").exits(1);
    ran.says("`suite.toml documents` changes")
        .says("`rules §1` is changed");
}

#[test]
fn documents_that_cannot_be_compared_are_refused() {
    let project = project();
    project
        .gate("--documents tmp")
        .refuses(&["none of the spec's files"]);
    project.rename("head/specs", "specs");
    project
        .gate("--documents specs")
        .refuses(&["--base-documents"]);
    project.write("VERSION", "0.9.7");
    project
        .gate("--documents specs --base-documents base/specs")
        .exits(0);
}
