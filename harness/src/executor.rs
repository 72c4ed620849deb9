//! The executor under test: a command for each operation.

mod claim;
mod files;
mod launcher;
mod manifest;
mod paths;
mod process;
mod range;
mod warm;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use semver::Version;

pub(crate) use files::ExecutorFiles;
pub(crate) use launcher::FIRST_START_LIMIT;
pub(crate) use paths::Launch;
pub(crate) use process::{Ending, Invocation, MAX_STDERR_MIB, MAX_STDOUT_MIB, Outcome};
pub(crate) use warm::{Folders, Hosts, Lease, Notify};

use crate::error::{At, Result, SetupError};
use crate::platform;
use crate::suite::{Operation, Suite, Tree, Trial};
use claim::Claim;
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
    /// Whether the reference is judged only by the versions that it knows, if the suite has later ones.
    pub(crate) limits_reference: bool,
}

#[derive(Debug)]
pub(crate) struct Executor {
    /// For reports.
    pub(crate) name: String,
    /// The manifest or flag that defines it, for messages.
    pub(crate) defined_in: String,
    commands: Commands,
    /// Whether its manifest says that it lacks on purpose the commands that it lacks.
    disowns_missing_commands: bool,
    /// The command that its manifest names for `--warm`.
    host: Option<Vec<String>>,
    pub(crate) launch: Launch,
    /// The spec version that it is judged by, and why that one.
    pub(crate) spec: Version,
    pub(crate) spec_reason: String,
    claim: Option<Claim>,
    /// A version that it or its vectors name, and that is later than any it can be judged by.
    pub(crate) claimed: Option<Version>,
    /// The version that it prints, if that belongs to the later spec.
    newer_mark: Option<Version>,
    pub(crate) is_reference: bool,
    pub(crate) omit: Vec<String>,
    pub(crate) timeout: Duration,
}

#[derive(Debug)]
enum Commands {
    /// Followed by the suite's standard arguments.
    Prefix(Vec<String>),
    ByOperation(BTreeMap<String, Vec<String>>),
}

impl Commands {
    fn all(&self) -> Vec<&Vec<String>> {
        match self {
            Self::Prefix(prefix) => vec![prefix],
            Self::ByOperation(commands) => commands.values().collect(),
        }
    }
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
            .map(|text| suite.version_or_later(text))
            .transpose()
            .at("--spec")?;
        let mut executor = match source {
            ExecutorSource::Command(words) => Self::from_command(words, suite)?,
            ExecutorSource::Manifest(path) => manifest::read(path, suite, spec.is_some())?,
            ExecutorSource::Reference => Self::reference(suite, spec.is_some())?,
        };
        if let Some(spec) = spec {
            (executor.spec, executor.spec_reason) = (spec, "as asked".to_owned());
            executor.claim = None;
        }
        executor.limit_to(suite.newest(), claim::NEWEST_COVERED);
        if executor.is_reference && overrides.limits_reference {
            let known = Suite::read(&Tree::bundled(&suite.name)?)?;
            executor.limit_to(known.newest(), "the newest that the reference knows");
        }
        if let (true, Some(variable)) = (executor.is_reference, &suite.version_variable) {
            let spec = executor.spec.to_string();
            executor.launch.env.insert(variable.clone(), spec.into());
        }
        // As under the official harness, zero means the default.
        let timeout = overrides.timeout.filter(|it| !it.is_zero());
        executor.timeout = timeout.unwrap_or(executor.timeout);
        for (name, value) in &overrides.env {
            executor.launch.set(name, value);
        }
        if let Some(omit) = &overrides.omit {
            suite.check_features(omit).at("--omit")?;
            executor.omit.clone_from(omit);
        }
        if let (ExecutorSource::Reference, Some(variable)) = (source, &suite.omit_variable) {
            executor
                .launch
                .env
                .insert(variable.clone(), executor.omit.join(",").into());
        }
        Ok(executor)
    }

    fn new(name: String, defined_in: &str, commands: Commands, suite: &Suite) -> Self {
        let (spec, timeout) = (suite.newest().clone(), DEFAULT_TIMEOUT);
        Self {
            name,
            defined_in: defined_in.to_owned(),
            commands,
            disowns_missing_commands: false,
            host: None,
            launch: Launch::default(),
            spec,
            spec_reason: "the newest".to_owned(),
            claim: None,
            claimed: None,
            newer_mark: None,
            is_reference: false,
            omit: Vec::new(),
            timeout,
        }
    }

    fn from_command(words: &[String], suite: &Suite) -> Result<Self> {
        if words.is_empty() {
            return Err(SetupError::at(
                "-c",
                "the command is empty; give the program that starts the executor",
            ));
        }
        let mut launch = Launch::default();
        let prefix = Bases::new(None, suite)?
            .resolve_command(words, &mut launch)
            .at("-c")?;
        let name = platform::join_words(words);
        Ok(Self {
            launch,
            ..Self::new(
                name,
                "the executor's command",
                Commands::Prefix(prefix),
                suite,
            )
        })
    }

    fn reference(suite: &Suite, is_spec_given: bool) -> Result<Self> {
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
            program.clone(),
            REFERENCE_ARGUMENT.to_owned(),
            suite.name.clone(),
        ]);
        let mut executor = Self::new("reference".to_owned(), "--reference", prefix, suite);
        executor.launch.protect(program.as_ref());
        executor.is_reference = true;
        if let (false, Some(variable)) = (is_spec_given, &suite.version_variable)
            && let Ok(text) = std::env::var(variable)
            && !text.is_empty()
        {
            executor.spec = suite.version_or_later(&text).at(variable)?;
            executor.spec_reason = format!("as {variable} says");
        }
        Ok(executor)
    }

    pub(crate) fn does_not_start(&self, stderr: &str) -> SetupError {
        SetupError::at(
            &self.defined_in,
            format!(
                "the executor does not start: on every input it fails without reading the script or printing an answer. \
                 Trials run in folders of their own, so a wrapper script must name its files by absolute paths.\n{stderr}"
            ),
        )
    }

    pub(crate) fn supports(&self, operation: &Operation) -> bool {
        match &self.commands {
            Commands::Prefix(_) => true,
            Commands::ByOperation(commands) => commands.contains_key(&operation.name),
        }
    }

    /// For an operation that has no command: another's, with the standard arguments changed.
    fn by_analogy(
        commands: &BTreeMap<String, Vec<String>>,
        operation: &Operation,
        suite: &Suite,
    ) -> Option<Vec<String>> {
        let prefix = suite
            .operations
            .iter()
            .find_map(|other| commands.get(&other.name)?.strip_suffix(&other.args[..]))?;
        Some([prefix, &operation.args].concat())
    }

    /// Whether it says that it lacks an operation, and can still be asked for it.
    pub(crate) fn declares_unsupported(&self, operation: &Operation, suite: &Suite) -> bool {
        let can_be_asked = matches!(&self.commands, Commands::ByOperation(commands) if Self::by_analogy(commands, operation, suite).is_some());
        self.disowns_missing_commands && !self.supports(operation) && can_be_asked
    }

    /// A trial's command, with its placeholders still in it.
    pub(crate) fn command_for(&self, trial: &Trial) -> Vec<String> {
        let (operation, inputs) = (trial.operation(), &trial.case.inputs);
        let has = |name: &str| {
            let input = trial.suite.inputs.get(name);
            input.is_some_and(|input| inputs.files.contains_key(&input.file))
        };
        let mut words = match &self.commands {
            Commands::ByOperation(commands) => {
                let by_analogy = || Self::by_analogy(commands, operation, &trial.suite);
                let template = commands.get(&operation.name).cloned().or_else(by_analogy);
                let mut template = template.unwrap_or_default();
                for (name, args) in &operation.optional_args {
                    if !has(name) && args.first().is_some_and(|it| has_flag(&inputs.args, it)) {
                        remove_option(&mut template, name);
                    }
                }
                template
            }
            Commands::Prefix(prefix) => {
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

/// Whether the flag is there in some spelling, such as `--prev`, `--prev=x` or `--prev-results`.
fn has_flag(args: &[String], flag: &str) -> bool {
    let mut rests = args.iter().filter_map(|word| word.strip_prefix(flag));
    rests.any(|rest| rest.is_empty() || rest.starts_with(['=', '-']))
}

/// Removes `FLAG {input}` or `FLAG={input}`, for a case that passes that input itself.
fn remove_option(template: &mut Vec<String>, input: &str) {
    let placeholder = format!("{{{input}}}");
    let Some(last) = template.iter().position(|it| it.ends_with(&placeholder)) else {
        return;
    };
    let first = last.saturating_sub(usize::from(template[last] == placeholder));
    if template[first].starts_with('-') {
        template.drain(first..=last);
    }
}
