//! Generates an extension's types, schema additions, result additions and settings.

use super::super::gap;
use super::super::syntax::{Syntax, sequence};
use super::context::Type;
use super::{Author, MAIN};

/// Where a field is registered, and where and how rules read it.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) name: &'static str,
    pub(super) hooks: &'static str,
    pub(super) path: &'static str,
}

const TARGETS: [(&str, &str, &str); 6] = [
    ("scope_options", "*expect,*check", "scope.options"),
    ("condition_options", "*assert", "condition.options"),
    ("timeout", "*call", "call.config.timeout?.extensions"),
    ("redirects", "*call", "call.config.redirects?.extensions"),
    ("security", "*call", "call.config.security?.extensions"),
    ("call", "*call", "call.config.extensions"),
];

/// A type's name, values of it that a script can write, and the expressions that give one in a rule.
const BUILT_IN: [(&str, &[&str], Option<Type>); 9] = [
    ("string", &[r#""blue""#, r#""""#], Some(Type::Text)),
    ("int", &["0", "42"], Some(Type::Int)),
    ("float", &["0.5"], Some(Type::Float)),
    ("bool", &["true", "false"], Some(Type::Bool)),
    (
        "any",
        &["1", "null", r#"{ a: [1, { b: "c" }] }"#],
        Some(Type::Any),
    ),
    ("array<int>", &["[]", "[1, 2]"], Some(Type::List)),
    ("null", &["null"], None),
    ("string?", &["null", r#""red""#], None),
    ("map<string, int>", &["{}", r#"{ a: 1, "b c": 2 }"#], None),
];

#[derive(Clone)]
pub(super) struct DeclaredType {
    pub(super) name: String,
    /// Where there is no `computed`, rules can write these too.
    pub(super) literals: Vec<String>,
    pub(super) computed: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) target: Target,
    pub(super) kind: DeclaredType,
    pub(super) is_required: bool,
}

#[derive(Clone)]
pub(super) struct Constructor {
    pub(super) tag: String,
    pub(super) arguments: Vec<Type>,
}

/// Those of the extension being written.
#[derive(Default)]
pub(super) struct Declarations {
    types: Vec<DeclaredType>,
    pub(super) constructors: Vec<Constructor>,
    pub(super) fields: Vec<Field>,
    /// Each action, with the type of the one field of its entries.
    pub(super) actions: Vec<(String, DeclaredType)>,
    pub(super) settings: Vec<(String, Type)>,
}

impl Target {
    pub(super) fn is_option(self) -> bool {
        self.name.ends_with("_options")
    }
}

impl Author<'_, '_> {
    pub(super) fn declare(&mut self) -> Syntax {
        let built_in = BUILT_IN.map(|(name, literals, computed)| DeclaredType {
            name: name.to_owned(),
            literals: literals.iter().map(|&it| it.to_owned()).collect(),
            computed,
        });
        self.declarations = Declarations {
            types: built_in.to_vec(),
            settings: std::mem::take(&mut self.declarations.settings),
            ..Declarations::default()
        };
        let mut tables = self.up_to(2, |it| match it.generator.is_since(7) && !it.one_in(3) {
            true => it.union(),
            false => it.alias(),
        });
        if self.extension == MAIN {
            tables.extend(
                TARGETS.map(|(name, hooks, path)| self.additions(Target { name, hooks, path })),
            );
        }
        tables.extend(self.up_to(2, Self::action));
        let log = "\n[result.actions.log]\ntype = \"array<line>\"\n\n[result.types.line.fields]\nat = \"int\"\nvalue = \"any\"\n";
        sequence![Syntax::joined(tables, 0), log]
    }

    /// The newest are the extension's own, and come more often.
    fn declared_type(&mut self) -> DeclaredType {
        let count = self.declarations.types.len();
        let index = self.below(count + 2).min(count - 1);
        self.declarations.types[index].clone()
    }

    fn alias(&mut self) -> Syntax {
        let (name, index) = (self.name("kind", "[types.%]"), self.below(BUILT_IN.len()));
        let meaning = self.declarations.types[index].clone();
        let table = format!("\n[types.{name}]\ntype = \"{}\"\n", meaning.name);
        self.declarations
            .types
            .push(DeclaredType { name, ..meaning });
        table.into()
    }

    fn union(&mut self) -> Syntax {
        let name = self.name("kind", "[types.%]");
        let mut literals = Vec::new();
        let variants = self.one_to(2, |it| {
            let tag = it.name("tag", "tag = \"%\"");
            let count = 1 + usize::from(it.generator.may_enter_gap(gap::CONSTRUCTOR_ARGUMENTS));
            let kinds: Vec<_> = (0..count).map(|_| it.pick(&BUILT_IN[..4])).collect();
            let fields = kinds
                .iter()
                .zip(["z", "a"])
                .map(|(kind, key)| format!("{key} = \"{}\"", kind.0));
            let fields = fields.collect::<Vec<_>>().join(", ");
            let mut arguments = kinds
                .iter()
                .map(|kind| it.pick(kind.1))
                .collect::<Vec<_>>()
                .join(", ");
            if it.generator.may_enter_gap(gap::CONSTRUCTOR_STRINGS) {
                arguments = arguments.replace("blue", "for $word");
            }
            literals.push(format!("{tag}({arguments})"));
            let line = format!("  {{ tag = \"{tag}\", fields = {{ {fields} }} }},\n");
            let arguments = kinds.iter().filter_map(|kind| kind.2).collect();
            it.declarations
                .constructors
                .push(Constructor { tag, arguments });
            line.into()
        });
        let table = sequence![
            format!("\n[types.{name}]\none_of = [\n"),
            Syntax::joined(variants, 1),
            "]\n"
        ];
        self.declarations.types.push(DeclaredType {
            name,
            literals,
            computed: None,
        });
        table
    }

    fn additions(&mut self, target: Target) -> Syntax {
        let lines = self.up_to(if target.is_option() { 2 } else { 1 }, |it| {
            let field = Field {
                name: it.name("field", "% = {"),
                target,
                kind: it.declared_type(),
                // Elsewhere the object that would hold it may itself be absent.
                is_required: target.name == "call" && it.one_in(3),
            };
            let more = match field.is_required {
                true => ", required = true",
                false if field.kind.name == "int" && it.generator.is_since(7) => {
                    ", default = \"5\""
                }
                false => it.pick(&["", "", ", required = false"]),
            };
            let start = format!("{} = {{ type = \"{}\"", field.name, field.kind.name);
            it.declarations.fields.push(field);
            sequence![start, Syntax::from(more).optional(), " }\n"]
        });
        Syntax::section(format!("\n[schema.{}]\n", target.name), lines, 0)
    }

    fn action(&mut self) -> Syntax {
        let (name, kind) = (
            self.name("notes", "[result.actions.%]"),
            self.declared_type(),
        );
        let table = format!(
            "\n[result.actions.{name}]\ntype = \"array<{name}_item>\"\n\n[result.types.{name}_item.fields]\nvalue = \"{}\"\n",
            kind.name
        );
        self.declarations.actions.push((name, kind));
        table.into()
    }

    /// The lines of the extension's own config file, and those of `lace.config`.
    pub(super) fn declare_settings(&mut self) -> (Vec<Syntax>, Vec<Syntax>) {
        let kinds = [
            (Type::Text, [r#""usual""#, r#""chosen""#], ""),
            (Type::Int, ["4", "0"], ""),
            (Type::Float, ["1.5", "0.25"], ""),
            (Type::Bool, ["true", "false"], ""),
            (Type::Int, ["{ inner = 1 }", "{ inner = 2 }"], ".inner"),
        ];
        let count = if self.generator.is_since(7) {
            kinds.len()
        } else {
            1
        };
        let mut layers = [Vec::new(), Vec::new()];
        for _ in 0..self.below(3) {
            let ((kind, values, path), name) =
                (self.pick(&kinds[..count]), self.name("setting", "% = "));
            for &layer in self.pick::<&[usize]>(&[&[0], &[1], &[0, 1]]) {
                layers[layer].push(format!("{name} = {}\n", values[layer]).into());
            }
            self.declarations
                .settings
                .push((format!("config.{name}{path}"), kind));
        }
        layers.into()
    }
}
