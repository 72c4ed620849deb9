//! Stage: gives a trial its directory, server and command, and collects what it leaves behind.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use lace_mock_server::{Certificates, Server};
use serde_json::{Map, Value};
use tempfile::TempDir;
use walkdir::WalkDir;

use crate::error::{At, Result, SetupError};
use crate::executor::{Executor, Invocation};
use crate::files::{temporary_folder, write_file};
use crate::pattern::Placeholders;
use crate::suite::{EnvValue, Input, Suite, Trial};

const CA_FILE: &str = "ca.pem";
const TEMP_FOLDER: &str = "tmp";
const MAX_LEFT_FILES: usize = 100;
const MAX_LEFT_FILE_BYTES: u64 = 16 << 20;

/// What the trials of a run share: one folder that holds all of theirs, and the certificates.
pub(crate) struct Stage {
    root: PathBuf,
    certificates: Certificates,
}

/// A trial that is ready to run. Dropping it removes its directory and stops its server.
pub(crate) struct Staged {
    pub(crate) invocation: Invocation,
    pub(crate) server: Option<Server>,
    pub(crate) placeholders: Placeholders,
    pub(crate) scratch: TempDir,
}

impl Stage {
    pub(crate) fn new(suite: &Suite, certs_dir: Option<&Path>) -> Result<Self> {
        let certificates = certs_dir
            .map_or_else(Certificates::generate, Certificates::load)
            .map_err(SetupError::new)?;
        let root = temporary_folder()?.keep();
        let stage = Self { root, certificates };
        write_file(
            &stage.root.join(CA_FILE),
            stage.certificates.ca_pem().as_bytes(),
        )?;
        fs::create_dir(stage.root.join(TEMP_FOLDER)).at(stage.root.display())?;
        for (name, input) in &suite.inputs {
            write_file(&stage.stand_in(name, input), input.absent.as_bytes())?;
        }
        Ok(stage)
    }

    pub(crate) async fn prepare(&self, trial: &Trial, executor: &Executor) -> Result<Staged> {
        let inputs = &trial.case.inputs;
        let scratch = tempfile::Builder::new()
            .prefix("case-")
            .tempdir_in(&self.root)
            .at(self.root.display())?;
        let server = match trial.operation().server {
            true => Some(
                Server::start(&inputs.server, &self.certificates)
                    .await
                    .map_err(SetupError::new)?,
            ),
            false => None,
        };
        let mut placeholders = trial.suite.constants_at(&executor.spec);
        placeholders.set("script_dir", scratch.path().to_string_lossy());
        for (name, value) in server.iter().flat_map(Server::placeholders) {
            placeholders.set(name, value);
        }
        for (name, bytes) in &inputs.files {
            write_file(&scratch.path().join(name), &placeholders.fill_bytes(bytes))?;
        }
        let mut directory = scratch.path().to_owned();
        if let Some(workdir) = &inputs.workdir {
            directory.push(workdir);
            fs::create_dir_all(&directory).at(format!("{}: workdir", trial.case.defined_in))?;
        }

        let template = executor.command_for(trial);
        let mut for_command = placeholders.clone();
        for_command.set(
            "script",
            scratch.path().join(&inputs.script).to_string_lossy(),
        );
        for_command.set("ca_cert", self.root.join(CA_FILE).to_string_lossy());
        for name in template
            .iter()
            .flat_map(|word| Placeholders::names_in(word))
        {
            if let Some(input) = trial.suite.inputs.get(name) {
                for_command.set(
                    name,
                    self.input_path(name, input, trial, scratch.path())?
                        .to_string_lossy(),
                );
            }
        }
        let invocation = Invocation {
            words: template.iter().map(|word| for_command.fill(word)).collect(),
            env: self.environment(trial, executor, &for_command),
            directory,
        };
        Ok(Staged {
            invocation,
            server,
            placeholders,
            scratch,
        })
    }

    /// Outside the trial's directory, where an executor could find it unasked.
    fn stand_in(&self, name: &str, input: &Input) -> PathBuf {
        self.root.join(format!("no-{name}-{}", input.file))
    }

    fn input_path(
        &self,
        name: &str,
        input: &Input,
        trial: &Trial,
        scratch: &Path,
    ) -> Result<PathBuf> {
        let inputs = &trial.case.inputs;
        let in_workdir = inputs
            .workdir
            .as_ref()
            .map(|workdir| format!("{workdir}/{}", input.file));
        if let Some(file) = [&input.file]
            .into_iter()
            .chain(&in_workdir)
            .find(|file| inputs.files.contains_key(*file))
        {
            return Ok(scratch.join(file));
        }
        let Some((source, bytes)) = input
            .keys_of
            .as_ref()
            .and_then(|source| inputs.files.get_key_value(source))
        else {
            return Ok(self.stand_in(name, input));
        };
        let place = format!("{}: {source}", trial.case.defined_in);
        let object: Map<String, Value> =
            serde_json::from_str(&lace_text::decode(bytes).at(&place)?).at(&place)?;
        let path = scratch.join(&input.file);
        write_file(
            &path,
            Value::from_iter(object.keys().cloned())
                .to_string()
                .as_bytes(),
        )?;
        Ok(path)
    }

    /// The changes to the inherited environment, weakest first. `None` unsets a variable.
    fn environment(
        &self,
        trial: &Trial,
        executor: &Executor,
        placeholders: &Placeholders,
    ) -> BTreeMap<String, Option<OsString>> {
        let mut env = BTreeMap::new();
        let mut set = |names: &[&str], value: Option<OsString>| {
            env.extend(names.iter().map(|&name| (name.to_owned(), value.clone())))
        };
        set(
            &[
                "SSL_CERT_FILE",
                "NODE_EXTRA_CA_CERTS",
                "REQUESTS_CA_BUNDLE",
                "CURL_CA_BUNDLE",
            ],
            Some(self.root.join(CA_FILE).into()),
        );
        set(&["TMPDIR"], Some(self.root.join(TEMP_FOLDER).into()));
        // A proxy would take the traffic off loopback.
        set(
            &[
                "http_proxy",
                "https_proxy",
                "all_proxy",
                "HTTP_PROXY",
                "HTTPS_PROXY",
                "ALL_PROXY",
            ],
            None,
        );
        for (name, value) in &executor.env {
            set(
                &[name],
                Some(
                    value
                        .to_str()
                        .map_or_else(|| value.clone(), |text| placeholders.fill(text).into()),
                ),
            );
        }
        let own = &trial.case.inputs.env;
        for name in trial
            .suite
            .unset_env
            .iter()
            .filter(|name| !own.contains_key(*name))
        {
            set(&[name], None);
        }
        for (name, value) in own {
            match value {
                EnvValue::UnlessSet(_)
                    if executor.env.contains_key(name) || std::env::var_os(name).is_some() => {}
                EnvValue::Set(text) | EnvValue::UnlessSet(text) => {
                    set(&[name], Some(placeholders.fill(text).into()))
                }
                EnvValue::Unset => set(&[name], None),
            }
        }
        env
    }

    /// For a process that is about to exit without dropping the stage.
    pub(crate) fn remove(&self) {
        let _ = fs::remove_dir_all(&self.root);
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        self.remove();
    }
}

/// The files in a scratch directory that the case asks about. `None` is one that cannot be read.
pub(crate) fn files_left(scratch: &Path, trial: &Trial) -> Vec<(String, Option<Vec<u8>>)> {
    let expected = &trial.case.checks.files;
    if expected.is_empty() {
        return Vec::new();
    }
    let files = WalkDir::new(scratch)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let read = |entry: walkdir::DirEntry| {
        let name = entry
            .path()
            .strip_prefix(scratch)
            .ok()?
            .to_string_lossy()
            .into_owned();
        let is_asked_about = expected.iter().any(|files| files.matches(&name));
        is_asked_about.then(|| {
            (
                name,
                lace_text::read_bytes(entry.path(), MAX_LEFT_FILE_BYTES).ok(),
            )
        })
    };
    files.filter_map(read).take(MAX_LEFT_FILES).collect()
}
