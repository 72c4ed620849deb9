//! The command without a subcommand: judges one executor.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lace_mock_server::Certificates;

use super::Build;
use super::flags::{ExecutorFlags, FilterFlags, JobsFlag, ShardFlag, SourceFlags, rerun_words};
use crate::error::{Result, SetupError};
use crate::report::{github, json, junit, tap, text};
use crate::session::schedule::{INTERRUPTED, INTERRUPTED_EXIT_CODE};
use crate::session::{Run, Schedule};
use crate::verdict::Report;
use crate::{console, files};

const DEFAULT_JUNIT_PATH: &str = "output/lace-conformance.xml";
const DEFAULT_CERTS_DIR: &str = "certs";

#[derive(Args)]
pub(super) struct Judge {
    #[command(flatten)]
    executor: ExecutorFlags,
    #[command(flatten)]
    sources: SourceFlags,
    #[command(flatten)]
    filter: FilterFlags,
    #[command(flatten)]
    part: ShardFlag,

    /// Count `should` cases too
    #[arg(long, help_heading = "Verdict")]
    strict: bool,
    /// Failures that do not fail the run: a trial name or glob a line
    #[arg(long, value_name = "FILE", help_heading = "Verdict")]
    known_failures: Option<PathBuf>,
    /// Bring that file up to date with this run, keeping its comments
    #[arg(long, value_name = "FILE", conflicts_with_all = ["known_failures", "fail_fast"], help_heading = "Verdict")]
    write_known_failures: Option<PathBuf>,

    #[command(flatten, next_help_heading = "Running")]
    jobs: JobsFlag,
    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,
    /// The report's format
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Format,
    /// Write JUnit XML here, or JSON under `--report json` [default for junit: output/lace-conformance.xml]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write test certificates into --certs-dir, or ./certs, and exit
    #[arg(long)]
    generate_certs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Tap,
    Junit,
    Json,
}

impl Judge {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        if self.generate_certs {
            return generate_certs(
                &self
                    .executor
                    .certs_dir()
                    .unwrap_or(DEFAULT_CERTS_DIR.into()),
            );
        }
        let mut settings = self.executor.settings(self.sources.sources(), build)?;
        settings.strict = self.strict;
        settings.known_failures.clone_from(&self.known_failures);
        settings.rerun = rerun_words(&settings);
        let run = match &self.write_known_failures {
            Some(file) => Run::prepare_writing(settings, self.filter.filter(), file)?,
            None => Run::prepare(&settings, self.filter.filter())?,
        };
        let run = run.sharded(self.part.shard);
        let schedule = Schedule {
            fail_fast: self.fail_fast,
            ..self.jobs.schedule()
        };
        let report = match &self.write_known_failures {
            Some(file) => run.write_known_failures(schedule, file)?,
            None => run.execute(schedule)?,
        };
        self.emit(&report)?;
        github::publish(&report, &run.trials)?;
        Ok(if report.stopped.as_deref() == Some(INTERRUPTED) {
            INTERRUPTED_EXIT_CODE
        } else {
            report.exit_code()
        })
    }

    fn emit(&self, report: &Report) -> Result<()> {
        match (self.report, &self.output) {
            (Format::Tap, _) => console::write_or_print(None, &tap::render(report))?,
            (Format::Json, None) => {}
            _ => console::print(&text::render(report)),
        }
        match (self.report, self.output.as_deref()) {
            (Format::Json, path) => console::write_or_print(path, &json::render(report)?),
            (Format::Text | Format::Tap, None) => Ok(()),
            (_, path) => files::write_atomically(
                path.unwrap_or(DEFAULT_JUNIT_PATH.as_ref()),
                &junit::render(report)?,
            ),
        }
    }
}

/// Keeps a set that is there already: a trust store may hold its CA.
fn generate_certs(folder: &Path) -> Result<u8> {
    if Certificates::load(folder).is_ok() {
        console::print_line(&format!(
            "{} already holds the certificates",
            folder.display()
        ));
    } else {
        Certificates::generate()
            .and_then(|certificates| certificates.save(folder))
            .map_err(SetupError::new)?;
        console::print_line(&format!("wrote the certificates to {}", folder.display()));
    }
    Ok(0)
}
