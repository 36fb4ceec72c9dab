//! Prints an expression so that it reads back, and measures it as the reader would.

use std::fmt::{self, Write};

use super::{Compare, Expr, Op, Operand, Term, compares};
use crate::condition::{Operator, write_list, write_literal};
use crate::schema::{FieldDef, Schema};
use crate::syntax::logic::Logic;
use crate::value::Value;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Naming {
    Url,
    App,
}

#[derive(Default)]
pub(crate) struct Printed {
    pub text: String,
    pub values: usize,
    pub terms: usize,
    pub depth: usize,
}

/// Prints ANDed terms in the order of their text, which does not change when a config is reordered.
pub(crate) fn print(schema: &Schema, terms: &[Expr], naming: Naming) -> Printed {
    let mut printer = Printer { schema, naming, within: "", level: 0, out: Printed::default() };
    let mut texts = Vec::new();
    for term in terms {
        // Writing to a string cannot fail.
        _ = printer.grouped(term, terms.len() > 1 && matches!(term, Logic::Or(_)));
        texts.push(std::mem::take(&mut printer.out.text));
    }
    texts.sort();
    Printed { text: texts.join(" and "), ..printer.out }
}

struct Printer<'a> {
    schema: &'a Schema,
    naming: Naming,
    /// The start of the names that the enclosing brackets stand for.
    within: &'a str,
    level: usize,
    out: Printed,
}

impl<'a> Printer<'a> {
    fn name(&self, field: &'a FieldDef) -> &'a str {
        if self.naming == Naming::Url { &field.spot.url } else { &field.name }
    }

    fn allows(&self, compare: &Compare, operator: Operator) -> bool {
        Op::BuiltIn(operator).is_allowed(self.schema, self.schema.field(compare.target.field))
    }

    fn nested(&mut self, open: &str, close: &str, inner: impl FnOnce(&mut Self) -> fmt::Result) -> fmt::Result {
        self.level += 1;
        self.out.depth = self.out.depth.max(self.level);
        self.out.text.push_str(open);
        inner(self)?;
        self.level -= 1;
        self.out.text.write_str(close)
    }

    fn grouped(&mut self, expr: &Expr, grouped: bool) -> fmt::Result {
        if grouped { self.nested("(", ")", |printer| printer.expr(expr)) } else { self.expr(expr) }
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        match expr {
            Logic::And(parts) | Logic::Or(parts) => {
                let is_and = matches!(expr, Logic::And(_));
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 {
                        self.out.text.push_str(if is_and { " and " } else { " or " });
                    }
                    self.grouped(part, is_and && matches!(part, Logic::Or(_)))?;
                }
                Ok(())
            }
            Logic::Not(inner) => match &**inner {
                Logic::Term(Term::Compare(compare))
                    if compare.op == Op::BuiltIn(Operator::Null) && self.allows(compare, Operator::Ne) =>
                {
                    self.against_null(compare, "ne")
                }
                _ => self.nested("not ", "", |printer| {
                    printer.grouped(inner, matches!(**inner, Logic::And(_) | Logic::Or(_)))
                }),
            },
            Logic::Term(Term::Compare(compare)) => self.compare(compare),
            Logic::Term(Term::Call(scope, arguments)) => {
                self.out.terms += 1;
                self.out.values += arguments.len();
                self.out.text.push_str(&self.schema.scopes[*scope].name);
                write_list(arguments.iter().filter_map(Operand::value), &mut self.out.text, write_literal)
            }
            Logic::Term(Term::SameItem(inner)) => self.same_item(inner),
        }
    }

    /// Under the start that the inner names share, or else under their columns' path.
    fn same_item(&mut self, inner: &Expr) -> fmt::Result {
        let fields: Vec<_> = compares(inner).map(|compare| self.schema.field(compare.target.field)).collect();
        let stem = |field: &&'a FieldDef| self.name(field).rsplit_once('.').map(|(stem, _)| stem);
        let shared =
            fields.first().and_then(stem).filter(|first| fields.iter().all(|field| stem(field) == Some(first)));
        self.out.text.push_str(shared.or_else(|| fields.first()?.item_path()).unwrap_or_default());
        self.within = shared.unwrap_or_default();
        self.nested("[", "]", |printer| printer.expr(inner))?;
        self.within = "";
        Ok(())
    }

    fn subject(&mut self, compare: &Compare) {
        let name = self.name(self.schema.field(compare.target.field));
        let name = name.strip_prefix(self.within).and_then(|rest| rest.strip_prefix('.')).unwrap_or(name);
        self.out.text.push_str(&compare.target.under(name));
        self.out.terms += 1;
    }

    fn against_null(&mut self, compare: &Compare, operator: &str) -> fmt::Result {
        self.subject(compare);
        self.out.values += 1;
        write!(self.out.text, " {operator} null")
    }

    fn compare(&mut self, compare: &Compare) -> fmt::Result {
        let operator = match compare.op {
            Op::BuiltIn(Operator::Null) if self.allows(compare, Operator::Eq) => {
                return self.against_null(compare, "eq");
            }
            Op::BuiltIn(operator) => operator.short_name(),
            custom => custom.name(self.schema),
        };
        self.subject(compare);
        self.out.values += compare.operands.len();
        write!(self.out.text, " {operator}{}", if compare.operands.is_empty() { "" } else { " " })?;
        let field = self.schema.field(compare.target.field);
        let uses_slugs = self.naming == Naming::Url && compare.op.is(Operator::is_equality);
        let write = |value: &Value, out: &mut String| match field.slug(value).filter(|_| uses_slugs) {
            Some(slug) => write_literal(&slug.into(), out),
            None => write_literal(value, out),
        };
        let mut values = compare.operands.iter().filter_map(Operand::value);
        if compare.op.is(Operator::takes_list) {
            write_list(values, &mut self.out.text, write)
        } else {
            values.try_for_each(|value| write(value, &mut self.out.text))
        }
    }
}
