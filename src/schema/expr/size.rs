//! How large a condition `means` would expand into, found without building it.

use super::{Compare, Expr, Operand, Term};
use crate::condition::{Logic, Operator};
use crate::schema::{Derivation, FieldDef, FieldId, Schema};
use crate::value::Value;

/// The size of some values: their count, and their weight, in which long text counts as several
/// values.
#[derive(Clone, Copy, Default)]
pub(crate) struct Amount {
    pub count: usize,
    pub weight: usize,
}

impl Amount {
    pub(crate) fn of(value: Option<&Value>) -> Self {
        Self {
            count: 1,
            weight: 1 + value
                .and_then(Value::as_str)
                .map_or(0, |text| text.len() / 64),
        }
    }

    /// A single value of average weight.
    fn each(self) -> Self {
        Self {
            count: 1,
            weight: self.weight.div_ceil(self.count.max(1)),
        }
    }
}

impl std::iter::Sum for Amount {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::default(), |a, b| Self {
            count: a.count + b.count,
            weight: a.weight + b.weight,
        })
    }
}

/// The counterpart of `Lowering`, with amounts in place of values.
#[derive(Clone, Copy)]
pub(crate) struct Sizing<'a> {
    schema: &'a Schema,
    /// The values of a field, for `$other`.
    amount_of: &'a dyn Fn(FieldId) -> Amount,
    /// The field whose choice's `means` this is.
    owner: Option<FieldId>,
}

impl<'a> Sizing<'a> {
    /// A request may expand into this many comparisons, and `PER_VALUE` more for each of its values.
    pub(crate) const ALLOWANCE: usize = 2048;
    pub(crate) const PER_VALUE: usize = 16;

    pub(crate) fn new(schema: &'a Schema, amount_of: &'a dyn Fn(FieldId) -> Amount) -> Self {
        Self {
            schema,
            amount_of,
            owner: None,
        }
    }

    /// Assumes that each value expands like the field's largest choice.
    pub(crate) fn field(self, field: &FieldDef, values: Amount) -> usize {
        let plain = match &field.derivation {
            Some(Derivation::Means(means)) => self.for_each(values, Some(means)),
            Some(Derivation::Excludes(other)) => self.field(self.schema.field(*other), values),
            Some(Derivation::Search(searched)) => values.weight * searched.len(),
            // A list of values costs much less than as many comparisons.
            _ => {
                values.weight
                    + field.tree().map_or(0, |tree| {
                        values.count * (tree.list.len() / 64).min(Self::ALLOWANCE / 4)
                    })
            }
        };
        let choices = field
            .choice_means
            .iter()
            .flatten()
            .filter(|_| self.owner != Some(field.id));
        let largest = choices
            .map(|means| {
                Self {
                    owner: Some(field.id),
                    ..self
                }
                .expr(means, &[])
            })
            .max();
        plain.max(largest.unwrap_or(0).saturating_mul(values.count))
    }

    pub(crate) fn expr(self, expr: &Expr, arguments: &[Amount]) -> usize {
        let amount = |operand: &Operand| match operand {
            Operand::Value(value) => Amount::of(Some(value)),
            Operand::Argument(index) => arguments[*index],
            Operand::Field(field) => (self.amount_of)(*field),
        };
        match expr {
            Logic::And(parts) | Logic::Or(parts) => parts
                .iter()
                .map(|part| self.expr(part, arguments))
                .fold(0, usize::saturating_add),
            Logic::Not(inner) | Logic::Term(Term::SameItem(inner)) => self.expr(inner, arguments),
            Logic::Term(Term::Compare(Compare {
                target,
                op,
                operands,
            })) => {
                let values = operands.iter().map(amount).sum();
                match op {
                    Operator::Custom(index) => self.for_each(
                        values,
                        self.schema.operators[*index as usize].means.as_ref(),
                    ),
                    _ => self.field(self.schema.field(target.field), values).max(1),
                }
            }
            Logic::Term(Term::Call(scope, operands)) => {
                let amounts: Vec<_> = operands.iter().map(amount).collect();
                match &self.schema.scopes[*scope].means {
                    Some(means) => self.expr(means, &amounts),
                    None => {
                        let heaviest = amounts
                            .iter()
                            .map(|amount| amount.each().weight)
                            .max()
                            .unwrap_or(1);
                        amounts
                            .iter()
                            .map(|amount| amount.count)
                            .fold(heaviest, usize::saturating_mul)
                    }
                }
            }
        }
    }

    fn for_each(self, values: Amount, means: Option<&Expr>) -> usize {
        means.map_or(values.weight, |means| {
            values
                .count
                .saturating_mul(self.expr(means, &[values.each()]))
        })
    }
}
