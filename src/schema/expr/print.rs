//! Names the parts of an expression for the printer, so that it reads back.

use super::{Compare, Expr, Operand, Term, compares};
use crate::condition::{self, Logic, Operator, Phrase, Printed};
use crate::schema::{FieldDef, Naming, Schema};
use crate::value::Value;

pub(crate) fn print(schema: &Schema, terms: &[Expr], naming: Naming) -> Printed {
    condition::print(
        &terms
            .iter()
            .map(|term| Namer { schema, naming }.expr(term))
            .collect::<Vec<_>>(),
    )
}

#[derive(Clone, Copy)]
struct Namer<'a> {
    schema: &'a Schema,
    naming: Naming,
}

impl<'a> Namer<'a> {
    fn name(self, field: &'a FieldDef) -> &'a str {
        if self.naming == Naming::Url {
            &field.placement.url
        } else {
            &field.name
        }
    }

    fn expr(self, expr: &Expr) -> Logic<Phrase<'a>> {
        Logic::Term(match expr {
            Logic::And(parts) => {
                return Logic::And(parts.iter().map(|part| self.expr(part)).collect());
            }
            Logic::Or(parts) => {
                return Logic::Or(parts.iter().map(|part| self.expr(part)).collect());
            }
            Logic::Not(inner) => match self.against_null(inner, Operator::Ne) {
                Some(phrase) => phrase,
                None => return self.expr(inner).negated(),
            },
            Logic::Term(Term::Compare(compare)) => self
                .against_null(expr, Operator::Eq)
                .unwrap_or_else(|| self.compare(compare)),
            Logic::Term(Term::Call(scope, arguments)) => Phrase::Call {
                name: &self.schema.scopes[*scope].name,
                arguments: arguments
                    .iter()
                    .filter_map(Operand::value)
                    .cloned()
                    .collect(),
            },
            Logic::Term(Term::SameItem(inner)) => Phrase::SameItem {
                path: self.item_path(inner),
                inner: Box::new(self.expr(inner)),
            },
        })
    }

    /// The start that the inner names share, or else their columns' path.
    fn item_path(self, inner: &Expr) -> &'a str {
        let fields: Vec<_> = compares(inner)
            .map(|compare| self.schema.field(compare.target.field))
            .collect();
        let stem = |field: &&'a FieldDef| self.name(field).rsplit_once('.').map(|(stem, _)| stem);
        let shared = fields
            .first()
            .and_then(stem)
            .filter(|first| fields.iter().all(|field| stem(field) == Some(first)));
        shared
            .or_else(|| fields.first()?.item_path())
            .unwrap_or_default()
    }

    /// `eq null` or `ne null`, if `expr` asks for a missing value and the field allows that spelling.
    fn against_null(self, expr: &Expr, operator: Operator) -> Option<Phrase<'a>> {
        let Logic::Term(Term::Compare(Compare {
            target,
            op: Operator::Null,
            ..
        })) = expr
        else {
            return None;
        };
        let field = self.schema.field(target.field);
        let name = target.under(self.name(field));
        operator
            .is_allowed(self.schema, field)
            .then_some(Phrase::AgainstNull { name, operator })
    }

    fn compare(
        self,
        Compare {
            target,
            op,
            operands,
        }: &Compare,
    ) -> Phrase<'a> {
        let field = self.schema.field(target.field);
        let uses_slugs = self.naming == Naming::Url && op.is_equality();
        let spelled = |value: &Value| {
            field
                .slug(value)
                .filter(|_| uses_slugs)
                .map_or_else(|| value.clone(), Value::from)
        };
        Phrase::Compare {
            name: target.under(self.name(field)),
            operator: *op,
            word: if let Operator::Custom(_) = op {
                op.name(self.schema)
            } else {
                op.short_name()
            },
            operands: operands
                .iter()
                .filter_map(Operand::value)
                .map(spelled)
                .collect(),
        }
    }
}
