//! `lace-mock`.

use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};

use tempfile::TempDir;

use crate::client::GET;

const BINARY: &str = env!("CARGO_BIN_EXE_lace-mock");

struct Running {
    folder: TempDir,
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Running {
    fn start(mut command: Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("server.toml");
        std::fs::write(&path, "\u{feff}[[exchange]]\r\nreply.body = 'served'\r\n").unwrap();
        let mut child = command
            .arg(&path)
            .envs(["TMPDIR", "TMP"].map(|name| (name, folder.path())))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        Self {
            folder,
            child,
            lines,
        }
    }

    /// `None` if it does not start.
    fn request(&mut self) -> Option<TcpStream> {
        let origin = self.lines.next()?.unwrap();
        let mut stream =
            TcpStream::connect(origin.strip_prefix("origin = http://").unwrap()).unwrap();
        stream.write_all(GET).unwrap();
        Some(stream)
    }

    fn line_with(&mut self, text: &str) -> Option<String> {
        self.lines
            .by_ref()
            .map(Result::unwrap)
            .find(|line| line.contains(text))
    }

    #[cfg(unix)]
    fn signal(&self, name: &str) {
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
    let mut running = Running::start(Command::new(BINARY));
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
        let mut running = Running::start(Command::new(BINARY));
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

/// Each limit runs out at a later step: a port, wiremock's start, an `accept`, the way to wiremock.
#[cfg(target_os = "linux")]
#[test]
fn a_lack_of_descriptors_is_the_servers_own_error() {
    let mut errors = Vec::new();
    for limit in 14.. {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("ulimit -n {limit}; exec \"$@\""),
            "sh",
            BINARY,
        ]);
        let mut running = Running::start(command);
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
