//! Cuts a path or a query into pieces. They are too short for `memchr` to pay off.

use super::escape::Raw;

/// A piece of a URL, cut at its first mark: `color-red` or `q=boot`.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub whole: &'a str,
    pub key: &'a str,
    /// Empty also where there is no mark.
    pub value: Raw<'a>,
}

impl<'a> Pair<'a> {
    /// Takes the next piece off `rest`, up to a `/` or a `&`.
    #[inline(always)]
    pub(crate) fn take(rest: &mut &'a str, mark: u8, separator: u8) -> Self {
        let text = *rest;
        let bytes = rest.as_bytes();
        let key_end = bytes
            .iter()
            .position(|byte| *byte == mark || *byte == separator)
            .unwrap_or(bytes.len());
        let start = key_end + usize::from(bytes.get(key_end) == Some(&mark));
        let mut end = start;
        let mut may_be_escaped = false;
        while let Some(&byte) = bytes.get(end) {
            // Both separators, NUL, `%` and `+` come before the digits, so one comparison passes most bytes.
            if byte < b'0' {
                if byte == separator {
                    break;
                }
                may_be_escaped |= byte < b',';
            }
            end += 1;
        }
        let (whole, after) = text.split_at(end);
        *rest = after.get(1..).unwrap_or_default();
        Self {
            whole,
            key: &whole[..key_end],
            value: Raw {
                text: &whole[start..],
                may_be_escaped,
            },
        }
    }

    pub(crate) fn has_mark(self) -> bool {
        self.key.len() < self.whole.len()
    }
}
