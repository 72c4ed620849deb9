//! `--known-failures` and `--write-known-failures`.

use crate::project::Project;

fn project() -> Project {
    let project = Project::new();
    project
        .case("x/good", true, "")
        .case("x/bad", false, "")
        .case("y/bad", false, "");
    project
}

#[test]
fn listed_failures_pass_the_run_and_the_label_stays_honest() {
    for list in ["x/bad:parse\ny/bad # why\n", "# both\n*/bad:*\n"] {
        let ran = project()
            .write("known.txt", list)
            .judge("--known-failures known.txt --report tap")
            .exits(0);
        ran.says("not ok 1 - x/bad:parse # TODO known failure")
            .has_label("non-compliant");
    }
}

#[test]
fn an_unlisted_failure_or_a_stale_entry_fails_the_run() {
    for (list, text) in [
        ("x/bad", "FAIL y/bad:parse"),
        (
            "x/*\ny/*",
            "x/good:parse is listed as a known failure, and passes",
        ),
        ("*/bad\nz/gone", "the known failure z/gone matches no case"),
    ] {
        project()
            .write("known.txt", list)
            .judge("--known-failures known.txt")
            .exits(1)
            .says(text);
    }
}

#[test]
fn an_entry_outside_the_filter_is_not_stale() {
    project()
        .write("known.txt", "*/bad\ny/bad")
        .judge("--known-failures known.txt --filter x/")
        .exits(0);
}

#[test]
fn writing_keeps_comments_and_what_did_not_run() {
    let project = project();
    project
        .judge("--write-known-failures known.txt")
        .exits(0)
        .has_label("non-compliant");
    assert_eq!(project.read("known.txt"), "x/bad:parse\ny/bad:parse\n");
    project
        .write("known.txt", "# mine\ngone\n*:parse\n")
        .judge("--write-known-failures known.txt --filter x/")
        .exits(0);
    assert_eq!(
        project.read("known.txt"),
        "# mine\nx/bad:parse\ny/bad:parse\n"
    );
    project.judge("--known-failures known.txt").exits(0);
}
