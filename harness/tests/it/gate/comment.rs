//! Reasons, and the comment in both its forms.

use serde_json::Value;

use super::{NONSENSE, SPEC, STRICTER, VALID, project};

#[test]
fn a_reason_excuses_what_it_names_and_is_shown() {
    let project = project();
    project
        .edit("cases/a/expected.diagnostics.json", VALID, STRICTER)
        .edit(SPEC, "no step runs", "nothing runs");
    let flag = "--reason 'a:validate: it asked too little'";
    project
        .gate_documents(flag)
        .exits(1)
        .says("failed, 1 objection\n\nWhat to do")
        .says("`a:validate`: `it asked too little` (from `--reason`) excuses 1 objection");
    project.write(
        "body.md",
        "Hello.\r\n<!--\r\nGate-Reason: spec §*: a sample\r\n-->\r\ngate-reason: spec §1, `spec §2`: editorial\r\n\
         Gate-Reason: b: idle\r\nGate-Reason: *: all\r\n",
    );
    project
        .gate_documents(&format!("{flag} --reasons-from body.md"))
        .exits(0)
        .says("`editorial` (from `body.md`) excuses 1 objection")
        .says("`idle` (from `body.md`) excuses nothing")
        .says("has a reason that is not `NAME: WHY`: `Gate-Reason: *: all`")
        .never_says("a sample");
    for reason in ["a", "a: ", "*: all"] {
        let ran = project.gate(&format!("--reason '{reason}'"));
        ran.refuses(&["NAME: WHY"]);
    }
}

#[test]
fn the_comment_fits_and_the_json_is_whole() {
    let project = project();
    for index in 0..32 {
        let name = format!("{}/{index}", "long".repeat(55));
        project.add_case(&name, "since = '0.9.7'", VALID);
    }
    let errors = NONSENSE.replace("NEW", &"é".repeat(300));
    project.executor(&format!("echo '{errors}'"));
    let ran = project.gate(&format!("--json gate.json {}", "-m m.toml ".repeat(7)));
    let comment = ran.exits(0).says(" more\n").stdout;
    assert!(comment.len() <= 65_536, "{}", comment.len());
    assert_eq!(comment.matches("### `peer`").count(), 7);
    let json: Value = serde_json::from_str(&project.read("gate.json")).unwrap();
    assert_eq!(json["verdict"], "passed");
    let failing = json["executors"][6]["newly_fails"].as_object().unwrap();
    assert_eq!(failing.len(), 32);
}

#[test]
fn the_spec_s_text_stays_text() {
    project()
        .edit(SPEC, "no step runs", r"@everyone \`x\` &lt;/details&gt;")
        .gate_documents("--reason 'other: <img> @all'")
        .says("`After a hard fail, [-no step runs.-]{+@everyone 'x' </details>.+}`")
        .says("`<img> @all`");
}

#[test]
fn no_stale_comment_stays_and_no_input_is_overwritten() {
    let project = project();
    for fault in ["-m nowhere.toml", "--spec seven", "--no-such-flag"] {
        let outputs = "-o gate.md --json gate.json";
        project.gate(outputs).exits(0);
        project.gate(&format!("{outputs} {fault}")).exits(2);
        assert!(!project.path("gate.md").exists() && !project.path("gate.json").exists());
    }
    for (input, cause) in [
        ("m.toml", "also reads that file"),
        ("head/cases/a/case.toml", "is not a report"),
        ("head/specs/lace-spec.md", "is not a report"),
    ] {
        let text = project.read(input);
        let ran = project.gate_documents(&format!("-m m.toml -o {input}"));
        ran.refuses(&[cause]);
        assert_eq!(project.read(input), text);
    }
}

#[test]
fn the_job_summary_carries_the_comment() {
    let project = project();
    let line = "GITHUB_ACTIONS=true GITHUB_STEP_SUMMARY=summary.md \"$KIT\" gate --base base/cases --head head/cases";
    let ran = project.run_in_shell(line).exits(0).says("gate: passed");
    assert_eq!(project.read("summary.md"), ran.stdout);
}
