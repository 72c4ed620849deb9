//! How failures are counted, shown and repeated.

use crate::project::{Exits, Project, RIGHT, WRONG};

crate::named![
    only_a_must_failure_fails,
    one_summary_counts_trials_and_checks,
    every_listed_failure_and_repeat_line_fails_again,
    under_nextest_a_trial_reports_the_check_that_it_breaks,
    many_failures_are_grouped_by_cause,
    a_problem_with_the_set_up_exits_2,
    #[cfg(unix)]
    an_interruption_fails_no_trial,
];

fn only_a_must_failure_fails(project: &Project) {
    let ran = project.target("plain", "").exits(101);
    ran.says("1 passed; 1 failed; 2 ignored")
        .says("$.ast: expected 1, got 2")
        .says("ignored (omitted: extensions)")
        .says("ADVISORY advice:parse");
    project
        .target("plain", "good")
        .exits(0)
        .says("1 passed; 0 failed");
}

fn one_summary_counts_trials_and_checks(project: &Project) {
    project.add_broken_check();
    let ran = project.target("plain", "").exits(101);
    ran.says_times("test result", 1)
        .says("1 passed; 2 failed; 2 ignored");
    // The check's own test is filtered out here, so the trial reports it.
    let ran = project.target("plain", "good").exits(101);
    ran.says("0 passed; 1 failed")
        .says("good:parse breaks every-trial/tidy");
    project.case("good", RIGHT, "");
    let ran = project.target("plain", "--exact every-trial/tidy").exits(0);
    ran.says("1 passed; 0 failed");
}

fn every_listed_failure_and_repeat_line_fails_again(project: &Project) {
    project.add_broken_check();
    project.case("blocked", RIGHT, "prerequisite = 'bad'");
    project.case("fixed", RIGHT, "");
    project.write("known.txt", "fixed\ngone\n");
    for (configuration, count) in [("listed", 5), ("two", 7)] {
        let ran = project.target(configuration, "").exits(101);
        assert_eq!(ran.failures().len(), count, "{}", ran.text);
        let repeats = ran
            .text
            .lines()
            .filter_map(|it| it.strip_prefix("  repeat: "));
        let repeats = repeats.map(|line| line.rsplit_once("--exact ").unwrap().1);
        // An advisory failure has a repeat line too, and fails no test.
        let repeats = repeats.filter(|name| !name.contains("advice"));
        for name in ran.failures().into_iter().chain(repeats) {
            let name = name.trim_matches(['\'', '"']);
            let again = project
                .target(configuration, &format!("--exact {name}"))
                .exits(101);
            assert_eq!(again.failures(), [name]);
        }
    }
}

fn under_nextest_a_trial_reports_the_check_that_it_breaks(project: &Project) {
    project.add_broken_check();
    project.case("after", RIGHT, "prerequisite = 'good'");
    project.case("clean", RIGHT, "");
    let listed = project
        .target("plain", "--list")
        .env("NEXTEST", "1")
        .exits(0);
    listed.says("good:parse").says_times("every-trial", 0);
    for name in ["good:parse", "after:parse"] {
        project
            .nextest("plain", name)
            .exits(101)
            .says("breaks every-trial/tidy");
    }
    project
        .nextest("plain", "clean:parse")
        .exits(0)
        .says("1 passed");
    project.write("known.txt", "every-trial/tidy");
    project
        .nextest("listed", "good:parse")
        .exits(0)
        .says("1 passed");
}

fn many_failures_are_grouped_by_cause(project: &Project) {
    for number in 0..21 {
        project.case(&format!("many/{number}"), WRONG, "");
    }
    let ran = project.target("plain", "many/").exits(101);
    ran.says("21 failed")
        .says("and 20 more trials")
        .says_times("repeat: ", 1);
    let ran = project.target("plain", "many/ --show-output").exits(101);
    ran.says_times("repeat: ", 21);
}

fn a_problem_with_the_set_up_exits_2(project: &Project) {
    project.write("cases/good/expected.ast.json", "{}");
    let ran = project.target("plain", "").exits(2);
    ran.says("LACE_CONFORMANCE_BLESS=1")
        .says("test result: FAILED");
    let mut target = project.target("plain", "bad");
    target
        .env("OTHER_PROGRAM", "no-such-program")
        .exits(2)
        .says("no-such-program");
}

#[cfg(unix)]
fn an_interruption_fails_no_trial(project: &Project) {
    use std::process::Stdio;
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process};

    let started = project.path("started");
    project.case("a-hang", &format!("hang {}", started.display()), "");
    let mut target = project.target("plain", "--test-threads 1");
    let child = target
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let waiting = Instant::now();
    while !started.exists() && waiting.elapsed() < Duration::from_secs(120) {
        std::thread::sleep(Duration::from_millis(10));
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let ran = child.wait_with_output().unwrap().exits(130);
    ran.says("conformance: incomplete (interrupted)")
        .says_times("FAILED", 0)
        .says_times("test result", 0);
}
