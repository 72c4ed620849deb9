//! `--warm`, with a host written in `sh`. `.ci/tasks/warm` tries the built-in hosts.

use std::fs;
use std::path::Path;

use crate::project::{Project, eventually, has_ended};

const MANIFEST: &str = r#"
[adapter]
parse = "sh executor.sh parse {script}"
validate = "sh executor.sh validate {script}"

[warm]
host = "sh host.sh"
"#;
/// It prints the script back, as `executor.sh` does. Both run a script that starts with `do `.
pub(crate) const HOST: &str = r#"
echo $$ >> "$PROJECT/hosts"
say() { printf '\000warm: %s\n' "$1" >&2; printf '\000warm: %s\n' "$1"; }
say ready
while read -r request; do
  script=${request##*,\"}
  script=${script%\"]}
  case $(cat "$script") in
    do\ *) eval "$(cut -c 4- "$script")" ;;
    *) cat "$script" ;;
  esac
  say "exit $?"
done
"#;
const ANSWER: &str = r#"echo '{"ast": 1}'"#;

pub(crate) fn hosted() -> Project {
    let project = Project::new();
    project
        .write("lace-executor.toml", MANIFEST)
        .write("host.sh", HOST)
        .executor(
            r#"grep -q origin "$2" || echo cold >> "$PROJECT/cold"
            case $(cat "$2") in do\ *) eval "$(cut -c 4- "$2")" ;; *) cat "$2" ;; esac"#,
        );
    project
}

fn in_host(project: &Project, name: &str, commands: &str) {
    project.case(name, true, "").write(
        &format!("cases/{name}/script.lace"),
        format!("do {commands}"),
    );
}

#[track_caller]
fn assert_hosts_ended(project: &Project, count: usize) {
    let hosts = project.read("hosts");
    assert_eq!(hosts.lines().count(), count);
    eventually(|| hosts.lines().all(has_ended));
}

#[test]
fn one_host_serves_every_trial_and_the_label_says_warm() {
    let project = hosted();
    project.case("a", true, "").case("b", true, "");
    project
        .run("--cases cases -j 1 --warm")
        .exits(0)
        .has_label("compliant-partial (warm)");
    assert_hosts_ended(&project, 1);
    assert!(!project.path("cold").exists());

    project.run("--cases cases").has_label("compliant");
    assert_hosts_ended(&project, 1);
}

#[test]
fn every_report_of_a_failing_run_says_warm_and_so_does_its_repeat_command() {
    let project = hosted();
    project.case("a", false, "");
    project
        .run("--cases cases --warm --output junit.xml")
        .exits(1)
        .says("run warm")
        .says("--warm --exact --filter a:parse");
    project
        .run("--cases cases --warm --report tap")
        .says("run warm");
    project.run("--cases cases --warm --report json --output run.json");
    project.run("report run.json --output run.html");
    project.run("report run.json --output run.md");
    for file in ["junit.xml", "run.json", "run.html", "run.md"] {
        assert!(project.read(file).contains("run warm"), "{file}");
    }
}

#[test]
fn warm_and_cold_shards_do_not_merge() {
    let project = hosted();
    for name in ["a", "b", "c", "d", "e", "f"] {
        project.case(name, true, "");
    }
    project.run("--cases cases --shard 1/2 --report json --output 1.json --warm");
    project.run("--cases cases --shard 2/2 --report json --output 2.json");
    project
        .run("report 1.json 2.json")
        .refuses(&["2.json", "differ"]);
}

#[test]
fn a_host_that_dies_or_floods_costs_one_trial() {
    for (commands, symptom) in [
        ("kill -9 $$", "signal 9"),
        ("yes", "8 MiB"),
        ("yes >&2", "64 MiB"),
    ] {
        let project = hosted();
        project.case("a", true, "").case("c", true, "");
        in_host(&project, "b", commands);
        project
            .run("--cases cases -j 1 --warm --timeout 300")
            .says("2 passed, 1 failed")
            .says(symptom);
        assert_hosts_ended(&project, 2);
    }
}

#[test]
fn a_host_that_hangs_is_ended_with_its_children() {
    let project = hosted();
    in_host(
        &project,
        "a",
        r#"sleep 600 & echo $! >> "$PROJECT/children"; wait"#,
    );
    project.case("b", true, "");
    project
        .run("--cases cases -j 1 --warm --timeout 5")
        .says("1 passed, 1 failed");
    let processes = project.read("hosts") + &project.read("children");
    eventually(|| processes.lines().all(has_ended));
}

#[test]
fn a_host_may_end_a_trial_by_exiting() {
    let project = hosted();
    in_host(&project, "a", &format!("{ANSWER}; exit 0"));
    in_host(&project, "b", &format!("{ANSWER}; exit 77"));
    project.case("c", true, "");
    project
        .run("--cases cases -j 1 --warm")
        .says("2 passed, 1 failed")
        .says("77");
    assert_hosts_ended(&project, 3);
}

#[test]
fn a_trial_finds_nothing_of_the_last_in_its_folders() {
    let project = hosted();
    let litter = format!(r#"mkdir left "$TMPDIR/left" && test -f script.lace && {ANSWER}"#);
    in_host(&project, "a", &litter);
    in_host(&project, "b", &litter);
    in_host(
        &project,
        "c",
        &format!(r#"rm -r "$PWD"; mkdir "$PWD"; {ANSWER}"#),
    );
    in_host(&project, "d", &litter);
    project.run("--cases cases -j 1 --warm").says("4 passed");
    assert_hosts_ended(&project, 2);
}

#[test]
fn a_trial_that_needs_a_fresh_process_gets_one() {
    let project = hosted();
    project
        .case("a", true, "[env]\nNAME = 'value'")
        .case("b", true, "workdir = 'inner'")
        .case("c", true, "runs = 2\n[[files]]\npath = 'script.lace'")
        .case("d", true, "runs = 2");
    project.run("--cases cases -j 1 --warm").says("4 passed");
    assert_eq!(project.read("cold"), "cold\n".repeat(4));
    assert_hosts_ended(&project, 1);
}

#[test]
fn a_host_that_does_not_fit_gives_a_cold_run_and_one_note() {
    for (host, note) in [
        ("echo no such gem >&2".to_owned(), "not start: no such gem"),
        (HOST.replace("*) cat", "*) echo"), "answers differently"),
    ] {
        let project = hosted();
        project.write("host.sh", host);
        project.case("a", true, "").case("b", true, "");
        let ran = project.run("--cases cases --warm").says("2 passed");
        assert!(ran.stderr.contains(note), "{}", ran.stderr);
        assert_eq!(ran.stderr.lines().count(), 1);
        assert_eq!(project.read("cold"), "cold\ncold\n");
    }
}

#[test]
fn only_an_executor_that_could_use_a_host_is_told_that_it_has_none() {
    let project = Project::new();
    project.case("a", true, "").case("b", true, "");
    let ran = project.judge("--warm").exits(0);
    assert!(ran.stderr.starts_with("--warm has no host for `sh`"));
    assert_eq!(ran.stderr.lines().count(), 1);
    assert_eq!(project.run("--reference --cases cases --warm").stderr, "");
}

#[test]
fn an_empty_host_is_refused() {
    let project = hosted();
    project
        .case("a", true, "")
        .write("lace-executor.toml", MANIFEST.replace("sh host.sh", ""));
    project
        .run("--cases cases --warm")
        .refuses(&["lace-executor.toml", "warm.host", "empty"]);
}

#[test]
fn an_interruption_ends_the_hosts() {
    let project = hosted();
    in_host(&project, "a", r#"echo > "$PROJECT/begun"; sleep 600"#);
    let child = project.start("--cases cases --warm --timeout 600");
    project.wait_for_line("begun");
    project.interrupt(child).exits(130);
    assert_hosts_ended(&project, 1);
}

#[test]
fn the_jvm_host_was_built_from_its_present_sources() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/executor/warm/hosts/jvm");
    let jar = fs::read(folder.join("host.jar")).unwrap();
    for name in ["Host.java", "Jar.java", "Leftovers.java"] {
        let source = fs::read(folder.join(name)).unwrap();
        let is_held = jar.windows(source.len()).any(|bytes| bytes == source);
        assert!(is_held, "{name} has changed: run `build` beside it");
    }
}
