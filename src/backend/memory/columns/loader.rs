//! Columns that are filled value by value, and not from rows.

use super::builder::{ColumnBuilder, Scalar};
use super::{Column, Columns, Dictionary, name};
use crate::condition::{Attribute, DataForm};
use crate::value::{Text, Value, Zone};

/// Collects the values of one attribute, in any order of their units.
pub(crate) struct ColumnLoader {
    /// A folded attribute has a second builder, for its original spellings.
    builders: Vec<(Attribute, ColumnBuilder)>,
}

impl ColumnLoader {
    pub(crate) fn new(attribute: &Attribute) -> Self {
        let spelled = attribute.is_folded().then(|| attribute.unfolded());
        let builder = |attribute: Attribute| {
            // The values arrive decoded, whatever form they are stored in.
            let form = DataForm {
                stored: None,
                ..attribute.form
            };
            let builder = ColumnBuilder::new(&Attribute {
                form,
                ..attribute.clone()
            });
            (attribute, builder)
        };
        Self {
            builders: spelled
                .into_iter()
                .chain([attribute.clone()])
                .map(builder)
                .collect(),
        }
    }

    pub(crate) fn push_text(&mut self, unit: u32, text: &str) {
        self.push_scalar(unit, Scalar::Text(text));
    }

    pub(crate) fn push(&mut self, unit: u32, value: &Value) {
        match value {
            Value::Integer(number) => self.push_scalar(unit, Scalar::Integer(*number)),
            Value::Boolean(value) => self.push_scalar(unit, Scalar::Boolean(*value)),
            other => self.push_text(unit, &other.to_string()),
        }
    }

    fn push_scalar(&mut self, unit: u32, scalar: Scalar<'_>) {
        for (_, builder) in &mut self.builders {
            builder.push(unit, scalar);
        }
    }
}

impl Columns {
    /// Declares that the attributes under the path belong to items. `rows` has the row of each
    /// item, in ascending order.
    pub(crate) fn add_items(&mut self, path: Text, rows: Vec<u32>) {
        self.items.insert(path, rows);
    }

    pub(crate) fn add(&mut self, loader: ColumnLoader) {
        for (attribute, mut builder) in loader.builders {
            builder.entries.sort_by_key(|(unit, _)| *unit);
            let units = self.units_of(&attribute).len();
            self.columns.insert(
                name(&attribute),
                builder.finish(&Zone::UTC, units, false, false),
            );
        }
    }

    /// Adds an integer attribute that holds each row's rank, from 1. A rank of 0 means no value.
    pub(crate) fn add_ranks(&mut self, attribute: &Attribute, ranks: Vec<u32>) {
        let last = ranks.iter().copied().max().unwrap_or(0);
        let codes: Vec<_> = (0..=last).collect();
        let entries = (0..).zip(ranks).collect();
        let column = Column::new(
            Dictionary::Ranks(last),
            self.rows,
            entries,
            &codes,
            Vec::new(),
        );
        self.columns.insert(name(attribute), column);
    }

    /// How many different values the attribute has. `None` if it has not been loaded.
    pub(crate) fn distinct(&self, attribute: &Attribute) -> Option<u32> {
        Some(self.columns.get(&name(attribute))?.dictionary.last_code())
    }

    /// Whether every text of the column passes. False for a column with many texts, since each
    /// would have to be read.
    pub(crate) fn has_few_texts_that_all(
        &self,
        attribute: &Attribute,
        pass: impl Fn(&str) -> bool,
    ) -> bool {
        const FEW: u32 = 2000;
        let dictionary = self
            .columns
            .get(&name(attribute))
            .map(|column| &column.dictionary);
        dictionary.is_some_and(|texts| {
            texts.last_code() <= FEW
                && texts
                    .codes()
                    .all(|code| texts.text(code).is_some_and(&pass))
        })
    }

    pub(crate) fn holds(&self, attribute: &Attribute, value: &Value) -> bool {
        let column = self.columns.get(&name(attribute));
        column.is_some_and(|column| !column.dictionary.find(value).is_empty())
    }
}
