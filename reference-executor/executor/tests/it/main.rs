//! Tests of `lace-executor run`, for what conformance cases cannot pin.

mod check;
mod choices;
mod codings;
mod command;
mod cookies;
mod heads;
mod injection;
mod limits;
mod numbers;
mod omissions;
mod requests;
mod schemas;
mod server;
mod tls;
mod uploads;

use std::io::Write;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

use server::Server;

const OK: &str = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";
/// A script whose record shows the body to [`body_of`].
const KEEP_BODY: &str = r#"get("$base").assert({ check: [this.body] })"#;

/// A scratch folder that holds a script, and a server that the script knows as `$base`.
struct Probe {
    folder: TempDir,
    server: Server,
}

impl Probe {
    fn new(script: &str, server: Server) -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
            server,
        }
        .with("s.lace", script)
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.folder.path().join(name), contents).unwrap();
        self
    }

    /// On Linux the executor gets 512 MiB of address space, and less stack than Windows gives.
    fn command(&self) -> Command {
        let executor = env!("CARGO_BIN_EXE_lace-executor");
        let mut command = Command::new(if cfg!(target_os = "linux") {
            "sh"
        } else {
            executor
        });
        if cfg!(target_os = "linux") {
            command.args([
                "-c",
                "ulimit -v 524288 && ulimit -s 512 && exec \"$0\" \"$@\"",
                executor,
            ]);
        }
        for name in [
            "LACE_ENV",
            "LACE_OMIT",
            "LACE_SPEC_VERSION",
            "LACE_BODIES_DIR",
            "LACE_RESULT_PATH",
        ] {
            command.env_remove(name);
        }
        command.current_dir(self.folder.path()).args([
            "run",
            "s.lace",
            "--var",
            &format!("base={}", self.server.origin),
        ]);
        command
    }

    /// The exit code and the result.
    fn run(&self, args: &[&str]) -> (i32, Value) {
        finish(self.command().env("LACE_RESULT_PATH", "false").args(args))
    }

    fn first_call(&self) -> Value {
        self.run(&[]).1["calls"][0].take()
    }
}

/// The record of a call that gets exactly these bytes.
fn call_to(reply: &[u8]) -> Value {
    Probe::new(KEEP_BODY, Server::in_turn([reply.to_vec()])).first_call()
}

#[track_caller]
fn body_of(call: &Value) -> &str {
    let body = call["assertions"][0]["actualLhs"].as_str();
    body.unwrap_or_else(|| panic!("no body: {}", call["error"]))
}

fn finish(command: &mut Command) -> (i32, Value) {
    let output = command.output().unwrap();
    let code = output
        .status
        .code()
        .unwrap_or_else(|| panic!("crashed: {}", String::from_utf8_lossy(&output.stderr)));
    (
        code,
        serde_json::from_slice(&output.stdout).unwrap_or_default(),
    )
}

#[track_caller]
fn assert_says(text: &Value, wanted: &str) {
    assert!(
        text.as_str().is_some_and(|text| text.contains(wanted)),
        "{text}"
    );
}
