//! A position in an expression or a binding.

use crate::error::{Echo, Refusal};
use crate::value::starts_like_relative_date;

pub(crate) struct Scanner<'a> {
    pub text: &'a str,
    pub position: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// The next byte that is not white space.
    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.position) {
                Some(byte) if byte.is_ascii_whitespace() => self.position += 1,
                next => return next.copied(),
            }
        }
    }

    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, byte: u8, what: &str) -> Result<(), Refusal> {
        if self.eat(byte) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    /// Takes a name. It may be empty.
    #[inline]
    pub(super) fn word(&mut self) -> &'a str {
        self.take_while(is_name_byte)
    }

    /// Takes a value that has no quotes, which may be a date or a time. It may be empty.
    #[inline]
    pub(super) fn unquoted(&mut self) -> &'a str {
        let belongs = |byte| is_name_byte(byte) || matches!(byte, b':' | b'+' | b'/');
        let value = self.take_while(belongs);
        let start = self.position - value.len();
        // The plus of an offset, an exponent or `today+1d` arrives as a space, and nothing else that follows starts with a digit.
        if matches!(self.rest().as_bytes(), [b' ', b'0'..=b'9', ..])
            && (value.contains(':')
                || is_before_exponent(value)
                || starts_like_relative_date(value))
        {
            self.take_while(belongs);
        }
        &self.text[start..self.position]
    }

    #[inline(always)]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        self.peek();
        let start = self.position;
        let rest = &self.text.as_bytes()[start..];
        self.position += rest
            .iter()
            .position(|byte| !belongs(*byte))
            .unwrap_or(rest.len());
        &self.text[start..self.position]
    }

    #[inline(always)]
    pub(super) fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.peek();
        let rest = &self.text.as_bytes()[self.position..];
        let found = rest
            .get(..keyword.len())
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
            && !rest
                .get(keyword.len())
                .is_some_and(|byte| is_name_byte(*byte));
        self.position += if found { keyword.len() } else { 0 };
        found
    }

    #[cold]
    pub(super) fn expected(&mut self, what: &str) -> Refusal {
        self.peek();
        let found = match self.rest().split_ascii_whitespace().next() {
            Some(word) => Echo(word).to_string(),
            None => "the end".into(),
        };
        self.here(Refusal::syntax(format!("expected {what}, found {found}")))
    }

    pub(super) fn here(&self, refusal: Refusal) -> Refusal {
        refusal.at(self.text, self.position)
    }
}

fn is_before_exponent(value: &str) -> bool {
    matches!(value.as_bytes(), [.., b'0'..=b'9', b'e' | b'E'])
}

/// Every byte beyond ASCII counts, so a word never ends inside a character.
#[inline]
fn is_name_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let mut table = [true; 256];
        let mut byte = 0u8;
        while byte.is_ascii() {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | b'$');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
