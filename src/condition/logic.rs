//! And, or and not over terms of any type.

/// A boolean expression. Groups are flat and have two or more parts, so that equal text gives equal
/// trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Logic<T> {
    Term(T),
    Not(Box<Logic<T>>),
    And(Vec<Logic<T>>),
    Or(Vec<Logic<T>>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Not,
}

impl<T> Logic<T> {
    pub(crate) fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Adds itself to the parts of a group, or its own parts if it is the same kind of group.
    pub(crate) fn add_to(self, parts: &mut Vec<Self>, connective: Connective) {
        match (self, connective) {
            (Self::And(inner), Connective::And) | (Self::Or(inner), Connective::Or) => {
                parts.extend(inner)
            }
            (other, _) => parts.push(other),
        }
    }

    /// Joins the parts into a flat group. `None` if there are no parts.
    pub(crate) fn group(
        connective: Connective,
        parts: impl IntoIterator<Item = Self>,
    ) -> Option<Self> {
        let mut flat = Vec::new();
        for part in parts {
            part.add_to(&mut flat, connective);
        }
        match (flat.len(), connective) {
            (0 | 1, _) => flat.pop(),
            (_, Connective::Or) => Some(Self::Or(flat)),
            _ => Some(Self::And(flat)),
        }
    }

    pub(crate) fn each_term<'a>(&'a self, visit: &mut impl FnMut(&'a T)) {
        match self {
            Self::Term(term) => visit(term),
            Self::Not(inner) => inner.each_term(visit),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.each_term(visit))
            }
        }
    }
}
