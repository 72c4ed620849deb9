//! The command line: `parse` and `run`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Parser;
use serde::Serialize;

use crate::ast::Node;
use crate::error::Error;
use crate::input::{self, InputError};
use crate::value::Value;
use crate::{limits, parse, render};

const SUCCESS: u8 = 0;
const TEMPLATE_ERROR: u8 = 1;
const USAGE_ERROR: u8 = 2;
const IO_ERROR: u8 = 3;

/// Parses and renders templates in Jempl, a template language for JSON. Each input file may be JSON
/// or YAML.
#[derive(Parser)]
#[command(name = "jempl-executor", version)]
enum Command {
    /// Print the template's syntax tree as JSON
    Parse {
        /// The template file
        template: PathBuf,
    },
    /// Render the template and print the result
    Run {
        /// The template file
        template: PathBuf,
        /// The file of data to fill the template with
        #[arg(long, value_name = "FILE")]
        vars: Option<PathBuf>,
        /// Read partials, which are templates that other templates can include, from this file. It
        /// must contain an object that maps each name to a template
        #[arg(long, value_name = "FILE")]
        partials: Option<PathBuf>,
    },
}

#[derive(Debug, thiserror::Error)]
#[error(transparent)]
enum Failure {
    Input(#[from] InputError),
    Template(#[from] Error),
}

/// Returns the exit code.
pub(crate) fn execute(args: Vec<OsString>) -> u8 {
    let outcome = match Command::try_parse_from(args) {
        Ok(Command::Parse { template }) => ast(&template).map(|tree| print("ast", &tree)),
        Ok(Command::Run {
            template,
            vars,
            partials,
        }) => result(&template, vars.as_deref(), partials.as_deref())
            .map(|value| print("result", &value)),
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() {
                USAGE_ERROR
            } else {
                SUCCESS
            };
        }
    };
    let (printed, code) = match outcome {
        Ok(printed) => (printed, SUCCESS),
        Err(Failure::Template(error)) => (print("errors", &[error.to_value()]), TEMPLATE_ERROR),
        Err(Failure::Input(error)) => return complain(&error.to_string()),
    };
    match printed {
        Ok(()) => code,
        Err(error) => complain(&format!("cannot write the output: {error}")),
    }
}

fn ast(path: &Path) -> Result<Node, Failure> {
    let template = input::read(path, limits::TEMPLATE_BYTES)?;
    Ok(parse::template(&template).map_err(|error| error.within(path.display()))?)
}

fn result(
    path: &Path,
    vars: Option<&Path>,
    partials_path: Option<&Path>,
) -> Result<Value, Failure> {
    let template = input::read(path, limits::TEMPLATE_BYTES)?;
    let data = vars.map_or(Ok(Value::Null), |path| input::read(path, limits::BYTES))?;
    let sources = partials_path.map_or(Ok(Value::Null), read_partials)?;

    let tree = parse::template(&template).map_err(|error| error.within(path.display()))?;
    let mut partials = render::Partials::new();
    for (name, source) in sources
        .as_object()
        .into_iter()
        .flat_map(|sources| sources.iter())
    {
        let partial = parse::template(source)
            .map_err(|error| error.within(format_args!("partial `{name}`")))?;
        partials.insert(name, partial);
    }
    Ok(render::render(&tree, data, &partials).map_err(|error| error.within(path.display()))?)
}

fn read_partials(path: &Path) -> Result<Value, InputError> {
    match input::read(path, limits::TEMPLATE_BYTES)? {
        sources @ (Value::Object(_) | Value::Null) => Ok(sources),
        other => Err(InputError::Malformed {
            path: path.to_owned(),
            cause: format!(
                "partials must be an object of templates by name, not {}",
                other.kind()
            ),
        }),
    }
}

/// Prints an object with one field.
fn print(key: &str, value: &impl Serialize) -> io::Result<()> {
    let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    serde_json::to_writer(&mut stdout, &BTreeMap::from([(key, value)]))?;
    writeln!(stdout)?;
    stdout.flush()
}

pub(crate) fn complain(message: &str) -> u8 {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(
        io::stderr(),
        "jempl-executor: {}",
        lace_text::printable(message)
    );
    IO_ERROR
}
