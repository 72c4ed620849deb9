//! The type system (§3.2), and whether a value conforms to a type.

use std::collections::BTreeMap;

use lace_language::value::{Map, Value};

use crate::manifest::{Record, TypeDefinition};
use crate::rule::is_identifier;

const MAX_NESTING: usize = 32;

pub(crate) enum Type {
    /// A built-in type, or one that the file defines.
    Named(String),
    Nullable(Box<Type>),
    Array(Box<Type>),
    /// JSON keys are always strings, so only the values' type is kept.
    Map(Box<Type>),
}

impl Type {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        Self::nested(text, 0).ok_or_else(|| {
            format!("`{text}` is not a type; write a name, `T?`, `array<T>` or `map<K, V>`")
        })
    }

    /// The name inside any `?`, `array<>` or `map<>`.
    pub(crate) fn innermost_name(&self) -> &str {
        match self {
            Self::Named(name) => name,
            Self::Nullable(inner) | Self::Array(inner) | Self::Map(inner) => inner.innermost_name(),
        }
    }

    fn nested(text: &str, depth: usize) -> Option<Self> {
        let text = text.trim();
        let inner = |text: &str| Self::nested(text, depth + 1).map(Box::new);
        let argument = |opening: &str| text.strip_prefix(opening)?.strip_suffix('>');
        if depth > MAX_NESTING {
            None
        } else if let Some(rest) = text.strip_suffix('?') {
            inner(rest).map(Self::Nullable)
        } else if let Some(item) = argument("array<") {
            inner(item).map(Self::Array)
        } else if let Some(pair) = argument("map<") {
            let (key, value) = pair.split_once(',')?;
            inner(key).and(inner(value)).map(Self::Map)
        } else {
            is_identifier(text).then(|| Self::Named(text.to_owned()))
        }
    }
}

type Fields = Vec<(String, Type)>;

enum Definition {
    Alias(Type),
    Union(Vec<(String, Fields)>),
    Record(Fields),
}

/// The types that one file defines.
pub(crate) struct Types(BTreeMap<String, Definition>);

impl Types {
    pub(crate) fn new(
        types: BTreeMap<String, TypeDefinition>,
        records: BTreeMap<String, Record>,
    ) -> Result<Self, String> {
        let mut definitions = BTreeMap::new();
        for (name, definition) in types {
            let definition = match (definition.r#type, definition.one_of) {
                (Some(alias), None) => Type::parse(&alias).map(Definition::Alias),
                (None, Some(variants)) => variants
                    .into_iter()
                    .map(|variant| Ok((variant.tag, fields(variant.fields)?)))
                    .collect::<Result<_, String>>()
                    .map(Definition::Union),
                _ => Err("give either `type` or `one_of`".to_owned()),
            };
            let definition = definition.map_err(|cause| format!("[types.{name}]: {cause}"))?;
            definitions.insert(name, definition);
        }
        for (name, record) in records {
            let fields =
                fields(record.fields).map_err(|cause| format!("[result.types.{name}]: {cause}"))?;
            definitions.insert(name, Definition::Record(fields));
        }
        let types = Self(definitions);
        match types
            .0
            .keys()
            .find(|name| types.resolve(&Type::Named(name.to_string())).is_none())
        {
            Some(name) => Err(format!(
                "[types.{name}]: the aliases form a loop, or a chain of more than {MAX_NESTING}"
            )),
            None => Ok(types),
        }
    }

    /// Follows aliases and `?` to the type beneath, and says whether null was allowed on the way.
    fn resolve<'a>(&'a self, mut current: &'a Type) -> Option<(&'a Type, bool)> {
        let mut nullable = false;
        for _ in 0..=MAX_NESTING {
            match current {
                Type::Nullable(inner) => (current, nullable) = (inner, true),
                Type::Named(name) => match self.0.get(name) {
                    Some(Definition::Alias(inner)) => current = inner,
                    _ => return Some((current, nullable)),
                },
                _ => return Some((current, nullable)),
            }
        }
        None
    }

    /// The type of the items, if `declared` is an array type.
    pub(crate) fn item_of<'a>(&'a self, declared: &'a Type) -> Option<&'a Type> {
        match self.resolve(declared)? {
            (Type::Array(item), _) => Some(item),
            _ => None,
        }
    }

    /// The fields of the record type that `declared` stands for.
    pub(crate) fn record<'a>(&'a self, declared: &'a Type) -> Option<&'a Fields> {
        match self.resolve(declared)? {
            (Type::Named(name), _) => match self.0.get(name)? {
                Definition::Record(fields) => Some(fields),
                _ => None,
            },
            _ => None,
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The variants of every union: their tags and their fields.
    pub(crate) fn variants(&self) -> impl Iterator<Item = &(String, Fields)> {
        self.0.values().flat_map(|definition| match definition {
            Definition::Union(variants) => &variants[..],
            _ => &[],
        })
    }

    /// The fields of the variant named `tag`, in the order of its constructor's arguments.
    pub(crate) fn variant(&self, tag: &str) -> Option<&Fields> {
        self.variants()
            .find(|(name, _)| name == tag)
            .map(|(_, fields)| fields)
    }

    /// A name that the file does not define may belong to another extension, and accepts anything.
    pub(crate) fn accepts(&self, declared: &Type, value: &Value) -> bool {
        match self.resolve(declared) {
            Some((_, true)) if value.is_null() => true,
            Some((Type::Array(item), _)) => value
                .as_array()
                .is_some_and(|items| items.iter().all(|each| self.accepts(item, each))),
            Some((Type::Map(item), _)) => value
                .as_object()
                .is_some_and(|map| map.values().all(|each| self.accepts(item, each))),
            Some((Type::Named(name), _)) => self.named_accepts(name, value),
            _ => false,
        }
    }

    fn named_accepts(&self, name: &str, value: &Value) -> bool {
        let conform = |fields: &Fields| {
            value.as_object().is_some()
                && fields.iter().all(|(key, declared)| {
                    value
                        .get(key)
                        .is_none_or(|field| self.accepts(declared, field))
                })
        };
        match (name, self.0.get(name)) {
            (_, Some(Definition::Record(fields))) => conform(fields),
            (_, Some(Definition::Union(variants))) => value["tag"]
                .as_str()
                .and_then(|tag| variant(variants, tag))
                .is_some_and(conform),
            ("string", _) => matches!(value, Value::String(_)),
            ("int", _) => matches!(value, Value::Number(number) if number.is_integer()),
            ("float", _) => matches!(value, Value::Number(_)),
            ("bool", _) => matches!(value, Value::Bool(_)),
            ("null", _) => value.is_null(),
            _ => true,
        }
    }
}

/// Calls a tag constructor. A missing argument is null.
pub(crate) fn construct(tag: &str, fields: &Fields, arguments: Vec<Value>) -> Value {
    let mut arguments = arguments.into_iter();
    let mut tagged = Map::from_iter([("tag".to_owned(), tag.into())]);
    tagged.extend(
        fields
            .iter()
            .map(|(name, _)| (name.clone(), arguments.next().unwrap_or_default())),
    );
    tagged.into()
}

fn variant<'a>(variants: &'a [(String, Fields)], tag: &str) -> Option<&'a Fields> {
    variants
        .iter()
        .find(|(name, _)| name == tag)
        .map(|(_, fields)| fields)
}

fn fields(table: toml::Table) -> Result<Fields, String> {
    let field = |(name, declared): (String, toml::Value)| match declared.as_str() {
        Some(text) => Ok((name, Type::parse(text)?)),
        None => Err(format!("the type of `{name}` must be a string")),
    };
    table.into_iter().map(field).collect()
}
