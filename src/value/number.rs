//! Integers and decimals, as people type them and as data holds them.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::num::{IntErrorKind, ParseIntError};

use rust_decimal::Decimal;

use crate::error::{Echo, Refusal};

pub(super) const MAX_DIGITS: usize = 28;

/// The zero of each script's decimal digits, which Unicode keeps in runs of ten.
#[rustfmt::skip]
const ZEROS: &[u32] = &[
    0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xDE6, 0xE50, 0xED0, 0xF20,
    0x1040, 0x1090, 0x17E0, 0x1810, 0x1946, 0x19D0, 0x1A80, 0x1A90, 0x1B50, 0x1BB0, 0x1C40, 0x1C50, 0xA620, 0xA8D0,
    0xA900, 0xA9D0, 0xA9F0, 0xAA50, 0xABF0, 0xFF10, 0x104A0, 0x10D30, 0x10D40, 0x11066, 0x110F0, 0x11136, 0x111D0,
    0x112F0, 0x11450, 0x114D0, 0x11650, 0x116C0, 0x116D0, 0x116DA, 0x11730, 0x118E0, 0x11950, 0x11BF0, 0x11C50, 0x11D50,
    0x11DA0, 0x11F50, 0x16130, 0x16A60, 0x16AC0, 0x16B50, 0x16D70, 0x1CCF0, 0x1D7CE, 0x1D7D8, 0x1D7E2, 0x1D7EC, 0x1D7F6,
    0x1E140, 0x1E2F0, 0x1E4F0, 0x1E5F1, 0x1E950, 0x1FBF0,
];

/// The text with the digits of any script, and the minus sign U+2212, as ASCII ones.
#[inline]
pub(crate) fn ascii_digits(text: &str) -> Cow<'_, str> {
    let ascii = |c: char| {
        let zero = ZEROS[..ZEROS.partition_point(|zero| *zero <= c.into())].last();
        let digit = zero.and_then(|zero| char::from_digit(u32::from(c) - zero, 10));
        if c == '−' { '-' } else { digit.unwrap_or(c) }
    };
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().map(ascii).collect()
    }
}

/// Whether a list of numbers has a comma that is surely a thousands separator, as in `1,000`.
pub(crate) fn check_thousands(list: &str) -> Result<(), Refusal> {
    let is_group = |after: &str| {
        after.starts_with('0') && after.bytes().take_while(u8::is_ascii_digit).count() == 3
    };
    if ascii_digits(list).split(',').skip(1).any(is_group) {
        let detail = format!(
            "{} seems to have a thousands separator; write numbers without one, as `1000`",
            Echo(list)
        );
        return Err(Refusal::invalid(detail));
    }
    Ok(())
}

#[inline]
pub(super) fn read_integer(text: &str) -> Result<i64, Refusal> {
    text.parse().or_else(|_| read_any_integer(text))
}

#[cold]
fn read_any_integer(text: &str) -> Result<i64, Refusal> {
    parse_integer(text).map_err(|error| {
        Refusal::invalid(match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                format!("{} does not fit in a whole number of 64 bits", Echo(text))
            }
            _ if text.contains(',') => {
                format!(
                    "{} is not a whole number; expected digits with no thousands separator",
                    Echo(text)
                )
            }
            _ => format!(
                "{} is not a whole number; expected digits, as `42` or `-15`",
                Echo(text)
            ),
        })
    })
}

/// Takes any script's digits, and a fraction of zeros, as sliders send.
pub(crate) fn parse_integer(text: &str) -> Result<i64, ParseIntError> {
    let text = ascii_digits(text);
    let is_zeros =
        |fraction: &str| !fraction.is_empty() && fraction.bytes().all(|byte| byte == b'0');
    let whole = text
        .split_once('.')
        .filter(|(_, fraction)| is_zeros(fraction))
        .map_or(&*text, |(whole, _)| whole);
    whole.parse()
}

/// `Decimal`'s own reader takes underscores, and rounds what it cannot hold.
#[inline]
pub(super) fn read_decimal(text: &str) -> Result<Decimal, Refusal> {
    text.parse::<u32>()
        .map_or_else(|_| read_any_decimal(text), |whole| Ok(whole.into()))
}

#[inline(never)]
fn read_any_decimal(text: &str) -> Result<Decimal, Refusal> {
    // The plus of an exponent arrives as a space.
    let ascii = ascii_digits(text);
    let ascii = if ascii.contains(' ') {
        ascii.replace("e ", "e+").replace("E ", "E+").into()
    } else {
        ascii
    };
    let digits = Digits::of(&ascii).ok_or_else(|| not_a_decimal(text))?;
    digits.exact().ok_or_else(|| {
        Refusal::invalid(format!("{} has more than {MAX_DIGITS} digits", Echo(text)))
    })
}

/// A number in ASCII, cut into its parts.
struct Digits<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: &'a str,
    exponent: i64,
}

impl<'a> Digits<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?.into()),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let is_well_formed = unsigned.ends_with(|c: char| c.is_ascii_digit())
            && whole
                .bytes()
                .chain(fraction.bytes())
                .all(|byte| byte.is_ascii_digit());
        is_well_formed.then_some(Self {
            is_negative: text.starts_with('-'),
            whole,
            fraction,
            exponent,
        })
    }

    /// `None` if it has too many digits, once it is written out.
    fn exact(&self) -> Option<Decimal> {
        let all = || self.whole.bytes().chain(self.fraction.bytes());
        let Some(leading) = all().position(|digit| digit != b'0') else {
            return Some(Decimal::ZERO);
        };
        let trailing = all().rev().take_while(|digit| *digit == b'0').count();
        let length = self.whole.len() + self.fraction.len() - leading - trailing;
        let power = self.exponent + trailing as i64 - self.fraction.len() as i64;
        if (length as i64 + power.max(0)).max(-power) > MAX_DIGITS as i64 {
            return None;
        }
        let mantissa = all()
            .skip(leading)
            .take(length)
            .fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
        let mantissa =
            mantissa * 10_i128.pow(power.max(0) as u32) * if self.is_negative { -1 } else { 1 };
        Decimal::try_from_i128_with_scale(mantissa, (-power).max(0) as u32).ok()
    }
}

fn not_a_decimal(text: &str) -> Refusal {
    Refusal::invalid(if text.contains(',') {
        format!(
            "{} has a comma; write a point before the decimals and no thousands separator, as `1234.5`",
            Echo(text)
        )
    } else {
        format!(
            "{} is not a number; expected digits, as `19.90`",
            Echo(text)
        )
    })
}

/// A number in the app's data, rounded if it must be. The grammar is the one that SQL tests JSON by.
pub(super) fn stored_decimal(text: &str) -> Result<Decimal, Refusal> {
    let rounded = |digits: Digits<'_>| match digits.exponent {
        0 => text.parse::<Decimal>().ok(),
        _ => text.parse::<f64>().ok()?.to_string().parse().ok(),
    };
    let number = Digits::of(text).and_then(|digits| {
        digits
            .exact()
            .or_else(|| Some(rounded(digits)?.normalize()))
    });
    number.ok_or_else(|| not_a_decimal(text))
}

pub(super) fn stored_integer(text: &str) -> Result<i64, Refusal> {
    let whole = || {
        Digits::of(text)?
            .exact()
            .filter(Decimal::is_integer)?
            .try_into()
            .ok()
    };
    text.parse()
        .ok()
        .or_else(whole)
        .ok_or_else(|| Refusal::invalid(format!("{} is not a whole number", Echo(text))))
}

pub(super) fn write_decimal(number: Decimal, out: &mut impl Write) -> fmt::Result {
    match i64::try_from(number.mantissa()) {
        Ok(whole) if number.scale() == 0 => out.write_str(itoa::Buffer::new().format(whole)),
        _ => write!(out, "{}", number.normalize()),
    }
}

/// The float that the decimal's digits parse as. `Decimal`'s own conversion may be one step off.
pub(crate) fn nearest_float(number: Decimal) -> f64 {
    match i32::try_from(number.mantissa()) {
        Ok(whole) if number.scale() == 0 => whole.into(),
        _ => number.to_string().parse().unwrap_or(f64::NAN),
    }
}
