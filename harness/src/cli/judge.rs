//! The default command, which tests one executor and reports the verdict.

use std::path::{Path, PathBuf};

use clap::Args;
use lace_mock_server::Certificates;

use super::Build;
use super::flags::{ExecutorFlags, FilterFlags, JobsFlag, ShardFlag, SourceFlags, only};
use super::rerun::rerun_words;
use crate::console;
use crate::error::{Result, SetupError};
use crate::report::{Format, destination, github, text};
use crate::session::{History, Run, Schedule, Settings, describe_setup};
use crate::verdict::{Report, Verdict};

pub(super) const DEFAULT_JUNIT_PATH: &str = "output/lace-conformance.xml";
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
    /// Give this build of the executor an ID. The `report` command merges shards that have the same
    /// ID even if the executor's files differ, as they can when each CI job compiles its own copy
    #[arg(long, value_name = "ID", requires = "shard")]
    build_id: Option<String>,
    /// Run only the trials that failed the last time that you tested this executor from this
    /// folder, and the trials that could not run because of those failures
    #[arg(long)]
    last_failed: bool,

    /// Make the run fail when an advisory (`should`) case fails. These cases test recommended
    /// behaviour, and by default their failures are only reported
    #[arg(long, help_heading = "Verdict")]
    strict: bool,
    /// Read a list of expected failures from FILE, with one trial name or glob pattern on each
    /// line. A listed trial that fails does not cause exit code 1, but a listed trial that passes
    /// does
    #[arg(long, value_name = "FILE", help_heading = "Verdict")]
    known_failures: Vec<PathBuf>,
    /// Create or update the list of expected failures in FILE so that it matches this run. Comments
    /// in the file are kept
    #[arg(long, value_name = "FILE", conflicts_with_all = ["known_failures", "fail_fast"], help_heading = "Verdict")]
    write_known_failures: Option<PathBuf>,

    #[command(flatten, next_help_heading = "Running")]
    jobs: JobsFlag,
    /// Stop the run at the first failure
    #[arg(long)]
    fail_fast: bool,
    /// Show every failure in full. By default, a long report groups the failures by cause and shows
    /// one example of each
    #[arg(short, long)]
    verbose: bool,
    /// Choose the format of the report
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    report: Format,
    /// Write the report to FILE. If the format is text or tap, the report is still printed, and a
    /// JUnit XML version is written to FILE [default for junit: output/lace-conformance.xml]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the mock server's TLS certificates to the folder named by --certs-dir (by default
    /// ./certs), and exit without running any test
    #[arg(long)]
    generate_certs: bool,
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
        self.claim_output()?;
        let settings = self.settings(build)?;
        let history = History::of(&settings)?;
        let run = self.prepare(settings.clone(), &history)?;
        let describe = |_| {
            describe_setup(
                &settings,
                &run.runner.driver.executor,
                self.build_id.as_deref(),
            )
        };
        let setup = self.part.shard()?.map(describe).transpose()?;
        let schedule = Schedule {
            fail_fast: self.fail_fast,
            ..self.jobs.schedule()
        };
        let mut report = run.execute(schedule, console::progress_meter())?;
        report.setup = setup.unwrap_or_default();
        if let Some(file) = &self.write_known_failures {
            for entry in &report.unmatched_known_failures {
                console::note(&format!(
                    "{}: kept {entry}, which matches none of these cases; delete it if its case is gone",
                    file.display()
                ));
            }
            run.write_known_failures(&mut report, file)?;
        }
        let changes = history.record(&report, &run);
        self.emit(
            &report,
            &text::Options {
                verbose: self.verbose,
                changes,
            },
        )?;
        github::publish(&report, &run.trials)?;
        Ok(Verdict::of(&report).exit_code)
    }

    fn output_file(&self) -> Option<&Path> {
        let default = (self.report == Format::Junit).then_some(Path::new(DEFAULT_JUNIT_PATH));
        self.output.as_deref().or(default)
    }

    fn claim_output(&self) -> Result<()> {
        let lists = self
            .known_failures
            .iter()
            .chain(&self.write_known_failures)
            .map(PathBuf::as_path);
        let inputs = lists
            .chain(self.executor.manifests())
            .chain(self.sources.folders());
        self.output_file()
            .map_or(Ok(()), |file| destination::claim(file, inputs))
    }

    fn settings(&self, build: Build) -> Result<Settings> {
        let mut settings = self.executor.settings(self.sources.sources()?, build)?;
        settings.strict = self.strict;
        settings.known_failures = only("--known-failures", &self.known_failures)?;
        settings.rerun = rerun_words(&settings);
        Ok(settings)
    }

    fn prepare(&self, settings: Settings, history: &History) -> Result<Run> {
        let mut filter = self.filter.filter();
        filter.among = self
            .last_failed
            .then(|| history.last_failed())
            .transpose()?;
        let shard = self.part.shard()?;
        let run = match &self.write_known_failures {
            Some(file) => Run::prepare_writing(settings, filter, file)?,
            None => Run::prepare(&settings, filter)?,
        };
        Ok(run.sharded(shard))
    }

    fn emit(&self, report: &Report, options: &text::Options) -> Result<()> {
        let reports = std::slice::from_ref(report);
        // As in the official harness, `--output` with text or TAP also writes JUnit XML.
        let (printed, saved) = match (self.report, self.output_file()) {
            (format, None) => (format, None),
            (format @ (Format::Text | Format::Tap), Some(path)) => {
                (format, Some((Format::Junit, path)))
            }
            (format, Some(path)) => (Format::Text, Some((format, path))),
        };
        match printed {
            Format::Text => console::print(&text::render(report, options)),
            format => console::write_or_print(None, &format.render(reports)?)?,
        }
        saved.map_or(Ok(()), |(format, path)| {
            destination::write(path, &format.render(reports)?)
        })
    }
}

/// Keeps existing certificates, because the user may have added their CA to a trust store.
fn generate_certs(folder: &Path) -> Result<u8> {
    if Certificates::load(folder).is_ok() {
        console::print_line(&format!(
            "{} already contains the certificates",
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
