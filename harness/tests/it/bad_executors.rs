//! Each way to break down fails its own case, names its cause, and leaves nothing behind.

use std::io::Write;
use std::net::TcpStream;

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
    let project = Project::new();
    project.case("a", true, "stderr_refusal = true");
    project.executor("echo no >&2; exit 1").judge("").exits(0);
    project
        .executor("echo no >&2; kill -KILL $$")
        .judge("")
        .exits(1)
        .says("a crash by signal");
    project
        .executor("echo no >&2")
        .judge("")
        .exits(1)
        .says("no output");
    project
        .executor("exit 1")
        .judge("")
        .exits(1)
        .says("no output");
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
        .executor("echo 'No module named lace' >&2; exit 1")
        .judge("")
        .refuses(&["does not start"]);
}

#[test]
fn the_same_breakdown_is_shown_once() {
    let project = Project::new();
    project
        .case("a", true, "")
        .case("b", true, "")
        .case("c", true, "");
    project
        .executor("echo oops >&2; exit 1")
        .judge("")
        .exits(1)
        .says("2 more trials broke down just as a:parse did")
        .never_says("FAIL b");
}

#[test]
fn only_a_timed_case_gets_a_second_try() {
    for (case_toml, code) in [("timed = true", 0), ("", 1)] {
        let project = Project::new();
        project
            .case("a", true, case_toml)
            .executor(r#"if mkdir "$PROJECT/tried"; then echo {}; else cat "$2"; fi"#);
        assert_eq!(
            project
                .judge("")
                .exits(code)
                .stdout
                .contains("passed on a second try"),
            code == 0
        );
    }
}
