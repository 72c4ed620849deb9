//! Official vectors, whose version is the spec's.

use super::{NONSENSE, SPEC, project};
use crate::project::{Project, Ran};

const VECTOR: &str = "testkit/vectors/tree.json";

fn vectors() -> Project {
    let project = project();
    let vector = r#"{"id": "tree", "type": "parse", "spec_refs": ["lace-spec.md §1"], "input": {"source": "get(\"/\").wait(1)"},
        "expected": {"ast": {"version": "0.9.1", "calls": "IGNORED"}}}"#;
    project
        .on_both_sides("VERSION", "0.9.1\n")
        .on_both_sides(VECTOR, vector);
    project
}

fn release() -> Project {
    let project = vectors();
    project
        .edit("VERSION", "0.9.1", "0.9.2")
        .edit(VECTOR, "0.9.1", "0.9.2");
    project
}

fn gate(project: &Project, flags: &str) -> Ran {
    project.run(&format!(
        "gate --base base/testkit/vectors --head head/testkit/vectors {flags}"
    ))
}

#[test]
fn an_expectation_changes_with_the_spec_s_version() {
    gate(&release(), "").exits(0).says("1 changed");
    gate(vectors().edit(VECTOR, "0.9.1", "0.9.2"), "")
        .exits(1)
        .says("`tree` expects something else of the released 0.9.1");
}

#[test]
fn a_release_excuses_nothing_else() {
    for (file, old, new, objection) in [
        (
            VECTOR,
            "\"type\"",
            "\"optional\": true, \"type\"",
            "changes its level",
        ),
        (
            VECTOR,
            "\"type\"",
            "\"requires\": [\"actions\"], \"type\"",
            "which executors",
        ),
        (
            VECTOR,
            "{\"ast\"",
            "{\"ignore\": [\"version\"], \"ast\"",
            "no longer checks",
        ),
        (VECTOR, "0.9.2", "MATCH:/./", "no longer checks"),
        (VECTOR, "0.9.2", "nonsense", "expects a version that is not"),
        (VECTOR, "wait(1)", "wait(2)", "changes its script"),
        ("VERSION", "0.9.2", "0.9.0", "goes back from 0.9.1 to 0.9.0"),
        (
            SPEC,
            "list of steps",
            "set of steps",
            "`spec §1` changes a rule, and no changed trial",
        ),
    ] {
        let ran = gate(release().edit(file, old, new), "--documents head");
        ran.exits(1).says(objection);
    }
    let ran = gate(release().remove(&format!("head/{VECTOR}")), "");
    ran.exits(1).says("`tree` is gone");
}

#[test]
fn a_vector_covers_what_it_cites_and_may_await_the_reference() {
    let project = vectors();
    let vector = format!(
        r#"{{"id": "nap", "type": "validate", "spec_refs": ["lace-spec.md §2", "lace-spec.md §15.1"],
            "input": {{"source": "get(\"/\").nap(1)"}}, "expected": {NONSENSE}}}"#
    );
    project
        .write("head/testkit/vectors/nap.json", vector)
        .edit(SPEC, "no step runs", "no step runs. A `nap` is an error")
        .edit("specs/error-codes.json", "}]", r#"}, {"code": "NEW"}]"#)
        .edit("specs/checklist-core.md", "", "- [ ] Refuses naps\n")
        .executor(r#"grep -q nap "$2" && echo '{"errors": [{"code": "NEW"}], "warnings": []}' || reference "$@""#)
        .write("m.toml", "[adapter]\nparse = 'sh executor.sh parse {script}'\nvalidate = 'sh executor.sh validate {script}'");
    let flags = "--documents head -m m.toml";
    gate(&project, flags)
        .exits(1)
        .says("The reference fails `nap` at 0.9.1");
    project.edit("VERSION", "0.9.1", "0.10.0");
    let ran = gate(&project, flags).exits(0).says("Shown by: `nap`");
    ran.says("`nap` is awaiting the reference at 0.10.0")
        .says("Requirements that cite it");
}

#[test]
fn an_empty_vector_in_the_base_does_not_stop_its_mending() {
    let project = vectors();
    project.write(&format!("base/{VECTOR}"), "");
    gate(&project, "")
        .exits(0)
        .says("`tree.json` cannot be read in the base");
    project.on_both_sides(VECTOR, "");
    gate(&project, "").exits(0).says("as in the base");
}
