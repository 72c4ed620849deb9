//! Which failures a report puts in one entry, and which requirement it blames.

use crate::project::Project;

const REQUIREMENTS: &str = r#"
requirement = [
  { id = "stamps", text = "Times end in Z.", section = "s", value_at = ["ast.calls[*].at"] },
  { id = "a", text = "A.", section = "s" },
  { id = "b", text = "B.", section = "s" },
  { id = "c", text = "C.", section = "s" },
]"#;

/// Each case is its requirements, and a field of the output that is wrong in a way of its own.
fn entries(cases: &[(&str, &str)]) -> Vec<String> {
    let project = Project::new();
    project.write("cases/requirements/r.toml", REQUIREMENTS);
    for (number, (requirements, field)) in cases.iter().enumerate() {
        let output = |value| format!(r#"{{"ast": {{"calls": [{{"{field}": {value}}}]}}}}"#);
        project
            .case(
                &format!("t{number}"),
                true,
                &format!("requirements = {requirements}"),
            )
            .write(
                &format!("cases/t{number}/script.lace"),
                output(number + 100),
            )
            .write(
                &format!("cases/t{number}/expected.ast.json"),
                output(number),
            );
    }
    project.case("passes", true, "requirements = ['stamps']");
    let report = project.judge("--report markdown").exits(1).stdout;
    let items = report.lines().filter_map(|it| it.strip_prefix("- `"));
    items
        .map(|it| it.split(", such as").next().unwrap().replace('`', ""))
        .collect()
}

#[test]
fn failures_at_the_paths_of_one_requirement_are_blamed_on_it() {
    let found = entries(&[("['a']", "at"), ("['b']", "at"), ("['c']", "at")]);
    assert_eq!(found, ["stamps in 3 trials"]);
}

#[test]
fn a_failure_joins_those_of_a_requirement_that_its_case_relies_on() {
    let found = entries(&[("['b', 'a']", "x"), ("['a']", "y"), ("['c']", "y")]);
    assert_eq!(found, ["a in 2 trials", "c in 1 trial"]);
}

#[test]
fn unrelated_failures_stay_apart() {
    let found = entries(&[("['a']", "x"), ("['b']", "x"), ("['c']", "at")]);
    assert_eq!(found, ["a in 1 trial", "b in 1 trial", "c in 1 trial"]);
}
