//! A release that the kit has not met, in several pull requests.

use super::small_spec::{AST, TREE, WIKI, count_vector, small_spec};
use super::{NONSENSE, SPEC, project};

#[test]
fn the_ast_s_version_may_rise_some_pull_requests_after_the_spec_s() {
    let project = small_spec();
    project
        .edit(TREE, "0.9.4", "0.9.7")
        .edit(AST, "0.9.4", "0.9.7");
    project
        .gate_spec("")
        .exits(1)
        .says("expects something else of the released 0.9.7");

    let project = small_spec();
    project.raise_version().gate_spec("").exits(0);
    project.merge().edit(TREE, "0.9.4", "0.9.8");
    project
        .gate_spec("")
        .exits(1)
        .says("`specs/schemas/ast.json` refuses the expected output of 1 trial");
    project
        .edit(AST, "0.9.4", "0.9.8")
        .gate_spec("")
        .exits(0)
        .says("1 changed");

    let behind = project
        .read(&format!("base/{TREE}"))
        .replace("tree", "other")
        .replace("1 +", "2 +");
    project
        .add_vector("other", &behind)
        .gate_spec("")
        .exits(1)
        .says("expects another version than");
}

#[test]
fn a_feature_awaits_an_executor_with_a_reason_and_the_reference_with_an_executor() {
    let project = small_spec();
    project.add_scope().edit(
        WIKI,
        "",
        "\n```lace\nget(\"/\").expect(statusText: \"OK\")\n```\n",
    );
    let ran = project.gate_spec("").exits(1);
    ran.says("`phrase` is passed by no executor at 0.9.8")
        .says("is a new script that is refused");
    let ran = project
        .gate_spec("--reason 'phrase: nobody has it yet' --json gate.json")
        .exits(0);
    ran.says("Awaiting an executor (1)");
    assert!(
        project
            .read("gate.json")
            .contains("\"awaiting_an_executor\": [\n    \"phrase\"")
    );

    let ran = project.gate_spec("-m m.toml").exits(0);
    ran.says("`phrase` is awaiting the reference at 0.9.8")
        .says("is accepted only by a given executor");

    // A second example and a second vector, after the feature has been merged.
    project.merge().edit(
        WIKI,
        "",
        "\n```lace\nget(\"/b\").expect(statusText: \"OK\")\n```\n",
    );
    project.gate_spec("-m m.toml").exits(0);
    let second = project
        .read("head/testkit/vectors/phrase.json")
        .replace("phrase", "again")
        .replace("}/", "}/again");
    project.merge().add_vector("again", &second);
    project
        .gate_spec("")
        .exits(0)
        .says("`again` is awaiting the reference at 0.9.8");
    project
        .executor("reference \"$@\"")
        .gate_spec("-m m.toml")
        .exits(1);
}

#[test]
fn a_case_for_a_version_released_after_the_kit_awaits_the_reference() {
    let project = project();
    let suite = project
        .read("head/cases/suite.toml")
        .replace("\"0.9.7\"]", "\"0.9.7\", \"0.9.8\"]");
    let settings = "since = '0.9.8'\nrequirements = ['naps']";
    project
        .on_both_sides("cases/suite.toml", &suite)
        .add_case("first", settings, NONSENSE)
        .merge();
    project
        .add_case("second", settings, NONSENSE)
        .executor(&format!("echo '{NONSENSE}'"));
    for flags in ["", "-m m.toml"] {
        project
            .gate(flags)
            .exits(0)
            .says("`second:validate` is awaiting the reference at 0.9.8");
    }
}

#[test]
fn a_suite_that_contradicts_itself_is_stopped() {
    let project = small_spec();
    project
        .raise_version()
        .edit(SPEC, "is `1`", "is `0`")
        .add_vector("count_number", &count_vector("count_number", "7", 0))
        .executor(r#"sed 's/count([^)]*)/count([])/' "$2" > "$2.lace"; reference "$1" "$2.lace""#);
    let ran = project
        .gate_spec("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    ran.says("`count_text` fails on the executor that passes the new trials");

    project.add_vector("count_text", &count_vector("count_text", "\"a\"", 0));
    project
        .gate_spec("-m m.toml")
        .exits(0)
        .says("`count_text` is replaced");
    project.remove("head/testkit/vectors/ok.json");
    project.gate_spec("-m m.toml").exits(1).says("`ok` is gone");
}

#[test]
fn two_vectors_with_one_input_must_agree_even_with_no_executor() {
    let project = small_spec();
    let other = project
        .read("head/testkit/vectors/ok.json")
        .replace("\"ok\"", "\"other\"")
        .replace("\"eq\"", "\"gte\"");
    project
        .raise_version()
        .edit(SPEC, "`status` | `eq`", "`status` | `gte`")
        .add_vector("other", &other);
    let ran = project
        .gate_spec("--reason 'other: nobody has it yet'")
        .exits(1);
    ran.says("`ok` has the same input and expects another result than: `other`");
}

#[test]
fn new_behaviour_must_be_in_the_spec() {
    let project = small_spec();
    project
        .raise_version()
        .edit("testkit/vectors/ok.json", "\"eq\"", "\"gte\"");
    let ran = project.gate_spec("").exits(1);
    ran.says("`ok` expects new behaviour, but no rule of the spec changes");
}

#[test]
fn the_documents_agree_with_the_version() {
    for (file, old, new, objection) in [
        (
            "VERSION",
            "0.9.7",
            "0.9.8",
            "names the version 0.9.7, but the spec's version is 0.9.8",
        ),
        (
            SPEC,
            "end, v0.9.7",
            "end, v0.9.9",
            "names the version 0.9.9",
        ),
        ("CHANGELOG.md", "", "## 1.0.0\n", "lists 1.0.0 as released"),
    ] {
        small_spec()
            .edit(file, old, new)
            .gate_spec("")
            .exits(1)
            .says(objection);
    }
}

#[test]
fn a_vector_may_be_made_stricter_or_be_corrected() {
    let (project, file) = (small_spec(), "testkit/vectors/ok.json");
    project
        .edit(file, "\"IGNORED\"", "200")
        .gate_spec("")
        .exits(0);
    project
        .merge()
        .edit(file, "\"actual\":200", "\"actual\":\"IGNORED\"");
    project
        .gate_spec("")
        .exits(1)
        .says("no longer checks a value");
    let right = project.read(&format!("base/{file}"));
    project.write(&format!("head/{file}"), &right).write(
        &format!("base/{file}"),
        right.replace("\"eq\"", "\"equals\""),
    );
    project.gate_spec("").exits(0).says("`ok` is corrected");
}

#[test]
fn the_reason_for_an_awaited_rule_covers_a_vector_of_that_rule_whose_input_moves() {
    let project = small_spec();
    let reason = "--reason 'count_number: nobody has it yet'";
    project
        .raise_version()
        .edit(SPEC, "is `1`", "is `0`, or `1` for a string")
        .add_vector("count_number", &count_vector("count_number", "7", 0))
        .add_vector("count_text", &count_vector("count_text", "\"b\"", 1));
    let ran = project.gate_spec(reason).exits(0);
    ran.says("excuses 2 objections");

    // This one is about another section.
    project.edit("testkit/vectors/not_missing.json", "wait(1)", "wait(2)");
    let ran = project.gate_spec(reason).exits(1);
    ran.says("`not_missing` changes its script or input files, and no executor of the new");
}
