//! Expressions whose names and values are checked, but whose `means` is not yet expanded.
//!
//! This is what a URL holds and what a `means` is. `lower` turns it into the public `Condition`.

mod check;
mod item_filters;
mod lower;
mod operator;
mod print;
mod size;
mod text;

use smallvec::SmallVec;

use crate::condition::{Logic, Operator};
use crate::schema::{FieldId, Schema, Target};
use crate::value::Value;

pub(crate) use check::{Author, Budget, Checker};
pub(crate) use lower::Lowering;
pub(crate) use print::print;
pub(crate) use size::{Amount, Sizing};
pub(crate) use text::read_text;

pub(crate) type Expr = Logic<Term>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Compare(Compare),
    /// A scope, by its index in the config.
    Call(usize, Vec<Operand>),
    /// `emails[…]`. The path comes from the fields inside, which all share it.
    SameItem(Box<Expr>),
}

impl Term {
    /// The operands of a comparison, or the arguments of a call.
    pub(crate) fn operands(&self) -> &[Operand] {
        match self {
            Self::Compare(compare) => &compare.operands,
            Self::Call(_, arguments) => arguments,
            Self::SameItem(_) => &[],
        }
    }
}

/// `eq null` is kept as the operator `null`, and `ne null` as its negation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Compare {
    pub target: Target,
    pub op: Operator,
    pub operands: SmallVec<[Operand; 1]>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Operand {
    Value(Value),
    /// `$1` is 0.
    Argument(usize),
    /// `$other`
    Field(FieldId),
}

impl Operand {
    pub(crate) fn value(&self) -> Option<&Value> {
        if let Self::Value(value) = self {
            Some(value)
        } else {
            None
        }
    }

    pub(crate) fn field(&self) -> Option<FieldId> {
        if let Self::Field(field) = self {
            Some(*field)
        } else {
            None
        }
    }
}

/// Every comparison and call, those inside brackets too.
pub(crate) fn leaves(expr: &Expr) -> Vec<&Term> {
    let mut found = Vec::new();
    expr.each_term(&mut |term| match term {
        Term::SameItem(inner) => found.extend(leaves(inner)),
        leaf => found.push(leaf),
    });
    found
}

pub(crate) fn compares(expr: &Expr) -> impl Iterator<Item = &Compare> {
    leaves(expr).into_iter().filter_map(|term| {
        if let Term::Compare(compare) = term {
            Some(compare)
        } else {
            None
        }
    })
}

pub(crate) fn mentions(expr: &Expr, field: FieldId) -> bool {
    match expr {
        Logic::Term(Term::Compare(compare)) => compare.target.field == field,
        Logic::Term(Term::Call(..)) => false,
        Logic::Term(Term::SameItem(inner)) | Logic::Not(inner) => mentions(inner, field),
        Logic::And(parts) | Logic::Or(parts) => parts.iter().any(|part| mentions(part, field)),
    }
}

pub(crate) fn uses_argument(expr: &Expr) -> bool {
    leaves(expr)
        .into_iter()
        .flat_map(Term::operands)
        .any(|operand| matches!(operand, Operand::Argument(_)))
}

/// The fields whose values the `means` behind an expression use, each with the name that needs it.
pub(crate) fn needs<'s>(schema: &'s Schema, expr: &Expr) -> Vec<(&'s str, FieldId)> {
    let mut found = Vec::new();
    for term in leaves(expr) {
        let (name, needs) = match term {
            Term::Compare(compare) => {
                let field = schema.field(compare.target.field);
                (&field.placement.url, &field.needs)
            }
            Term::Call(scope, _) => (&schema.scopes[*scope].name, &schema.scopes[*scope].needs),
            Term::SameItem(_) => continue,
        };
        found.extend(needs.iter().map(|needed| (name.as_str(), *needed)));
    }
    found
}
