//! Numbers and dates as a language writes them.

use jiff::civil::Date;
use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

use super::Words;

/// How a page formats numbers and dates. Anything left unset follows from [`Words::language`].
///
/// ```
/// use axum_filters::html::Words;
///
/// let mut words = Words::default();
/// words.formats.day = Some("%Y-%m-%d".into());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Formats {
    /// The decimal separator.
    pub decimal_mark: Option<String>,
    /// The separator between groups of three digits.
    pub thousands_mark: Option<String>,
    /// The `strftime` pattern for a day, such as `%-d %b %Y`.
    pub day: Option<String>,
    /// The `strftime` pattern for a month, such as `%b %Y`.
    pub month: Option<String>,
    /// The names that `%b` writes, from January on. They are English unless given.
    pub month_names: Option<[String; 12]>,
}

/// Languages, with their decimal mark and their thousands mark.
const NUMBERS: [(&str, [&str; 2]); 4] = [
    ("en es-mx es-us he hi ja ko ms th zh", [".", ","]),
    ("ca da de el es hr id it nl pt ro sl sr tr vi", [",", "."]),
    (
        "bg cs et fi fr hu lt lv nb nn no pl pt-pt ru sk sv uk",
        [",", "\u{a0}"],
    ),
    ("de-ch", [".", "’"]),
];
const OTHER_NUMBERS: [&str; 2] = [".", "\u{a0}"];

/// Languages, with their patterns for a day and for a month.
const DATES: [(&str, [&str; 2]); 7] = [
    ("en", ["%b %-d, %Y", "%b %Y"]),
    ("en-au en-gb en-ie en-in en-nz", ["%-d %b %Y", "%b %Y"]),
    (
        "bg cs da de et fi he hr lv nb nn no pl ro ru sk sl sr tr uk",
        ["%d.%m.%Y", "%m.%Y"],
    ),
    ("ca el es fr hi id it ms pt vi", ["%d/%m/%Y", "%m/%Y"]),
    ("nl", ["%d-%m-%Y", "%m-%Y"]),
    ("ja zh", ["%Y年%-m月%-d日", "%Y年%-m月"]),
    ("ko", ["%Y년 %-m월 %-d일", "%Y년 %-m월"]),
];
const OTHER_DATES: [&str; 2] = ["%Y-%m-%d", "%Y-%m"];

/// A number with more decimals than this is rounded, unless its field says how many to show.
const MOST_DECIMALS: u32 = 4;

/// The entry for the whole tag, such as `de-CH`, or else for its language.
fn for_language<T: Copy>(table: &[(&str, T)], tag: &str) -> Option<T> {
    let find = |wanted: &str| {
        let has_it = |tags: &str| tags.split(' ').any(|tag| tag.eq_ignore_ascii_case(wanted));
        table
            .iter()
            .find(|(tags, _)| has_it(tags))
            .map(|(_, entry)| *entry)
    };
    find(tag).or_else(|| find(tag.split('-').next()?))
}

/// Rounds away the noise of a float, as in 3.3333333333333335.
pub(super) fn shortened(number: Decimal) -> Decimal {
    let number = number.normalize();
    if number.scale() <= MOST_DECIMALS {
        number
    } else if number.abs() >= Decimal::ONE {
        number.round_dp(2).normalize()
    } else {
        number.round_sf(3).unwrap_or(number).normalize()
    }
}

/// Rounds or pads to this many decimals.
pub(super) fn with_decimals(number: Decimal, decimals: u32) -> Decimal {
    let mut rounded =
        number.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero);
    rounded.rescale(decimals);
    rounded
}

impl Words {
    /// Formats the number with all its decimals.
    pub(super) fn number(&self, number: impl Into<Decimal>) -> String {
        let [decimal_mark, thousands_mark] =
            for_language(&NUMBERS, &self.language).unwrap_or(OTHER_NUMBERS);
        let decimal_mark = self.formats.decimal_mark.as_deref().unwrap_or(decimal_mark);
        let thousands_mark = self
            .formats
            .thousands_mark
            .as_deref()
            .unwrap_or(thousands_mark);

        let number = number.into();
        let digits = number.abs().to_string();
        let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
        let mut text = String::from(if number < Decimal::ZERO { "−" } else { "" });
        for (at, digit) in whole.chars().enumerate() {
            if at > 0 && (whole.len() - at).is_multiple_of(3) {
                text += thousands_mark;
            }
            text.push(digit);
        }
        if !fraction.is_empty() {
            text += decimal_mark;
            text += fraction;
        }
        text
    }

    pub(super) fn day(&self, day: Date) -> String {
        let [usual, _] = for_language(&DATES, &self.language).unwrap_or(OTHER_DATES);
        self.date(self.formats.day.as_deref().unwrap_or(usual), day)
    }

    pub(super) fn month(&self, day: Date) -> String {
        let [_, usual] = for_language(&DATES, &self.language).unwrap_or(OTHER_DATES);
        self.date(self.formats.month.as_deref().unwrap_or(usual), day)
    }

    /// A pattern that is not valid must not fail the page, so the date is then written as ISO 8601 does.
    fn date(&self, pattern: &str, day: Date) -> String {
        let pattern = match &self.formats.month_names {
            Some(names) => {
                pattern.replace("%b", &names[day.month() as usize - 1].replace('%', "%%"))
            }
            None => pattern.into(),
        };
        jiff::fmt::strtime::format(&pattern, day).unwrap_or_else(|error| {
            tracing::warn!(pattern, %error, "a date cannot be written in this format");
            day.to_string()
        })
    }
}
