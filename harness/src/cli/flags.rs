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
    /// Test the executor that CMD starts. CMD must accept the subcommands `parse`, `validate` and
    /// `run`. You can quote its arguments as in a shell, but no shell is used to run it
    #[arg(short = 'c', long, value_name = "CMD")]
    command: Vec<String>,
    /// Test the executor described by this manifest, which is a TOML file that says how to start it
    /// [default: ./lace-executor.toml]
    #[arg(short = 'm', long, value_name = "MANIFEST")]
    manifest: Vec<PathBuf>,
    /// Test the reference executor, which is the implementation built into this program
    #[arg(long, conflicts_with_all = ["command", "manifest"])]
    reference: bool,
    /// Skip the tests of optional features that the executor does not implement. LIST is
    /// `extensions`, `actions` or both, separated by a comma, and it replaces the list in the
    /// manifest
    #[arg(long, value_name = "LIST")]
    omit: Vec<String>,
    /// Load the mock server's TLS certificates from DIR instead of generating new ones [env:
    /// LACE_CONFORMANCE_CERTS]
    #[arg(long, value_name = "DIR")]
    certs_dir: Option<PathBuf>,
    /// Reuse a running executor process for many trials instead of starting a new one for each.
    /// This is faster, but the best possible verdict is `compliant-partial`
    #[arg(long)]
    warm: bool,
    #[command(flatten)]
    terms: TermsFlags,
}

/// The flags that apply to every executor that a command runs.
#[derive(Args)]
pub(super) struct TermsFlags {
    /// Test against this version of the spec. By default, the version is chosen from the
    /// `conforms_to` range in the manifest and the version that the executor prints
    #[arg(long, value_name = "VERSION")]
    spec: Vec<String>,
    /// Stop the executor and fail the trial if one command takes longer than this [default: the
    /// timeout in the manifest, or 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct SourceFlags {
    /// Choose which built-in test suite to use: lace, or jempl for the Jempl template language
    /// [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Vec<String>,
    /// Use the test cases in DIR instead of the built-in cases
    #[arg(long, value_name = "DIR")]
    cases: Vec<PathBuf>,
    /// Use the official test vectors in DIR instead of the built-in cases. These are the JSON test
    /// files published with the Lace spec [env: LACE_CONFORMANCE_VECTORS]
    #[arg(long, value_name = "DIR")]
    vectors: Vec<PathBuf>,
    /// Use the official test vectors in DIR in addition to the built-in cases. A run then gives one
    /// verdict for both
    #[arg(long, value_name = "DIR", conflicts_with = "vectors")]
    with_vectors: Vec<PathBuf>,
    /// Look in DIR for the official test vectors of Lace extensions [default: ../../extensions,
    /// relative to the folder of vectors] [env: LACE_CONFORMANCE_EXTENSIONS]
    #[arg(long, value_name = "DIR")]
    extensions_dir: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Cases")]
pub(super) struct FilterFlags {
    /// Select only the trials whose name contains TEXT. If you repeat this flag, a name needs to
    /// contain only one of the texts
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Leave out the trials whose name contains TEXT. You can repeat this flag
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Make --filter and --skip match a whole name instead of any part of it
    #[arg(long)]
    exact: bool,
}

#[derive(Args)]
pub(super) struct ShardFlag {
    /// Split the trials into N parts (shards) and select only part number I, so that several CI
    /// jobs can share the work
    #[arg(long, value_name = "I/N")]
    shard: Vec<Shard>,
}

/// For the commands that work on a tree of case directories.
#[derive(Args)]
pub(super) struct TreeFlags {
    /// The folder of one test case, or a folder that contains many cases
    folder: Option<PathBuf>,
    /// Name the folder of test cases with a flag instead of the FOLDER argument
    #[arg(long, value_name = "DIR", conflicts_with = "folder")]
    cases: Vec<PathBuf>,
    /// Choose the built-in test suite, lace or jempl. Its settings apply to cases that have no
    /// suite.toml file of their own [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
}

#[derive(Args)]
pub(super) struct JobsFlag {
    /// Run at most N executor processes at once. The default is the number of CPUs plus one, not
    /// counting processes that are only waiting for the mock server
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

/// An empty variable counts as unset, as it does in the official harness.
fn path_from_env(name: &str) -> Option<PathBuf> {
    std::env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(PathBuf::from)
}

/// Rejects different values for a flag that decides what is tested. If the last value simply won,
/// the user could think that the verdict covered both.
pub(super) fn only<T: PartialEq + Clone>(flag: &str, values: &[T]) -> Result<Option<T>> {
    match values.split_first() {
        Some((first, others)) if others.iter().any(|other| other != first) => Err(SetupError::at(
            flag,
            "it is given twice with different values, but takes only one; run the command once for each value",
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
