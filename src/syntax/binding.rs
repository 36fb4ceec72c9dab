//! The `binding` syntax: terms under `filter[param]`, joined by `filter[binding]=cheap|!color`.

use std::marker::PhantomData;

use super::grammar::{self, Depth, Grammar, Parts};
use super::query::is_index;
use super::scanner::Scanner;
use crate::condition::Connective;
use crate::error::Refusal;
use crate::value::names::keyword;

#[derive(Clone, Copy)]
pub(crate) enum Section {
    Param,
    Binding,
    Order,
}

/// What `filter[part]` is.
pub(crate) fn section(part: &str) -> Option<Section> {
    keyword(
        part,
        &[
            ("param", Section::Param),
            ("binding", Section::Binding),
            ("order", Section::Order),
        ],
    )
}

/// The operator and the alias that may follow the field in `filter[param][price][lt][cheap]`.
pub(crate) fn operator_and_alias<'a>(
    parts: &[&'a str],
) -> Result<(&'a str, Option<&'a str>), Refusal> {
    match *parts {
        [] => Ok(("eq", None)),
        [operator] if !is_index(operator) => Ok((operator, None)),
        [operator, alias] if !alias.is_empty() => Ok((operator, Some(alias))),
        _ => Err(Refusal::syntax(
            "expected `filter[param][field]`, then at most `[operator]` and `[alias]`",
        )),
    }
}

/// Reads a binding. `lookup` gets each name with its byte position, and adds that name's terms.
pub(crate) fn read<T, F>(
    text: &str,
    depth: usize,
    parts: &mut Parts<T>,
    lookup: F,
) -> Result<(), Refusal>
where
    F: FnMut(&str, usize, &mut Parts<T>) -> Result<(), Refusal>,
{
    grammar::whole(
        &mut Binding {
            scanner: Scanner::new(text),
            lookup,
            term: PhantomData,
        },
        depth,
        parts,
    )
}

struct Binding<'a, T, F> {
    term: PhantomData<T>,
    scanner: Scanner<'a>,
    lookup: F,
}

impl<'a, T, F: FnMut(&str, usize, &mut Parts<T>) -> Result<(), Refusal>> Grammar<'a>
    for Binding<'a, T, F>
{
    type Term = T;

    const JOINERS: &'static str = "`&`, `|`";

    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }

    fn eat(&mut self, connective: Connective) -> bool {
        self.scanner.eat(match connective {
            Connective::And => b'&',
            Connective::Or => b'|',
            Connective::Not => b'!',
        })
    }

    fn term(&mut self, _: Depth, parts: &mut Parts<T>) -> Result<(), Refusal> {
        match self.scanner.word() {
            "" => Err(self.scanner.expected("a term's name, `!` or `(`")),
            name => (self.lookup)(name, self.scanner.position - name.len(), parts),
        }
    }
}
