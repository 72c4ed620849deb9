//! What users stored with the first release still opens. `tests/format-1` holds files as that
//! release wrote them: never edit one.

use std::path::Path;

use walkdir::WalkDir;

use crate::project::Project;

/// A project with a copy of a folder of `tests`.
pub(crate) fn project_with(folder: &str) -> Project {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let (project, stored) = (Project::new(), tests.join(folder));
    for entry in WalkDir::new(&stored)
        .into_iter()
        .map(Result::unwrap)
        .filter(|it| it.file_type().is_file())
    {
        let name = entry
            .path()
            .strip_prefix(&stored)
            .unwrap()
            .to_str()
            .unwrap();
        project.write(name, std::fs::read(entry.path()).unwrap());
    }
    project
}

fn project() -> Project {
    let project = project_with("format-1");
    project.executor(r#"reference "$@""#);
    project
}

#[test]
fn a_suite_with_its_manifest_gets_the_same_verdict() {
    let project = project();
    project
        .run("--reference --cases suite --strict")
        .exits(0)
        .says("5 trials: 5 passed")
        .has_label("compliant");
    project
        .run("--cases suite --strict --skip body-storage")
        .exits(0)
        .says("stored 1.0.0")
        .says("4 passed");
}

#[test]
fn loose_cases_and_their_known_failures_get_the_same_verdict() {
    let project = project();
    let list = project.read("known-failures.txt");
    project
        .run("--cases loose --known-failures known-failures.txt")
        .exits(0)
        .says("3 passed, 1 failed (1 known)");
    project
        .run("--cases loose --write-known-failures known-failures.txt")
        .exits(0);
    assert_eq!(project.read("known-failures.txt"), list);
}

#[test]
fn shards_merge() {
    project()
        .run("report shard-1.json shard-2.json")
        .exits(0)
        .says("| `compliant` | 5 trials: 5 passed");
}

#[test]
fn every_released_trial_may_still_be_listed_as_a_known_failure() {
    let project = project();
    for (suite, filter) in [("lace", "store/"), ("jempl", "when/")] {
        let line = format!(
            "-c 'sh -c \"echo {{}}\"' --suite {suite} --filter {filter} --known-failures {suite}-trials.txt"
        );
        project
            .run(&line)
            .says(" known")
            .never_says("matches no case");
    }
}
