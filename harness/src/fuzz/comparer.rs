//! Runs the reference executor on an input, turns its result into a case, and runs that case on the
//! executor under test.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::expectation::{Expectation, expected_request};
use super::generator::Dialect;
use super::input::{Input, Kind, PATIENCE_MS};
use crate::error::{At, Result};
use crate::executor::{Ending, ExecutorSource};
use crate::session::Settings;
use crate::suite::{CASE_FILE, Library, SERVER_FILE, Sources, Trial};
use crate::tools::scaffold::{CaseFiles, to_toml, write_case};
use crate::trial::{Driver, Mismatch, Subject, judge};

/// The reference's exit code for a file that it cannot load.
const NOT_LOADED: Ending = Ending::Exited(3);

pub(super) struct Comparer {
    pub(super) dialect: Dialect,
    reference: Driver,
    subject: Driver,
    /// Each case goes through the disk, so that the one written out is the one that was judged.
    library: Library,
    folder: TempDir,
    next_name: AtomicUsize,
}

pub(super) enum Comparison {
    Agrees,
    Diverges(Box<Divergence>),
    /// The reference cannot take the input, for this cause.
    Unusable(String),
}

pub(super) struct Divergence {
    pub(super) input: Input,
    pub(super) files: CaseFiles,
    pub(super) mismatches: Vec<Mismatch>,
}

impl Divergence {
    /// Where it goes wrong, whatever the index. All that a generated extension emits is one place.
    pub(super) fn places(&self) -> BTreeSet<String> {
        let is_emitted = |path: &str| {
            self.input.kind == Kind::Extension
                && (path.starts_with("$.actions") || path.starts_with("$.runVars"))
        };
        let place = |Mismatch { path, .. }: &Mismatch| match is_emitted(path) {
            true => "emitted".to_owned(),
            false => path.replace(|c: char| c.is_ascii_digit(), ""),
        };
        self.mismatches.iter().map(place).collect()
    }
}

impl Comparison {
    /// Whether a premature timeout could explain it: such a call has a different outcome, or leaves
    /// a request unsent.
    fn may_be_slowness(&self) -> bool {
        let is_sign = |it: &Mismatch| {
            it.subject != Subject::Output
                || it.path.ends_with("outcome") && !it.path.contains("assertions")
        };
        match self {
            Self::Agrees => false,
            Self::Diverges(divergence) => divergence.mismatches.iter().any(is_sign),
            Self::Unusable(_) => true,
        }
    }
}

impl Comparer {
    pub(super) async fn new(settings: &Settings) -> Result<Self> {
        let given = Library::open(&settings.sources)?;
        let folder = crate::files::temporary_folder()?;
        let library = Library::open(&Sources {
            cases: Some(folder.path().to_owned()),
            ..Sources::default()
        })?;
        let mut subject = settings.driver(&library.suite)?;
        subject.first_start().await?;
        let spec = subject.executor.spec.clone();
        let mut same_spec = Settings::new(ExecutorSource::Reference);
        same_spec.overrides.spec = Some(spec.to_string());
        Ok(Self {
            dialect: Dialect::new(spec, &given)?,
            reference: same_spec.driver(&library.suite)?,
            subject,
            library,
            folder,
            next_name: AtomicUsize::new(0),
        })
    }

    fn omits(&self, feature: &str) -> bool {
        self.subject.executor.omit.iter().any(|it| it == feature)
    }

    /// What the input needs, and the executor does not claim.
    pub(super) fn declared_lack(&self, input: &Input) -> Option<String> {
        let mut operations = self.library.suite.operations.iter();
        if !operations.any(|it| it.name == input.operation && self.subject.executor.supports(it)) {
            return Some(format!("has no `{}`", input.operation));
        }
        (uses_extensions(input) && self.omits("extensions")).then(|| "omits extensions".to_owned())
    }

    /// A difference that a busy machine could explain counts only if it persists with longer
    /// timeouts.
    pub(super) async fn compare(&self, mut input: Input) -> Result<Comparison> {
        loop {
            let comparison = self.compare_once(&input).await?;
            match PATIENCE_MS.into_iter().find(|ms| *ms > input.patience_ms) {
                Some(ms) if input.is_timed() && comparison.may_be_slowness() => {
                    input.patience_ms = ms;
                }
                _ => return Ok(comparison),
            }
        }
    }

    async fn compare_once(&self, input: &Input) -> Result<Comparison> {
        let replies = input.replies();
        let unchecked = replies.iter().map(|reply| json!({ "reply": reply }));
        let draft = self.case(input, &json!({}), unchecked.collect())?;
        let seen = self.reference.observe(&*self.load(&draft)?, None).await?;
        let unusable = |cause: &dyn std::fmt::Display| {
            Ok(Comparison::Unusable(format!(
                "the reference fails on\n{input}{cause}"
            )))
        };
        let output = match judge::answer(&seen.process) {
            Ok(output) if seen.process.ending == NOT_LOADED => return unusable(&output),
            Ok(output) => output,
            Err(mismatch) => return unusable(&mismatch),
        };
        let expectation = Expectation {
            input,
            gaps: &self.dialect.gaps,
            placeholders: &seen.placeholders,
            has_actions: !self.omits("actions"),
        };
        let exchanges = seen.traffic.requests.iter().zip(&replies);
        let exchanges = exchanges.map(
            |(request, reply)| json!({ "request": expected_request(request), "reply": reply }),
        );
        let files = self.case(input, &expectation.of(&output), exchanges.collect())?;

        let trial = self.load(&files)?;
        if let Some(mismatch) = judge::judge(&trial, &seen)?.mismatches.first() {
            return unusable(mismatch);
        }
        let observation = self.subject.observe(&trial, None).await?;
        let mismatches = judge::judge(&trial, &observation)?.mismatches;
        Ok(match mismatches.is_empty() {
            true => Comparison::Agrees,
            false => Comparison::Diverges(Box::new(Divergence {
                input: input.clone(),
                files,
                mismatches,
            })),
        })
    }

    fn case(&self, input: &Input, expected: &Value, exchanges: Vec<Value>) -> Result<CaseFiles> {
        let suite = &self.library.suite;
        let operation = &suite.operations[suite.operation_index(input.operation)?];
        let mut files = CaseFiles::from([
            (CASE_FILE.into(), to_toml(&self.terms(input, expected))?),
            ("script.lace".into(), input.script().into()),
            (
                "vars.json".into(),
                format!("{:#}\n", input.variables()).into(),
            ),
            (operation.expected.clone(), format!("{expected:#}\n").into()),
        ]);
        files.extend(input.texts().map(|(name, text)| (name.into(), text.into())));
        if operation.server {
            let mut server = input.certificates.clone();
            server.insert("exchange".to_owned(), exchanges.into());
            files.insert(SERVER_FILE.into(), to_toml(&server.into())?);
        }
        Ok(files)
    }

    fn terms(&self, input: &Input, expected: &Value) -> Value {
        let mut case = json!({ "proves": "The executor agrees with the reference on a generated script.", "requirements": [] });
        case["since"] = self.dialect.spec.to_string().into();
        let extensions = uses_extensions(input).then_some("extensions");
        let actions = expected.get("actions").map(|_| "actions");
        let requires = extensions.into_iter().chain(actions).collect();
        let flags = input
            .bundled
            .iter()
            .flat_map(|it| ["--enable-extension", it]);
        let lists: [(_, Vec<_>); 2] = [("requires", requires), ("args", flags.collect())];
        for (key, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            case[key] = list.into();
        }
        if input.is_timed() {
            case["timed"] = true.into();
        }
        case
    }

    fn load(&self, files: &CaseFiles) -> Result<Arc<Trial>> {
        let name = self.next_name.fetch_add(1, Ordering::Relaxed).to_string();
        let folder = self.folder.path().join(&name);
        write_case(&folder, files)?;
        let trial = self.library.load_only(&name)?.trials.swap_remove(0);
        std::fs::remove_dir_all(&folder)
            .at(folder.display())
            .map(|()| trial)
    }
}

fn uses_extensions(input: &Input) -> bool {
    matches!(input.kind, Kind::Bundled | Kind::Extension)
}
