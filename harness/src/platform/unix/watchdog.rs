//! A helper process that ends the executors and removes the run's folders if the kit is killed.
//!
//! It is a shell script and not a second copy of this program, because the kit may be a library
//! inside someone else's test binary.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

const SCRIPT: &str = include_str!("watchdog.sh");
/// Only the processes that the kit starts, and their children, have this variable.
const RUN_VARIABLE: &str = "LACE_CONFORMANCE_RUN";

/// Dropping the last clone makes the watchdog clean up, and waits for it.
#[derive(Debug, Clone)]
pub(crate) struct Watchdog(Arc<Process>);

#[derive(Debug)]
struct Process {
    child: Option<Child>,
    /// The name of the run's temporary folder.
    run_name: OsString,
}

/// Keeps a process group on the watchdog's list until it is dropped.
pub(crate) struct TreeEntry {
    watchdog: Watchdog,
    pub(super) group: u32,
}

impl Watchdog {
    /// A system without `/bin/sh` gets no watchdog. The kit still cleans up whenever it can itself.
    pub(crate) fn start(root: Option<&Path>, in_project: Option<&Path>) -> io::Result<Self> {
        let child = match command(SCRIPT, root, in_project).spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            started => Some(started?),
        };
        let run_name = root.and_then(Path::file_name).unwrap_or_default().into();
        Ok(Self(Arc::new(Process { child, run_name })))
    }

    pub(super) fn mark(&self, command: &mut tokio::process::Command) {
        command.env(RUN_VARIABLE, &self.0.run_name);
    }

    pub(super) fn list(&self, group: u32) -> TreeEntry {
        self.send("add", group);
        let watchdog = self.clone();
        TreeEntry { watchdog, group }
    }

    fn send(&self, verb: &str, group: u32) {
        if let Some(mut pipe) = self.0.child.as_ref().and_then(|it| it.stdin.as_ref()) {
            // One short write, which a pipe delivers whole or not at all.
            let _ = pipe.write_all(format!("{verb} {group}\n").as_bytes());
        }
    }
}

fn command(script: &str, root: Option<&Path>, in_project: Option<&Path>) -> Command {
    let mut command = Command::new("/bin/sh");
    // Nothing is an argument, so that killing the kit by its name does not match the watchdog.
    command
        .args(["-c", r#"eval "$WATCHDOG""#])
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .env("WATCHDOG", script)
        .envs(root.map(|folder| ("ROOT", folder)))
        .envs(in_project.map(|folder| ("IN_PROJECT", folder)))
        .current_dir("/")
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}

impl Drop for TreeEntry {
    fn drop(&mut self) {
        self.watchdog.send("remove", self.group);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting closes its stdin first.
        let _ = self.child.as_mut().map(Child::wait);
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Runs the script with a `kill` that sends nothing, and gives the arguments of each call.
    fn signals(input: impl Fn(u32) -> String, folder: Option<&Path>) -> String {
        let script = format!("kill() {{ echo \"$*\"; return 1; }}\n{SCRIPT}");
        let mut command = command(&script, folder, folder);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let input = input(child.id());
        let stdin = child.stdin.as_mut().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    }

    #[test]
    fn it_signals_only_the_groups_that_are_still_listed() {
        let input = "add 9000012\nadd 90000123\nadd 9000045\nremove 9000012\nremove 900004\n";
        let expected = "-s TERM -- -90000123\n-s TERM -- -9000045\n";
        assert_eq!(signals(|_| input.into(), None), expected);
    }

    #[test]
    fn it_never_signals_init_everyone_itself_or_the_kit() {
        let kit = std::process::id().to_string();
        let input = |own: u32| {
            let own = own.to_string();
            let ids = [
                "0",
                "1",
                "-1",
                "00",
                "01",
                "4294967297",
                "+1",
                "",
                "*",
                "7 1",
                &own,
                &kit,
            ];
            ids.map(|id| format!("add {id}\n")).concat() + "add 9000012"
        };
        assert_eq!(signals(input, None), "");
    }

    #[test]
    fn it_removes_only_a_folder_with_the_kits_name_and_lock_file() {
        let parent = tempfile::tempdir().unwrap();
        for (name, file, stays) in [
            ("lace-conformance-a", "lace-conformance.lock", false),
            (".lace-conformance-b", "lace-conformance.lock", false),
            ("lace-conformance-c", "notes.txt", true),
            ("project", "lace-conformance.lock", true),
        ] {
            let folder = parent.path().join(name);
            fs::create_dir(&folder).unwrap();
            fs::write(folder.join(file), name).unwrap();
            assert_eq!(signals(|_| String::new(), Some(&folder)), "");
            assert_eq!(folder.exists(), stays, "{name}");
        }
    }
}
