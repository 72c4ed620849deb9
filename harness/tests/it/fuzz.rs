//! `fuzz`

use crate::project::Project;

#[test]
fn the_reference_agrees_with_itself_on_loopback_inputs_that_a_seed_fixes() {
    let project = Project::new();
    let inputs = |flags: &str| {
        project
            .run(&format!("fuzz --reference --verbose {flags}"))
            .exits(0)
            .says(": 0 of ")
            .stdout
    };
    let first = inputs("--seed 1 --count 60");
    assert_eq!(first, inputs("--seed 1 --count 60 --jobs 3"));
    assert_ne!(
        first.lines().nth(1),
        inputs("--seed 2 --count 1").lines().nth(1)
    );
    let calls: Vec<_> = first
        .lines()
        .filter(|line| {
            !line.is_empty() && !line.starts_with("input ") && !line.starts_with("seed ")
        })
        .collect();
    assert!(
        calls.len() >= 60
            && calls.iter().all(|call| call
                .split('"')
                .nth(1)
                .is_some_and(|url| url.starts_with("{origin}/"))),
        "{first}"
    );
    assert!(!project.path("fuzz-cases").exists());
}

#[test]
fn a_planted_fault_is_found_shrunk_merged_and_written_as_a_case() {
    let project = Project::new();
    project.executor(r#"if [ "$1" = run ]; then sed 's/^delete/get/' "$2" > other; mv other "$2"; fi; reference "$@""#);
    let ran = project
        .run("fuzz -c 'sh executor.sh' --seed 1 --count 40 -o cases")
        .exits(1)
        .says("in 1 way");
    ran.says(
        "  | delete(\"{origin}/\").wait(0)\n  requests[0].method: expected \"DELETE\", got \"GET\"",
    );
    project
        .judge("")
        .exits(1)
        .says("1 trial: 0 passed, 1 failed");
    project.run("--reference --cases cases").exits(0);
}
