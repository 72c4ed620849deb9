//! Prints an expression as source text (§9.2).

use lace_language::value::Value;
use lace_language::version::SpecVersion;

use crate::ast::{BinaryOp, Expr, ExprKind, Precedence, Step, UnaryOp};
use crate::strings::{identifier_length, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parentheses {
    /// Just those that make the text parse to the same tree.
    Minimal,
    /// The same, except around an equality on the left of another. The official vector
    /// `null_equals_nonnull_false` records `$missing eq 1 eq false`, and a vector beats the prose.
    Recorded,
    Omitted,
}

impl Parentheses {
    /// How `version` records an assertion's `expression`.
    pub fn recorded_in(version: SpecVersion) -> Self {
        if version.records_parentheses() {
            Self::Recorded
        } else {
            Self::Omitted
        }
    }
}

pub fn print(expr: &Expr, parentheses: Parentheses) -> String {
    let mut printer = Printer {
        text: String::new(),
        parentheses,
    };
    printer.expression(expr);
    printer.text
}

struct Printer {
    text: String,
    parentheses: Parentheses,
}

impl Printer {
    fn expression(&mut self, expr: &Expr) {
        match &expr.value {
            ExprKind::Binary { op, left, right } => {
                let level = op.precedence();
                let chains = !matches!(op, BinaryOp::Compare(_))
                    || (level == Precedence::Equality && self.parentheses == Parentheses::Recorded);
                self.operand(left, |inner| {
                    inner.precedence() < level || (inner.precedence() == level && !chains)
                });
                self.text.extend([" ", op.name(), " "]);
                self.operand(right, |inner| inner.precedence() <= level);
            }
            ExprKind::Unary { op, operand } => {
                self.text += match op {
                    UnaryOp::Not => "not ",
                    UnaryOp::Negate => "-",
                };
                self.operand(operand, |_| true);
            }
            ExprKind::ThisRef { path } => self.text.extend(["this.", &path.join(".")]),
            ExprKind::PrevRef { path } => self.reference("", "prev", path),
            ExprKind::ScriptVar(variable) => self.reference("$", &variable.name, &variable.path),
            ExprKind::RunVar(variable) => self.reference("$$", &variable.name, &variable.path),
            ExprKind::FuncCall { name, args } => {
                self.text += name;
                self.list(['(', ')'], args, Self::expression);
            }
            ExprKind::Literal(value) => self.literal(value),
            ExprKind::ArrayLit { items } => self.list(['[', ']'], items, Self::expression),
            ExprKind::ObjectLit { entries } => self.list(['{', '}'], entries, |printer, entry| {
                printer.key(&entry.key.value);
                printer.text += ": ";
                printer.expression(&entry.value);
            }),
        }
    }

    fn operand(&mut self, operand: &Expr, needs_parentheses: impl Fn(BinaryOp) -> bool) {
        match operand.value {
            ExprKind::Binary { op, .. }
                if self.parentheses != Parentheses::Omitted && needs_parentheses(op) =>
            {
                self.list(['(', ')'], std::slice::from_ref(operand), Self::expression);
            }
            _ => self.expression(operand),
        }
    }

    fn reference(&mut self, sigil: &str, name: &str, path: &[Step]) {
        self.text.extend([sigil, name]);
        for step in path {
            match step {
                Step::Field { name } => self.text.extend([".", name]),
                Step::Index { index } => self.text += &format!("[{index}]"),
            }
        }
    }

    fn literal(&mut self, value: &Value) {
        match value {
            Value::String(text) => self.text += &quote(text),
            // JSON may write a double with an exponent, which the grammar does not have.
            Value::Number(number) if number.native().is_some() && !number.is_integer() => {
                let float = number.to_f64();
                self.text += &format!("{float}{}", if float.fract() == 0.0 { ".0" } else { "" });
            }
            _ => self.text += &value.text(),
        }
    }

    /// `lacelang.g4` accepts every word as a key except the two booleans.
    fn key(&mut self, key: &str) {
        if identifier_length(key) == key.len() && !matches!(key, "" | "true" | "false") {
            self.text += key;
        } else {
            self.text += &quote(key);
        }
    }

    fn list<T>(&mut self, [open, close]: [char; 2], items: &[T], print: fn(&mut Self, &T)) {
        self.text.push(open);
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.text += ", ";
            }
            print(self, item);
        }
        self.text.push(close);
    }
}
