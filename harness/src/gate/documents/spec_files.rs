//! The specification's files on both sides.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use semver::Version;
use serde_json::Value;

use crate::error::{At, Result};
use crate::gate::finding::Findings;
use crate::gate::spec_folder::SpecFolder;
use crate::suite::documents::Documents;

/// Each pair is the base's, then the head's.
pub(in crate::gate) struct SpecFiles<'a> {
    pub(in crate::gate) declared: &'a Documents,
    pub(in crate::gate) spec_folders: &'a [SpecFolder; 2],
    pub(in crate::gate) versions: &'a [Version; 2],
}

/// An extension that ships with the specification, on either side.
pub(super) struct Extension {
    pub(super) name: String,
    pub(super) file: String,
}

impl SpecFiles<'_> {
    /// A side that lacks the file has `None`. Nothing at all, if a side's cannot be read.
    pub(super) fn texts(&self, file: &str, findings: &mut Findings) -> Option<[Option<String>; 2]> {
        let both = self
            .spec_folders
            .each_ref()
            .map(|spec_folder| spec_folder.read(file));
        readable(file, both, findings)
    }

    pub(super) fn json(&self, file: &str, findings: &mut Findings) -> Option<[Option<Value>; 2]> {
        let read = |spec_folder: &SpecFolder| {
            let parse = |text: String| serde_json::from_str(&text).at(file);
            spec_folder.read(file)?.map(parse).transpose()
        };
        readable(file, self.spec_folders.each_ref().map(read), findings)
    }

    /// The files that either side has.
    pub(super) fn matching(&self, glob: &str) -> BTreeSet<String> {
        let spec_folders = self.spec_folders.iter();
        spec_folders
            .flat_map(|spec_folder| spec_folder.matching(glob))
            .collect()
    }

    /// Whether the head has a file of this name in any folder.
    pub(super) fn has_file_named(&self, name: &str) -> bool {
        let files = self.spec_folders[1].matching(&format!("*{name}"));
        files.iter().any(|it| Path::new(it).ends_with(name))
    }

    /// Always the base's, because a pull request must not choose the code that judges it.
    pub(super) fn antlr_jar(&self) -> std::result::Result<PathBuf, String> {
        let glob = self
            .declared
            .antlr
            .as_ref()
            .ok_or("suite.toml names no `antlr` jar under [documents]")?;
        let jar = self.spec_folders[0].matching(glob).pop_last();
        jar.map(|it| self.spec_folders[0].path(&it))
            .ok_or_else(|| format!("the base has no ANTLR jar at {glob}"))
    }

    pub(super) fn extensions(&self) -> Vec<Extension> {
        let declared = self.declared.extensions.iter();
        let named = |file: String| {
            let name = Path::new(&file).file_stem()?.to_str()?.to_owned();
            Some(Extension { name, file })
        };
        let files = declared.flat_map(|it| self.matching(&it.files));
        files.filter_map(named).collect()
    }
}

impl Extension {
    /// The path of a file in its folder.
    pub(super) fn sibling(&self, pattern: &str) -> String {
        let folder = self.file.rfind('/').map_or("", |end| &self.file[..=end]);
        format!("{folder}{}", pattern.replace("{name}", &self.name))
    }
}

/// Reports the side at fault.
pub(super) fn readable<T>(
    file: &str,
    both: [Result<T>; 2],
    findings: &mut Findings,
) -> Option<[T; 2]> {
    match both {
        [Ok(before), Ok(after)] => return Some([before, after]),
        [before, Err(cause)] => findings.broken(file, cause, before.is_err()),
        [Err(cause), _] => findings.broken_in_base(file, cause),
    }
    None
}
