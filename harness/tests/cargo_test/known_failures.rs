//! The known-failure list.

use std::process::{Child, Stdio};

use crate::project::{Exits, Project, RIGHT, WRITE, WRONG};

crate::named![
    a_list_that_is_out_of_date_names_its_file_and_the_remedy,
    a_variable_writes_the_list,
    writing_needs_a_file_and_a_clear_value,
    processes_that_write_at_once_lose_no_entry,
    one_test_that_drops_a_glob_keeps_the_other_cases_listed,
    the_ignored_flags_show_a_known_failure_in_full,
    one_list_serves_the_bundled_cases_and_the_vectors,
];

fn a_list_that_is_out_of_date_names_its_file_and_the_remedy(project: &Project) {
    project.write("known.txt", "bad");
    project
        .target("listed", "")
        .exits(0)
        .says("ignored (known failure)");
    for (list, texts) in [
        ("bad\ngood", ["and passes", "Edit known.txt", WRITE]),
        (
            "bad crash",
            ["now fails with `wrong-answer`", "Edit known.txt", WRITE],
        ),
        ("bad\ngone", ["match no case: gone", "known.txt", "delete"]),
    ] {
        project.write("known.txt", list);
        let ran = project.target("listed", "").exits(101).says("1 failed");
        texts.into_iter().fold(ran, |ran, text| ran.says(text));
    }
    std::fs::remove_file(project.path("known.txt")).unwrap();
    project
        .target("listed", "")
        .exits(2)
        .says("known.txt")
        .says(WRITE);
}

fn a_variable_writes_the_list(project: &Project) {
    for value in ["1", "true", "TRUE"] {
        std::fs::remove_file(project.path("known.txt")).unwrap();
        project
            .target("listed", "--list")
            .env(WRITE, value)
            .exits(0);
        let ran = project.target("listed", "").env(WRITE, value).exits(0);
        ran.says("0 failed").says("non-compliant");
        assert!(
            project
                .read("known.txt")
                .starts_with("bad:parse wrong-answer\n#")
        );
    }
}

fn writing_needs_a_file_and_a_clear_value(project: &Project) {
    project
        .target("plain", "")
        .env(WRITE, "1")
        .exits(2)
        .says(".known_failures(");
    project
        .target("listed", "")
        .env(WRITE, "perhaps")
        .exits(2)
        .says("`perhaps`");
    project.target("listed", "").env(WRITE, "0").exits(101);
    assert_eq!(project.read("known.txt"), "");
}

fn processes_that_write_at_once_lose_no_entry(project: &Project) {
    let names: Vec<_> = (10..22).map(|number| format!("many/{number}")).collect();
    names.iter().for_each(|name| project.case(name, WRONG, ""));
    let start = |name: &String| {
        let mut target = project.nextest("listed", &format!("{name}:parse"));
        target
            .env(WRITE, "1")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let children: Vec<Child> = names.iter().rev().map(start).collect();
    for child in children {
        child.wait_with_output().unwrap().exits(0);
    }
    let entries: String = names
        .iter()
        .map(|it| format!("{it}:parse wrong-answer\n"))
        .collect();
    assert_eq!(
        project.read("known.txt"),
        entries + "# not bundled: many/*\n"
    );
}

fn one_test_that_drops_a_glob_keeps_the_other_cases_listed(project: &Project) {
    project.case("x/fixed", RIGHT, "");
    project.case("x/broken", "crash", "");
    project.write("known.txt", "x/* # later\n");
    project
        .nextest("listed", "x/fixed:parse")
        .env(WRITE, "1")
        .exits(0);
    assert!(
        project
            .read("known.txt")
            .starts_with("x/broken:parse # later\n#")
    );
    project.target("listed", "x/").exits(0);
}

fn the_ignored_flags_show_a_known_failure_in_full(project: &Project) {
    project.write("known.txt", "bad");
    for arguments in ["--ignored", "--include-ignored --nocapture"] {
        let ran = project.target("listed", arguments).exits(101);
        assert_eq!(ran.failures(), ["bad:parse"]);
        ran.says("$.ast: expected 1, got 2").says("repeat: ");
    }
    let ran = project.target("listed", "--exact bad:parse").exits(0);
    ran.says("KNOWN bad:parse").says("$.ast: expected 1, got 2");
    // nextest would never start it, and so never see it crash or pass.
    let mut listing = project.target("listed", "--list --ignored");
    listing.exits(0).says("bad:parse");
    listing
        .env("NEXTEST", "1")
        .exits(0)
        .says_times("bad:parse", 0);
}

fn one_list_serves_the_bundled_cases_and_the_vectors(project: &Project) {
    let vector =
        r#"{"id": "v", "type": "parse", "input": {"source": "{}"}, "expected": {"ast": 1}}"#;
    project.write("vectors/01_parsing/v.json", vector);
    project.target("vectors", "").env(WRITE, "1").exits(0);
    assert!(
        project
            .read("known.txt")
            .starts_with("01_parsing/v wrong-answer\n")
    );
    project
        .target("bundled", "--exact known-failures")
        .exits(0)
        .says("1 passed");
    // Where those vectors run, a mistake in an entry for them is still found.
    project.write("known.txt", &(project.read("known.txt") + "01_parsing/w\n"));
    project
        .target("vectors", "")
        .exits(101)
        .says("match no case: 01_parsing/w");
}
