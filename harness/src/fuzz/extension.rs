//! Generates `.laceext` files, and a script that triggers their rules. The rules emit what they
//! compute, so that it can be compared.

mod context;
mod declarations;
mod expressions;
mod operators;
mod primitives;
mod script;
mod statements;

use super::bundled::previous_result;
use super::call::Call;
use super::gap;
use super::generator::Generator;
use super::input::{Ability, Input, Kind, Name};
use super::syntax::{Syntax, sequence};
use context::{HOOKS, Scope, Type};
use declarations::Declarations;

/// The extension that the script's fields belong to, and the one that it may depend on.
const MAIN: &str = "demo";
const DEPENDENCY: &str = "base";

const PARAMETER_TYPES: [Type; 5] = [Type::Int, Type::Float, Type::Text, Type::Bool, Type::Any];

/// Writes the extensions of one input.
struct Author<'g, 'd> {
    generator: &'g mut Generator<'d>,
    /// The extension being written.
    extension: &'static str,
    declarations: Declarations,
    /// Those that may be called from here. A function calls only earlier ones, so none recurses.
    functions: Vec<Function>,
    names: Vec<Name>,
    /// Whether a scope or a condition of the script may fail.
    may_fail: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Type>,
    gives: Type,
    is_exposed: bool,
    emits: bool,
}

fn header(extension: &str) -> String {
    format!("[extension]\nname = \"{extension}\"\nversion = \"1.0.0\"\n")
}

fn activation(extensions: &[&str]) -> String {
    let table = |name| format!("\n[extensions.{name}]\nlaceext = \"./{name}.laceext\"\n");
    let tables: String = extensions.iter().map(table).collect();
    format!("[executor]\nextensions = {extensions:?}\n{tables}")
}

fn rule_table(name: &str, hooks: &[String], body: Syntax) -> Syntax {
    let heading = format!("\n[[rules.rule]]\nname = \"{name}\"\non = {hooks:?}\nbody = '''\n");
    sequence![heading, body, "'''\n"]
}

/// An input whose extension only says that it was loaded.
pub(super) fn control(call: Call) -> Input {
    let body = format!("emit result.runVars <- {{ \"{MAIN}.loaded\": true }}\n");
    let rule = rule_table("loaded", &["script".to_owned()], body.into());
    Input {
        files: vec![
            (format!("{MAIN}.laceext"), sequence![header(MAIN), rule]),
            ("lace.config".into(), activation(&[MAIN]).into()),
        ],
        ..Input::run(Kind::Extension, vec![call])
    }
}

impl Generator<'_> {
    pub(super) fn extension_input(&mut self) -> Input {
        let operation = self.pick(&["run"; 12], &[(gap::VALIDATE_READS_CONFIG, "validate")]);
        let only_parses = self.rng.one_in(12);
        let mut author = Author {
            may_fail: self.rng.one_in(2),
            generator: self,
            extension: DEPENDENCY,
            declarations: Declarations::default(),
            functions: Vec::new(),
            names: vec![Name {
                word: "prev".to_owned(),
                definition: "prev.json".to_owned(),
            }],
        };
        let files = author.files();
        let input = Input::run(Kind::Extension, author.calls());
        match only_parses {
            true => Input {
                operation: "parse",
                ..input
            },
            false => Input {
                operation,
                files,
                names: author.names,
                needs: Some(Ability::LoadCustomExtension),
                ..input
            },
        }
    }
}

impl Author<'_, '_> {
    fn below(&mut self, limit: usize) -> usize {
        self.generator.rng.below(limit)
    }

    fn one_in(&mut self, times: usize) -> bool {
        self.generator.rng.one_in(times)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn up_to<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    fn one_to<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..=self.below(most)).map(|_| make(self)).collect()
    }

    /// A new word, which is defined by `definition` with the word in place of `%`.
    fn name(&mut self, stem: &str, definition: &str) -> String {
        let word = format!("{stem}{}", self.names.len());
        self.names.push(Name {
            definition: definition.replace('%', &word),
            word: word.clone(),
        });
        word
    }

    fn files(&mut self) -> Vec<(String, Syntax)> {
        let (mut files, mut active) = (Vec::new(), vec![MAIN]);
        let (mut requirement, mut order) = (String::new(), String::new());
        if self.one_in(3) {
            files.push((format!("{DEPENDENCY}.laceext"), self.file("", "")));
            active.insert(0, DEPENDENCY);
            self.functions.retain(|it| it.is_exposed);
            for function in &mut self.functions {
                function.name = format!("{DEPENDENCY}.{}", function.name);
            }
            if self.generator.may_enter_gap(gap::TIES_BETWEEN_EXTENSIONS) {
                self.functions.clear();
            } else {
                requirement = format!("require = [\"{DEPENDENCY}\"]\n");
                order = self
                    .pick(&["", "", " after %", " before %"])
                    .replace('%', DEPENDENCY);
            }
        }
        self.extension = MAIN;
        let (defaults, overrides) = self.declare_settings();
        files.push((format!("{MAIN}.laceext"), self.file(&requirement, &order)));
        let defaults = Syntax::section(format!("{}\n[config]\n", header(MAIN)), defaults, 0);
        files.push((format!("{MAIN}.config"), defaults));
        let config = sequence![activation(&active), Syntax::joined(overrides, 0)];
        files.push(("lace.config".into(), config));
        let previous = previous_result("failure", &context::previous_run_vars(), &[]);
        files.push(("prev.json".into(), previous));
        files
    }

    /// All its rules get the same `order`, because the spec does not say how a rule without one is
    /// ordered against a rule with one.
    fn file(&mut self, requirement: &str, order: &str) -> Syntax {
        let declarations = self.declare();
        let functions = self.up_to(3, Self::function);
        let mut rules = self.one_to(3, |it| it.rule(order));
        if self.one_in(12) {
            let name = self.name("rule", "%");
            rules.push(rule_table(
                &name,
                &[format!("call{order}")],
                self.faulty_body(),
            ));
        }
        sequence![
            header(self.extension),
            requirement,
            declarations,
            Syntax::joined(functions, 0),
            Syntax::joined(rules, 0),
        ]
    }

    fn rule(&mut self, order: &str) -> Syntax {
        let mut hooks = vec![self.pick(&HOOKS)];
        let other = self.pick(&HOOKS);
        if other != hooks[0] && self.one_in(5) {
            hooks.push(other);
        }
        let scope = self.rule_scope(&hooks);
        let hooks: Vec<_> = hooks.iter().map(|hook| format!("{hook}{order}")).collect();
        let name = self.name("rule", "%");
        rule_table(&name, &hooks, self.rule_body(scope))
    }

    fn function(&mut self) -> Syntax {
        let is_exposed = self.extension == DEPENDENCY && !self.one_in(4);
        let emits = is_exposed && self.one_in(2);
        let function = Function {
            name: self.name("f", "[functions.%]"),
            parameters: [
                self.up_to(2, |it| it.pick(&PARAMETER_TYPES)),
                vec![Type::List],
            ]
            .concat(),
            gives: if emits {
                Type::Bool
            } else {
                self.pick(&PARAMETER_TYPES)
            },
            is_exposed,
            emits,
        };
        let parameters: Vec<_> = function
            .parameters
            .iter()
            .map(|_| self.name("p", "%"))
            .collect();
        let mut scope = Scope {
            values: self.declarations.settings.clone(),
            gives: Some(function.gives),
            may_emit: emits,
            ..Scope::default()
        };
        scope.values.extend(
            parameters
                .iter()
                .cloned()
                .zip(function.parameters.iter().copied()),
        );
        let exposure = if is_exposed { "exposed = true\n" } else { "" };
        let heading = format!(
            "\n[functions.{}]\nparams = {parameters:?}\n{exposure}body = '''\n",
            function.name
        );
        let body = self.function_body(scope, function.gives);
        self.functions.push(function);
        sequence![heading, body, "'''\n"]
    }
}
