//! `lace-mock`.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};

use tempfile::TempDir;

use crate::client::GET;

const BINARY: &str = env!("CARGO_BIN_EXE_lace-mock");

const SERVED: &str = "\u{feff}[[exchange]]\r\nreply.body = 'served'\r\n";

pub(crate) struct Running {
    folder: TempDir,
    pub(crate) child: Child,
    pub(crate) lines: Option<Lines<BufReader<ChildStdout>>>,
}

/// `lace-mock` with a limit on open files.
#[cfg(target_os = "linux")]
pub(crate) fn with_open_files(limit: u64) -> Command {
    let mut command = Command::new("sh");
    let script = format!("ulimit -n {limit}; exec \"$@\"");
    command.args(["-c", &script, "sh", BINARY]);
    command
}

impl Running {
    pub(crate) fn start(mut command: Command, script: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("server.toml");
        std::fs::write(&path, script).unwrap();
        let mut child = command
            .arg(&path)
            .envs(["TMPDIR", "TMP"].map(|name| (name, folder.path())))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = Some(BufReader::new(child.stdout.take().unwrap()).lines());
        Self {
            folder,
            child,
            lines,
        }
    }

    /// Reads the first line. `None` if it does not start.
    pub(crate) fn address(&mut self) -> Option<String> {
        let origin = self.lines.as_mut()?.next()?.unwrap();
        Some(origin.strip_prefix("origin = http://").unwrap().to_owned())
    }

    fn request(&mut self) -> Option<TcpStream> {
        let mut stream = TcpStream::connect(self.address()?).unwrap();
        stream.write_all(GET).unwrap();
        Some(stream)
    }

    fn line_with(&mut self, text: &str) -> Option<String> {
        self.lines
            .as_mut()?
            .map(Result::unwrap)
            .find(|line| line.contains(text))
    }

    #[cfg(unix)]
    pub(crate) fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &command])
                .status()
                .unwrap()
                .success()
        );
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn it_serves_a_file_and_shows_requests() {
    let mut running = Running::start(Command::new(BINARY), SERVED);
    let mut reply = String::new();
    running
        .request()
        .unwrap()
        .read_to_string(&mut reply)
        .unwrap();
    assert!(reply.ends_with("served"), "{reply}");
    let folder = running.folder.path().to_str().unwrap().to_owned();
    assert!(running.line_with("ca_cert = ").unwrap().contains(&folder));
    assert!(running.line_with("GET / ").is_some());
}

#[cfg(unix)]
#[test]
fn it_reports_a_wrong_request_and_one_too_many_and_warns_of_an_impossible_one() {
    let script = "[[exchange]]\nrequest.method = 'get'";
    let mut running = Running::start(Command::new(BINARY), script);
    let address = running.address().unwrap();
    for _ in 0..2 {
        let mut stream = TcpStream::connect(&address).unwrap();
        stream.write_all(GET).unwrap();
        std::io::read_to_string(stream).unwrap();
    }
    running.signal("TERM");
    for line in [
        r#"fault: requests[0].method: expected "get", got "GET""#,
        "fault: one request too many",
        "requests: 2, faults: 2",
    ] {
        assert!(running.line_with(line).is_some(), "{line}");
    }
    let errors = std::io::read_to_string(running.child.stderr.take().unwrap()).unwrap();
    assert!(errors.starts_with("warning: ") && errors.contains("server.toml: line 2: "));
}

#[test]
fn it_names_a_missing_file() {
    let output = assert_cmd::Command::new(BINARY)
        .arg("absent.toml")
        .assert()
        .code(2);
    assert!(
        String::from_utf8_lossy(&output.get_output().stderr).starts_with("error: absent.toml: ")
    );
}

#[cfg(unix)]
#[test]
fn a_signal_ends_it_with_a_count_and_no_file_left() {
    for name in ["INT", "TERM"] {
        let mut running = Running::start(Command::new(BINARY), SERVED);
        drop(running.request());
        running.signal(name);
        assert_eq!(
            running.line_with("requests:").unwrap(),
            "requests: 1, faults: 0"
        );
        assert!(running.child.wait().unwrap().success());
        assert_eq!(std::fs::read_dir(running.folder.path()).unwrap().count(), 1);
    }
}

/// Each limit runs out at a later step. None may show a panic of wiremock's.
#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_descriptors_is_the_servers_own_error() {
    let mut errors = Vec::new();
    for limit in 14.. {
        let mut running = Running::start(with_open_files(limit), SERVED);
        let mut reply = String::new();
        if let Some(mut stream) = running.request() {
            // A connection that is never accepted is never closed either.
            stream
                .set_read_timeout(Some(std::time::Duration::from_secs(5)))
                .unwrap();
            let _ = stream.read_to_string(&mut reply);
            running.signal("TERM");
        }
        let error = std::io::read_to_string(running.child.stderr.take().unwrap()).unwrap();
        if running.child.wait().unwrap().success() {
            assert!(
                reply.ends_with("served") && error.is_empty(),
                "{limit}: {reply}{error}"
            );
            break;
        }
        assert!(
            error.starts_with("error: ") && error.lines().count() == 1,
            "{limit}: {error}"
        );
        assert!(limit < 14 + lace_mock_server::DESCRIPTORS_PER_SERVER);
        errors.push(error);
    }
    assert!(
        errors
            .iter()
            .any(|it| it.contains("wiremock did not start")),
        "{errors:?}"
    );
}
