//! The `cargo test` front. This binary starts itself again as a third party's test target, and as
//! its executor.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitCode};

use lace_conformance::Harness;
use libtest_mimic::{Arguments, Trial};
use tempfile::TempDir;

const AS_TARGET: &str = "AS_TEST_TARGET";

type NamedTest = (&'static str, fn(&Path));

fn main() -> ExitCode {
    if let Ok(answer) = std::env::var("ANSWER") {
        let output = format!(r#"{{"ast": {answer}}}"#);
        std::io::stdout().write_all(output.as_bytes()).unwrap();
        return ExitCode::SUCCESS;
    }
    if std::env::var_os(AS_TARGET).is_some() {
        let other = std::env::var_os("OTHER_PROGRAM");
        return Harness::program(other.unwrap_or(std::env::current_exe().unwrap().into()))
            .env("ANSWER", "1")
            .cases("cases")
            .omit("extensions")
            .known_failures("known.txt")
            .run();
    }
    let tests: [NamedTest; 7] = [
        ("libtests_arguments_are_taken", libtests_arguments_are_taken),
        (
            "a_problem_with_the_set_up_exits_2",
            a_problem_with_the_set_up_exits_2,
        ),
        ("each_trial_is_a_listed_test", each_trial_is_a_listed_test),
        ("only_a_must_failure_fails", only_a_must_failure_fails),
        (
            "an_exact_name_reads_no_other_case",
            an_exact_name_reads_no_other_case,
        ),
        ("stale_known_failures_fail", stale_known_failures_fail),
        (
            "a_variable_writes_the_known_failures",
            a_variable_writes_the_known_failures,
        ),
    ];
    let trial = |(name, test): NamedTest| {
        Trial::test(name, move || {
            test(project().path());
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), tests.map(trial).into()).exit_code()
}

fn project() -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, ast, extra) in [
        ("good", 1, ""),
        ("bad", 2, ""),
        ("advice", 2, "level = 'should'"),
        ("left-out", 2, "requires = ['extensions']"),
    ] {
        let folder = root.path().join("cases").join(name);
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("case.toml"), extra).unwrap();
        fs::write(folder.join("script.lace"), "").unwrap();
        fs::write(
            folder.join("expected.ast.json"),
            format!("{{\"ast\": {ast}}}"),
        )
        .unwrap();
    }
    fs::write(root.path().join("known.txt"), "").unwrap();
    root
}

fn target(root: &Path) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.current_dir(root).env(AS_TARGET, "1");
    command
}

#[track_caller]
fn expect(command: &mut Command, code: i32, text: &str) {
    let output = command.output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.code() == Some(code) && printed.contains(text),
        "{}\n{printed}",
        output.status
    );
}

fn each_trial_is_a_listed_test(root: &Path) {
    let list = ["--list", "--format", "terse"];
    expect(
        target(root).args(list),
        0,
        "advice:parse: test\nbad:parse: test\ngood:parse: test\nleft-out:parse: test\n",
    );
    expect(
        target(root).args(list).arg("--ignored"),
        0,
        "left-out:parse: test\n",
    );
}

fn only_a_must_failure_fails(root: &Path) {
    expect(&mut target(root), 101, "2 passed; 1 failed; 2 ignored");
    expect(target(root).arg("bad"), 101, "$.ast: expected 2, got 1");
    expect(target(root).arg("good"), 0, "1 passed; 0 failed");
}

fn an_exact_name_reads_no_other_case(root: &Path) {
    fs::write(root.join("cases/bad/case.toml"), "nonsense").unwrap();
    expect(target(root).args(["--exact", "good:parse"]), 0, "1 passed");
    expect(&mut target(root), 2, "cases/bad/case.toml");
}

fn stale_known_failures_fail(root: &Path) {
    for (list, code, text) in [
        ("bad", 0, "0 failed"),
        ("bad\ngood", 101, "and passes"),
        ("bad\ngone", 101, "match no case: gone"),
    ] {
        fs::write(root.join("known.txt"), list).unwrap();
        expect(&mut target(root), code, text);
    }
}

fn a_variable_writes_the_known_failures(root: &Path) {
    expect(
        target(root).env("LACE_CONFORMANCE_WRITE_KNOWN_FAILURES", "1"),
        0,
        "non-compliant",
    );
    assert_eq!(
        fs::read_to_string(root.join("known.txt")).unwrap(),
        "bad:parse\n"
    );
}

fn libtests_arguments_are_taken(root: &Path) {
    expect(
        target(root).args(["--no-capture", "good", "advice"]),
        0,
        "1 passed; 0 failed; 1 ignored",
    );
    expect(
        target(root).args(["good", "--report-time", "--shuffle-seed", "7", "bad"]),
        101,
        "1 passed; 1 failed",
    );
    expect(
        target(root).args(["--skip=bad", "--show-output"]),
        0,
        "0 failed",
    );
    expect(
        target(root).arg("a_unit_test_of_the_package"),
        0,
        "0 passed",
    );
}

fn a_problem_with_the_set_up_exits_2(root: &Path) {
    fs::write(root.join("cases/good/expected.ast.json"), "{}").unwrap();
    expect(&mut target(root), 2, "is empty");
    expect(
        target(root)
            .env("OTHER_PROGRAM", "no-such-program")
            .arg("bad"),
        2,
        "cannot start `no-such-program`",
    );
}
