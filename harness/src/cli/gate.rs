//! The `gate` subcommand, which checks a proposed change to the spec or the cases.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Build;
use super::flags::{JobsFlag, TermsFlags};
use crate::console;
use crate::error::{Result, SetupError};
use crate::files::{self, is_same_file, is_stream};
use crate::gate::{Reasons, Request};
use crate::report::{destination, github};

/// Check whether a change to the spec, its official test vectors or the test cases is safe to merge
///
/// The gate objects to a change that, for example, alters what a released version of the spec
/// requires or adds a rule without a test. It also shows how the change affects each executor. The
/// exit code is 1 if any objection has not been accepted with a reason.
#[derive(Args)]
pub(super) struct Gate {
    /// Name the folder or git revision that has the cases or vectors as they were before the change
    /// [default: the commit at which this branch left main]
    #[arg(long, value_name = "DIR_OR_GIT_REV")]
    base: Option<String>,
    /// Name the folder that has the cases or vectors as they are after the change [default: the
    /// folder of vectors inside --documents]
    #[arg(long, value_name = "DIR", required_unless_present = "documents")]
    head: Option<PathBuf>,
    /// Also check the text, grammars, schemas and examples of the spec, whose repository is in DIR
    #[arg(long, value_name = "DIR")]
    documents: Option<PathBuf>,
    /// Name the folder that has the spec's files as they were before the change [default: found
    /// from --base]
    #[arg(long, value_name = "DIR", requires = "documents")]
    base_documents: Option<PathBuf>,
    /// Accept the gate's objections to one trial, case or section of the spec. Write REASON as
    /// `NAME: WHY`, where WHY explains why the change is intended. You can repeat this flag
    #[arg(long = "reason", value_name = "REASON")]
    reasons: Vec<String>,
    /// Read reasons from the lines of FILE that have the form `Gate-Reason: NAME: WHY`. FILE can be
    /// the description of a pull request, for example
    #[arg(long, value_name = "FILE")]
    reasons_from: Vec<PathBuf>,
    /// Run the changed trials on the executor that this manifest file describes, as well as on the
    /// built-in reference executor. You can repeat this flag
    #[arg(short = 'm', long = "manifest", value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// Choose the built-in test suite, lace or jempl. Its settings apply to cases that have no
    /// suite.toml file of their own [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
    #[command(flatten)]
    terms: TermsFlags,
    #[command(flatten)]
    jobs: JobsFlag,
    /// Write the Markdown report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the report to FILE as JSON. Unlike the Markdown report, it never shortens long
    /// lists
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

impl Gate {
    pub(super) fn run(self, build: Build) -> Result<u8> {
        let (output, json) = (self.output.as_deref(), self.json.as_deref());
        let claims = [output, json].map(|path| path.map_or(Ok(()), |it| self.claim(it)));
        claims.into_iter().collect::<Result<()>>()?;
        if let Some((output, json)) = output.zip(json)
            && !is_stream(json)
            && is_same_file(output, json)
        {
            return Err(SetupError::at("--json", "--output names the same file"));
        }
        let mut reasons = Reasons::default();
        for reason in &self.reasons {
            reasons.add_flag(reason)?;
        }
        for file in &self.reasons_from {
            reasons.add_lines(&files::read_text(file)?, &file.display().to_string());
        }
        let request = Request {
            base: self.base,
            head: self.head,
            documents: self.documents,
            base_documents: self.base_documents,
            suite: self.suite,
            manifests: self.manifests,
            overrides: self.terms.overrides()?,
            schedule: self.jobs.schedule(),
            reference: build.require_reference("gate"),
        };
        let outcome = request.judge(reasons)?;
        let markdown = outcome.markdown();
        github::add_to_summary(&markdown)?;
        if let Some(path) = json {
            destination::write(path, &outcome.json()?)?;
        }
        console::write_or_print(output, &markdown)?;
        Ok((!outcome.has_passed()).into())
    }

    fn claim(&self, output: &Path) -> Result<()> {
        let named = self.manifests.iter().chain(&self.reasons_from);
        let documents = self.documents.iter().chain(&self.base_documents);
        let inputs = named.chain(documents).map(PathBuf::as_path);
        destination::claim(
            output,
            inputs
                .chain(self.head.as_deref())
                .chain(self.base.as_ref().map(Path::new)),
        )
    }
}
