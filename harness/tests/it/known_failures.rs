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
    assert_eq!(
        project.read("known.txt"),
        "x/bad:parse wrong-answer\ny/bad:parse wrong-answer\n# not bundled: x/* y/*\n"
    );
    project
        .write("known.txt", "# mine\ngone\n*:parse\n")
        .judge("--write-known-failures known.txt --filter x/")
        .exits(0);
    assert_eq!(
        project.read("known.txt"),
        "# mine\ngone\nx/bad:parse wrong-answer\ny/bad:parse\n# elsewhere: gone\n# not bundled: x/* y/*\n"
    );
    project.judge("--known-failures known.txt").exits(0);
}

#[test]
fn writing_for_other_cases_keeps_every_entry() {
    let project = project();
    let list = "# ours\ncookies/*  # slow\nx/bad:parse # why\n";
    project.write("known.txt", list);
    for name in ["case.toml", "script.lace", "expected.ast.json"] {
        project.write(
            &format!("other/seed-1/{name}"),
            project.read(&format!("cases/x/bad/{name}")),
        );
    }
    let other = "-c 'sh executor.sh' --cases other";
    for _ in 0..2 {
        project
            .run(&format!("{other} --write-known-failures known.txt"))
            .exits(0);
        assert_eq!(
            project.read("known.txt"),
            format!(
                "{list}seed-1:parse wrong-answer\n# elsewhere: x/*\n# not bundled: seed-1:parse\n"
            )
        );
    }
    project
        .run(&format!("{other} --known-failures known.txt"))
        .exits(0);
}

#[test]
fn what_is_written_under_a_filter_makes_that_run_pass() {
    let project = project();
    project.case("z/later", true, "prerequisite = 'y/bad'");
    project
        .judge("--filter z/ --write-known-failures known.txt")
        .exits(0);
    assert_eq!(
        project.read("known.txt"),
        "y/bad:parse wrong-answer\n# not bundled: y/*\n"
    );
    project
        .judge("--filter z/ --known-failures known.txt")
        .exits(0);
}

#[test]
fn a_glob_that_goes_leaves_its_comment_on_what_still_fails() {
    let project = project();
    project
        .write("known.txt", "x/* # see ticket\ny/bad\n")
        .judge("--write-known-failures known.txt")
        .exits(0);
    assert_eq!(
        project.read("known.txt"),
        "y/bad\nx/bad:parse wrong-answer # see ticket\n# not bundled: x/*\n"
    );
}

#[test]
fn some_other_file_is_not_written_as_a_list() {
    let project = project();
    let before = project.read("executor.sh");
    project
        .judge("--write-known-failures executor.sh")
        .refuses(&["executor.sh", "not a list"]);
    assert_eq!(project.read("executor.sh"), before);
}

#[test]
fn a_flaky_entry_may_pass_or_fail() {
    let project = project();
    let list = "x/* flaky # now and then\ny/bad\n";
    project
        .write("known.txt", list)
        .judge("--known-failures known.txt")
        .exits(0);
    project.judge("--write-known-failures known.txt").exits(0);
    assert_eq!(project.read("known.txt"), list);
}

#[test]
fn an_entry_follows_a_case_that_is_renamed_split_or_removed() {
    let project = Project::new();
    let suite = "name = 'x'\nversions = ['1.0.0']\nscript = ['script.lace']\nremoved = ['gone']\n[[operation]]\nname = 'parse'\nexpected = 'expected.ast.json'\nargs = ['parse', '{script}']";
    project
        .write("cases/suite.toml", suite)
        .write("known.txt", "old:parse\nwhole\ngone:parse\n");
    project.case("new", false, "formerly = ['old']");
    project
        .case("whole", true, "formerly = ['whole']")
        .case("part", false, "formerly = ['whole']");
    project
        .judge("--known-failures known.txt")
        .exits(0)
        .says("2 known");
}

#[test]
fn a_written_entry_excuses_only_the_way_in_which_the_trial_failed() {
    let ways = [
        ("wrong-answer", "echo '{\"ast\": 2}'"),
        ("no-answer", "echo 'not JSON'"),
        ("crash", "cat \"$2\"; kill -SEGV $$"),
    ];
    let project = Project::new();
    project.case("a", true, "");
    project.write("known.txt", "a:parse timeout # why\n");
    for (kind, executor) in ways {
        project
            .executor(executor)
            .judge("--known-failures known.txt")
            .exits(1)
            .says("FAIL a:parse")
            .says(&format!("and now fails with `{kind}`"));
        project.judge("--write-known-failures known.txt").exits(0);
        assert_eq!(project.read("known.txt"), format!("a:parse {kind} # why\n"));
        project.judge("--known-failures known.txt").exits(0);
    }
    project.executor("exec sleep 600");
    for (list, code) in [("a crash", 1), ("a Crash, timeout", 0), ("a", 0)] {
        let ran = project
            .write("known.txt", list)
            .judge("--known-failures known.txt --timeout 0.2");
        ran.exits(code);
    }
}

#[test]
fn a_crash_of_a_prerequisite_is_not_excused_by_what_it_blocks() {
    let project = project();
    project
        .case("z/later", false, "prerequisite = 'y/bad'")
        .write("known.txt", "y/bad wrong-answer\nz/later wrong-answer\n");
    project
        .judge("--filter z/ --known-failures known.txt")
        .exits(0);
    project.executor("cat \"$2\"; exit 70");
    project
        .judge("--filter z/ --known-failures known.txt")
        .exits(1);
}

#[test]
fn an_edit_made_during_the_run_survives_writing() {
    let project = project();
    project
        .write("known.txt", "x/good\n# old\n")
        .write("edited.txt", "x/good\n# new\ny/bad flaky # mine\n")
        .executor(r#"cp "$PROJECT/edited.txt" "$PROJECT/known.txt"; cat "$2""#)
        .judge("--write-known-failures known.txt --jobs 1")
        .exits(0);
    assert_eq!(
        project.read("known.txt"),
        "# new\ny/bad flaky # mine\nx/bad:parse wrong-answer\n# not bundled: x/*\n"
    );
}

#[test]
fn shards_that_write_at_once_keep_each_others_entries() {
    let project = project();
    let names: Vec<_> = (0..8).map(|number| format!("z/{number}")).collect();
    for name in &names {
        project.case(name, false, "");
    }
    let start = |shard| {
        project.start(&format!(
            "-c 'sh executor.sh' --cases cases --write-known-failures known.txt --shard {shard}/2"
        ))
    };
    for mut child in [start(1), start(2)] {
        assert!(child.wait().unwrap().success());
    }
    project
        .judge("--known-failures known.txt")
        .exits(0)
        .says("10 known");
}

#[test]
fn verbose_shows_a_known_failure_in_full() {
    let project = project();
    project.write("known.txt", "*/bad");
    project
        .judge("--known-failures known.txt")
        .never_says("expected 1, got 2");
    project
        .judge("--known-failures known.txt --verbose")
        .exits(0)
        .says("KNOWN x/bad:parse")
        .says("expected 1, got 2");
}

#[test]
fn an_entry_for_what_is_now_an_open_point_or_another_operation_is_no_error() {
    let project = project();
    let open = "open_point = 'g'\n[[reading]]\nname = 'two'\nmeans = 'Two.'\noutput.ast = 2\n\
                [[reading]]\nname = 'three'\nmeans = 'Three.'\noutput.ast = 3";
    let list = "*/bad\nz/open:parse wrong-answer\nx/good:run\n";
    project.case("z/open", false, open).write("known.txt", list);
    project.judge("--known-failures known.txt").exits(0);
    project.judge("--write-known-failures known.txt").exits(0);
    assert_eq!(project.read("known.txt"), list);
}
