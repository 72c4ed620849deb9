//! Sets up a project with a manifest, a known-failure list and a CI workflow. It replaces no file.

mod build_steps;
mod manifest;
mod project;
mod repository;
mod workflow;

use std::path::{Path, PathBuf};

use crate::error::{Result, SetupError};
use crate::executor::ExecutorSource;
use crate::files::{shortened, write_atomically};
use crate::platform::with_slashes;
use crate::session::{Filter, Progress, Run, Schedule, Settings};
use crate::suite::{Library, Sources};
use crate::verdict::Report;
use project::Project;
use repository::Repository;

pub(crate) const MANIFEST: &str = "lace-executor.toml";
const KNOWN_FAILURES: &str = "known-failures.txt";
/// The kit is published nowhere, so only the user knows where its action is.
pub(crate) const NO_ACTION: &str = "OWNER/REPOSITORY@TAG";

pub(crate) struct Request {
    /// Without it, the command is worked out from the project's files.
    pub(crate) command: Option<Vec<String>>,
    /// The optional features that the executor does not have.
    pub(crate) omit: Vec<String>,
    /// The kit's GitHub action, as `uses` names one.
    pub(crate) action: Option<String>,
    pub(crate) sources: Sources,
    pub(crate) schedule: Schedule,
}

impl Request {
    /// Reports each step through `notify`. Returns the run that the known failures come from, if
    /// the list is new.
    pub(crate) fn carry_out(
        &self,
        notify: impl Fn(&str),
        progress: impl FnMut(Progress),
    ) -> Result<Option<Report>> {
        let (repository, library) = (Repository::around_here()?, Library::open(&self.sources)?);
        let project = Project::detect()?;
        self.check_flags(&library)?;
        let is_new = |path: &str| {
            let exists = Path::new(path).symlink_metadata().is_ok();
            if exists {
                notify(&format!("kept {path}, which already exists"));
            }
            !exists
        };
        let write = |path: &str, text: String| {
            write_atomically(Path::new(path), &text).map(|()| notify(&format!("wrote {path}")))
        };

        let mut can_run = true;
        if is_new(MANIFEST) {
            let given = self.command.as_deref();
            let manifest = manifest::compose(given, &self.omit, &project, &library.suite)?;
            write(MANIFEST, manifest.text)?;
            (manifest.notes.iter()).for_each(|note| notify(&format!("  {note}")));
            can_run = manifest.can_run;
        }
        let path = workflow::path(&repository);
        if is_new(&path) {
            let command = manifest::command_in(MANIFEST)?;
            let job = build_steps::for_command(&command, &project, &repository)?;
            let action = self.action.as_deref().unwrap_or(NO_ACTION);
            let arguments = self.arguments(true);
            write(&path, workflow::text(&repository, &job, action, &arguments))?;
            if self.action.is_none() {
                notify(&format!(
                    "  In it, replace {NO_ACTION} with the kit's repository and a release's tag."
                ));
            }
        }
        if !is_new(KNOWN_FAILURES) {
            return Ok(None);
        }
        if !can_run {
            write(KNOWN_FAILURES, String::new())?;
            notify(&format!(
                "  It is empty. Once the executor prints something on stdout, such as {{}}, \
                 fill it with --write-known-failures {KNOWN_FAILURES}."
            ));
            return Ok(None);
        }
        notify("running every trial once, to list the ones that fail now");
        let report = self.write_known_failures(progress)?;
        notify(&format!("wrote {KNOWN_FAILURES}"));
        Ok(Some(report))
    }

    /// The flags of a later run on the same cases.
    pub(crate) fn arguments(&self, with_known_failures: bool) -> Vec<String> {
        let path = |path: &Option<PathBuf>| {
            Some(with_slashes(&shortened(path.as_ref()?).to_string_lossy()))
        };
        let known_failures = with_known_failures.then(|| KNOWN_FAILURES.to_owned());
        let flags = [
            ("--known-failures", known_failures),
            ("--suite", self.sources.suite.clone()),
            ("--cases", path(&self.sources.cases)),
            ("--vectors", path(&self.sources.vectors)),
            ("--extensions-dir", path(&self.sources.extensions_dir)),
        ];
        let given = |(flag, value): (&str, Option<String>)| Some([flag.to_owned(), value?]);
        flags.into_iter().filter_map(given).flatten().collect()
    }

    fn check_flags(&self, library: &Library) -> Result<()> {
        let checked = library.suite.check_features(&self.omit);
        checked.map_err(|cause| SetupError::at("--omit", cause))?;
        let flag = match (&self.command, &self.omit[..]) {
            _ if !Path::new(MANIFEST).exists() => return Ok(()),
            (None, []) => return Ok(()),
            (Some(_), _) => "-c",
            (None, _) => "--omit",
        };
        let cause = format!(
            "it exists already, so {flag} would have no effect. \
             Edit the file and run `init` without {flag}, or delete the file"
        );
        Err(SetupError::at(MANIFEST, cause))
    }

    fn write_known_failures(&self, progress: impl FnMut(Progress)) -> Result<Report> {
        let settings = Settings {
            sources: self.sources.clone(),
            ..Settings::new(ExecutorSource::Manifest(PathBuf::from(MANIFEST)))
        };
        let run = Run::prepare(&settings, Filter::default())?;
        let mut report = run.execute(self.schedule, progress)?;
        if report.stopped.is_some() {
            return Err(SetupError::interrupted());
        }
        run.write_known_failures(&mut report, Path::new(KNOWN_FAILURES))?;
        Ok(report)
    }
}
