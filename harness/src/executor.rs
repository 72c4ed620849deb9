//! The executor under test: a command for each operation.

mod manifest;
mod paths;
mod process;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use semver::Version;

pub(crate) use process::{Ending, Invocation, MAX_STDERR_MIB, MAX_STDOUT_MIB, Outcome};

use crate::error::{At, Result, SetupError};
use crate::suite::{Operation, Suite, Trial};
use paths::Bases;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// As the binary's first argument, makes it act as the reference executor. Not a stable API.
pub const REFERENCE_ARGUMENT: &str = "--as-reference-executor";

#[derive(Debug, Clone)]
pub(crate) enum ExecutorSource {
    Command(Vec<String>),
    Manifest(PathBuf),
    Reference,
}

/// What the user says of an executor, over its manifest.
#[derive(Debug, Clone, Default)]
pub(crate) struct Overrides {
    pub(crate) spec: Option<String>,
    pub(crate) omit: Option<Vec<String>>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) env: Vec<(String, OsString)>,
}

#[derive(Debug)]
pub(crate) struct Executor {
    /// For reports.
    pub(crate) name: String,
    /// The manifest or flag that defines it, for messages.
    pub(crate) defined_in: String,
    commands: Commands,
    pub(crate) env: BTreeMap<String, OsString>,
    /// The spec version that it is judged by.
    pub(crate) spec: Version,
    pub(crate) omit: Vec<String>,
    pub(crate) timeout: Duration,
}

#[derive(Debug)]
enum Commands {
    /// Followed by the suite's standard arguments.
    Prefix(Vec<String>),
    ByOperation(BTreeMap<String, Vec<String>>),
}

impl Executor {
    pub(crate) fn resolve(
        source: &ExecutorSource,
        overrides: &Overrides,
        suite: &Suite,
    ) -> Result<Self> {
        let spec = overrides
            .spec
            .as_deref()
            .map(|text| suite.version(text))
            .transpose()
            .at("--spec")?;
        let mut executor = match source {
            ExecutorSource::Command(words) => Self::from_command(words, suite)?,
            ExecutorSource::Manifest(path) => manifest::read(path, suite, spec.is_some())?,
            ExecutorSource::Reference => Self::reference(suite, spec.as_ref())?,
        };
        executor.spec = spec.unwrap_or(executor.spec);
        executor.timeout = overrides.timeout.unwrap_or(executor.timeout);
        executor.env.extend(overrides.env.iter().cloned());
        if let Some(omit) = &overrides.omit {
            suite.check_features(omit).at("--omit")?;
            executor.omit.clone_from(omit);
        }
        Ok(executor)
    }

    fn new(name: String, defined_in: &str, commands: Commands, suite: &Suite) -> Self {
        let (spec, timeout) = (suite.newest().clone(), DEFAULT_TIMEOUT);
        Self {
            name,
            defined_in: defined_in.to_owned(),
            commands,
            env: BTreeMap::new(),
            spec,
            omit: Vec::new(),
            timeout,
        }
    }

    fn from_command(words: &[String], suite: &Suite) -> Result<Self> {
        if words.is_empty() {
            return Err(SetupError::at("-c", "the command is empty"));
        }
        let mut env = BTreeMap::new();
        let prefix = Bases::new(None)?.anchor_command(words, &mut env);
        let name = shell_words::join(words);
        Ok(Self {
            env,
            ..Self::new(
                name,
                "the executor's command",
                Commands::Prefix(prefix),
                suite,
            )
        })
    }

    fn reference(suite: &Suite, asked: Option<&Version>) -> Result<Self> {
        if lace_cases::files(&suite.name).is_none() {
            return Err(SetupError::at(
                "--reference",
                format!("there is no reference executor for {}", suite.name),
            ));
        }
        let program = std::env::current_exe()
            .at("--reference")?
            .to_string_lossy()
            .into_owned();
        let prefix = Commands::Prefix(vec![
            program,
            REFERENCE_ARGUMENT.to_owned(),
            suite.name.clone(),
        ]);
        let mut executor = Self::new("reference".to_owned(), "--reference", prefix, suite);
        if let Some(variable) = &suite.version_variable {
            executor.spec = match (asked, std::env::var(variable)) {
                (Some(asked), _) => asked.clone(),
                (None, Ok(text)) if !text.is_empty() => suite.version(&text).at(variable)?,
                (None, _) => executor.spec,
            };
            executor
                .env
                .insert(variable.clone(), executor.spec.to_string().into());
        }
        Ok(executor)
    }

    pub(crate) fn does_not_start(&self, stderr: &str) -> SetupError {
        SetupError::at(
            &self.defined_in,
            format!("the executor does not start:\n{stderr}"),
        )
    }

    pub(crate) fn supports(&self, operation: &Operation) -> bool {
        match &self.commands {
            Commands::Prefix(_) => true,
            Commands::ByOperation(commands) => commands.contains_key(&operation.name),
        }
    }

    /// A trial's command, with its placeholders still in it.
    pub(crate) fn command_for(&self, trial: &Trial) -> Vec<String> {
        let (operation, inputs) = (trial.operation(), &trial.case.inputs);
        let mut words = match &self.commands {
            Commands::ByOperation(commands) => {
                commands.get(&operation.name).cloned().unwrap_or_default()
            }
            Commands::Prefix(prefix) => {
                let has = |name: &str| {
                    trial
                        .suite
                        .inputs
                        .get(name)
                        .is_some_and(|input| inputs.files.contains_key(&input.file))
                };
                let optional = operation
                    .optional_args
                    .iter()
                    .filter(|(name, _)| has(name))
                    .flat_map(|(_, args)| args);
                prefix
                    .iter()
                    .chain(&operation.args)
                    .chain(optional)
                    .cloned()
                    .collect()
            }
        };
        words.extend(inputs.args.iter().cloned());
        words
    }
}
