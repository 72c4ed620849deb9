//! `--documents`: sections, checklists, grammars and error codes.

use super::{NONSENSE, SPEC, STRICTER, VALID, project};

const LIST: &str = "specs/checklist-core.md";
const CODES: &str = "specs/error-codes.json";

#[test]
fn a_changed_rule_is_listed_with_all_that_cites_its_section() {
    let project = project();
    project.edit(SPEC, "After a hard", "After a soft").write(
        "head/testkit/vectors/v.json",
        r#"{"id": "v", "type": "validate", "spec_refs": ["lace-spec.md §2"], "input": {"source": ""}, "expected": {}}"#,
    );
    // A case that only cites the section does not show the new rule.
    project.add_case("c", "requirements = ['s']", STRICTER);
    for documents in ["head", "head/specs"] {
        project
            .gate(&format!("--documents {documents}"))
            .exits(1)
            .says("1 objection\n")
            .says("`spec §2` changes a rule, and no changed trial uses what it is about: `After a [-hard-]{+soft+} fail")
            .says("cite it: `s`\n  - Cases: `b`, `c`\n  - Vectors: `v`");
    }
}

#[test]
fn each_kind_of_rule_is_watched() {
    for (file, old, new, objection) in [
        (SPEC, "| ms |", "| s |", "`spec §1.1` changes a rule"),
        (
            SPEC,
            "no step",
            "<!-- no --> step",
            "`spec §2` changes a rule",
        ),
        (
            SPEC,
            "since 0.9.3",
            "since 0.9.4",
            "`spec §2` changes a rule",
        ),
        (SPEC, "2. Misses", "2. Rationale", "`spec §2` loses a rule"),
        (
            SPEC,
            "## 3.",
            "### Also\n\nOne step runs.\n\n## 3.",
            "`spec §2` has a new rule",
        ),
        (
            SPEC,
            "",
            "\n## 4. Naps\n\nA step may nap.\n",
            "`spec §4` has a new rule",
        ),
        (
            LIST,
            "as told",
            "as told, or less",
            "`core 1.1` adds to a rule",
        ),
        (
            LIST,
            "- [ ] Waits",
            "- [ ] Naps\n- [ ] Waits",
            "`core 1.1` has a new rule",
        ),
        (LIST, "- [ ] Waits as told\n", "", "`core 1.1` loses a rule"),
        (
            CODES,
            "}]",
            r#"}, {"code": "NEW"}]"#,
            "`NEW` has a new rule",
        ),
        (
            CODES,
            "}]",
            "},]",
            "`specs/error-codes.json` cannot be read",
        ),
    ] {
        project()
            .edit(file, old, new)
            .gate_documents("")
            .exits(1)
            .says(objection);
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
    project
        .edit(SPEC, "\n", "\r\n")
        .edit("VERSION", "0.9.7", "0.10.0");
    project.edit("cases/requirements/all.toml", "§2", "§7");
    let ran = project.gate_documents("").exits(0);
    ran.never_says("Changes to rules");
}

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
        .says("`spec §4` has a new rule")
        .says("`core 1.3` has a new rule")
        .says("`NEW` has a new rule")
        .says("is a new script that is refused");

    project.add_case("nap", "requirements = ['naps']\nsince = '0.9.8'", NONSENSE);
    project.edit("cases/nap/script.lace", "wait", "nap");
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
        .write("base/rules.md", "## 1. One\n\nIt may stop.")
        .write("head/rules.md", "## 1. One\n\nIt may not stop.");
    let ran = project.gate_documents("").exits(1);
    ran.says("`suite.toml documents` changes")
        .says("`rules §1` changes a rule");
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
