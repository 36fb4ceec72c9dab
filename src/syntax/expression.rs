//! The `expression` syntax: `name sw 'Rain' and not (price gt 80 or brand eq null)`.

use std::borrow::Cow;

use super::grammar::{self, Depth, Grammar, Parts};
use super::scanner::Scanner;
use crate::condition::{Connective, Logic, Operator};
use crate::error::{Code, Refusal};
use crate::value::starts_like_relative_date;

/// Something with the byte position at which it starts.
#[derive(Clone, Copy)]
pub(crate) struct Located<T> {
    pub item: T,
    pub position: usize,
}

pub(crate) enum Literal<'a> {
    Null,
    /// Quoted or not: the field's type decides what it is.
    Text(Cow<'a, str>),
    /// `$1` or `$other`, without the dollar.
    Placeholder(&'a str),
}

type Literals<'a> = Vec<Located<Literal<'a>>>;

pub(crate) struct Comparison<'a, 'l> {
    /// The name before the brackets, inside `emails[…]`.
    pub within: Option<&'a str>,
    pub name: Located<&'a str>,
    pub operator: Located<&'a str>,
    pub built_in: Option<Operator>,
    pub literals: &'l [Located<Literal<'a>>],
}

/// Gives meaning to the terms, as they are read.
pub(crate) trait Terms {
    type Term;

    /// Called for each literal, so that a limit stops the reading at once.
    fn count_value(&mut self) -> Result<(), Refusal>;

    fn compare(
        &mut self,
        comparison: Comparison<'_, '_>,
        parts: &mut Parts<Self::Term>,
    ) -> Result<(), Refusal>;

    fn call(
        &mut self,
        name: Located<&str>,
        arguments: &[Located<Literal<'_>>],
        parts: &mut Parts<Self::Term>,
    ) -> Result<(), Refusal>;

    fn same_item(
        &mut self,
        name: Located<&str>,
        inner: Logic<Self::Term>,
        parts: &mut Parts<Self::Term>,
    );
}

pub(crate) fn read<T: Terms>(
    text: &str,
    depth: usize,
    terms: &mut T,
    parts: &mut Parts<T::Term>,
) -> Result<(), Refusal> {
    grammar::whole(
        &mut Expression {
            scanner: Scanner::new(text),
            terms,
            within: None,
        },
        depth,
        parts,
    )
}

struct Expression<'a, 't, T> {
    scanner: Scanner<'a>,
    terms: &'t mut T,
    within: Option<&'a str>,
}

impl<'a, T: Terms> Grammar<'a> for Expression<'a, '_, T> {
    type Term = T::Term;

    const JOINERS: &'static str = "`and`, `or`";

    fn scanner(&mut self) -> &mut Scanner<'a> {
        &mut self.scanner
    }

    #[inline(always)]
    fn eat(&mut self, connective: Connective) -> bool {
        self.scanner.eat_keyword(match connective {
            Connective::And => "and",
            Connective::Or => "or",
            Connective::Not => "not",
        })
    }

    #[inline]
    fn term(&mut self, depth: Depth, parts: &mut Parts<T::Term>) -> Result<(), Refusal> {
        let name = self.name("a field, `not` or `(`")?;
        match self.scanner.peek() {
            Some(b'[') if self.within.is_none() => return self.same_item(name, depth, parts),
            Some(b'(') if self.within.is_none() => return self.call(name, depth, parts),
            _ => {}
        }
        let operator = self.name("an operator, as `eq`")?;
        let built_in = Operator::built_in(operator.item);
        let (one, several);
        let literals: &[_] = match built_in {
            Some(operator) if operator.takes_no_value() => &[],
            Some(operator) if !operator.takes_list() => {
                one = [self.literal(depth)?];
                &one
            }
            _ => {
                several = self.operands(built_in.is_some(), depth)?;
                &several
            }
        };
        self.terms.compare(
            Comparison {
                within: self.within,
                name,
                operator,
                built_in,
                literals,
            },
            parts,
        )
    }
}

impl<'a, T: Terms> Expression<'a, '_, T> {
    #[inline(always)]
    fn name(&mut self, what: &str) -> Result<Located<&'a str>, Refusal> {
        match self.scanner.word() {
            "" => Err(self.scanner.expected(what)),
            item => Ok(Located {
                item,
                position: self.scanner.position - item.len(),
            }),
        }
    }

    fn same_item(
        &mut self,
        name: Located<&'a str>,
        depth: Depth,
        parts: &mut Parts<T::Term>,
    ) -> Result<(), Refusal> {
        let start = parts.len();
        self.scanner.position += 1;
        self.within = Some(name.item);
        grammar::enclosed(self, b']', depth, parts)?;
        self.within = None;
        if let Some(inner) = grammar::take_from(parts, start) {
            self.terms.same_item(name, inner, parts);
        }
        Ok(())
    }

    fn call(
        &mut self,
        name: Located<&str>,
        depth: Depth,
        parts: &mut Parts<T::Term>,
    ) -> Result<(), Refusal> {
        self.scanner.position += 1;
        let arguments = if self.scanner.eat(b')') {
            Vec::new()
        } else {
            self.list(b')', depth)?
        };
        self.terms.call(name, &arguments, parts)
    }

    /// What follows an operator that takes a list, or one that is not built in and may take anything.
    fn operands(&mut self, takes_list: bool, depth: Depth) -> Result<Literals<'a>, Refusal> {
        if !takes_list && self.at_end_of_term() {
            Ok(Vec::new())
        } else if self.scanner.eat(b'(') {
            self.list(b')', depth)
        } else if self.scanner.eat(b'[') {
            self.list(b']', depth)
        } else if takes_list && self.scanner.peek() != Some(b'$') {
            Err(self.scanner.expected("a list, as `('a', 'b')`"))
        } else {
            Ok(vec![self.literal(depth)?])
        }
    }

    fn at_end_of_term(&mut self) -> bool {
        let start = self.scanner.position;
        let ends = matches!(self.scanner.peek(), None | Some(b')' | b']'))
            || self.eat(Connective::And)
            || self.eat(Connective::Or);
        self.scanner.position = start;
        ends
    }

    fn list(&mut self, closer: u8, depth: Depth) -> Result<Literals<'a>, Refusal> {
        let mut literals = vec![self.literal(depth)?];
        while self.scanner.eat(b',') {
            literals.push(self.literal(depth)?);
        }
        self.scanner.expect(
            closer,
            if closer == b')' {
                "`,` or `)`"
            } else {
                "`,` or `]`"
            },
        )?;
        Ok(literals)
    }

    fn literal(&mut self, depth: Depth) -> Result<Located<Literal<'a>>, Refusal> {
        let next = self.scanner.peek();
        let position = self.scanner.position;
        let item = match next {
            Some(b'(') => {
                self.scanner.position += 1;
                let inner = self.literal(depth.deeper(&self.scanner)?)?;
                return self.scanner.expect(b')', "`)`").map(|()| inner);
            }
            Some(quote @ (b'\'' | b'"')) => Literal::Text(string(&mut self.scanner, quote)?),
            Some(b'$') => {
                self.scanner.position += 1;
                Literal::Placeholder(self.scanner.word())
            }
            _ => match self.scanner.unquoted() {
                word if word.eq_ignore_ascii_case("null") => Literal::Null,
                word if is_unquoted_value(word) => Literal::Text(word.into()),
                _ => {
                    self.scanner.position = position;
                    return Err(self
                        .scanner
                        .expected("a number, `true`, `false`, `null` or text in quotes"));
                }
            },
        };
        self.terms.count_value()?;
        Ok(Located { item, position })
    }
}

/// Numbers, dates and times start with a digit. A UUID may start with a letter, but is not a word
/// either.
fn is_unquoted_value(word: &str) -> bool {
    word.chars()
        .find(|c| !matches!(c, '-' | '−' | '+' | '.'))
        .is_some_and(char::is_numeric)
        || starts_like_relative_date(word)
        || word.eq_ignore_ascii_case("true")
        || word.eq_ignore_ascii_case("false")
        || word.len() == 36 && uuid::Uuid::try_parse(word).is_ok()
}

fn string<'a>(scanner: &mut Scanner<'a>, quote: u8) -> Result<Cow<'a, str>, Refusal> {
    scanner.position += 1;
    let mut unescaped = String::new();
    loop {
        let rest = scanner.rest();
        let Some(at) = rest.bytes().position(|byte| byte == quote || byte == b'\\') else {
            scanner.position = scanner.text.len();
            return Err(scanner.expected(&format!("the closing `{}`", char::from(quote))));
        };
        let plain = &rest[..at];
        let mark = &rest.as_bytes()[at..];
        scanner.position += at + 1;
        let c = match *mark {
            [b'\\', ..] => escape(scanner)?,
            [_, second, ..] if second == quote => {
                scanner.position += 1;
                char::from(quote)
            }
            _ if unescaped.is_empty() => return Ok(plain.into()),
            _ => return Ok((unescaped + plain).into()),
        };
        unescaped.push_str(plain);
        unescaped.push(c);
    }
}

fn escape(scanner: &mut Scanner<'_>) -> Result<char, Refusal> {
    let c = match scanner.rest().bytes().next() {
        Some(byte @ (b'\\' | b'/' | b'\'' | b'"')) => char::from(byte),
        Some(b'b') => '\u{8}',
        Some(b'f') => '\u{c}',
        Some(b'n') => '\n',
        Some(b'r') => '\r',
        Some(b't') => '\t',
        Some(b'u') => return unicode_escape(scanner),
        _ => return Err(scanner.expected("an escape as in JSON; a backslash itself is `\\\\`")),
    };
    scanner.position += 1;
    Ok(c)
}

fn unicode_escape(scanner: &mut Scanner<'_>) -> Result<char, Refusal> {
    let unit = |scanner: &mut Scanner<'_>| {
        let digits = scanner
            .rest()
            .get(1..5)
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        unit.inspect(|_| scanner.position += 5)
            .ok_or_else(|| scanner.expected("`u` and four hexadecimal digits"))
    };
    let first = unit(scanner)?;
    let mut second = None;
    if (0xD800..0xDC00).contains(&first) && scanner.rest().starts_with("\\u") {
        scanner.position += 1;
        second = Some(unit(scanner)?);
    }
    match char::decode_utf16([first].into_iter().chain(second)).next() {
        Some(Ok('\0')) => Err(scanner.here(Refusal::nul())),
        Some(Ok(c)) => Ok(c),
        _ => Err(scanner.here(Refusal::new(
            Code::Encoding,
            "half of a surrogate pair is not a character",
        ))),
    }
}
