//! The `[documents]` table of a `suite.toml`, which lists the files of the specification itself.

use serde::Deserialize;

/// Paths are relative to the root of the specification's repository.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Documents {
    /// A file that contains the version.
    pub(crate) version: Option<String>,
    /// The folder of official vectors.
    pub(crate) vectors: Option<String>,
    /// A Markdown file with a heading for each released version.
    pub(crate) changelog: Option<String>,
    /// A glob for ANTLR's complete jar.
    pub(crate) antlr: Option<String>,
    /// The titles of sections that state no rules.
    pub(crate) informative: Vec<String>,
    pub(crate) prose: Vec<Page>,
    pub(crate) checklists: Vec<Page>,
    /// Globs of Markdown pages that explain the specification and have no authority of their own.
    pub(crate) explanations: Vec<String>,
    pub(crate) grammars: Vec<Grammar>,
    pub(crate) codes: Option<Codes>,
    pub(crate) schemas: Vec<Schema>,
    pub(crate) examples: Option<Examples>,
    pub(crate) extensions: Option<Extensions>,
}

/// A Markdown file.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Page {
    /// What requirements call it.
    pub(crate) name: String,
    pub(crate) file: String,
    /// The section that it was cut from, by which vectors still cite it.
    pub(crate) formerly: Option<String>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grammar {
    pub(crate) file: String,
    /// The section that it restates.
    pub(crate) section: String,
    /// The rule that matches a script. Without one, the grammar is loaded and not run.
    pub(crate) start: Option<String>,
    /// Scripts that use `{keyword}` as a name, to be tried with every keyword.
    #[serde(default)]
    pub(crate) probes: Vec<String>,
}

/// A JSON file of error codes.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Codes {
    pub(crate) file: String,
    /// A JSON pointer to the array of entries.
    pub(crate) list: String,
    /// The key of an entry's code.
    pub(crate) key: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Schema {
    pub(crate) file: String,
    /// The operation whose output it describes, if any.
    pub(crate) operation: Option<String>,
    /// A JSON pointer to the part of the output that it describes.
    #[serde(default)]
    pub(crate) at: String,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Examples {
    /// Globs of scripts, and of Markdown files that contain scripts.
    pub(crate) files: Vec<String>,
    /// Globs of those among them that are wrong on purpose.
    #[serde(default)]
    pub(crate) refused: Vec<String>,
    /// Globs of those that only have to get through the first operation.
    #[serde(default)]
    pub(crate) syntax_only: Vec<String>,
    pub(crate) fragment: Option<Fragment>,
    /// The word that opens a fenced block of script.
    pub(crate) language: String,
    /// A regular expression that distinguishes a whole script from a fragment.
    pub(crate) whole: String,
    /// What a script must get through, in order.
    pub(crate) operations: Vec<String>,
}

/// A block that is the end of a script.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fragment {
    /// A regular expression for how it starts.
    pub(crate) start: String,
    /// The text that it is parsed after.
    pub(crate) after: String,
}

/// The extensions that ship with the specification. `{name}` is the stem of one's file.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Extensions {
    /// A glob.
    pub(crate) files: String,
    /// The files in its folder that it loads.
    #[serde(default)]
    pub(crate) beside: Vec<String>,
    /// The file in its folder that describes it.
    pub(crate) readme: String,
    /// A case's TOML file, and the keys in it that lead to an extension's path.
    pub(crate) config: String,
    pub(crate) setting: Vec<String>,
}
