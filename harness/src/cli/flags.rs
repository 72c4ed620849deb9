//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::Build;
use crate::error::{At, Result, SetupError};
use crate::executor::{ExecutorSource, Overrides};
use crate::platform::split_words;
use crate::session::{Filter, Schedule, Settings};
use crate::suite::Sources;
use crate::tools::init::MANIFEST as DEFAULT_MANIFEST;
use crate::verdict::Shard;

const MAX_TIMEOUT_SECONDS: f64 = 1e6;

#[derive(Args)]
#[command(next_help_heading = "Executor")]
pub(super) struct ExecutorFlags {
    /// A command that takes `parse`, `validate` and `run`; quoted as in a shell, but run without one
    #[arg(short = 'c', long, value_name = "CMD")]
    command: Vec<String>,
    /// An executor's manifest [default: ./lace-executor.toml]
    #[arg(short = 'm', long, value_name = "MANIFEST")]
    manifest: Vec<PathBuf>,
    /// The built-in reference executor
    #[arg(long, conflicts_with_all = ["command", "manifest"])]
    reference: bool,
    /// Features that it lacks, in place of the manifest's: extensions, actions
    #[arg(long, value_name = "LIST")]
    omit: Vec<String>,
    /// Use these certificates, and not new ones [env: LACE_CONFORMANCE_CERTS]
    #[arg(long, value_name = "DIR")]
    certs_dir: Option<PathBuf>,
    /// Keep its runtime alive between trials: several times as fast, and never the bare `compliant`
    #[arg(long)]
    warm: bool,
    #[command(flatten)]
    terms: TermsFlags,
}

/// What every executor of a command is held to.
#[derive(Args)]
pub(super) struct TermsFlags {
    /// The spec version to judge by [default: the newest in `conforms_to` that the executor names]
    #[arg(long, value_name = "VERSION")]
    spec: Vec<String>,
    /// The limit for one invocation [default: the manifest's, else 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct SourceFlags {
    /// The bundled suite: lace or jempl [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Case directories, in place of the bundled ones
    #[arg(long, value_name = "DIR")]
    cases: Vec<PathBuf>,
    /// Official JSON vectors, in place of the bundled cases [env: LACE_CONFORMANCE_VECTORS]
    #[arg(long, value_name = "DIR")]
    vectors: Vec<PathBuf>,
    /// Run the official vectors in DIR as well as the bundled cases, for one verdict
    #[arg(long, value_name = "DIR", conflicts_with = "vectors")]
    with_vectors: Vec<PathBuf>,
    /// Extensions' own vectors [default: VECTORS/../../extensions] [env: LACE_CONFORMANCE_EXTENSIONS]
    #[arg(long, value_name = "DIR")]
    extensions_dir: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct FilterFlags {
    /// Only the trials whose name holds this text; of several, any
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Leave out the trials whose name holds this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Match --filter and --skip against whole names
    #[arg(long)]
    exact: bool,
}

#[derive(Args)]
pub(super) struct ShardFlag {
    /// Only the Ith of N parts of the trials
    #[arg(long, value_name = "I/N")]
    shard: Vec<Shard>,
}

/// For the commands that work on a tree of case directories.
#[derive(Args)]
pub(super) struct TreeFlags {
    /// A case's directory, or a tree of them
    folder: Option<PathBuf>,
    /// The same as FOLDER
    #[arg(long, value_name = "DIR", conflicts_with = "folder")]
    cases: Vec<PathBuf>,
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
        .filter(|&seconds| (0.0..=MAX_TIMEOUT_SECONDS).contains(&seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected a positive number of seconds, or 0 for the default")
}

/// As under the official harness, an empty variable counts as unset.
fn path_from_env(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// For a flag that decides what is judged. Were the last to count, a verdict would seem to cover both.
pub(super) fn only<T: PartialEq + Clone>(flag: &str, values: &[T]) -> Result<Option<T>> {
    match values.split_first() {
        Some((first, others)) if others.iter().any(|other| other != first) => Err(SetupError::at(
            flag,
            "it is given twice, and takes one value; make a run for each",
        )),
        found => Ok(found.map(|(first, _)| first.clone())),
    }
}

impl ExecutorFlags {
    pub(super) fn is_given(&self) -> bool {
        self.reference
            || !self.command.is_empty()
            || self.manifests().any(Path::is_file)
            || !self.manifest.is_empty()
    }

    /// The files that may describe the executor.
    pub(super) fn manifests(&self) -> impl Iterator<Item = &Path> {
        self.manifest
            .iter()
            .map(PathBuf::as_path)
            .chain([Path::new(DEFAULT_MANIFEST)])
    }

    pub(super) fn certs_dir(&self) -> Option<PathBuf> {
        self.certs_dir
            .clone()
            .or_else(|| path_from_env("LACE_CONFORMANCE_CERTS"))
    }

    pub(super) fn settings(&self, sources: Sources, build: Build) -> Result<Settings> {
        let executor = match (only("-m", &self.manifest)?, only("-c", &self.command)?) {
            (Some(_), Some(_)) => {
                return Err(SetupError::new(
                    "-c and -m each name an executor; give one of them",
                ));
            }
            (Some(path), _) => ExecutorSource::Manifest(path),
            (_, Some(command)) => ExecutorSource::Command(split_words(&command).at("-c")?),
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
        self.settings_for(executor, sources)
    }

    /// The manifests and then the commands. With fewer than two, the reference comes first.
    #[cfg(feature = "reference")]
    pub(super) fn settings_of_two(&self) -> Result<[Settings; 2]> {
        let manifests = self
            .manifest
            .iter()
            .cloned()
            .map(ExecutorSource::Manifest)
            .map(Ok);
        let command = |text: &String| split_words(text).at("-c").map(ExecutorSource::Command);
        let named: Vec<_> = manifests
            .chain(self.command.iter().map(command))
            .collect::<Result<_>>()?;
        let settings =
            |source: &ExecutorSource| self.settings_for(source.clone(), Sources::default());
        let reference = Settings::new(ExecutorSource::Reference);
        match &named[..] {
            [] => Ok([
                reference,
                self.settings(
                    Sources::default(),
                    Build {
                        has_reference: true,
                    },
                )?,
            ]),
            [only] => Ok([reference, settings(only)?]),
            [first, second] => Ok([settings(first)?, settings(second)?]),
            _ => Err(SetupError::new("`compare` takes at most two executors")),
        }
    }

    pub(super) fn settings_for(
        &self,
        executor: ExecutorSource,
        sources: Sources,
    ) -> Result<Settings> {
        let mut features: Vec<String> = Vec::new();
        for feature in self
            .omit
            .iter()
            .flat_map(|list| list.split(','))
            .map(str::trim)
        {
            if !feature.is_empty() && !features.iter().any(|it| it == feature) {
                features.push(feature.to_owned());
            }
        }
        Ok(Settings {
            overrides: Overrides {
                omit: (!self.omit.is_empty()).then_some(features),
                limits_reference: true,
                ..self.terms.overrides()?
            },
            sources,
            certs_dir: self.certs_dir(),
            warm: self.warm.then_some(crate::console::note),
            ..Settings::new(executor)
        })
    }
}

impl TermsFlags {
    pub(super) fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides {
            spec: only("--spec", &self.spec)?,
            timeout: self.timeout,
            ..Overrides::default()
        })
    }
}

impl SourceFlags {
    pub(super) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.cases
            .iter()
            .chain(&self.vectors)
            .chain(&self.with_vectors)
            .chain(&self.extensions_dir)
            .map(PathBuf::as_path)
    }

    pub(super) fn sources(&self) -> Result<Sources> {
        let (suite, cases) = (only("--suite", &self.suite)?, only("--cases", &self.cases)?);
        let is_unasked = cases.is_none() && suite.is_none();
        let vectors = only("--vectors", &self.vectors)?
            .or(only("--with-vectors", &self.with_vectors)?)
            .or_else(|| path_from_env("LACE_CONFORMANCE_VECTORS").filter(|_| is_unasked));
        let from_env =
            || path_from_env("LACE_CONFORMANCE_EXTENSIONS").filter(|_| vectors.is_some());
        let extensions_dir = only("--extensions-dir", &self.extensions_dir)?.or_else(from_env);
        Ok(Sources {
            suite,
            cases,
            vectors,
            adds_vectors: !self.with_vectors.is_empty(),
            extensions_dir,
            ..Sources::default()
        })
    }
}

impl TreeFlags {
    pub(super) fn sources(&self) -> Result<Sources> {
        let cases = self.folder.clone().or(only("--cases", &self.cases)?);
        Ok(Sources {
            suite: self.suite.clone(),
            cases,
            ..Sources::default()
        })
    }
}

impl FilterFlags {
    pub(super) fn filter(&self) -> Filter {
        let given = |texts: &[String]| {
            texts
                .iter()
                .filter(|text| !text.is_empty())
                .cloned()
                .collect()
        };
        Filter {
            texts: given(&self.filter),
            skips: given(&self.skip),
            exact: self.exact,
            among: None,
        }
    }
}

impl ShardFlag {
    pub(super) fn shard(&self) -> Result<Option<Shard>> {
        only("--shard", &self.shard)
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
