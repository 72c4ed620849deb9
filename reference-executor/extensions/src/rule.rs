//! The syntax tree of the rule language (§5).

mod lexer;
mod parser;

use lace_language::comparison::Comparison;
use lace_language::value::Value;

pub(crate) use parser::parse;

/// Which statements a body may contain depends on what it belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BodyKind {
    Rule,
    Function,
    ExposedFunction,
}

pub(crate) struct SyntaxError {
    /// Counted from the body's first line, which is 1.
    pub(crate) line: usize,
    pub(crate) message: String,
}

pub(crate) struct Body {
    pub(crate) statements: Vec<Statement>,
    /// Every function that the body calls.
    pub(crate) callees: Vec<Callee>,
    /// Where the body starts in its file.
    pub(crate) first_line: usize,
    /// Where it ends. A body whose line breaks are written as `\n` has more lines than that.
    pub(crate) last_line: usize,
}

impl Body {
    /// What each statement does, those in blocks included, in no particular order.
    pub(crate) fn actions(&self) -> impl Iterator<Item = &Action> {
        let mut pending: Vec<&Statement> = self.statements.iter().collect();
        std::iter::from_fn(move || {
            let action = &pending.pop()?.action;
            if let Action::For { block, .. } | Action::When { block, .. } = action {
                pending.extend(block);
            }
            Some(action)
        })
    }

    /// The line in the file for a line of the body.
    pub(crate) fn line_in_file(&self, line: usize) -> usize {
        (self.first_line + line - 1).min(self.last_line)
    }
}

/// A name or a key, with its line in the body.
#[derive(Clone)]
pub(crate) struct Word {
    pub(crate) text: String,
    pub(crate) line: usize,
}

pub(crate) struct Statement {
    pub(crate) line: usize,
    pub(crate) action: Action,
}

pub(crate) enum Action {
    For {
        binding: String,
        items: Expr,
        block: Vec<Statement>,
    },
    When {
        guard: Expr,
        block: Vec<Statement>,
    },
    Let {
        binding: String,
        value: Expr,
    },
    Set {
        binding: String,
        value: Expr,
    },
    Emit {
        target: Vec<String>,
        fields: Expr,
    },
    Exit,
    Return(Expr),
    Call(Expr),
}

pub(crate) enum Expr {
    Literal(Value),
    Object(Vec<(Word, Expr)>),
    /// `$name`.
    Binding(Word),
    /// A bare `$`, inside a filter.
    Element,
    /// A parameter, a hook's context object, or a root such as `config`.
    Name(Word),
    Access(Box<Expr>, Vec<Step>),
    Call(Callee, Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// A left-associative run of operators, kept flat so that its length costs no stack.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Ternary(Box<[Expr; 3]>),
}

pub(crate) enum Step {
    Field(Word),
    Index(Expr),
    Filter(Expr),
}

#[derive(Clone)]
pub(crate) struct Callee {
    pub(crate) extension: Option<String>,
    pub(crate) name: String,
    pub(crate) line: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(crate) fn is_identifier(text: &str) -> bool {
    !text.is_empty() && lexer::identifier_length(text) == text.len()
}
