//! Checks the names outside rule bodies: sections, types and other extensions.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Findings, Severity, Subject};
use crate::bundled;
use crate::extension::Extension;
use crate::manifest::SECTIONS;
use crate::spelling::{nearest, suggestion};
use crate::toml_text::line_at;
use crate::types::Type;

const BUILT_IN_TYPES: [&str; 6] = ["string", "int", "float", "bool", "null", "any"];

/// The extensions that it requires, or that its rules are ordered against.
pub(super) fn extensions_named_by(extension: &Extension) -> impl Iterator<Item = &String> {
    let entries = extension.rules.iter().flat_map(|rule| &rule.on);
    extension
        .require
        .iter()
        .chain(entries.flat_map(|entry| entry.peers()))
}

/// `text` has already been loaded. It is parsed again here for the line of each key and value.
pub(super) fn check(subject: &Subject, text: &str, findings: &mut Findings) {
    let Ok(document) = DeTable::parse(text) else {
        return;
    };
    let mut declarations = Declarations {
        subject,
        text,
        findings,
    };
    for (key, value) in document.get_ref() {
        match &**key.get_ref() {
            "extension" => declarations.dependencies(value),
            "schema" | "types" | "result" => declarations.types_below(value, false),
            known if SECTIONS.contains(&known) => {}
            unknown => {
                let meant = nearest(unknown, SECTIONS);
                let message = format!(
                    "the unknown section [{unknown}] is ignored{}",
                    suggestion(meant)
                );
                declarations.add(
                    Severity::error_if(meant.is_some()),
                    key.span().start,
                    message,
                );
            }
        }
    }
    for rule in &subject.extension.rules {
        for peer in rule.on.iter().flat_map(|entry| entry.peers()) {
            declarations.other_extension(peer, rule.line);
        }
    }
}

struct Declarations<'a> {
    subject: &'a Subject<'a>,
    text: &'a str,
    findings: &'a mut Findings,
}

impl Declarations<'_> {
    fn add(&mut self, severity: Severity, offset: usize, message: String) {
        if !self.findings.is_full() {
            self.findings
                .add(severity, line_at(self.text, offset), message);
        }
    }

    fn dependencies(&mut self, header: &Spanned<DeValue>) {
        let listed = header
            .get_ref()
            .get("require")
            .and_then(|it| it.get_ref().as_array());
        for entry in listed.into_iter().flatten() {
            let name = entry.get_ref().as_str().unwrap_or_default();
            self.other_extension(name, line_at(self.text, entry.span().start));
        }
    }

    fn other_extension(&mut self, name: &str, line: usize) {
        let registry = self.subject.registry;
        if registry.named(name).is_some() {
            return;
        }
        let loaded = registry
            .extensions
            .iter()
            .skip(1)
            .map(|it| it.name.as_str());
        let meant = nearest(name, loaded.chain(bundled::all().map(|it| it.name)));
        let remedy = match meant {
            Some(_) => suggestion(meant),
            None => ", so names from it are not checked".to_owned(),
        };
        let message = format!(
            "the extension `{name}` is not bundled, in lace.config or beside this file{remedy}"
        );
        self.findings
            .add(Severity::error_if(meant.is_some()), line, message);
    }

    /// A type is written as the value of a `type` key, or of any key in a `fields` table.
    fn types_below(&mut self, value: &Spanned<DeValue>, is_fields: bool) {
        for item in value.get_ref().as_array().into_iter().flatten() {
            self.types_below(item, false);
        }
        for (key, inner) in value.get_ref().as_table().into_iter().flatten() {
            let key = &**key.get_ref();
            match inner.get_ref().as_str() {
                Some(text) if is_fields || key == "type" => {
                    self.type_name(text, inner.span().start)
                }
                _ if key == "default" => {}
                _ => self.types_below(inner, key == "fields" && !declares_one_field(inner)),
            }
        }
    }

    fn type_name(&mut self, text: &str, offset: usize) {
        let Ok(declared) = Type::parse(text) else {
            return;
        };
        let name = declared.innermost_name();
        let defined = self
            .subject
            .registry
            .extensions
            .iter()
            .flat_map(|it| it.types.names());
        let known: Vec<&str> = defined.chain(BUILT_IN_TYPES).collect();
        if !known.contains(&name) {
            let meant = nearest(name, known);
            let is_certain = meant.is_some() || !self.subject.lacks_a_dependency();
            let message = format!("there is no type `{name}`{}", suggestion(meant));
            self.add(Severity::error_if(is_certain), offset, message);
        }
    }
}

/// Tells `fields = { type = "int", default = "x" }`, which registers a field with the name
/// `fields`, from the fields of a type.
fn declares_one_field(table: &Spanned<DeValue>) -> bool {
    ["type", "default"]
        .iter()
        .all(|key| table.get_ref().get(*key).is_some())
}
