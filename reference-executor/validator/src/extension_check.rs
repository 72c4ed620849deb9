//! The `check` command: prints the mistakes in `.laceext` files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lace_extensions::check::{Finding, Severity, check};
use lace_extensions::registry::LoadError;
use lace_text::printable;

use crate::{config, spec_version};

#[derive(clap::Args)]
pub struct CheckArguments {
    /// The .laceext files to check
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Look up configuration keys and other extensions in this lace.config file [default: the
    /// lace.config nearest to the extension]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl CheckArguments {
    /// Returns the exit code.
    pub(crate) fn execute(&self) -> u8 {
        let (mut errors, mut warnings) = (0, 0);
        // The exit code is the verdict, even if nobody reads the output.
        let print = |text: String| drop(writeln!(io::stdout(), "{}", printable(&text)));
        for path in &self.files {
            let findings = self.check(path).unwrap_or_else(|error| {
                errors += 1;
                print(format!("error: {error}"));
                Vec::new()
            });
            for Finding {
                line,
                severity,
                message,
                source,
            } in findings
            {
                let (label, count) = match severity {
                    Severity::Error => ("error", &mut errors),
                    Severity::Warning => ("warning", &mut warnings),
                };
                *count += 1;
                print(format!("{label}: {}:{line}: {message}", path.display()));
                print(format!("{line:>6} | {source}"));
            }
        }
        print(format!(
            "{} file(s) checked: {errors} error(s), {warnings} warning(s)",
            self.files.len()
        ));
        u8::from(errors > 0)
    }

    fn check(&self, path: &Path) -> Result<Vec<Finding>, LoadError> {
        let project = config::project(self.config.as_deref(), path)?;
        check(path, &project, spec_version::from_environment()?)
    }
}
