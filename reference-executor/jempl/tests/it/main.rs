//! What the suite cannot ask of every executor: limits, encodings, messages and exit codes.

mod command_line;
mod files;
mod limits;

use std::time::Duration;

use assert_cmd::Command;
use serde_json::Value;

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

/// Runs the executor with `args` in a new folder that holds `files`.
fn execute(args: &str, files: &[(&str, &[u8])]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_jempl-executor"))
        .args(args.split_whitespace())
        .current_dir(&folder)
        .timeout(Duration::from_secs(300))
        .output()
        .unwrap();
    Outcome {
        code: output.status.code().expect("the executor crashed or hung"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

fn render(template: Value, vars: Value, partials: Value) -> Outcome {
    let [template, vars, partials] = [template, vars, partials].map(|value| value.to_string());
    execute(
        "run t.json --vars v.json --partials p.json",
        &[
            ("t.json", template.as_bytes()),
            ("v.json", vars.as_bytes()),
            ("p.json", partials.as_bytes()),
        ],
    )
}

impl Outcome {
    #[track_caller]
    fn assert_result(&self, json: &str) {
        assert_eq!(
            (self.code, &*self.stdout, &*self.stderr),
            (0, &*format!("{{\"result\":{json}}}\n"), "")
        );
    }

    #[track_caller]
    fn assert_error(&self, code: &str, words: &str) {
        assert_eq!(self.code, 1, "{}", self.stderr);
        let error = &serde_json::from_str::<Value>(&self.stdout).unwrap()["errors"][0];
        assert_eq!(error["code"], code);
        assert!(
            error["message"].as_str().unwrap().contains(words),
            "{error}"
        );
    }

    #[track_caller]
    fn assert_unreadable(&self, file: &str, words: &str) {
        assert_eq!((self.code, &*self.stdout), (3, ""));
        assert!(
            self.stderr
                .starts_with(&format!("jempl-executor: {file}: ")),
            "{}",
            self.stderr
        );
        assert!(self.stderr.contains(words), "{}", self.stderr);
    }
}
