//! `check-extension`, for users whose package has only this binary.

use crate::project::Project;

#[test]
fn it_passes_on_the_findings_and_the_exit_code_of_the_reference() {
    let project = Project::new();
    let rule = "[[rules.rule]]\nname = 'r'\non = ['call']\nbody = 'when config.room'";
    project.write(
        "a.laceext",
        format!("[extension]\nname = 'a'\nversion = '1'\n{rule}"),
    );
    project.write("right.config", "extensions.a.room = 1");
    project.write("wrong.config", "extensions.a.rooms = 1");
    let check = |config| project.run(&format!("check-extension a.laceext --config {config}"));
    check("right.config")
        .exits(0)
        .says("0 error(s), 0 warning(s)");
    check("wrong.config")
        .exits(1)
        .says("a.laceext:7: ")
        .says("did you mean `rooms`?");
}
