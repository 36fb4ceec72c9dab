use std::fmt::{self, Write};
use std::num::IntErrorKind;

use rust_decimal::Decimal;

use crate::error::{Echo, Refusal};

const MAX_DIGITS: usize = 28;

#[inline]
pub(super) fn read_integer(text: &str) -> Result<i64, Refusal> {
    text.parse().map_err(|error: std::num::ParseIntError| {
        Refusal::invalid(match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                format!("{} does not fit in a whole number of 64 bits", Echo(text))
            }
            _ => format!("{} is not a whole number; expected digits, as `42` or `-15`", Echo(text)),
        })
    })
}

/// `Decimal`'s own reader takes underscores, and rounds what it cannot hold.
#[inline]
pub(super) fn read_decimal(text: &str) -> Result<Decimal, Refusal> {
    text.parse::<u32>().map_or_else(|_| read_any_decimal(text), |whole| Ok(whole.into()))
}

#[inline(never)]
fn read_any_decimal(text: &str) -> Result<Decimal, Refusal> {
    let (negative, digits) = match text.as_bytes() {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (mut whole, rest) = digits.split_at(digits.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let mut fraction = match rest {
        [] if !whole.is_empty() => rest,
        [b'.', fraction @ ..] if !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit) => fraction,
        _ => return Err(not_a_decimal(text)),
    };
    while let [b'0', rest @ ..] = whole {
        whole = rest;
    }
    while let [rest @ .., b'0'] = fraction {
        fraction = rest;
    }
    if whole.len() + fraction.len() > MAX_DIGITS {
        return Err(Refusal::invalid(format!("{} has more than {MAX_DIGITS} digits", Echo(text))));
    }
    let mantissa = whole.iter().chain(fraction).fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
    Decimal::try_from_i128_with_scale(if negative { -mantissa } else { mantissa }, fraction.len() as u32)
        .map_err(|_| not_a_decimal(text))
}

fn not_a_decimal(text: &str) -> Refusal {
    Refusal::invalid(if text.contains(',') {
        format!("{} has a comma; write a point before the decimals and no thousands separator, as `1234.5`", Echo(text))
    } else {
        format!("{} is not a number; expected digits, as `19.90`", Echo(text))
    })
}

pub(super) fn round_decimal(text: &str) -> Option<Decimal> {
    let number = if text.contains(['e', 'E']) { Decimal::from_scientific(text) } else { text.parse() };
    number.ok().map(|number| number.normalize())
}

pub(super) fn whole_decimal(text: &str) -> Option<i64> {
    round_decimal(text).filter(Decimal::is_integer)?.try_into().ok()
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
