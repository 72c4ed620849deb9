//! What a manifest may contain, and the commands that come from it.

use crate::project::{Project, SUCCESS};

const ADAPTER: &str = r#"
[adapter]
parse = "sh executor.sh parse {script}"
validate = "sh executor.sh validate {script}"
"#;

#[test]
fn a_case_that_passes_the_previous_result_itself_replaces_the_manifests_option() {
    for (option, args, has_file, flags) in [
        (
            "--prev {prev}",
            "'--prev-results', 'x'",
            false,
            "--last --prev-results",
        ),
        (
            "--prev-results={prev}",
            "'--prev', 'x'",
            false,
            "--last --prev",
        ),
        ("--prev {prev}", "'--prev=x'", false, "--last --prev=x"),
        (
            "--prev {prev}",
            "'--prev', 'x'",
            true,
            "--prev --last --prev",
        ),
        (
            "--prev {prev}",
            "'--preview'",
            false,
            "--prev --last --preview",
        ),
    ] {
        let project = Project::new();
        let run = format!("run = 'sh executor.sh run {{script}} {option} --last'");
        project
            .write("lace-executor.toml", format!("{ADAPTER}{run}"))
            .run_case("a", SUCCESS, "", SUCCESS)
            .write("cases/a/case.toml", format!("args = [{args}]"))
            .executor(r#"printf '%s\n' "$@" | grep ^-- | xargs > "$PROJECT/flags"; cat "$2""#);
        if has_file {
            project.write("cases/a/prev.json", "{}");
        }
        project.run("--cases cases").exits(0);
        assert_eq!(project.read("flags").trim(), flags);
    }
}

#[test]
fn what_the_official_harness_accepts_is_accepted() {
    let project = Project::new();
    project.case("a", true, "");
    for (more, flags) in [
        ("", "--timeout 0"),
        ("timeout_seconds = 0", ""),
        (
            "[executor]\nhomepage = 'x'\ntype = 'cli'\nauthors = ['y']",
            "",
        ),
        ("[conformance]\nnotes = 'x'\n[metadata]\nyear = 2026", ""),
    ] {
        project.write("lace-executor.toml", format!("{ADAPTER}{more}"));
        project.run(&format!("--cases cases {flags}")).exits(0);
    }
}

#[test]
fn a_typo_in_a_key_that_affects_the_run_is_refused() {
    let project = Project::new();
    project.case("a", true, "");
    for (more, hint) in [
        ("[executor]\nconforms-to = '0.9.1'", "mean `conforms_to`"),
        ("[executor]\nomit = ['actions']", "wrong table"),
        ("[Conformance]\nomit = ['actions']", "mean `conformance`"),
        ("[conformance]\nomits = ['actions']", "mean `omit`"),
    ] {
        project.write("lace-executor.toml", format!("{ADAPTER}{more}"));
        project
            .run("--cases cases")
            .refuses(&["lace-executor.toml", hint]);
    }
}
