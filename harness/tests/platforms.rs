//! The binary on what differs between systems. These run on all of them, and under Wine.

use std::fs;
use std::io::Read;
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use assert_cmd::assert::OutputAssertExt;
use tempfile::TempDir;

const LAUNCHER: &str = if cfg!(windows) { "run.cmd" } else { "run" };
/// As a launcher's script starts the reference, and as it says "all my arguments".
const REFERENCE: [&str; 2] = match cfg!(windows) {
    true => [r#""%KIT%" --as-reference-executor lace"#, "%*"],
    false => [r#""$KIT" --as-reference-executor lace"#, r#""$@""#],
};
/// A `$` moves some trials to another folder, so one name does without.
const AWKWARD_NAMES: [&str; 2] = match cfg!(windows) {
    true => ["it's {port} {script} é", "$name ${$x} {script}"],
    false => [r#"it's "{port}" \t {script} é\"#, r"$name ${$x} \ {script}"],
};

struct Project {
    folder: PathBuf,
    temp: PathBuf,
    _root: TempDir,
}

impl Project {
    /// Both its folder and its temporary folder have this name.
    fn named(name: &str) -> Self {
        let root = tempfile::tempdir().unwrap();
        let [folder, temp] = ["project", "temp"].map(|it| root.path().join(it).join(name));
        for folder in [&folder, &temp] {
            fs::create_dir_all(folder).unwrap();
        }
        let project = Self {
            folder,
            temp,
            _root: root,
        };
        project.launcher(&REFERENCE.join(" "));
        project
    }

    fn write(&self, name: &str, text: &str) -> &Self {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
        self
    }

    /// The script that `bin/run` starts.
    fn launcher(&self, body: &str) {
        let name = format!("bin/{LAUNCHER}");
        if cfg!(windows) {
            self.write(&name, &format!("@echo off\n{body}\n").replace('\n', "\r\n"));
            return;
        }
        // Linux would refuse to start a script that another test's child had inherited open.
        self.write("script", &format!("#!/bin/sh\n{body}\n"));
        let install = format!("mkdir -p bin && cp script {name} && chmod +x {name}");
        Command::new("sh")
            .args(["-c", &install])
            .current_dir(&self.folder)
            .assert()
            .success();
    }

    fn run_case(&self, name: &str, script: &str, expected: &str) -> &Self {
        self.write(&format!("cases/{name}/case.toml"), "")
            .write(&format!("cases/{name}/script.lace"), script)
            .write(
                &format!("cases/{name}/server.toml"),
                "[[exchange]]\nreply = { status = 200, json = { a = 1 } }",
            )
            .write(&format!("cases/{name}/expected.result.json"), expected)
    }

    fn plain_case(&self) -> &Self {
        self.run_case(
            "area/a",
            r#"get("{origin}/").expect(status: 200)"#,
            r#"{"outcome": "success"}"#,
        )
    }

    /// Its script waits for an answer from this listener, which gives none.
    fn hanging_case(&self) -> TcpListener {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let waits = format!(r#"get("{url}", {{ timeout: {{ ms: 300000 }} }}).expect(status: 200)"#);
        self.run_case("hangs", &waits, r#"{"outcome": "success"}"#);
        listener
    }

    fn command(&self, args: &[&str]) -> Command {
        let binary = dunce::canonicalize(env!("CARGO_BIN_EXE_lace-conformance")).unwrap();
        let mut command = Command::new(&binary);
        command
            .args(args)
            .current_dir(&self.folder)
            .env("KIT", binary);
        command.env("TMPDIR", &self.temp).env("TMP", &self.temp);
        command
            .env_remove("GITHUB_ACTIONS")
            .env_remove("GITHUB_STEP_SUMMARY");
        command
    }

    #[track_caller]
    fn expect(&self, args: &[&str], code: i32, text: &str) {
        let ran = self.command(args).assert().code(code);
        let stdout = String::from_utf8_lossy(&ran.get_output().stdout);
        assert!(stdout.contains(text), "no {text:?} in:\n{stdout}");
        assert_eq!(
            fs::read_dir(&self.temp).unwrap().count(),
            0,
            "files are left"
        );
    }
}

#[test]
fn an_awkward_folder_changes_no_verdict() {
    for name in AWKWARD_NAMES {
        let project = Project::named(name);
        let stores = |value| format!(r#"get("{{origin}}/").store({{ "$$at": {value} }})"#);
        let stored = r#"{"runVars": {"at": "{script_dir}/x"}}"#;
        let saved =
            r#"{"calls": [{"response": {"bodyPath": "{script_dir}/b/call_0_response.json"}}]}"#;
        project
            .run_case("in/lace", &stores(r#""{script_dir}/x""#), stored)
            .run_case("in/json", &stores("$at"), stored)
            .write("cases/in/json/vars.json", r#"{"at": "{script_dir}/x"}"#);
        for (kind, quote) in [("basic", '"'), ("literal", '\'')] {
            let config = format!("result.bodies.dir = {quote}{{script_dir}}/b{quote}");
            project
                .run_case(&format!("in/{kind}"), &stores("1"), saved)
                .write(&format!("cases/in/{kind}/lace.config"), &config)
                .write(
                    &format!("cases/in/{kind}/case.toml"),
                    "[[files]]\npath = 'b/call_*'",
                );
        }
        project.expect(&["--reference", "--cases", "cases"], 0, "4 passed");
        // This moves the trials into the project.
        project.write("package.json", "{}");
        project.expect(&["-c", "bin/run", "--cases", "cases"], 0, "4 passed");
    }
}

#[test]
fn a_hung_executor_is_ended_with_its_children() {
    let project = Project::named("a b");
    let listener = project.hanging_case();
    let reference = REFERENCE.join(" ");
    project.launcher(&match cfg!(windows) {
        true => format!("start \"\" /b {reference}\n{reference}"),
        false => format!("{reference} &\n{reference}\nwait"),
    });
    // The limit doubles until both children have had the time to connect.
    listener.set_nonblocking(true).unwrap();
    let connected = [2, 4, 8, 16, 32, 64].into_iter().find_map(|seconds| {
        let args = [
            "-c",
            "bin/run",
            "--cases",
            "cases",
            "--timeout",
            &seconds.to_string(),
        ];
        project.expect(&args, 1, "a timeout");
        let children: Vec<_> = listener.incoming().map_while(Result::ok).collect();
        (children.len() >= 2).then_some(children)
    });
    for mut child in connected.unwrap() {
        assert_hangs_up(&mut child);
    }
}

#[track_caller]
fn assert_hangs_up(child: &mut std::net::TcpStream) {
    child.set_nonblocking(false).unwrap();
    let _ = child.set_read_timeout(Some(Duration::from_secs(60)));
    if let Err(error) = child.read_to_end(&mut Vec::new()) {
        assert_eq!(
            error.kind(),
            std::io::ErrorKind::ConnectionReset,
            "it is still running"
        );
    }
}

#[test]
fn a_killed_harness_leaves_nothing_running() {
    let project = Project::named("a b");
    let listener = project.hanging_case();
    let mut command = project.command(&["-c", "bin/run", "--cases", "cases", "--timeout", "500"]);
    let mut harness = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    let (mut child, _) = listener.accept().unwrap();
    harness.kill().unwrap();
    harness.wait().unwrap();
    assert_hangs_up(&mut child);
}

#[test]
fn a_crash_after_the_answer_is_named() {
    let project = Project::named("a b");
    let (crash, name) = match cfg!(windows) {
        true => ("exit -1073741819", "a crash by exception 0xC0000005"),
        false => ("kill -KILL $$", "a crash by signal 9"),
    };
    project
        .plain_case()
        .launcher(&format!("{}\n{crash}", REFERENCE.join(" ")));
    project.expect(&["-c", "bin/run", "--cases", "cases"], 1, name);
}

#[test]
fn a_manifest_writes_paths_and_variables_as_its_system_does() {
    let project = Project::named("a b");
    let (path, script) = match cfg!(windows) {
        true => (r"Path = 'missing;.\bin'", r".\own\script.lace"),
        false => ("PATH = 'missing:./bin'", "./own/script.lace"),
    };
    let commands = format!("parse = 'x'\nvalidate = 'x'\nrun = 'run run {script}'");
    project
        .plain_case()
        .write("cases/area/a/server.toml", "")
        .write(
            "cases/area/a/expected.result.json",
            r#"{"outcome": "failure"}"#,
        )
        .write("own/script.lace", r#"get("no url").expect(status: 200)"#)
        .write("m.toml", &format!("[adapter]\n{commands}\nenv.{path}"));
    project.expect(&["-m", "m.toml", "--cases", "cases"], 0, "1 passed");
}

#[test]
fn case_names_have_slashes() {
    let project = Project::named("a b");
    project.plain_case();
    project.expect(&["list", "--cases", "cases"], 0, "area/a");
}

#[test]
fn a_report_can_be_thrown_away() {
    let project = Project::named("a b");
    let nowhere = if cfg!(windows) { "NUL" } else { "/dev/null" };
    project.plain_case();
    project.expect(
        &["--reference", "--cases", "cases", "--output", nowhere],
        0,
        "1 passed",
    );
}
