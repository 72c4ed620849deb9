//! A scratch project to run the binary in.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use assert_cmd::assert::OutputAssertExt;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_lace-conformance");
pub(crate) const GET: &str = "get(\"{origin}/a\").expect(status: 200)\n";
pub(crate) const SUCCESS: &str = r#"{"outcome": "success"}"#;

/// Its path has a space and an accent, so that every test also tests those.
pub(crate) struct Project(TempDir);

pub(crate) struct Ran {
    output: Output,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    /// Its `executor.sh` prints the script back, so that a case's script is the executor's answer.
    pub(crate) fn new() -> Self {
        let project = Self(
            tempfile::Builder::new()
                .prefix("my café ")
                .tempdir()
                .unwrap(),
        );
        fs::create_dir(project.path("tmp")).unwrap();
        project.executor(r#"cat "$2""#);
        project
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `$PROJECT` is the project's folder, and `reference` runs the reference executor.
    pub(crate) fn executor(&self, body: &str) -> &Self {
        self.write(
            "executor.sh",
            format!("reference() {{ '{BINARY}' --as-reference-executor lace \"$@\"; }}\n{body}\n"),
        )
    }

    /// A `parse` case that the default executor passes or fails.
    pub(crate) fn case(&self, name: &str, passes: bool, case_toml: &str) -> &Self {
        self.write(&format!("cases/{name}/case.toml"), case_toml)
            .write(
                &format!("cases/{name}/script.lace"),
                if passes {
                    r#"{"ast": 1}"#
                } else {
                    r#"{"ast": 2}"#
                },
            )
            .write(&format!("cases/{name}/expected.ast.json"), r#"{"ast": 1}"#)
    }

    pub(crate) fn run_case(&self, name: &str, script: &str, server: &str, expected: &str) -> &Self {
        self.write(&format!("cases/{name}/case.toml"), "")
            .write(&format!("cases/{name}/script.lace"), script)
            .write(&format!("cases/{name}/server.toml"), server)
            .write(&format!("cases/{name}/expected.result.json"), expected)
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = self.inside(BINARY);
        command.args(shell_words::split(line).unwrap());
        command
    }

    /// `$KIT` is the binary.
    pub(crate) fn run_in_shell(&self, line: &str) -> Ran {
        self.finish(
            self.inside("sh")
                .args(["-c", line])
                .env("KIT", BINARY)
                .output()
                .unwrap(),
        )
    }

    fn inside(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        for (name, _) in std::env::vars_os() {
            if ["LACE_", "GITHUB_", "GIT_", "CLICOLOR", "NO_COLOR"]
                .iter()
                .any(|it| name.to_string_lossy().starts_with(it))
            {
                command.env_remove(name);
            }
        }
        command
            .env("TMPDIR", self.path("tmp"))
            .env("PROJECT", self.0.path());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.finish(self.command(line).output().unwrap())
    }

    /// Runs `executor.sh` on `cases`.
    pub(crate) fn judge(&self, flags: &str) -> Ran {
        self.run(&format!("-c 'sh executor.sh' --cases cases {flags}"))
    }

    pub(crate) fn start(&self, line: &str) -> Child {
        self.command(line)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub(crate) fn interrupt(&self, child: Child) -> Ran {
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        self.finish(child.wait_with_output().unwrap())
    }

    /// Every run must leave the temporary folder empty.
    #[track_caller]
    pub(crate) fn finish(&self, output: Output) -> Ran {
        let left: Vec<_> = fs::read_dir(self.path("tmp")).unwrap().collect();
        assert!(left.is_empty(), "left behind: {left:?}");
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_owned()).unwrap();
        Ran {
            stdout: text(&output.stdout),
            // A busy machine may add these to any run.
            stderr: text(&output.stderr)
                .split_inclusive('\n')
                .filter(|it| !it.starts_with("progress: "))
                .collect(),
            output,
        }
    }

    pub(crate) fn wait_for_line(&self, name: &str) -> String {
        eventually(|| fs::read_to_string(self.path(name)).is_ok_and(|text| text.ends_with('\n')));
        self.read(name).trim().to_owned()
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        self.output.clone().assert().code(code);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub(crate) fn never_says(self, text: &str) -> Self {
        assert!(!self.stdout.contains(text), "{text:?} in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub(crate) fn has_label(self, label: &str) -> Self {
        assert!(
            self.stdout.ends_with(&format!("conformance: {label}\n")),
            "{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// One message with all these parts, exit code 2, and no verdict.
    #[track_caller]
    pub(crate) fn refuses(self, parts: &[&str]) {
        let is_one_message =
            self.stderr.starts_with("error: ") && self.stderr.matches("\nerror: ").count() == 0;
        assert!(
            is_one_message && parts.iter().all(|part| self.stderr.contains(part)),
            "{parts:?}: {}{}",
            self.stdout,
            self.stderr
        );
        self.exits(2).never_says("conformance:");
    }
}

/// The limit is only there so that a broken test ends.
#[track_caller]
pub(crate) fn eventually(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "it never happened"
        );
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A zombie that nobody has reaped has ended too.
pub(crate) fn has_ended(pid: &str) -> bool {
    let is_zombie = fs::read_to_string(Path::new("/proc").join(pid).join("stat"))
        .is_ok_and(|stat| stat.contains(") Z "));
    is_zombie
        || rustix::process::test_kill_process(Pid::from_raw(pid.parse().unwrap()).unwrap()).is_err()
}

pub(crate) fn lines_of(child: &mut Child) -> impl Iterator<Item = String> + use<> {
    BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
}
