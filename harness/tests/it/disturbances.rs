//! A disturbed machine gives another try or no verdict, and nothing outlives the kit.

use std::fs;
use std::process::Child;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::project::{Project, SUCCESS, eventually, has_ended};

const RUN: &str = "-c 'sh executor.sh' --cases cases -j 1";

fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn temporary_files(project: &Project) -> usize {
    fs::read_dir(project.path("tmp")).unwrap().count()
}

/// The kit is stopped during the first try, which then does `first`. A later try passes.
fn paused(first: &str, flags: &str, pause: Duration) -> (Project, Child) {
    let project = Project::new();
    project
        .run_case("a", SUCCESS, "", SUCCESS)
        .executor(&format!(
            r#"mkdir "$PROJECT/tried" 2>/dev/null || exec cat "$2"
        echo > "$PROJECT/begun"
        until [ -e "$PROJECT/paused" ]; do sleep 0.05; done
        {first}"#
        ));
    let child = project.start(&format!("{RUN} --report json {flags}"));
    project.wait_for_line("begun");
    signal(&child, Signal::STOP);
    std::thread::sleep(pause);
    project.write("paused", "");
    signal(&child, Signal::CONT);
    (project, child)
}

#[test]
fn a_pause_fails_no_trial_and_hides_no_crash() {
    for (first, flags, seconds, code, text) in [
        (
            "sleep 600",
            "--timeout 5",
            6,
            0,
            "because the run was paused",
        ),
        (
            r#"echo '{"outcome": "timeout"}'"#,
            "",
            1,
            0,
            "because the run was paused",
        ),
        ("kill -SEGV $$", "", 1, 1, "a crash by signal 11"),
        ("exit 101", "", 1, 1, "a crash with exit code 101"),
    ] {
        let (project, child) = paused(first, flags, Duration::from_secs(seconds));
        let ran = project.finish(child.wait_with_output().unwrap());
        ran.says(text).exits(code);
    }
}

#[test]
fn a_rebuild_during_the_run_gives_no_verdict() {
    for (change, how) in [
        (r#"rm "$PROJECT/executor.sh""#, "executor.sh was deleted"),
        (r#"rm "$PROJECT/lib/answer.sh""#, "answer.sh was deleted"),
        (
            r#"echo >> "$PROJECT/lib/answer.sh""#,
            "answer.sh was changed",
        ),
        (r#"rm "$SSL_CERT_FILE""#, "ca.pem was deleted"),
    ] {
        let project = Project::new();
        project
            .case("a", true, "")
            .case("b", true, "env.REBUILD = '1'")
            .case("c", true, "")
            .write("lib/answer.sh", r#"cat "$2""#)
            .executor(&format!(
                "[ -z \"$REBUILD\" ] || {change}\n. \"$PROJECT/lib/answer.sh\""
            ));
        project.run(RUN).refuses(&["no verdict", how]);
    }
}

#[test]
fn a_disk_that_was_full_for_a_moment_gives_no_verdict_unless_the_executor_always_says_so() {
    let complain = "echo 'OSError: No space left on device' >&2; exit 101";
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", true, "env.FULL = '1'");
    project.executor(&format!(
        r#"[ -n "$FULL" ] && mkdir "$PROJECT/tried" && {{ {complain}; }}; cat "$2""#
    ));
    project.run(RUN).refuses(&["no verdict", "b:parse said"]);
    project.executor(&format!(r#"[ -n "$FULL" ] && {{ {complain}; }}; cat "$2""#));
    project.run(RUN).exits(1).says("FAIL b:parse");
}

#[test]
fn a_size_limit_that_the_kit_was_started_with_gives_no_verdict() {
    let project = Project::new();
    project
        .case("a", true, "")
        .executor(r#"cat "$2"; exec head -c 3000000 /dev/zero > "$TMPDIR/large""#);
    project.run(RUN).exits(0);
    project
        .run_in_shell(&format!(
            r#"ulimit -c 0; ulimit -f 1024; exec "$KIT" {RUN}"#
        ))
        .refuses(&["no verdict", "ulimit -f"]);
}

#[test]
fn a_start_that_fails_for_a_moment_is_tried_again() {
    let project = Project::new();
    project
        .case("a", true, "")
        .write("source", "#!/bin/sh\ncat \"$2\"\n");
    // Linux refuses to start a program that is open for writing. A busy machine may close it late.
    let line = r#"cp source run; chmod +x run; exec 3>> run; sleep 0.5 & exec 3>&-
        "$KIT" -c ./run --cases cases"#;
    let passes = |_| project.run_in_shell(line).stdout.contains("1 passed");
    assert!((0..5).any(passes));
}

#[test]
fn no_executor_or_folder_outlives_a_killed_kit() {
    for ending in [Signal::KILL, Signal::QUIT] {
        let project = Project::new();
        // Only Linux has a way to find a process that has left its group.
        let own_session = if cfg!(target_os = "linux") {
            "setsid"
        } else {
            ""
        };
        project
            .case("a", true, "")
            .write("package.json", "{}")
            .executor(&format!(
                r#"trap '' TERM; sleep 600 & first=$!; {own_session} sleep 600 &
            echo $$ $first $! "$PWD" > "$PROJECT/started"; wait"#
            ));
        let mut child = project.start(&format!("{RUN} --timeout 500"));
        let started = project.wait_for_line("started");
        let words: Vec<_> = started.splitn(4, ' ').collect();
        assert!(words[3].contains("/.lace-conformance-"), "{started}");
        signal(&child, ending);
        // A shell makes its background jobs, and so perhaps these tests, ignore SIGQUIT.
        std::thread::sleep(Duration::from_millis(200));
        child.kill().unwrap();
        child.wait().unwrap();
        eventually(|| words[..3].iter().all(|pid| has_ended(pid)));
        let in_project = std::path::Path::new(words[3]).parent().unwrap();
        eventually(|| temporary_files(&project) == 0 && !in_project.exists());
    }
}

#[test]
fn a_later_run_removes_stale_folders_and_no_others() {
    let project = Project::new();
    project.case("a", true, "").write("package.json", "{}");
    let folders = [
        (
            "tmp/lace-conformance-stale",
            "lace-conformance-stale",
            false,
        ),
        (".lace-conformance-stale", ".lace-conformance-stale", false),
        ("tmp/lace-conformance-copy", "lace-conformance-stale", true),
        ("tmp/lace-conformance-live", "lace-conformance-live", true),
        ("tmp/other", "other", true),
    ];
    for (folder, name, _) in folders {
        project.write(&format!("{folder}/lace-conformance.lock"), name);
    }
    project.write(".lace-conformance-notes/mine.txt", "");
    let lock = project.path("tmp/lace-conformance-live/lace-conformance.lock");
    let lock = fs::File::open(lock).unwrap();
    lock.lock().unwrap();
    assert!(project.command(RUN).output().unwrap().status.success());
    for (folder, _, stays) in folders {
        assert_eq!(project.path(folder).exists(), stays, "{folder}");
    }
    assert!(project.path(".lace-conformance-notes/mine.txt").exists());
}
