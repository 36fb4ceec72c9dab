//! And, or, not and parentheses, which expressions and bindings share.

use super::scanner::Scanner;
use crate::error::{Code, Refusal};

/// Groups are flat and have two or more parts, so that equal text gives equal trees.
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
            (Self::And(inner), Connective::And) | (Self::Or(inner), Connective::Or) => parts.extend(inner),
            (other, _) => parts.push(other),
        }
    }

    /// `None` if there are no parts.
    pub(crate) fn group(connective: Connective, parts: impl IntoIterator<Item = Self>) -> Option<Self> {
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
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.each_term(visit)),
        }
    }
}

/// What differs between two languages over [`Logic`].
///
/// A term that is well formed but wrong is `None`: it is noted elsewhere, and reading goes on
/// so that all faults are found.
pub(super) trait Grammar<'a> {
    type Term;

    /// What may follow a term, for messages.
    const JOINERS: &'static str;

    fn scanner(&mut self) -> &mut Scanner<'a>;

    fn eat(&mut self, connective: Connective) -> bool;

    fn term(&mut self, room: Room) -> Parsed<Self::Term>;
}

pub(crate) type Parsed<T> = Result<Option<Logic<T>>, Refusal>;

/// How much deeper the text may nest. It bounds the recursion here and in every later walk.
#[derive(Clone, Copy)]
pub(super) struct Room {
    left: usize,
    limit: usize,
}

impl Room {
    pub(super) fn deeper(self, scanner: &Scanner<'_>) -> Result<Self, Refusal> {
        let too_deep = || {
            let detail = format!("parentheses and negations nest more than {} deep", self.limit);
            scanner.here(Refusal::new(Code::Limit, detail))
        };
        Ok(Self { left: self.left.checked_sub(1).ok_or_else(too_deep)?, ..self })
    }
}

pub(super) fn whole<'a, G: Grammar<'a>>(grammar: &mut G, depth: usize) -> Parsed<G::Term> {
    let logic = group(grammar, Connective::Or, Room { left: depth, limit: depth })?;
    match grammar.scanner().peek() {
        None => Ok(logic),
        Some(_) => Err(grammar.scanner().expected(&format!("{} or the end", G::JOINERS))),
    }
}

/// Reads up to and including `closer`.
pub(super) fn enclosed<'a, G: Grammar<'a>>(grammar: &mut G, closer: u8, room: Room) -> Parsed<G::Term> {
    let room = room.deeper(grammar.scanner())?;
    let logic = group(grammar, Connective::Or, room)?;
    if grammar.scanner().eat(closer) {
        Ok(logic)
    } else {
        Err(grammar.scanner().expected(&format!("{} or `{}`", G::JOINERS, char::from(closer))))
    }
}

fn group<'a, G: Grammar<'a>>(grammar: &mut G, connective: Connective, room: Room) -> Parsed<G::Term> {
    let part = |grammar: &mut G| match connective {
        Connective::Or => group(grammar, Connective::And, room),
        _ => unary(grammar, room),
    };
    let mut next = part(grammar)?;
    if !grammar.eat(connective) {
        return Ok(next);
    }
    let (mut parts, mut sound, mut more) = (Vec::with_capacity(4), true, true);
    loop {
        match next {
            Some(logic) => logic.add_to(&mut parts, connective),
            None => sound = false,
        }
        if !more {
            return Ok(sound.then(|| if connective == Connective::Or { Logic::Or(parts) } else { Logic::And(parts) }));
        }
        next = part(grammar)?;
        more = grammar.eat(connective);
    }
}

fn unary<'a, G: Grammar<'a>>(grammar: &mut G, room: Room) -> Parsed<G::Term> {
    if grammar.eat(Connective::Not) {
        let room = room.deeper(grammar.scanner())?;
        Ok(unary(grammar, room)?.map(Logic::negated))
    } else if grammar.scanner().eat(b'(') {
        enclosed(grammar, b')', room)
    } else {
        grammar.term(room)
    }
}
