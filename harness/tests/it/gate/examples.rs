//! `--documents`: the files that are tried on the reference.

use super::{SPEC, project};

const AST: &str = "specs/schemas/ast.json";

#[test]
fn a_schema_still_accepts_what_the_reference_prints() {
    project()
        .edit(AST, "\"array\"", "\"string\"")
        .gate_documents("")
        .exits(1)
        .says("`specs/schemas/ast.json` refuses the reference's output in 1 trial")
        .says("tree:parse: at /calls");
    project()
        .edit(AST, "[\"calls\"]", "[\"calls\", \"version\"]")
        .gate_documents("")
        .exits(0)
        .says("is tightened");
    let emptied = project()
        .write(&format!("head/{AST}"), "{}")
        .gate_documents("");
    emptied.exits(1).says("is loosened");
    let gone = project().remove(&format!("head/{AST}")).gate_documents("");
    gone.exits(1).says("is gone");

    let project = project();
    project.on_both_sides(
        AST,
        r#"{"required": ["never"], "properties": {"calls": {}}}"#,
    );
    project.edit(AST, "{}", r#"{"type": "null"}"#);
    project.gate_documents("").exits(1).says("at /calls");
}

#[test]
fn an_example_that_parsed_still_does_and_a_new_one_is_valid() {
    let twice = "```lace\n// Twice.\nget(\"/\").wait(1).wait(2)\n```\n\n---";
    for (file, old, new, objection) in [
        (
            SPEC,
            "status: 204",
            "status = 204",
            "lace-spec.md:24` was accepted, and is now refused",
        ),
        (SPEC, "get(", "fetch(", "was accepted, and is now refused"),
        (
            "examples/ping.lace",
            "wait",
            "sleep",
            "`examples/ping.lace` was accepted",
        ),
        (
            SPEC,
            "\n---",
            &format!("\n{twice}"),
            "is a new script that is refused: `` validate:",
        ),
    ] {
        let ran = project().edit(file, old, new).gate_documents("");
        ran.exits(1).says("1 objection\n").says(objection);
    }
    project()
        .write(
            "head/specs/grammar-tests/negative/fine.lace",
            "get(\"/\").wait(1)",
        )
        .gate_documents("")
        .exits(1)
        .says("is meant to be refused");
}

#[test]
fn old_faults_fragments_and_counterexamples_are_no_objections() {
    project()
        .on_both_sides(
            "examples/old.lace",
            "get(\"/\").assert({ expect: [1 == 1] })",
        )
        .edit("examples/old.lace", "1 == 1", "2 == 2")
        .edit(SPEC, ".wait(5)", ".wait(6)\n```\n\n```lace\nstatus: 200")
        .write("head/specs/grammar-tests/negative/head.lace", "head(\"/\")")
        .write("head/examples/new.lace", "put(\"/\").wait(1)")
        .gate_documents("")
        .exits(0)
        .says("Notes (1)")
        .says("`examples/old.lace` is refused, as in the base");
}

#[test]
fn an_extension_s_file_is_held_to_its_cases() {
    let file = "extensions/default/laceNotifications/laceNotifications.laceext";
    let readme = "extensions/default/laceNotifications/README.md";
    let bundled = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../reference-executor/extensions/bundled"
    );
    let source = std::fs::read_to_string(format!("{bundled}/laceNotifications.laceext")).unwrap();
    let project = project();
    project
        .on_both_sides(file, &source)
        .on_both_sides(readme, "# Alerts\n\n## When\n\nIt emits on a miss.\n")
        .on_both_sides(
            "cases/b/case.toml",
            "args = ['--enable-extension', 'laceNotifications']",
        )
        .on_both_sides("cases/b/server.toml", "[[exchange]]\nreply.status = 500")
        .on_both_sides(
            "cases/b/expected.result.json",
            r#"{"actions": {"notifications": [{"trigger": "expect"}]}}"#,
        );
    project.edit(file, "", "\n# A remark.\n");
    project
        .gate_documents("")
        .exits(0)
        .says("was run in 1 trial");

    let idle = "[extension]\nname = 'laceNotifications'\nversion = '1.0.0'\n";
    project.write(&format!("head/{file}"), idle);
    let ran = project.gate_documents("").exits(1);
    ran.says("newly fails 1 of its 1 trial, such as: `b:run: $.actions");

    project
        .on_both_sides(file, idle)
        .edit(readme, "a miss", "a hit");
    let ran = project.gate_documents("").exits(1).says("1 objection\n");
    ran.says("`laceNotifications §When` changes a rule")
        .says("fails 1 of its 1 trial, as in the base");
}

#[test]
fn an_extension_s_file_keeps_up_with_its_readme_s_new_rule() {
    let (project, folder) = (project(), "extensions/default/demo");
    let manifest = project.read("m.toml") + "\nrun = 'sh executor.sh'";
    let expected = r#"{"runVars": {"demo.seen": true}}"#;
    let extension = "[extension]\nname = 'demo'\nversion = '1.0.0'\n";
    project
        .on_both_sides(&format!("{folder}/demo.laceext"), extension)
        .write(
            &format!("head/{folder}/README.md"),
            "# Demo\n\nIt marks each run.",
        )
        .write(
            "head/cases/c/case.toml",
            "since = '0.9.8'\nargs = ['--enable-extension', 'demo']",
        )
        .write("head/cases/c/script.lace", "get(\"{origin}/\").wait(1)")
        .write("head/cases/c/server.toml", "[[exchange]]\noptional = true")
        .write("head/cases/c/expected.result.json", expected)
        .write("m.toml", manifest)
        .executor(&format!("echo '{expected}'"));
    let ran = project
        .gate_documents("-m m.toml")
        .exits(1)
        .says("1 objection\n");
    ran.says("demo.laceext` newly fails 1 of its 1 trial");
}
