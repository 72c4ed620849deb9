//! Each way to break down fails its own case, names its cause, and leaves nothing behind.

use std::io::Write;
use std::net::TcpStream;
use std::process::Command;

use tokio::runtime::Builder;
use tokio::signal::unix::{SignalKind, signal};

use crate::project::{Project, SUCCESS, eventually, has_ended};

/// The executor misbehaves on the second of three cases.
fn misbehaving(misbehaviour: &str) -> Project {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", true, "env.BAD = '1'")
        .case("c", true, "");
    project.executor(&format!(
        "if [ -z \"$BAD\" ]; then exec cat \"$2\"; fi\n{misbehaviour}"
    ));
    project
}

#[test]
fn each_breakdown_fails_its_case_by_name() {
    for (misbehaviour, cause) in [
        (r#"cat "$2"; kill -KILL $$"#, "a crash by signal 9"),
        (r#"cat "$2"; exit 101"#, "a crash with exit code 101"),
        (
            r#"cat "$2"; echo Traceback"#,
            "text after the JSON: Traceback",
        ),
        (r#"cat "$2" "$2""#, "text after the JSON"),
        (r#"printf '{"ast": '"#, r#"JSON that is cut short: {"ast":"#),
        (r#"printf '"\351"'"#, "not JSON in UTF-8"),
        ("true", "no output"),
        ("yes", "at most 8 MiB on stdout"),
        ("yes >&2", "at most 64 MiB on stderr"),
        ("yes [ | head -n 100000", "nested deeper than 128 levels"),
        ("echo {}", "$.ast: expected 1, got nothing"),
        (r#"echo '{"ast": 1, "errors": [{}]}'"#, "$.errors"),
    ] {
        misbehaving(misbehaviour)
            .judge("")
            .exits(1)
            .says("FAIL b:parse")
            .says(cause)
            .says("2 passed, 1 failed");
    }
}

#[test]
fn a_crash_is_never_a_rejection() {
    let traceback = r"printf 'Traceback (most recent call last):\n  File x.py\nKeyError\n' >&2";
    for (refusal, code, text) in [
        ("echo no >&2; exit 1", 0, "3 passed"),
        (
            r#"echo "can't open file: No module named x" >&2; exit 1"#,
            0,
            "3 passed",
        ),
        ("echo no >&2; kill -KILL $$", 1, "a crash by signal"),
        (&format!("{traceback}; exit 1"), 1, "an uncaught exception"),
        (
            &format!("cat \"$2\"; {traceback}; exit 1"),
            1,
            "an uncaught exception",
        ),
        (
            r"printf '\033[31mthread \047main\047 panicked at a.rs\n' >&2; exit 1",
            1,
            "an uncaught exception",
        ),
        ("echo no >&2", 1, "no output"),
        ("exit 1", 1, "no output"),
        (
            "echo 'Picked up JAVA_TOOL_OPTIONS: -Dx' >&2; exit 1",
            1,
            "no output",
        ),
    ] {
        let project = misbehaving(refusal);
        project.case("b", true, "env.BAD = '1'\nstderr_refusal = true");
        project.judge("").exits(code).says(text);
        project.judge("--filter b").exits(code);
    }
}

#[test]
fn an_executor_that_refuses_everything_passes_no_refusal() {
    let project = Project::new();
    project
        .case("a", true, "stderr_refusal = true")
        .executor(r#"cat "$2" >&2; exit 1"#);
    let ran = project.judge("").never_says("1 passed");
    // Where the file system keeps no time of access, nothing shows that it started.
    assert!(
        ran.stdout.contains("no output, whatever the input")
            || ran.stderr.contains("does not start")
    );
}

#[test]
fn a_logged_exception_beside_a_refusal_is_no_crash() {
    let project = Project::new();
    let refusal = r#"{"errors": [{"code": "X"}]}"#;
    project
        .case("a", true, "")
        .write("cases/a/script.lace", refusal)
        .write("cases/a/expected.ast.json", refusal);
    project
        .executor(r#"cat "$2"; echo 'Traceback (most recent call last):' >&2; exit 1"#)
        .judge("")
        .exits(0);
}

#[test]
fn a_mebibyte_on_both_pipes_gives_a_short_excerpt() {
    let ran = misbehaving("yes | head -c 1048576 >&2; echo the cause >&2; yes | head -c 1048576")
        .judge("")
        .exits(1)
        .says("| the cause");
    assert!(ran.stdout.len() < 8000, "{}", ran.stdout.len());
}

#[test]
fn a_hang_times_out_even_if_it_ignores_sigterm_and_has_children() {
    let project = misbehaving(r#"trap '' TERM; sleep 600 & echo $! > "$PROJECT/pid"; wait"#);
    project
        .judge("--timeout 5")
        .exits(1)
        .says("got a timeout")
        .says("2 passed, 1 failed");
    eventually(|| has_ended(project.read("pid").trim()));
}

#[test]
fn a_grandchild_that_holds_the_pipe_is_ended() {
    let project = misbehaving(r#"sleep 600 & echo $! > "$PROJECT/pid"; cat "$2""#);
    project.judge("--timeout 500").exits(0);
    eventually(|| has_ended(project.read("pid").trim()));
}

#[test]
fn ctrl_c_reports_what_has_run_and_ends_the_rest() {
    let project = misbehaving(r#"echo $$ > "$PROJECT/pid"; exec sleep 600"#);
    let child = project.start("-c 'sh executor.sh' --cases cases --jobs 1 --timeout 500");
    let pid = project.wait_for_line("pid");
    project
        .interrupt(child)
        .exits(130)
        .says("1 passed, 0 failed, 2 not run")
        .has_label("incomplete (interrupted)");
    eventually(|| has_ended(&pid));
}

#[test]
fn bytes_that_are_not_http_fail_the_case() {
    let project = Project::new();
    project.run_case("a", "{port}\n", "", SUCCESS);
    project.executor(&format!(r#"cp "$2" "$PROJECT/port"; until [ -e "$PROJECT/sent" ]; do sleep 0.05; done; echo '{SUCCESS}'"#));
    let child = project.start("-c 'sh executor.sh' --cases cases");
    let address = format!("127.0.0.1:{}", project.wait_for_line("port"));
    TcpStream::connect(address)
        .unwrap()
        .write_all(b"\x01\x02 hello\r\n")
        .unwrap();
    project.write("sent", "");
    project
        .finish(child.wait_with_output().unwrap())
        .exits(1)
        .says("bytes that are not HTTP");
}

#[test]
fn an_executor_that_cannot_start_is_one_message() {
    let project = Project::new();
    project
        .case("a", true, "stderr_refusal = true")
        .case("b", true, "")
        .case("c", true, "");
    project
        .run("-c no-such-executor --cases cases")
        .refuses(&["cannot start `no-such-executor`"]);
    project
        .run("-c ./executor.sh --cases cases")
        .refuses(&["executor.sh", "Permission denied"]);
    project
        .executor("no-such-interpreter")
        .judge("")
        .refuses(&["does not start", "no-such-interpreter"]);
    project
        .executor("echo 'words that no list has' >&2; exit 1")
        .judge("")
        .refuses(&["does not start", "words that no list has"]);
    for wrong in [
        "echo hello",
        "echo {}; exit 1",
        "echo 'No module named x' >&2",
    ] {
        project.executor(wrong).judge("").exits(1);
    }
}

#[test]
fn the_same_breakdown_is_shown_once() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", true, "")
        .case("c", true, "");
    project
        .executor("echo oops; exit 1")
        .judge("")
        .exits(1)
        .says("2 more trials failed in the same way as a:parse")
        .never_says("FAIL b");
}

/// The executor does `first` once, and then answers that 1 ms passed, where up to 5 may.
fn slow_at_first(case_toml: &str, first: &str) -> Project {
    let project = Project::new();
    project
        .case("a", true, case_toml)
        .write("cases/a/expected.ast.json", r#"{"ms": {"@range": [1, 5]}}"#);
    project.executor(&format!(
        r#"if mkdir "$PROJECT/tried" 2>/dev/null; then {first}; else echo '{{"ms": 1}}'; fi"#
    ));
    project
}

#[test]
fn only_slowness_in_a_timed_case_gets_a_second_try() {
    for (case_toml, first, code) in [
        ("timed = true", r#"echo '{"ms": 9}'"#, 0),
        ("", r#"echo '{"ms": 9}'"#, 1),
        ("timed = true", r#"echo '{"ms": 0}'"#, 1),
        ("timed = true", "echo {}", 1),
        ("timed = true", "echo hello", 1),
        ("timed = true", "exit 101", 1),
        ("timed = true", r#"echo '{"ms": 9}'; exit 101"#, 1),
    ] {
        let ran = slow_at_first(case_toml, first).judge("").exits(code);
        assert_eq!(ran.stdout.contains("RETRIED a:parse"), code == 0, "{first}");
    }
}

#[test]
fn a_timeout_that_the_case_does_not_expect_may_be_slowness() {
    for (outcome, code) in [("timeout", 0), ("failure", 1)] {
        let project = Project::new();
        project
            .run_case("a", "", "", SUCCESS)
            .write("cases/a/case.toml", "timed = true");
        let first = format!(r#"{{"outcome": "{outcome}", "calls": [{{"outcome": "{outcome}"}}]}}"#);
        project.executor(&format!(
            r#"if mkdir "$PROJECT/tried"; then echo '{first}'; else echo '{SUCCESS}'; fi"#
        ));
        project.judge("").exits(code);
    }
}

#[test]
fn two_requests_seen_out_of_turn_around_a_timeout_may_be_slowness() {
    for (first, code) in [("b a", 0), ("b b", 1)] {
        let project = Project::new();
        let server = "[[exchange]]\nrequest.path = '/a'\n[[exchange]]\nrequest.path = '/b'";
        let late = r#"{"calls": [{"outcome": "timeout"}]}"#;
        project
            .run_case("a", "get(\"{origin}/$p\").wait(0)", server, late)
            .write("cases/a/case.toml", "timed = true");
        project.executor(&format!(
            r#"if mkdir "$PROJECT/tried"; then order='{first}'; else order='a b'; fi
            for p in $order; do reference run "$2" --var p=$p >&2; done; echo '{late}'"#
        ));
        project.judge("").exits(code);
    }
}

#[test]
fn every_format_names_a_second_try_and_keeps_the_first() {
    let project = || slow_at_first("timed = true", r#"echo '{"ms": 9}'"#);
    let shows_it = |text: &str| {
        assert!(
            text.contains("a:parse passed on a second try") && text.contains("got 9"),
            "{text}"
        )
    };
    shows_it(&project().judge("").stdout);
    let tap_and_junit = project();
    shows_it(&tap_and_junit.judge("--report tap --output a.xml").stdout);
    shows_it(&tap_and_junit.read("a.xml"));
    let stored = project();
    stored.judge("--report json --output a.json").exits(0);
    for format in ["html", "markdown", "badge"] {
        shows_it(
            &stored
                .run(&format!("report a.json --format {format}"))
                .stdout,
        );
    }
}

#[test]
fn an_interruption_asks_executors_to_end_and_names_their_trials() {
    let project = misbehaving(
        r#"trap 'echo > "$PROJECT/asked"; exit 1' TERM; echo 'stuck here' >&2; echo > "$PROJECT/ready"; sleep 600 & wait"#,
    );
    let child = project.start("-c 'sh executor.sh' --cases cases --jobs 1 --timeout 500");
    project.wait_for_line("ready");
    project
        .interrupt(child)
        .exits(130)
        .says("WAS RUNNING b:parse")
        .says("stuck here");
    assert!(project.path("asked").exists());
}

/// Under `nohup` every child of the tests would ignore hangups. A caught signal is not handed on.
fn give_children_the_default_hangup() {
    let shell = Command::new("sh").args(["-c", "kill -HUP $$"]).status();
    if shell.unwrap().success() {
        let runtime = Builder::new_current_thread().enable_io().build().unwrap();
        let _context = runtime.enter();
        drop(signal(SignalKind::hangup()).unwrap());
    }
}

#[test]
fn a_hangup_ends_the_run_unless_it_is_ignored() {
    give_children_the_default_hangup();
    for (prelude, code) in [("", 130), ("trap '' HUP;", 0)] {
        let project = misbehaving(r#"kill -HUP $PPID; [ -n "$GOES_ON" ] || sleep 600; cat "$2""#);
        let goes_on = if code == 0 { "GOES_ON=1" } else { "" };
        project
            .run_in_shell(&format!(
                "{prelude} {goes_on} exec \"$KIT\" -c 'sh executor.sh' --cases cases --timeout 500"
            ))
            .exits(code);
    }
}

#[test]
fn a_long_script_and_a_missing_executor_never_hang() {
    let project = Project::new();
    project.run_case("a", "", &"[[exchange]]\n".repeat(125), SUCCESS);
    for _ in 0..16 {
        project
            .run("-c no-such-executor --cases cases")
            .refuses(&["cannot start"]);
    }
}
