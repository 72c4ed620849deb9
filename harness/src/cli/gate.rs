//! `gate`

use std::path::{Path, PathBuf};

use clap::Args;

use super::Build;
use super::flags::{JobsFlag, TermsFlags};
use crate::console;
use crate::error::{Result, SetupError};
use crate::files::{self, is_same_file, is_stream};
use crate::gate::{Reasons, Request};
use crate::report::{destination, github};

/// Check a change to the spec, its vectors or the cases, and show its effect on each executor
#[derive(Args)]
pub(super) struct Gate {
    /// The cases or vectors before the change: a folder or a git revision [default: where the
    /// branch left main]
    #[arg(long, value_name = "DIR_OR_GIT_REV")]
    base: Option<String>,
    /// The cases or vectors after the change [default: the vectors under --documents]
    #[arg(long, value_name = "DIR", required_unless_present = "documents")]
    head: Option<PathBuf>,
    /// The spec's repository. Its prose, grammars, schemas and examples are checked too
    #[arg(long, value_name = "DIR")]
    documents: Option<PathBuf>,
    /// The spec's files before [default: where --base has them]
    #[arg(long, value_name = "DIR", requires = "documents")]
    base_documents: Option<PathBuf>,
    /// Excuse the objections to a trial, case or section, as `NAME: WHY`; may be repeated
    #[arg(long = "reason", value_name = "REASON")]
    reasons: Vec<String>,
    /// Take the `Gate-Reason: NAME: WHY` lines of this file, such as a pull request's body
    #[arg(long, value_name = "FILE")]
    reasons_from: Vec<PathBuf>,
    /// An executor to run the changed trials on, beside the reference; may be repeated
    #[arg(short = 'm', long = "manifest", value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// The suite that loose cases belong to [default: lace]
    #[arg(long, value_name = "NAME")]
    suite: Option<String>,
    #[command(flatten)]
    terms: TermsFlags,
    #[command(flatten)]
    jobs: JobsFlag,
    /// Write the Markdown here, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write it as JSON, with no list cut short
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
