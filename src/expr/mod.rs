//! Expressions whose names and values are checked, but whose `means` is not yet expanded.
//!
//! This is what a URL holds and what a `means` is. `lower` turns it into the public `Condition`.

mod check;
mod lower;
mod print;
mod text;

use smallvec::SmallVec;

pub(crate) use check::{Budget, Checker, Voice};
pub(crate) use lower::Lowering;
pub(crate) use print::{Naming, print};
pub(crate) use text::read_text;

use crate::condition::Operator;
use crate::schema::{FieldDef, FieldId, Schema, Target};
use crate::syntax::logic::Logic;
use crate::value::Value;

pub(crate) type Expr = Logic<Term>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Compare(Compare),
    /// A scope, by its place in the config.
    Call(usize, Vec<Operand>),
    /// `emails[…]`. The path is that of the fields inside, which all have the same.
    SameItem(Box<Expr>),
}

/// `eq null` is kept as the operator `null`, and `ne null` as its negation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Compare {
    pub target: Target,
    pub op: Op,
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
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    pub(crate) fn field(&self) -> Option<FieldId> {
        if let Self::Field(field) = self { Some(*field) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Op {
    BuiltIn(Operator),
    /// By its place in the config.
    Custom(u32),
}

impl Op {
    pub(crate) fn named(schema: &Schema, name: &str) -> Option<Self> {
        Operator::named(name).map(Self::BuiltIn).or_else(|| {
            let index = schema.operators.iter().position(|operator| operator.name.eq_ignore_ascii_case(name));
            index.map(|index| Self::Custom(index as u32))
        })
    }

    /// Those that a URL may name.
    pub(crate) fn all(schema: &Schema) -> impl Iterator<Item = Self> + Clone {
        Operator::all().map(Self::BuiltIn).chain((0..schema.operators.len() as u32).map(Self::Custom))
    }

    pub(crate) fn name(self, schema: &Schema) -> &str {
        match self {
            Self::BuiltIn(operator) => operator.name(),
            Self::Custom(index) => &schema.operators[index as usize].name,
        }
    }

    pub(crate) fn is(self, test: impl FnOnce(Operator) -> bool) -> bool {
        matches!(self, Self::BuiltIn(operator) if test(operator))
    }

    #[inline]
    pub(crate) fn suits(self, schema: &Schema, field: &FieldDef) -> bool {
        match self {
            _ if field.has_means => self.is(Operator::is_equality),
            Self::BuiltIn(operator) => operator.suits(field.kind),
            Self::Custom(index) => schema.operators[index as usize].suits == field.kind,
        }
    }

    /// Whether a URL may use it on the field.
    #[inline]
    pub(crate) fn is_allowed(self, schema: &Schema, field: &FieldDef) -> bool {
        self != Self::BuiltIn(Operator::Between)
            && self.suits(schema, field)
            && field.operators.as_ref().is_none_or(|allowed| allowed.contains(&self))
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
    leaves(expr).into_iter().filter_map(|term| if let Term::Compare(compare) = term { Some(compare) } else { None })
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
    let is_argument = |operand: &Operand| matches!(operand, Operand::Argument(_));
    leaves(expr).into_iter().any(|term| match term {
        Term::Compare(compare) => compare.operands.iter().any(is_argument),
        Term::Call(_, arguments) => arguments.iter().any(is_argument),
        Term::SameItem(_) => false,
    })
}

/// The fields whose values the `means` behind an expression use, each with the name that needs it.
pub(crate) fn needs<'s>(schema: &'s Schema, expr: &Expr) -> Vec<(&'s str, FieldId)> {
    let mut found = Vec::new();
    for term in leaves(expr) {
        let (name, needs) = match term {
            Term::Compare(compare) => {
                let field = schema.field(compare.target.field);
                (&field.spot.url, &field.needs)
            }
            Term::Call(scope, _) => (&schema.scopes[*scope].name, &schema.scopes[*scope].needs),
            Term::SameItem(_) => continue,
        };
        found.extend(needs.iter().map(|needed| (name.as_str(), *needed)));
    }
    found
}
