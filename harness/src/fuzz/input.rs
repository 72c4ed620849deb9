//! One generated input: an operation, a script, the files beside it and the server's replies.

use std::collections::BTreeSet;
use std::fmt;

use clap::ValueEnum;
use serde_json::{Map, Value, json};

use super::call::Call;
use super::syntax::{Syntax, with_one_fewer, with_one_simpler};

/// A placeholder in a script for one of [`PATIENCE_MS`].
pub(super) const SHORT_TIME: &str = "<short>";
/// The first is short. The longer ones distinguish a real divergence from a busy machine.
pub(super) const PATIENCE_MS: [u32; 3] = [150, 700, 2500];

/// Words that any input may contain, and that therefore do not help to distinguish divergences.
const FILLER_WORDS: &str = "get post put patch delete wait expect check require emit result \
    actions runVars log at value";

#[derive(Clone)]
pub(super) struct Input {
    pub(super) kind: Kind,
    pub(super) operation: &'static str,
    pub(super) calls: Vec<Call>,
    /// By name. One that has shrunk to nothing is left out.
    pub(super) files: Vec<(String, Syntax)>,
    /// The certificate of each origin that has one, as `server.toml` names them.
    pub(super) certificates: Map<String, Value>,
    /// The bundled extensions to enable, dependencies first.
    pub(super) bundled: Vec<&'static str>,
    pub(super) names: Vec<Name>,
    pub(super) needs: Option<Ability>,
    /// How long a call waits for a reply that is not meant to come.
    pub(super) patience_ms: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    /// Scripts that use only the core language
    Script,
    /// A JSON Schema and a response body to validate against it
    Schema,
    /// Calls to a server that replies slowly or not at all
    Timeout,
    /// Calls to servers with valid and invalid TLS certificates
    Tls,
    /// Calls that follow a series of redirects
    Redirect,
    /// Scripts that use the standard extensions, such as laceNotifications
    Bundled,
    /// Generated extensions (.laceext files), each with a script that uses it
    Extension,
}

#[derive(Clone, Copy)]
pub(super) enum Ability {
    TrustTestCa,
    LoadCustomExtension,
}

/// A name that an input may use only while it also contains the name's definition.
#[derive(Clone)]
pub(super) struct Name {
    pub(super) word: String,
    pub(super) definition: String,
}

impl Input {
    pub(super) fn run(kind: Kind, calls: Vec<Call>) -> Self {
        Self {
            kind,
            operation: "run",
            calls,
            files: Vec::new(),
            certificates: Map::new(),
            bundled: Vec::new(),
            names: Vec::new(),
            needs: None,
            patience_ms: PATIENCE_MS[0],
        }
    }

    fn untimed_script(&self) -> String {
        self.calls
            .iter()
            .map(|call| format!("{}\n", call.syntax))
            .collect()
    }

    pub(super) fn script(&self) -> String {
        self.untimed_script()
            .replace(SHORT_TIME, &self.patience_ms.to_string())
    }

    pub(super) fn is_timed(&self) -> bool {
        self.untimed_script().contains(SHORT_TIME)
    }

    pub(super) fn replies(&self) -> Vec<Value> {
        self.calls.iter().flat_map(Call::replies).collect()
    }

    fn schemas(&self) -> impl Iterator<Item = (String, Value)> {
        let subjects = self.calls.iter().filter_map(|call| call.subject.as_ref());
        subjects.map(|subject| subject.variable())
    }

    pub(super) fn variables(&self) -> Value {
        let mut all = common_variables();
        self.schemas().for_each(|(name, schema)| all[name] = schema);
        all
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = (&str, String)> {
        let texts = self
            .files
            .iter()
            .map(|(name, it)| (&**name, it.to_string()));
        texts.filter(|(_, text)| !text.is_empty())
    }

    /// The script and the extensions.
    fn source(&self) -> String {
        let extensions = self.texts().filter(|(name, _)| name.ends_with(".laceext"));
        extensions.fold(self.script(), |all, (_, text)| all + &text)
    }

    /// The part that a reader needs, to see what it is about.
    pub(super) fn main_source(&self) -> String {
        match self.kind {
            Kind::Script | Kind::Extension => self.source(),
            _ => self.to_string(),
        }
    }

    /// Each result of one small step. Some may have [lost a definition](Self::is_whole).
    pub(super) fn simpler(&self) -> Vec<Self> {
        let with = |change: &dyn Fn(&mut Self)| {
            let mut input = self.clone();
            change(&mut input);
            input
        };
        let calls =
            with_one_fewer(&self.calls, 1).chain(with_one_simpler(&self.calls, Call::simpler));
        let mut options: Vec<_> = calls
            .map(|it| with(&|input| input.calls.clone_from(&it)))
            .collect();
        for (index, (_, syntax)) in self.files.iter().enumerate() {
            let files = syntax.simpler().into_iter();
            options.extend(files.map(|it| with(&|input| input.files[index].1 = it.clone())));
        }
        for index in 1..self.bundled.len() {
            options.push(with(&|input| _ = input.bundled.remove(index)));
        }
        for origin in self.certificates.keys() {
            options.push(with(&|input| _ = input.certificates.shift_remove(origin)));
        }
        options
    }

    /// Whether it defines every name that it uses.
    pub(super) fn is_whole(&self) -> bool {
        let text = self.to_string();
        let words: BTreeSet<_> = words_of(&text).collect();
        let is_sound = |it: &Name| !words.contains(&*it.word) || text.contains(&it.definition);
        self.names.iter().all(is_sound)
    }

    /// The operation, and the keywords and operators that the input uses.
    pub(super) fn words(&self) -> BTreeSet<String> {
        let source = self.source().replace("\\\"", "");
        let mut text = source.split('"').step_by(2).collect::<Vec<_>>().join(" ");
        for reply in self.replies() {
            let keys = reply.as_object().into_iter().flat_map(Map::keys);
            text.extend(keys.map(|key| format!(" {key}")));
        }
        text.extend(self.schemas().map(|(_, schema)| format!(" {schema}")));
        text.extend(self.bundled.iter().map(|name| format!(" {name}")));
        let is_keyword = |word: &&str| {
            word.len() > 1
                && !word.contains(|c: char| c.is_ascii_digit() || c == '$')
                && !FILLER_WORDS.split(' ').any(|it| it == *word)
        };
        let operators = [" + ", " - ", " * ", " / ", " ? ", "[? "];
        words_of(&text)
            .filter(is_keyword)
            .chain(operators.into_iter().filter(|it| text.contains(it)))
            .chain([self.operation])
            .map(str::to_owned)
            .collect()
    }
}

/// The variables that every input is given.
fn common_variables() -> Value {
    json!({ "n": 3, "word": "ok", "phrase": "a b&c", "yes": true, "user": { "id": 7, "tags": ["a", "b"] } })
}

fn words_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '$' && c != '_')
}

/// All of it.
impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.script())?;
        for (name, text) in self.texts() {
            write!(f, "-- {name}\n{text}")?;
        }
        for (name, value) in self.schemas().chain(self.certificates.clone()) {
            writeln!(f, "-- {name} {value}")?;
        }
        for name in &self.bundled {
            writeln!(f, "-- enable {name}")?;
        }
        let replies = self.replies();
        replies
            .iter()
            .try_for_each(|it| writeln!(f, "-- reply {it}"))
    }
}
