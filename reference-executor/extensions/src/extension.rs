//! Loads one extension: reads its files and parses every body, once.

mod source;

use std::collections::BTreeMap;
use std::path::Path;

use lace_language::value::{Map, Value};
use lace_language::version::SpecVersion;

use crate::bundled::{self, Bundled};
use crate::hook::Registration;
use crate::manifest::{self, Companion, Manifest, SECTIONS, Sections, Target};
use crate::request::{LoadError, Request};
use crate::rule::Body;
use crate::toml_text::{self, MAX_FILE_BYTES};
use crate::types::{Type, Types};
use source::Source;

const MAX_RULES_AND_FUNCTIONS: usize = 1000;

pub(crate) struct Extension {
    pub(crate) name: String,
    /// The file's path or `builtin:` name, for messages.
    pub(crate) file: String,
    version: String,
    pub(crate) require: Vec<String>,
    pub(crate) fields: BTreeMap<Target, BTreeMap<String, manifest::Field>>,
    pub(crate) types: Types,
    pub(crate) actions: BTreeMap<String, Type>,
    pub(crate) functions: BTreeMap<String, Function>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) config: Value,
}

pub(crate) struct Function {
    pub(crate) params: Vec<String>,
    pub(crate) exposed: bool,
    pub(crate) body: Body,
}

pub(crate) struct Rule {
    pub(crate) name: String,
    /// The line of its `on` list.
    pub(crate) line: usize,
    pub(crate) on: Vec<Registration>,
    pub(crate) body: Body,
}

impl Extension {
    pub(crate) fn load(
        request: Request,
        spec: SpecVersion,
        notices: &mut Vec<String>,
    ) -> Result<Self, LoadError> {
        let Request {
            name,
            location,
            base,
            overrides,
        } = request;
        let builtin = location
            .as_deref()
            .map_or(Some(name.as_str()), |path| path.strip_prefix("builtin:"));
        let mut extension = match builtin.map(|builtin| (builtin, bundled::find(builtin))) {
            Some((_, Some(bundled))) => Self::bundled(bundled, spec)?,
            Some((builtin, None)) => {
                let remedy =
                    format!("name its file with `laceext = \"PATH\"` under [extensions.{name}]");
                return Err(format!(
                    "no extension `{builtin}` is bundled; {remedy} in lace.config"
                )
                .into());
            }
            None => Self::read(&base.join(location.unwrap_or_default()), spec, notices)?,
        };
        if extension.name != name {
            let Self {
                file,
                name: declared,
                ..
            } = extension;
            return Err(format!(
                "{file}: the extension is named `{declared}`, but activated as `{name}`"
            )
            .into());
        }
        for (key, value) in overrides {
            extension.config[&key] = value;
        }
        Ok(extension)
    }

    pub(crate) fn bundled(bundled: &Bundled, spec: SpecVersion) -> Result<Self, LoadError> {
        let file = format!("builtin:{}", bundled.name);
        let mut extension = Self::parse(&file, bundled.manifest, spec)?;
        if let Some(companion) = bundled.companion {
            extension.take_defaults(&file, companion)?;
        }
        Ok(extension)
    }

    pub(crate) fn read(
        path: &Path,
        spec: SpecVersion,
        notices: &mut Vec<String>,
    ) -> Result<Self, LoadError> {
        let read =
            |path: &Path| lace_text::read(path, MAX_FILE_BYTES).map_err(|error| error.to_string());
        let (file, text) = (path.display().to_string(), read(path)?);
        let sections: Sections = toml_text::parse(&file, &text)?;
        if let Some(line) = toml_text::broken_inline_table(&text) {
            return Err(format!(
                "{file}:{line}: an inline table must stay on one line; use a sub-table"
            )
            .into());
        }
        for unknown in sections
            .keys()
            .filter(|section| !SECTIONS.contains(&section.as_str()))
        {
            notices.push(format!(
                "{file}: the unknown section [{unknown}] is ignored"
            ));
        }
        let mut extension = Self::parse(&file, &text, spec)?;
        let companions = [
            path.with_file_name(format!("{}.config", extension.name)),
            path.with_extension("config"),
        ];
        let is_companion =
            |path: &&std::path::PathBuf| path.is_file() && !path.ends_with("lace.config");
        if let Some(companion) = companions.iter().find(is_companion) {
            extension.take_defaults(&companion.display().to_string(), &read(companion)?)?;
        }
        Ok(extension)
    }

    fn parse(file: &str, text: &str, spec: SpecVersion) -> Result<Self, LoadError> {
        let Manifest {
            extension: header,
            schema,
            types,
            result,
            functions,
            rules,
        } = toml_text::parse(file, text)?;
        let in_file = |cause: String| format!("{file}: {cause}");
        if !is_extension_name(&header.name) {
            return Err(in_file(format!(
                "the name `{}` must match [a-z][A-Za-z0-9]*",
                header.name
            ))
            .into());
        }
        if rules.rule.len() + functions.len() > MAX_RULES_AND_FUNCTIONS {
            return Err(in_file(format!(
                "more than the limit of {MAX_RULES_AND_FUNCTIONS} rules and functions"
            ))
            .into());
        }
        for (name, field) in schema.values().flatten() {
            Type::parse(&field.r#type)
                .map_err(|cause| in_file(format!("field `{name}`: {cause}")))?;
        }
        let action = |(name, action): (String, manifest::Action)| match Type::parse(&action.r#type)
        {
            Ok(declared) => Ok((name, declared)),
            Err(cause) => Err(in_file(format!("[result.actions.{name}]: {cause}"))),
        };
        let source = Source { file, text, spec };
        Ok(Self {
            name: header.name,
            file: file.to_owned(),
            version: header.version,
            require: header.require,
            fields: schema,
            types: Types::new(types, result.types).map_err(in_file)?,
            actions: result
                .actions
                .into_iter()
                .map(action)
                .collect::<Result<_, _>>()?,
            functions: functions
                .into_iter()
                .map(|entry| source.function(entry))
                .collect::<Result<_, _>>()?,
            rules: rules
                .rule
                .into_iter()
                .map(|rule| source.rule(rule))
                .collect::<Result<_, _>>()?,
            config: Map::new().into(),
        })
    }

    fn take_defaults(&mut self, file: &str, text: &str) -> Result<(), String> {
        let Companion {
            extension: header,
            config,
        } = toml_text::parse(file, text)?;
        if (&header.name, &header.version) != (&self.name, &self.version) {
            return Err(format!(
                "{file}: its header says {} {}, which does not match {} {} in {}",
                header.name, header.version, self.name, self.version, self.file
            ));
        }
        self.config = toml_text::to_value(config.into());
        Ok(())
    }
}

fn is_extension_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
