//! The `run` command: start-up, the run, and where its result goes.

use std::path::PathBuf;

use lace_language::json;
use lace_language::value::{Map, Value};
use lace_validate::checks::{self, Context};
use lace_validate::cli::ScriptArguments;
use lace_validate::diagnostic::Diagnostic;
use lace_validate::input;
use lace_validate::omissions::Omissions;
use lace_validate::output::{self, EXIT_INTERNAL};

use crate::inputs::Inputs;
use crate::record::{self, Outcome};
use crate::runner;
use crate::storage::StorageArguments;

#[derive(clap::Args)]
pub(crate) struct RunArguments {
    #[command(flatten)]
    script: ScriptArguments,
    /// Read the script's variables from the JSON object in this file
    #[arg(long, value_name = "FILE")]
    vars: Option<PathBuf>,
    /// Set one variable, overriding any value from --vars. VALUE is read as JSON if it is valid
    /// JSON, and otherwise as a string. You can repeat this flag
    #[arg(long, value_name = "KEY=VALUE", value_parser = variable)]
    var: Vec<(String, Value)>,
    /// Read the result of the previous run from this file, so that the script can use it as `prev`
    #[arg(long, visible_alias = "prev", value_name = "FILE")]
    prev_results: Option<PathBuf>,
    #[command(flatten)]
    storage: StorageArguments,
}

/// Why no call was made.
struct Refusal {
    message: String,
    exit_code: u8,
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self {
            message,
            exit_code: EXIT_INTERNAL,
        }
    }
}

impl RunArguments {
    pub(crate) fn execute(&self) -> u8 {
        let (result, exit_code) = self.run().unwrap_or_else(|Refusal { message, exit_code }| {
            output::error(&message);
            let mut result = record::refusal(message);
            record::omit(
                &mut result,
                Omissions::from_environment().unwrap_or_default(),
            );
            (result, exit_code)
        });
        output::print_json(&result, self.script.pretty, exit_code)
    }

    fn run(&self) -> Result<(Value, u8), Refusal> {
        let setup = self.script.set_up().map_err(|error| error.to_string())?;
        let variables = self.variables()?;
        let prev = input::read_prev(self.prev_results.as_deref())?.unwrap_or_default();
        let calls = setup
            .source
            .parse(setup.version)
            .map_err(|error| self.invalid(&[error.into()]))?;
        let report = checks::check(
            &calls,
            &Context {
                version: setup.version,
                variables: None,
                limits: setup.config.limits,
                has_prev: !prev.is_null(),
                extensions: &setup.extensions,
            },
        )
        .without(setup.omitted);
        if !report.errors.is_empty() {
            return Err(self.invalid(&report.errors));
        }
        let storage = self.storage.resolve(&setup.config);
        let inputs = Inputs {
            setup: &setup,
            variables: &variables,
            prev: &prev,
            storage: &storage,
        };
        let (outcome, mut result) = runner::run(&calls, inputs)?;
        record::omit(&mut result, setup.omitted);
        if !report.warnings.is_empty() {
            result["validationWarnings"] = serde_json::json!(report.warnings).into();
        }
        if let Err(message) = storage.save_result(&result) {
            output::error(&message);
            return Ok((result, EXIT_INTERNAL));
        }
        Ok((result, outcome.exit_code()))
    }

    fn variables(&self) -> Result<Map, String> {
        let from_file = input::read_json(self.vars.as_deref(), "a JSON object", Value::into_object);
        let mut variables = from_file?.unwrap_or_default();
        variables.extend(self.var.iter().cloned());
        Ok(variables)
    }

    fn invalid(&self, errors: &[Diagnostic]) -> Refusal {
        let lines: Vec<String> = errors
            .iter()
            .map(|error| error.describe(&self.script.script))
            .collect();
        Refusal {
            message: lines.join("\n"),
            exit_code: Outcome::Failure.exit_code(),
        }
    }
}

fn variable(argument: &str) -> Result<(String, Value), &'static str> {
    let (key, text) = argument
        .split_once('=')
        .filter(|(key, _)| !key.is_empty())
        .ok_or("write KEY=VALUE")?;
    // A number that is not in its plainest form, such as the version 1.10, stays a string.
    let is_plain = |value: &Value| match value {
        Value::Number(number) => number.native().is_some() && text.trim() == text,
        _ => true,
    };
    let value = json::parse(text).ok().filter(is_plain);
    Ok((key.to_owned(), value.unwrap_or_else(|| text.into())))
}
