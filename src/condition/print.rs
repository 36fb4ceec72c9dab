//! The one printer of the expression syntax. Conditions and a URL's expression both come here as phrases.

use std::fmt::{self, Write};

use super::{Condition, Logic, Operator, Test};
use crate::value::{Text, Value};

/// A term with its names and values as they are to be printed.
pub(crate) enum Phrase<'a> {
    /// With the operator's name, which a custom operator does not carry itself.
    Compare {
        name: String,
        operator: Operator,
        word: &'a str,
        operands: Vec<Value>,
    },
    /// `name eq null` or `name ne null`.
    AgainstNull { name: String, operator: Operator },
    Call {
        name: &'a str,
        arguments: Vec<Value>,
    },
    SameItem {
        path: &'a str,
        inner: Box<Logic<Phrase<'a>>>,
    },
}

/// Printed text, with the sizes that would count against the limits if it were parsed again.
#[derive(Default)]
pub(crate) struct Printed {
    pub text: String,
    pub values: usize,
    pub terms: usize,
    pub depth: usize,
}

/// Prints ANDed parts in the order of their text, which does not change when a config is reordered.
pub(crate) fn print(parts: &[Logic<Phrase<'_>>]) -> Printed {
    let mut printer = Printer::default();
    let mut texts = Vec::new();
    for part in parts {
        // Writing to a string cannot fail.
        _ = printer.grouped(part, parts.len() > 1 && matches!(part, Logic::Or(_)));
        texts.push(std::mem::take(&mut printer.out.text));
    }
    texts.sort();
    Printed {
        text: texts.join(" and "),
        ..printer.out
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print(&[self.phrases()]).text)
    }
}

impl Condition {
    fn phrases(&self) -> Logic<Phrase<'_>> {
        Logic::Term(match self {
            Self::And(parts) => return Logic::And(parts.iter().map(Self::phrases).collect()),
            Self::Or(parts) => return Logic::Or(parts.iter().map(Self::phrases).collect()),
            Self::Not(inner) => return inner.phrases().negated(),
            Self::SameItem(path, inner) => Phrase::SameItem {
                path,
                inner: Box::new(inner.phrases()),
            },
            Self::Scope(name, arguments) => Phrase::Call {
                name,
                arguments: arguments.clone(),
            },
            Self::Search(search) => {
                let name = search.field.to_string();
                let operator = Operator::Eq;
                Phrase::Compare {
                    name,
                    operator,
                    word: operator.short_name(),
                    operands: vec![Value::Text(search.text.clone())],
                }
            }
            Self::Compare(attribute, test) => test.phrase(match attribute.key() {
                Some(key) => format!("{}.{key}", attribute.field),
                None => attribute.field.to_string(),
            }),
        })
    }
}

impl Test {
    fn phrase(&self, name: String) -> Phrase<'_> {
        let text = |text: &Text| vec![Value::Text(text.clone())];
        let (operator, operands) = match self {
            Self::Missing => {
                return Phrase::AgainstNull {
                    name,
                    operator: Operator::Eq,
                };
            }
            Self::Custom(word, value) => {
                return Phrase::Compare {
                    name,
                    operator: Operator::Custom(0),
                    word,
                    operands: vec![value.clone()],
                };
            }
            Self::Present => (Operator::Present, Vec::new()),
            Self::In(values) => (Operator::In, values.clone()),
            Self::Between(min, max) => (Operator::Between, vec![min.clone(), max.clone()]),
            Self::HalfOpen(min, max) => (Operator::HalfOpen, vec![min.clone(), max.clone()]),
            Self::HasWord(operand) => (Operator::HasWord, text(operand)),
            Self::Eq(value) => (Operator::Eq, vec![value.clone()]),
            Self::Gt(value) => (Operator::Gt, vec![value.clone()]),
            Self::Gte(value) => (Operator::Gte, vec![value.clone()]),
            Self::Lt(value) => (Operator::Lt, vec![value.clone()]),
            Self::Lte(value) => (Operator::Lte, vec![value.clone()]),
            Self::EqIgnoreCase(operand) => (Operator::EqCi, text(operand)),
            Self::Contains(operand) => (Operator::Contains, text(operand)),
            Self::StartsWith(operand) => (Operator::StartsWith, text(operand)),
            Self::EndsWith(operand) => (Operator::EndsWith, text(operand)),
            Self::Like(operand) => (Operator::Like, text(operand)),
        };
        Phrase::Compare {
            name,
            operator,
            word: operator.short_name(),
            operands,
        }
    }
}

#[derive(Default)]
struct Printer<'a> {
    /// The path before the enclosing brackets, which the names inside leave out.
    within: &'a str,
    level: usize,
    out: Printed,
}

impl<'a> Printer<'a> {
    fn nested(
        &mut self,
        open: &str,
        close: &str,
        inner: impl FnOnce(&mut Self) -> fmt::Result,
    ) -> fmt::Result {
        self.level += 1;
        self.out.depth = self.out.depth.max(self.level);
        self.out.text.push_str(open);
        inner(self)?;
        self.level -= 1;
        self.out.text.write_str(close)
    }

    fn grouped(&mut self, logic: &Logic<Phrase<'a>>, grouped: bool) -> fmt::Result {
        if grouped {
            self.nested("(", ")", |printer| printer.logic(logic))
        } else {
            self.logic(logic)
        }
    }

    fn logic(&mut self, logic: &Logic<Phrase<'a>>) -> fmt::Result {
        match logic {
            Logic::And(parts) | Logic::Or(parts) => {
                let is_and = matches!(logic, Logic::And(_));
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 {
                        self.out
                            .text
                            .push_str(if is_and { " and " } else { " or " });
                    }
                    self.grouped(part, is_and && matches!(part, Logic::Or(_)))?;
                }
                Ok(())
            }
            Logic::Not(inner) => self.nested("not ", "", |printer| {
                printer.grouped(inner, matches!(**inner, Logic::And(_) | Logic::Or(_)))
            }),
            Logic::Term(phrase) => self.phrase(phrase),
        }
    }

    fn phrase(&mut self, phrase: &Phrase<'a>) -> fmt::Result {
        match phrase {
            Phrase::Compare {
                name,
                operator,
                word,
                operands,
            } => {
                self.subject(name, operands.len());
                write!(
                    self.out.text,
                    " {word}{}",
                    if operands.is_empty() { "" } else { " " }
                )?;
                self.values(operands, operator.takes_list())
            }
            Phrase::AgainstNull { name, operator } => {
                self.subject(name, 1);
                write!(self.out.text, " {} null", operator.short_name())
            }
            Phrase::Call { name, arguments } => {
                self.subject(name, arguments.len());
                self.values(arguments, true)
            }
            Phrase::SameItem { path, inner } => {
                self.out.text.push_str(path);
                self.within = path;
                self.nested("[", "]", |printer| printer.logic(inner))?;
                self.within = "";
                Ok(())
            }
        }
    }

    fn subject(&mut self, name: &str, values: usize) {
        let inside = name
            .strip_prefix(self.within)
            .and_then(|rest| rest.strip_prefix('.'));
        // Such a part would be read as the keyword, or as a further level.
        let inside = inside.filter(|part| !part.eq_ignore_ascii_case("not") && !part.contains('.'));
        self.out.text.push_str(inside.unwrap_or(name));
        self.out.terms += 1;
        self.out.values += values;
    }

    fn values(&mut self, values: &[Value], is_list: bool) -> fmt::Result {
        let out = &mut self.out.text;
        out.push_str(if is_list { "(" } else { "" });
        for (index, value) in values.iter().enumerate() {
            out.push_str(if index == 0 { "" } else { ", " });
            write_literal(value, out)?;
        }
        out.write_str(if is_list { ")" } else { "" })
    }
}

fn write_literal(value: &Value, out: &mut String) -> fmt::Result {
    let text = match value {
        Value::Integer(_) | Value::Decimal(_) | Value::Boolean(_) => return value.write(out),
        Value::Text(text) => text,
        other => return write!(out, "'{other}'"),
    };
    out.write_char('\'')?;
    for c in text.chars() {
        match c {
            '\'' => out.write_str("''")?,
            '\\' => out.write_str("\\\\")?,
            c if c.is_control() => write!(out, "\\u{:04x}", u32::from(c))?,
            c => out.write_char(c)?,
        }
    }
    out.write_char('\'')
}
