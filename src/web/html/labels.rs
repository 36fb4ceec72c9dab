//! The display text for a value, a range or a filter.

use jiff::civil::Date;
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::Value as Json;

use super::formats::{shortened, with_decimals};
use super::words::fill;
use super::{PageHtml, Words};
use crate::schema::FieldDef;
use crate::value::{Bounds, Calendar, Item, Value};
use crate::web::view::ActiveFilter;

/// A smaller whole number with no unit may be a year, so it gets no thousands mark.
const LEAST_GROUPED: u64 = 10_000;

/// Writes the values of one field.
#[derive(Clone, Copy)]
pub(super) struct Labels<'a> {
    pub words: &'a Words,
    pub field: &'a FieldDef,
    pub calendar: Calendar<'a>,
}

impl Labels<'_> {
    pub(super) fn value(self, value: &Value) -> String {
        let label = self.field.label_of(&Item::One(value.clone()));
        if label != value.to_string() {
            return label;
        }
        match self.calendar.resolve(value) {
            Value::Boolean(true) => self.words.yes.to_string(),
            Value::Boolean(false) => self.words.no.to_string(),
            Value::Integer(number) => {
                // Any other whole number may be a code, such as a postcode.
                let is_amount = self.field.unit.is_some()
                    || self.field.range && number.unsigned_abs() >= LEAST_GROUPED;
                if is_amount {
                    self.amount(number.into())
                } else {
                    label
                }
            }
            Value::Decimal(number) => self.amount(match self.field.decimals {
                Some(decimals) => with_decimals(number, decimals),
                None => shortened(number),
            }),
            Value::Date(day) => self.words.day(day),
            Value::Time(time) if time.second() == 0 => time.strftime("%H:%M").to_string(),
            Value::DateTime(instant) => {
                let local = self.calendar.zone().local(instant);
                format!(
                    "{} {}",
                    self.words.day(local.date()),
                    local.strftime("%H:%M")
                )
            }
            _ => label,
        }
    }

    fn amount(self, number: Decimal) -> String {
        fill(
            self.field.unit.as_deref().unwrap_or("{}"),
            self.words.number(number),
        )
    }

    /// Formats one end of a range. A whole amount shows no decimals, and an amount with more
    /// decimals than the field's keeps them.
    pub(super) fn end(self, value: &Value) -> String {
        match value {
            Value::Decimal(number) => {
                let number = shortened(*number);
                let is_padded = !number.is_integer() && Some(number.scale()) < self.field.decimals;
                if is_padded {
                    self.value(value)
                } else {
                    self.amount(number)
                }
            }
            _ => self.value(value),
        }
    }

    pub(super) fn range(self, range: &Bounds<Value>) -> String {
        let words = self.words;
        let is_date = self.field.kind.has_days();
        let limit = range.max.as_ref().and_then(Value::exclusive_limit);
        match (&range.min, &range.max, &limit) {
            (Some(Value::Date(first)), Some(Value::Date(last)), _) => self.days(*first, *last),
            (Some(min), _, Some(limit)) => {
                joined(&words.between_under, self.end(min), self.end(limit))
            }
            (None, _, Some(limit)) => fill(&words.under, self.end(limit)),
            (Some(min), Some(max), None) => joined(&words.between, self.end(min), self.end(max)),
            (Some(min), None, None) => fill(
                if is_date { &words.since } else { &words.and_up },
                self.end(min),
            ),
            (None, Some(max), None) => fill(
                if is_date { &words.until } else { &words.up_to },
                self.end(max),
            ),
            (None, None, None) => String::new(),
        }
    }

    /// Whole years and whole months are named as such.
    fn days(self, first: Date, last: Date) -> String {
        let is_years = first == first.first_of_year() && last == last.last_of_year();
        let is_months = first == first.first_of_month() && last == last.last_of_month();
        let name = |day: Date| match (is_years, is_months) {
            (true, _) => day.year().to_string(),
            (_, true) => self.words.month(day),
            _ => self.words.day(day),
        };
        joined(&self.words.between, name(first), name(last))
    }

    fn item(self, item: &Item) -> String {
        match item {
            Item::One(value) => self.value(value),
            Item::Range(range) => self.range(range),
        }
    }
}

pub(super) fn plain(value: &Json) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), String::from)
}

fn joined(pattern: &str, min: String, max: String) -> String {
    if min == max {
        return min;
    }
    // Piece by piece, so that a placeholder inside a value stays text.
    let pieces: Vec<_> = pattern
        .split("{min}")
        .map(|piece| piece.replace("{max}", &max))
        .collect();
    pieces.join(&min)
}

impl Words {
    /// A search box with no label of its own is called "Search".
    pub(super) fn label_of<'a>(&'a self, field: &'a FieldDef) -> &'a str {
        if field.is_search() && field.label == field.name {
            &self.search
        } else {
            &field.label
        }
    }
}

impl PageHtml {
    /// Returns the label of each selected value of the field, as plain text in the page's language.
    /// Use it to write a [`heading`](Self::heading).
    pub fn selected(&self, name: &str) -> Vec<String> {
        let active = self.view.active.iter();
        let own = active.filter(|chip| chip.name == name && chip.comparison.is_none());
        own.map(|chip| self.chip_value(chip)).collect()
    }

    /// Formats a row's value as plain text, the way the page shows the field's values: with a
    /// label, or with the unit and decimals. A list is joined with commas. If no field has this
    /// name, the value is formatted for the page's language.
    pub fn format(&self, name: &str, value: impl Serialize) -> String {
        serde_json::to_value(value).map_or_else(
            |_| String::new(),
            |value| self.text_of(&value, self.labels(name)),
        )
    }

    pub(super) fn text_of(&self, value: &Json, labels: Option<Labels<'_>>) -> String {
        let typed = labels.and_then(|labels| {
            let value = labels
                .field
                .kind
                .read_stored(&plain(value), labels.calendar.zone())
                .ok()?;
            Some(labels.value(labels.field.as_chosen(&value)))
        });
        match (value, typed) {
            (Json::Null, _) => String::new(),
            (Json::Array(items), _) => {
                Vec::from_iter(items.iter().map(|item| self.text_of(item, labels))).join(", ")
            }
            (_, Some(typed)) => typed,
            (Json::Bool(true), None) => self.words.yes.to_string(),
            (Json::Bool(false), None) => self.words.no.to_string(),
            (Json::Number(number), None) if number.is_f64() => {
                let decimal = number.to_string().parse();
                decimal.map_or_else(
                    |_| number.to_string(),
                    |decimal| self.words.number(shortened(decimal)),
                )
            }
            (_, None) => plain(value),
        }
    }

    /// `None` if no field has this name in the app.
    pub(super) fn labels(&self, name: &str) -> Option<Labels<'_>> {
        let schema = self.filters.schema();
        Some(Labels {
            words: &self.words,
            field: schema.field(schema.by_app_name(name).ok()?.field),
            calendar: self.filters.view().calendar(),
        })
    }

    pub(super) fn is_search(&self, chip: &ActiveFilter) -> bool {
        self.labels(&chip.name)
            .is_some_and(|labels| labels.field.is_search())
    }

    pub(super) fn chip_value(&self, chip: &ActiveFilter) -> String {
        let Some(labels) = self
            .labels(&chip.name)
            .filter(|_| !chip.items.is_empty() || chip.comparison.is_some())
        else {
            return chip.text.clone();
        };
        let values: Vec<_> = chip.items.iter().map(|item| labels.item(item)).collect();
        match &chip.comparison {
            Some(comparison) => self.words.comparison(comparison, &values.join(", ")),
            None => values.join(", "),
        }
    }

    /// The value after its field's label.
    pub(super) fn chip_text(&self, chip: &ActiveFilter) -> String {
        let label = match self.labels(&chip.name) {
            Some(labels) if labels.field.family => &chip.label,
            Some(labels) => self.words.label_of(labels.field),
            None => return chip.text.clone(),
        };
        format!("{label}: {}", self.chip_value(chip))
    }
}
