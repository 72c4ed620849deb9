//! Prepares a trial: its folder, mock server and command. Afterwards, collects the files it left.

use std::fs::{self, File, FileTimes};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use lace_mock_server::{Certificates, Server};
use serde_json::{Map, Value};
use tempfile::TempDir;
use walkdir::WalkDir;

use super::environment::{self, Places};
use super::folders::RunFolders;
use crate::error::{At, Result, SetupError};
use crate::executor::{Executor, Folders, Invocation};
use crate::files::write_file;
use crate::pattern::Placeholders;
use crate::platform::{Watchdog, with_slashes};
use crate::suite::{Input, Suite, Trial};

const CA_FILE: &str = "ca.pem";
const TRUST_STORE: &str = "ca.jks";
const MAX_LEFT_FILES: usize = 100;
const MAX_LEFT_FILE_BYTES: u64 = 16 << 20;
/// A script's time of access until it is read.
const LONG_AGO: Duration = Duration::from_secs(1_000_000_000);

/// What the trials of a run share: the folders that hold all of theirs, and the certificates.
pub(super) struct Workspace {
    pub(super) folders: RunFolders,
    certificates: Certificates,
    /// The files that every trial needs, with their lengths.
    pub(super) shared_files: Vec<(PathBuf, u64)>,
    watchdog: Watchdog,
}

/// A trial that is ready to run. Dropping it removes its directory and stops its server.
pub(crate) struct Prepared {
    pub(crate) invocation: Invocation,
    pub(crate) server: Option<Server>,
    pub(crate) placeholders: Placeholders,
    pub(super) scratch: Arc<TempDir>,
    script: PathBuf,
    _temp: Arc<TempDir>,
}

impl Workspace {
    pub(super) fn new(
        suite: &Suite,
        executor: &Executor,
        certs_dir: Option<&Path>,
    ) -> Result<Self> {
        let certificates = certs_dir
            .map_or_else(Certificates::generate, Certificates::load)
            .map_err(SetupError::new)?;
        let folders = RunFolders::new(&executor.launch)?;
        let watchdog = Watchdog::start(Some(folders.root()), folders.in_project());
        let mut workspace = Self {
            watchdog: watchdog.at("cannot start the watchdog process")?,
            folders,
            certificates,
            shared_files: Vec::new(),
        };
        let certificates = &workspace.certificates;
        let mut files = vec![
            (workspace.shared(CA_FILE), certificates.ca_pem().into()),
            (
                workspace.shared(TRUST_STORE),
                certificates.java_trust_store(),
            ),
        ];
        for (name, input) in &suite.inputs {
            files.push((workspace.stand_in(name, input), input.absent.clone().into()));
        }
        for (path, bytes) in files {
            write_file(&path, &bytes)?;
            workspace.shared_files.push((path, bytes.len() as u64));
        }
        Ok(workspace)
    }

    pub(super) fn new_folders(&self, trial: &Trial) -> Result<Folders> {
        Ok(Folders {
            case: Arc::new(self.folders.new_scratch(trial)?),
            temp: Arc::new(self.folders.new_temp()?),
        })
    }

    pub(super) async fn prepare(
        &self,
        trial: &Trial,
        executor: &Executor,
        folders: Folders,
    ) -> Result<Prepared> {
        let (inputs, scratch, temp) = (&trial.case.inputs, folders.case, folders.temp);
        let mut placeholders = executor.constants(&trial.suite);
        let folder = scratch.path().to_string_lossy();
        placeholders.set_folder(
            "script_dir",
            &folder,
            crate::platform::spellings_of(&folder),
        );
        let server = match trial.operation().server {
            true => Some(self.serve(trial, &mut placeholders).await?),
            false => None,
        };
        for (name, bytes) in &inputs.files {
            let filled = placeholders.fill_file(name, *name == inputs.script, bytes);
            write_file(&scratch.path().join(name), &filled)?;
        }
        let script = scratch.path().join(&inputs.script);
        mark_unread(&script);
        let mut directory = scratch.path().to_owned();
        if let Some(workdir) = &inputs.workdir {
            directory.push(workdir);
            fs::create_dir_all(&directory).at(format!("{}: workdir", trial.case.defined_in))?;
        }

        let template = executor.command_for(trial);
        let for_command =
            self.with_paths(placeholders.clone(), &template, trial, scratch.path())?;
        let places = Places {
            ca: &self.shared(CA_FILE),
            trust_store: &self.shared(TRUST_STORE),
            temp: temp.path(),
        };
        let invocation = Invocation {
            words: template
                .iter()
                .map(|word| for_command.fill_around(word, &executor.launch.paths_with_braces))
                .collect(),
            env: environment::of(trial, executor, &places, &for_command),
            directory,
            watchdog: self.watchdog.clone(),
        };
        Ok(Prepared {
            invocation,
            server,
            placeholders,
            scratch,
            script,
            _temp: temp,
        })
    }

    async fn serve(&self, trial: &Trial, placeholders: &mut Placeholders) -> Result<Server> {
        let inputs = &trial.case.inputs;
        let long_lived = inputs
            .pins_certificate_dates
            .then(|| self.certificates.long_lived());
        let long_lived = long_lived.transpose().map_err(SetupError::new)?;
        let certificates = long_lived.as_ref().unwrap_or(&self.certificates);
        let server = Server::start(&inputs.server, certificates)
            .await
            .map_err(SetupError::new)?;
        for (name, value) in server.placeholders().chain(certificates.placeholders()) {
            placeholders.set(name, value);
        }
        Ok(server)
    }

    /// Adds the placeholders that only a command has.
    fn with_paths(
        &self,
        mut placeholders: Placeholders,
        template: &[String],
        trial: &Trial,
        scratch: &Path,
    ) -> Result<Placeholders> {
        placeholders.set(
            "script",
            scratch.join(&trial.case.inputs.script).to_string_lossy(),
        );
        placeholders.set("ca_cert", self.shared(CA_FILE).to_string_lossy());
        for name in template
            .iter()
            .flat_map(|word| Placeholders::names_in(word))
        {
            if let Some(input) = trial.suite.inputs.get(name) {
                placeholders.set(
                    name,
                    self.input_path(name, input, trial, scratch)?
                        .to_string_lossy(),
                );
            }
        }
        Ok(placeholders)
    }

    pub(super) fn shared(&self, name: &str) -> PathBuf {
        self.folders.shared(name)
    }

    /// Outside the trial's directory, where an executor could find it unasked.
    fn stand_in(&self, name: &str, input: &Input) -> PathBuf {
        self.shared(&format!("no-{name}-{}", input.file))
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
}

impl Prepared {
    pub(super) fn has_script_been_read(&self) -> bool {
        has_been_read(&self.script)
    }

    /// Returns a function that says whether the script has been read since its last call.
    pub(crate) fn watch_script(&self) -> impl FnMut() -> bool + use<> {
        let script = self.script.clone();
        move || {
            has_been_read(&script)
                .then(|| mark_unread(&script))
                .is_some()
        }
    }
}

fn mark_unread(script: &Path) {
    let unread = FileTimes::new().set_accessed(SystemTime::UNIX_EPOCH + LONG_AGO);
    let file = File::options().write(true).open(script);
    let _ = file.and_then(|file| file.set_times(unread));
}

fn has_been_read(script: &Path) -> bool {
    let accessed = script.metadata().and_then(|it| it.accessed());
    accessed.is_ok_and(|time| time != SystemTime::UNIX_EPOCH + LONG_AGO)
}

/// The files in a scratch directory that the case asks about. `None` is one that cannot be read.
pub(super) fn files_left(scratch: &Path, trial: &Trial) -> Vec<(String, Option<Vec<u8>>)> {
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
        let name = with_slashes(&entry.path().strip_prefix(scratch).ok()?.to_string_lossy());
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
