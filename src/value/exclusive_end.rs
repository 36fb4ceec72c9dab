//! An upper end that is not in its range, as in `50..lt100`.
//!
//! A range includes both its ends, and a decimal has at most 28 digits. So `lt100` is the short spelling
//! of the greatest decimal below 100, and everything that takes a range can hold it.

use rust_decimal::Decimal;

use super::Value;
use super::number::MAX_DIGITS;

/// The prefix of an exclusive end.
pub(crate) const EXCLUSIVE: &str = "lt";

/// A limit with more digits could not be told from an ordinary number.
const MAX_LIMIT_DIGITS: u32 = 20;

fn digit_count(mantissa: i128) -> u32 {
    mantissa
        .unsigned_abs()
        .checked_ilog10()
        .map_or(0, |log| log + 1)
}

fn is_short(limit: Decimal) -> bool {
    digit_count(limit.mantissa()).max(limit.scale()) <= MAX_LIMIT_DIGITS
}

/// The greatest decimal that is less than `limit`. `None` if the limit has too many digits.
pub(crate) fn just_below(limit: Decimal) -> Option<Decimal> {
    let limit = Some(limit.normalize()).filter(|limit| is_short(*limit))?;
    (limit.scale()..=MAX_DIGITS as u32).rev().find_map(|scale| {
        let mantissa = limit
            .mantissa()
            .checked_mul(10_i128.pow(scale - limit.scale()))?
            - 1;
        (digit_count(mantissa) as usize <= MAX_DIGITS)
            .then(|| Decimal::from_i128_with_scale(mantissa, scale))
    })
}

impl Value {
    /// The limit that this value lies [just below](just_below), if there is one.
    #[inline]
    pub(crate) fn exclusive_limit(&self) -> Option<Value> {
        let Self::Decimal(number) = self else {
            return None;
        };
        if number.scale() < MAX_DIGITS as u32 - MAX_LIMIT_DIGITS {
            return None;
        }
        let limit =
            Decimal::try_from_i128_with_scale(number.mantissa() + 1, number.scale()).ok()?;
        (just_below(limit) == Some(*number)).then(|| Self::Decimal(limit.normalize()))
    }
}
