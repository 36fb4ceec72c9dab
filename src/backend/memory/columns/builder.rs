//! Collects a column. A scalar that comes often is read as the field's type once, and not once for each row.

use foldhash::HashMap;

use super::{Column, Dictionary};
use crate::condition::{Attribute, DataForm};
use crate::value::names::Exact;
use crate::value::stored::{PADDING, folded};
use crate::value::texts::Texts;
use crate::value::{Input, StoredAs, Text, ValueType, Zone};

/// Only this many texts are hashed. Later texts seldom repeat, and sorting finds any duplicates.
const MAX_HASHED_TEXTS: usize = 1 << 14;

/// A scalar as serde hands it over.
#[derive(Clone, Copy)]
pub(super) enum Scalar<'a> {
    Boolean(bool),
    Integer(i64),
    Single(f32),
    Double(f64),
    Text(&'a str),
    /// A map or a list, which no type reads.
    Nested,
}

/// Builds a column by numbering its scalars from 1. A scalar may get several numbers, as may a
/// value with several spellings.
pub(super) struct ColumnBuilder {
    kind: ValueType,
    form: DataForm,
    /// Whether a text is a list, or is folded.
    converts_text: bool,
    by_text: Exact<u32>,
    /// Whether `by_text` filled up with hardly any duplicates, so that looking texts up there is
    /// not worth the time.
    has_unique_texts: bool,
    by_boolean: [u32; 2],
    /// The numbers of small integers, from 0 up to the number of entries.
    by_integer: Vec<u32>,
    /// The numbers of other integers and of floats, keyed by variant and bits.
    by_bits: HashMap<(u8, u64), u32>,
    /// What each number stands for, in a column of text.
    texts: Texts,
    /// What each number stands for, in a column of any other type.
    others: Vec<Input>,
    /// Pairs of a unit and the number of one of its scalars. Nested data has the number 0.
    pub entries: Vec<(u32, u32)>,
}

impl ColumnBuilder {
    pub(super) fn new(attribute: &Attribute) -> Self {
        Self {
            kind: attribute.kind,
            form: attribute.form,
            converts_text: attribute.is_folded()
                || attribute.stored().is_some_and(StoredAs::is_list),
            by_text: Exact::default(),
            has_unique_texts: false,
            by_boolean: [0; 2],
            by_integer: Vec::new(),
            by_bits: HashMap::default(),
            texts: Texts::default(),
            others: Vec::new(),
            entries: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, unit: u32, scalar: Scalar<'_>) {
        match scalar {
            Scalar::Text(text) if self.converts_text => self.push_converted(unit, text),
            _ => self.push_value(unit, scalar),
        }
    }

    #[inline(never)]
    fn push_converted(&mut self, unit: u32, text: &str) {
        match self.form.stored {
            Some(StoredAs::CommaList) => {
                let items = text.split(',').map(|item| item.trim_matches(PADDING));
                items
                    .filter(|item| !item.is_empty())
                    .for_each(|item| self.push_text(unit, item));
            }
            Some(StoredAs::Json) => {
                let json = serde_json::from_str::<serde_json::Value>(text).unwrap_or_default();
                for item in Input::of(&json).unwrap_or_default().as_list() {
                    item.text()
                        .iter()
                        .for_each(|item| self.push_text(unit, item));
                }
            }
            _ => self.push_text(unit, text),
        }
    }

    fn push_text(&mut self, unit: u32, text: &str) {
        if self.form.is_folded {
            self.push_value(unit, Scalar::Text(&folded(text)));
        } else {
            self.push_value(unit, Scalar::Text(text));
        }
    }

    #[inline(always)]
    fn push_value(&mut self, unit: u32, scalar: Scalar<'_>) {
        let known = match scalar {
            Scalar::Text(_) if self.has_unique_texts => None,
            Scalar::Text(text) => self.by_text.get(text),
            Scalar::Boolean(value) => Some(self.by_boolean[usize::from(value)]),
            Scalar::Integer(number) => usize::try_from(number)
                .ok()
                .and_then(|at| self.by_integer.get(at).copied()),
            _ => None,
        };
        let number = known
            .filter(|number| *number != 0)
            .unwrap_or_else(|| self.number(scalar));
        self.entries.push((unit, number));
    }

    #[inline(never)]
    fn number(&mut self, scalar: Scalar<'_>) -> u32 {
        let next = (self.texts.len() + self.others.len()) as u32 + 1;
        let slot = match scalar {
            Scalar::Nested => return 0,
            Scalar::Text(text) => {
                // A column of another type has no `texts`, and so reads no text twice.
                if self.texts.len() < MAX_HASHED_TEXTS {
                    self.by_text.insert(text, next);
                } else if self.texts.len() == MAX_HASHED_TEXTS {
                    self.has_unique_texts =
                        self.entries.len() < MAX_HASHED_TEXTS + MAX_HASHED_TEXTS / 8;
                }
                &mut 0
            }
            Scalar::Boolean(value) => &mut self.by_boolean[usize::from(value)],
            Scalar::Integer(number) if (0..self.entries.len() as i64).contains(&number) => {
                self.by_integer
                    .resize(self.by_integer.len().max(number as usize + 1), 0);
                &mut self.by_integer[number as usize]
            }
            Scalar::Integer(number) => self.by_bits.entry((0, number as u64)).or_default(),
            Scalar::Single(number) => self
                .by_bits
                .entry((1, number.to_bits().into()))
                .or_default(),
            Scalar::Double(number) => self.by_bits.entry((2, number.to_bits())).or_default(),
        };
        if *slot != 0 {
            return *slot;
        }
        *slot = next;
        let input = match scalar {
            Scalar::Text(text) if self.kind == ValueType::Text => {
                self.texts.push(text);
                return next;
            }
            Scalar::Text(text) => Input::Text(text.into()),
            Scalar::Boolean(value) => Input::Boolean(value),
            Scalar::Integer(number) => Input::Integer(number),
            Scalar::Single(number) => Input::Text(number.to_string().into()),
            Scalar::Double(number) => Input::Text(number.to_string().into()),
            Scalar::Nested => Input::Null,
        };
        match self.kind {
            ValueType::Text => self.texts.push(&input.text().unwrap_or_default()),
            _ => self.others.push(input),
        }
        next
    }

    pub(super) fn push_input(&mut self, unit: u32, input: &Input) {
        match input {
            Input::Null => {}
            Input::Boolean(value) => self.push(unit, Scalar::Boolean(*value)),
            Input::Integer(number) => self.push(unit, Scalar::Integer(*number)),
            Input::Text(text) => self.push(unit, Scalar::Text(text)),
            Input::List(_) | Input::Map(_) => self.push(unit, Scalar::Nested),
        }
    }

    /// Builds the column. Data of the wrong type is recorded as bad if `is_strict`, and otherwise
    /// counts as missing. If `is_only_searched`, texts stay unsorted.
    pub(super) fn finish(
        self,
        zone: &Zone,
        units: usize,
        is_strict: bool,
        is_only_searched: bool,
    ) -> Column {
        let Self {
            kind,
            form,
            texts,
            others,
            entries,
            ..
        } = self;
        let mut codes = vec![0; others.len() + 1];
        let mut values = Vec::new();
        let mut reasons = HashMap::default();
        let unix_unit = form.stored.and_then(StoredAs::unix_unit);
        // As inside JSON, an item of a list that is not of the type is missing.
        let is_strict = is_strict && !form.stored.is_some_and(StoredAs::is_list);
        for (scalar, number) in [Input::List(Vec::new())]
            .into_iter()
            .chain(others)
            .zip(0_u32..)
        {
            let unix_time = unix_unit
                .and_then(|unit| Some((unit, scalar.text().filter(|text| !text.is_empty())?)));
            let read = match unix_time {
                Some((unit, text)) => unit.read(&text, kind, zone).map(Some),
                None => scalar.stored_as(kind, zone),
            };
            match read {
                Ok(value) => values.extend(value.map(|value| (value, number))),
                Err(refusal) if is_strict => {
                    _ = reasons.insert(number, Text::from(refusal.to_string()))
                }
                Err(_) => {}
            }
        }
        let dictionary = match kind {
            ValueType::Text if is_only_searched => {
                codes.extend(1..=texts.len() as u32);
                Dictionary::Texts(texts)
            }
            ValueType::Text => {
                let (sorted, positions) = texts.sorted();
                codes.extend(positions);
                Dictionary::Texts(sorted)
            }
            _ => {
                values.sort_unstable();
                let distinct = values
                    .chunk_by(|a, b| a.0 == b.0)
                    .zip(1..)
                    .map(|(equal, code)| {
                        equal
                            .iter()
                            .for_each(|(_, number)| codes[*number as usize] = code);
                        equal[0].0.clone()
                    });
                Dictionary::Others(distinct.collect())
            }
        };
        let unread = entries
            .iter()
            .filter(|(_, number)| codes[*number as usize] == 0);
        let bad = unread
            .filter_map(|(unit, number)| Some((*unit, reasons.get(number)?.clone())))
            .collect();
        let mut column = Column::new(dictionary, units, entries, &codes, bad);
        column.sorts_without_accents = form.is_folded;
        column
    }
}
