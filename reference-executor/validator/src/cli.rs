//! The `parse`, `validate` and `check` commands, and the start-up that `run` shares with them.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{panic, thread};

use lace_extensions::registry::{LoadError, Registry};
use lace_language::value::object;
use lace_language::version::SpecVersion;
use serde::Deserialize;
use serde_json::json;

use crate::ast::ToJson;
use crate::checks::{self, Context};
use crate::config::{Config, ConfigArguments};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::extension_check::CheckArguments;
use crate::input::{self, Source};
use crate::omissions::Omissions;
use crate::output::{self, EXIT_INTERNAL};
use crate::spec_version;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a script's syntax tree as JSON
    Parse(ScriptArguments),
    /// Check a script without running it, and print its errors and warnings as JSON
    Validate(ValidateArguments),
    /// Find mistakes in a Lace extension without running it
    ///
    /// This checks that every name that a rule uses exists at the point where the rule runs. The
    /// exit code is 1 if there is an error, and 0 if there are only warnings.
    Check(CheckArguments),
}

/// What every command takes. `parse` ignores the configuration, so one wrapper can serve all three.
#[derive(clap::Args)]
pub struct ScriptArguments {
    /// The .lace script to read
    pub script: PathBuf,
    /// Indent the JSON output to make it easier to read
    #[arg(long)]
    pub pretty: bool,
    #[command(flatten)]
    config: ConfigArguments,
}

#[derive(clap::Args)]
pub struct ValidateArguments {
    #[command(flatten)]
    script: ScriptArguments,
    /// Read the names of the variables that the script may use from the JSON array in this file
    #[arg(long, value_name = "FILE")]
    vars_list: Option<PathBuf>,
    /// Read the limits maxRedirects and maxTimeoutMs from the JSON object in this file. They
    /// override the limits in lace.config
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// Name the file with the result of the previous run. Without this flag, a script that uses
    /// `prev` gets a warning
    #[arg(long, visible_alias = "prev", value_name = "FILE")]
    prev_results: Option<PathBuf>,
}

/// Enough for the limits on nesting in a debug build. Windows gives a main thread only 1 MiB.
pub const STACK_BYTES: usize = 16 << 20;

/// Parses the command line and runs `execute`, whatever stack the caller has.
pub fn start<T: clap::Parser + Send>(
    args: impl IntoIterator<Item = OsString>,
    execute: impl FnOnce(T) -> ExitCode + Send,
) -> ExitCode {
    let command = match arguments(args) {
        Ok(command) => command,
        Err(code) => return code,
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, || execute(command)) {
            Ok(worker) => worker
                .join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(cause) => {
                output::error(&format!("cannot start a thread: {cause}"));
                EXIT_INTERNAL.into()
            }
        }
    })
}

/// Parses the command line, or prints help or a usage error and gives the exit code.
pub fn arguments<T: clap::Parser>(args: impl IntoIterator<Item = OsString>) -> Result<T, ExitCode> {
    T::try_parse_from(args).map_err(|error| {
        let _ = error.print();
        if error.use_stderr() {
            EXIT_INTERNAL.into()
        } else {
            ExitCode::SUCCESS
        }
    })
}

/// Everything that is loaded before a script is checked.
pub struct Setup {
    pub version: SpecVersion,
    pub omitted: Omissions,
    pub source: Source,
    pub config: Config,
    pub extensions: Registry,
}

impl ScriptArguments {
    pub fn set_up(&self) -> Result<Setup, LoadError> {
        let version = spec_version::from_environment()?;
        let omitted = Omissions::from_environment()?;
        let source = Source::read(&self.script)?;
        let (config, requests) = self.config.load(&self.script, omitted)?;
        let extensions = Registry::load(requests, version)?;
        extensions
            .notices
            .iter()
            .for_each(|notice| output::warn(notice));
        Ok(Setup {
            version,
            omitted,
            source,
            config,
            extensions,
        })
    }
}

impl Command {
    pub fn execute(self) -> ExitCode {
        let (pretty, outcome) = match &self {
            Self::Parse(arguments) => {
                (arguments.pretty, parse(&arguments.script, arguments.pretty))
            }
            Self::Validate(arguments) => (arguments.script.pretty, validate(arguments)),
            Self::Check(arguments) => return arguments.execute().into(),
        };
        ExitCode::from(outcome.unwrap_or_else(|error| {
            output::error(&error.to_string());
            let code = if matches!(error, LoadError::UnknownHook(_)) {
                Code::ExtHookNameUnknown
            } else {
                Code::StartupError
            };
            let errors = vec![Diagnostic::new(code, error.to_string())];
            output::print_json(
                &json!(Report {
                    errors,
                    warnings: Vec::new()
                })
                .into(),
                pretty,
                1,
            )
        }))
    }
}

fn parse(script: &Path, pretty: bool) -> Result<u8, LoadError> {
    let version = spec_version::from_environment()?;
    Ok(match Source::read(script)?.parse(version) {
        Ok(calls) => {
            let ast = object([
                ("version", version.of_ast().into()),
                ("calls", calls.to_json()),
            ]);
            output::print_json(&object([("ast", ast)]), pretty, 0)
        }
        Err(error) => {
            let error = Diagnostic {
                at: Some(error.at),
                ..Diagnostic::new(Code::ParseError, error.message)
            };
            output::print_json(&json!({ "errors": [error] }).into(), pretty, 1)
        }
    })
}

fn validate(arguments: &ValidateArguments) -> Result<u8, LoadError> {
    #[derive(Default, Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Overrides {
        max_redirects: Option<u64>,
        max_timeout_ms: Option<u64>,
    }
    let Setup {
        version,
        source,
        config: Config { mut limits, .. },
        extensions,
        omitted,
    } = arguments.script.set_up()?;
    let variables: Option<HashSet<String>> = input::read_json(
        arguments.vars_list.as_deref(),
        "an array of names",
        |names| names.into_strings().map(HashSet::from_iter),
    )?;
    let wanted = "an object whose maxRedirects and maxTimeoutMs are whole numbers";
    let overrides = input::read_json(arguments.context.as_deref(), wanted, |given| {
        given.as_object()?;
        serde_json::from_value(given.into_rounded_json()).ok()
    })?;
    let Overrides {
        max_redirects,
        max_timeout_ms,
    } = overrides.unwrap_or_default();
    limits.max_redirects = max_redirects.unwrap_or(limits.max_redirects);
    limits.max_timeout_ms = max_timeout_ms.unwrap_or(limits.max_timeout_ms);
    let context = Context {
        version,
        // Harnesses write `[]` when a vector declares no registry.
        variables: variables.as_ref().filter(|names| !names.is_empty()),
        limits,
        has_prev: input::read_prev(arguments.prev_results.as_deref())?.is_some(),
        extensions: &extensions,
    };
    let report = match source.parse(version) {
        Ok(calls) => checks::check(&calls, &context).without(omitted),
        Err(error) => Report {
            errors: vec![error.into()],
            warnings: Vec::new(),
        },
    };
    Ok(output::print_json(
        &json!(report).into(),
        arguments.script.pretty,
        u8::from(!report.errors.is_empty()),
    ))
}
