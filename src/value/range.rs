use std::fmt::{self, Write};

use serde::{Deserialize, Serialize};

use super::{EXCLUSIVE, Value};

/// A range that includes both its ends, either of which may be open.
///
/// ```
/// use axum_filters::{Bounds, Field, FilterConfig};
///
/// let cfg = FilterConfig::builder().field(Field::integer("price").range()).build()?;
/// let filters = cfg.parse("/?price=10..")?;
///
/// assert_eq!(filters.get("price")?, Some(Bounds::at_least(10)));
/// assert_eq!(filters.url().set("price", Bounds::at_most(50)).build()?, "/?price=..50");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Bounds<T> {
    /// The least value that is in the range.
    pub min: Option<T>,
    /// The greatest value that is in the range.
    pub max: Option<T>,
}

impl<T> Bounds<T> {
    /// Creates a range from `min` to `max`, inclusive.
    pub fn between(min: T, max: T) -> Self {
        Self {
            min: Some(min),
            max: Some(max),
        }
    }

    /// Creates a range from `min` upward, with no upper end.
    pub fn at_least(min: T) -> Self {
        Self {
            min: Some(min),
            max: None,
        }
    }

    /// Creates a range up to and including `max`, with no lower end.
    pub fn at_most(max: T) -> Self {
        Self {
            min: None,
            max: Some(max),
        }
    }

    /// Whether `value` is in the range.
    pub fn contains(&self, value: &T) -> bool
    where
        T: PartialOrd,
    {
        self.min.as_ref().is_none_or(|min| min <= value)
            && self.max.as_ref().is_none_or(|max| value <= max)
    }
}

/// The default range is open at both ends.
impl<T> Default for Bounds<T> {
    fn default() -> Self {
        Self {
            min: None,
            max: None,
        }
    }
}

/// One member of a field's value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(untagged)]
// With a tag of one byte, the rest is copied from an odd address, which stalls the processor.
#[repr(u64)]
pub(crate) enum Item {
    One(Value),
    Range(Bounds<Value>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RangeStyle {
    /// `10-50`, `10+`, `50-`
    Dashes,
    /// `10..50`, `10..`, `..50`
    Dots,
}

impl Item {
    pub(crate) fn value(&self) -> Option<&Value> {
        match self {
            Self::One(value) => Some(value),
            Self::Range(_) => None,
        }
    }

    pub(crate) fn is_relative(&self) -> bool {
        let is_relative = |value: &Value| matches!(value, Value::Relative(_));
        match self {
            Self::One(value) => is_relative(value),
            Self::Range(Bounds { min, max }) => min.iter().chain(max).any(is_relative),
        }
    }

    pub(crate) fn write(&self, style: RangeStyle, out: &mut impl Write) -> fmt::Result {
        let (min, max) = match self {
            Self::One(value) => return value.write(out),
            Self::Range(Bounds {
                min: Some(min),
                max: Some(max),
            }) if min == max => return min.write(out),
            Self::Range(Bounds { min, max }) => (min.as_ref(), max.as_ref()),
        };
        let mark = match (style, min, max) {
            (RangeStyle::Dots, ..) => "..",
            (RangeStyle::Dashes, _, None) => "+",
            (RangeStyle::Dashes, None, Some(max)) => {
                write_max(max, out)?;
                return out.write_str("-");
            }
            (RangeStyle::Dashes, ..) => "-",
        };
        min.map_or(Ok(()), |min| min.write(out))?;
        out.write_str(mark)?;
        max.map_or(Ok(()), |max| write_max(max, out))
    }
}

fn write_max(max: &Value, out: &mut impl Write) -> fmt::Result {
    match max.exclusive_limit() {
        Some(limit) => write!(out, "{EXCLUSIVE}{limit}"),
        None => max.write(out),
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(RangeStyle::Dots, f)
    }
}

/// Splits a range into its two ends. An open end is empty. `None` if the text is a single value.
pub(crate) fn cut_range(text: &str, is_number: bool) -> Option<(&str, &str)> {
    let bytes = text.as_bytes();
    if let Some(at) = bytes.windows(2).position(|pair| pair == b"..") {
        let max = &text[at + 2..];
        return Some((&text[..at], max.strip_prefix('.').unwrap_or(max)));
    }
    if !is_number {
        return None;
    }
    // A dash is a sign at the start, in an exponent, and after `lt`.
    match bytes
        .windows(2)
        .position(|pair| pair[1] == b'-' && !matches!(pair[0], b'e' | b'E' | b't'))
        .map(|at| at + 1)
    {
        Some(at) if at + 1 == bytes.len() => Some(("", &text[..at])),
        Some(at) => Some((&text[..at], &text[at + 1..])),
        None => text.strip_suffix('+').map(|min| (min, "")),
    }
}

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum End {
    Min,
    Max,
}
