//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::{Build, NAME};
use crate::error::{At, Result, SetupError};
use crate::executor::{ExecutorSource, Overrides};
use crate::session::{Filter, Schedule, Settings};
use crate::suite::Sources;
use crate::verdict::Shard;

const DEFAULT_MANIFEST: &str = "lace-executor.toml";
const MAX_TIMEOUT_SECONDS: f64 = 1e6;

#[derive(Args)]
#[command(next_help_heading = "Executor")]
pub(super) struct ExecutorFlags {
    /// A command that takes `parse`, `validate` and `run`; quoted as in a shell, but run without one
    #[arg(short = 'c', long, value_name = "CMD")]
    command: Option<String>,
    /// An executor's manifest [default: ./lace-executor.toml]
    #[arg(short = 'm', long, value_name = "MANIFEST")]
    manifest: Option<PathBuf>,
    /// The built-in reference executor
    #[arg(long, conflicts_with_all = ["command", "manifest"])]
    reference: bool,
    /// Features that it lacks, in place of the manifest's: extensions, actions
    #[arg(long, value_name = "LIST")]
    omit: Option<String>,
    /// Use these certificates, and not new ones [env: LACE_CONFORMANCE_CERTS]
    #[arg(long, value_name = "DIR")]
    certs_dir: Option<PathBuf>,
    #[command(flatten)]
    terms: TermsFlags,
}

/// What every executor of a command is held to.
#[derive(Args)]
pub(super) struct TermsFlags {
    /// The spec version to judge by [default: the lowest in `conforms_to`, else the newest]
    #[arg(long, value_name = "VERSION")]
    spec: Option<String>,
    /// The limit for one invocation [default: the manifest's, else 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct SourceFlags {
    /// The bundled suite: lace or jempl [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
    /// Case directories, in place of the bundled ones
    #[arg(long, value_name = "DIR")]
    cases: Option<PathBuf>,
    /// Official JSON vectors, in place of the bundled cases [env: LACE_CONFORMANCE_VECTORS]
    #[arg(long, value_name = "DIR")]
    vectors: Option<PathBuf>,
    /// Extensions' own vectors [default: VECTORS/../../extensions] [env: LACE_CONFORMANCE_EXTENSIONS]
    #[arg(long, value_name = "DIR")]
    extensions_dir: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct FilterFlags {
    /// Only the trials whose name holds this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Match the filter against whole names
    #[arg(long, requires = "filter")]
    exact: bool,
}

#[derive(Args)]
pub(super) struct ShardFlag {
    /// Only the Ith of N parts of the trials
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,
}

/// For the commands that work on a tree of case directories.
#[derive(Args)]
pub(super) struct TreeFlags {
    /// A case's directory, or a tree of them
    folder: Option<PathBuf>,
    /// The same as FOLDER
    #[arg(long, value_name = "DIR", conflicts_with = "folder")]
    cases: Option<PathBuf>,
    /// The suite that loose cases belong to [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
}

#[derive(Args)]
pub(super) struct JobsFlag {
    /// The most executors at once [default: one more than the cores, beside those that only wait]
    #[arg(short = 'j', long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds > 0.0 && seconds <= MAX_TIMEOUT_SECONDS);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected a positive number of seconds")
}

/// As under the official harness, an empty variable counts as unset.
fn path_from_env(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

impl ExecutorFlags {
    pub(super) fn is_given(&self) -> bool {
        self.reference
            || self.command.is_some()
            || self.manifest.is_some()
            || Path::new(DEFAULT_MANIFEST).is_file()
    }

    pub(super) fn certs_dir(&self) -> Option<PathBuf> {
        self.certs_dir
            .clone()
            .or_else(|| path_from_env("LACE_CONFORMANCE_CERTS"))
    }

    pub(super) fn settings(&self, sources: Sources, build: Build) -> Result<Settings> {
        let executor = match (&self.manifest, &self.command) {
            (Some(path), _) => ExecutorSource::Manifest(path.clone()),
            (_, Some(command)) => ExecutorSource::Command(shell_words::split(command).at("-c")?),
            _ if self.reference => build
                .require_reference("--reference")
                .map(|()| ExecutorSource::Reference)?,
            _ if self.is_given() => ExecutorSource::Manifest(DEFAULT_MANIFEST.into()),
            _ => {
                return Err(SetupError::new(format!(
                    "no executor: give -c, -m or --reference, or add a ./{DEFAULT_MANIFEST}"
                )));
            }
        };
        Ok(self.settings_for(executor, sources))
    }

    pub(super) fn settings_for(&self, executor: ExecutorSource, sources: Sources) -> Settings {
        let features = |list: &String| {
            list.split(',')
                .map(str::trim)
                .filter(|it| !it.is_empty())
                .map(str::to_owned)
                .collect()
        };
        Settings {
            overrides: Overrides {
                omit: self.omit.as_ref().map(features),
                ..self.terms.overrides()
            },
            sources,
            certs_dir: self.certs_dir(),
            ..Settings::new(executor)
        }
    }
}

impl TermsFlags {
    pub(super) fn overrides(&self) -> Overrides {
        Overrides {
            spec: self.spec.clone(),
            timeout: self.timeout,
            ..Overrides::default()
        }
    }
}

impl SourceFlags {
    pub(super) fn sources(&self) -> Sources {
        let is_unasked = self.cases.is_none() && self.suite.is_none();
        let vectors = self
            .vectors
            .clone()
            .or_else(|| path_from_env("LACE_CONFORMANCE_VECTORS").filter(|_| is_unasked));
        let from_env =
            || path_from_env("LACE_CONFORMANCE_EXTENSIONS").filter(|_| vectors.is_some());
        let extensions_dir = self.extensions_dir.clone().or_else(from_env);
        Sources {
            suite: self.suite.clone(),
            cases: self.cases.clone(),
            vectors,
            extensions_dir,
        }
    }
}

impl TreeFlags {
    pub(super) fn sources(&self) -> Sources {
        Sources {
            suite: self.suite.clone(),
            cases: self.folder.clone().or(self.cases.clone()),
            ..Sources::default()
        }
    }
}

impl FilterFlags {
    pub(super) fn filter(&self) -> Filter {
        Filter {
            text: self.filter.clone().filter(|text| !text.is_empty()),
            exact: self.exact,
        }
    }
}

impl JobsFlag {
    pub(super) fn schedule(&self) -> Schedule {
        Schedule {
            jobs: self.jobs,
            fail_fast: false,
        }
    }
}

/// The command line for these settings, up to the name of one trial.
pub(super) fn rerun_words(settings: &Settings) -> Vec<String> {
    let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
    let mut words = vec![std::env::args_os().next().map_or(NAME.into(), |program| {
        program.to_string_lossy().into_owned()
    })];
    match &settings.executor {
        ExecutorSource::Command(command) => words.extend(["-c".into(), shell_words::join(command)]),
        ExecutorSource::Manifest(manifest) => {
            words.extend(["-m".into(), manifest.display().to_string()])
        }
        ExecutorSource::Reference => words.push("--reference".into()),
    }
    let valued = [
        ("--suite", settings.sources.suite.clone()),
        ("--cases", path(&settings.sources.cases)),
        ("--vectors", path(&settings.sources.vectors)),
        ("--extensions-dir", path(&settings.sources.extensions_dir)),
        ("--certs-dir", path(&settings.certs_dir)),
        ("--spec", settings.overrides.spec.clone()),
        (
            "--omit",
            settings
                .overrides
                .omit
                .as_ref()
                .map(|features| features.join(",")),
        ),
        (
            "--timeout",
            settings
                .overrides
                .timeout
                .map(|limit| limit.as_secs_f64().to_string()),
        ),
    ];
    words.extend(
        valued
            .into_iter()
            .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
            .flatten(),
    );
    words.extend(settings.strict.then(|| "--strict".to_owned()));
    words.extend(["--exact".to_owned(), "--filter".to_owned()]);
    words
}
