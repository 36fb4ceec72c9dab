//! Reads and, or, not and parentheses, which expressions and bindings share.

use super::scanner::Scanner;
use crate::condition::{Connective, Logic};
use crate::error::{Code, Refusal};

/// What differs between two languages over [`Logic`].
///
/// Readers add to a list of ANDed parts rather than return a tree, which keeps groups flat and
/// moves each term once. A term that is well formed but wrong adds nothing: it is noted elsewhere,
/// and reading goes on so that all faults are found.
pub(super) trait Grammar<'a> {
    type Term;

    /// What may follow a term, for messages.
    const JOINERS: &'static str;

    fn scanner(&mut self) -> &mut Scanner<'a>;

    fn eat(&mut self, connective: Connective) -> bool;

    fn term(&mut self, depth: Depth, parts: &mut Parts<Self::Term>) -> Result<(), Refusal>;
}

/// Parts that are ANDed. None of them is an `And`.
pub(crate) type Parts<T> = Vec<Logic<T>>;

/// Takes the parts from `start` on, as one.
pub(super) fn take_from<T>(parts: &mut Parts<T>, start: usize) -> Option<Logic<T>> {
    match parts.len() - start {
        0 => None,
        1 => parts.pop(),
        _ => Some(Logic::And(parts.drain(start..).collect())),
    }
}

/// How much deeper the text may nest. It bounds the recursion here and in every later walk.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    left: usize,
    limit: usize,
}

impl Depth {
    pub(super) fn deeper(self, scanner: &Scanner<'_>) -> Result<Self, Refusal> {
        let too_deep = || {
            let detail = format!(
                "parentheses and negations nest more than {} deep",
                self.limit
            );
            scanner.here(Refusal::new(Code::Limit, detail))
        };
        Ok(Self {
            left: self.left.checked_sub(1).ok_or_else(too_deep)?,
            ..self
        })
    }
}

pub(super) fn whole<'a, G: Grammar<'a>>(
    grammar: &mut G,
    depth: usize,
    parts: &mut Parts<G::Term>,
) -> Result<(), Refusal> {
    parts.reserve(8);
    alternatives(
        grammar,
        Depth {
            left: depth,
            limit: depth,
        },
        parts,
    )?;
    match grammar.scanner().peek() {
        None => Ok(()),
        Some(_) => Err(grammar
            .scanner()
            .expected(&format!("{} or the end", G::JOINERS))),
    }
}

/// Reads up to and including `closer`.
pub(super) fn enclosed<'a, G: Grammar<'a>>(
    grammar: &mut G,
    closer: u8,
    depth: Depth,
    parts: &mut Parts<G::Term>,
) -> Result<(), Refusal> {
    let depth = depth.deeper(grammar.scanner())?;
    alternatives(grammar, depth, parts)?;
    if grammar.scanner().eat(closer) {
        Ok(())
    } else {
        Err(grammar
            .scanner()
            .expected(&format!("{} or `{}`", G::JOINERS, char::from(closer))))
    }
}

fn alternatives<'a, G: Grammar<'a>>(
    grammar: &mut G,
    depth: Depth,
    parts: &mut Parts<G::Term>,
) -> Result<(), Refusal> {
    let start = parts.len();
    let mut alternatives = Vec::new();
    loop {
        unary(grammar, depth, parts)?;
        if grammar.eat(Connective::And) {
            continue;
        }
        let goes_on = grammar.eat(Connective::Or);
        if !goes_on && alternatives.is_empty() {
            return Ok(());
        }
        if let Some(alternative) = take_from(parts, start) {
            alternative.add_to(&mut alternatives, Connective::Or);
        }
        if !goes_on {
            parts.push(Logic::Or(alternatives));
            return Ok(());
        }
    }
}

fn unary<'a, G: Grammar<'a>>(
    grammar: &mut G,
    depth: Depth,
    parts: &mut Parts<G::Term>,
) -> Result<(), Refusal> {
    if grammar.eat(Connective::Not) {
        let start = parts.len();
        let depth = depth.deeper(grammar.scanner())?;
        unary(grammar, depth, parts)?;
        if let Some(operand) = take_from(parts, start) {
            parts.push(operand.negated());
        }
        Ok(())
    } else if grammar.scanner().eat(b'(') {
        enclosed(grammar, b')', depth, parts)
    } else {
        grammar.term(depth, parts)
    }
}
