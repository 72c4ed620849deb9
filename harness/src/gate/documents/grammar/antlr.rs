//! Starts `CompareGrammars.java`, which runs two grammars in ANTLR's interpreter.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use tokio::process::Command;

use crate::error::{At, Result};
use crate::session::runtime;

const DRIVER: &str = include_str!("CompareGrammars.java");
const TIME_LIMIT: Duration = Duration::from_secs(300);

pub(super) enum Comparison {
    /// Why ANTLR could not be run.
    Unavailable(String),
    /// The side whose grammar does not load, and why.
    Unloadable(usize, String),
    Scripts(BTreeMap<String, Acceptance>),
}

pub(super) struct Acceptance {
    /// By the base's grammar, and by the head's.
    pub(super) accepted: [bool; 2],
    /// The rule in which they disagree. If both accept the script, they group it differently there.
    pub(super) rule: Option<String>,
}

pub(super) struct Request<'a> {
    pub(super) jar: &'a Path,
    pub(super) grammars: [&'a str; 2],
    pub(super) start: &'a str,
    pub(super) changed_rules: &'a BTreeSet<String>,
    /// With none, the grammars are only loaded.
    pub(super) scripts: &'a BTreeSet<String>,
}

impl Request<'_> {
    pub(super) fn run(&self) -> Result<Comparison> {
        let folder = crate::files::temporary_folder()?;
        let scripts: String = self
            .scripts
            .iter()
            .map(|it| hex::encode(it) + "\n")
            .collect();
        let files = [
            ("CompareGrammars.java", DRIVER),
            ("base.g4", self.grammars[0]),
            ("head.g4", self.grammars[1]),
            ("scripts", &scripts),
        ];
        for (name, text) in files {
            fs::write(folder.path().join(name), text).at(name)?;
        }
        let mut command = Command::new("java");
        command
            .args([
                "-Xmx512m",
                "-Xss16m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
            ])
            .arg(std::path::absolute(self.jar).at(self.jar.display())?)
            .args(files.map(|(name, _)| name))
            .arg(self.start)
            .args(self.changed_rules)
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .kill_on_drop(true);
        let ran = runtime::run_to_the_end(async {
            Ok(tokio::time::timeout(TIME_LIMIT, command.output()).await)
        })?;
        Ok(match ran {
            Err(_) => Comparison::Unavailable(format!(
                "java did not finish in {} s",
                TIME_LIMIT.as_secs()
            )),
            Ok(Err(error)) => {
                Comparison::Unavailable(format!("java cannot be started from the PATH: {error}"))
            }
            Ok(Ok(output)) if output.status.success() => {
                read(&String::from_utf8_lossy(&output.stdout))
            }
            Ok(Ok(output)) => {
                let stderr = String::from_utf8_lossy(&output.stderr);
                let cause = stderr
                    .lines()
                    .find(|it| !it.starts_with("Picked up"))
                    .unwrap_or_default();
                Comparison::Unavailable(format!(
                    "java failed; it must be from JDK 17 or later: {cause}"
                ))
            }
        })
    }
}

fn read(output: &str) -> Comparison {
    let text =
        |hex: &str| String::from_utf8_lossy(&hex::decode(hex).unwrap_or_default()).into_owned();
    let mut scripts = BTreeMap::new();
    for line in output.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["error", side, message] => {
                return Comparison::Unloadable(usize::from(side == "1"), text(message));
            }
            ["script", script, before, after, rule] => {
                let acceptance = Acceptance {
                    accepted: [before == "true", after == "true"],
                    rule: (rule != "-").then(|| rule.to_owned()),
                };
                scripts.insert(text(script), acceptance);
            }
            _ => {}
        }
    }
    Comparison::Scripts(scripts)
}
