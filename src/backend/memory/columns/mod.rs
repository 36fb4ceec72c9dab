//! The rows' attributes as columns of codes. A snapshot has every attribute, and a scan has only
//! what one request needs.

mod builder;
mod codes;
mod column;
mod dictionary;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
mod loader;
mod member;
mod serializer;
mod set;

mod words;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use serde::Serialize;

use self::builder::ColumnBuilder;
use self::member::{Member, member_name};
use self::serializer::RowReader;
use self::words::WordIndex;
use crate::condition::{Attribute, DataForm};
use crate::error::{Code, FilterError};
use crate::lexicon::TextIndex;
use crate::schema::Schema;
use crate::value::{Text, ValueType};

pub(super) use codes::Codes;
pub(super) use column::{Column, Selection};
pub(super) use dictionary::Dictionary;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use loader::ColumnLoader;
pub(super) use member::reach;
pub(super) use set::{Set, all};

/// A column with fewer texts is searched by reading them.
const MIN_INDEXED_TEXTS: u32 = 1024;

/// Identifies a column. It omits the field's name, so that two fields on one attribute share a
/// column.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ColumnName {
    column: Text,
    key: Option<Text>,
    kind: ValueType,
    form: DataForm,
}

fn name(attribute: &Attribute) -> ColumnName {
    ColumnName {
        column: attribute.column.clone(),
        key: attribute.key.clone(),
        kind: attribute.kind,
        form: attribute.form,
    }
}

pub(crate) struct Columns {
    pub rows: usize,
    /// A family that was read in full has an empty column under `*`, for the keys that no row has.
    columns: HashMap<ColumnName, Column>,
    /// For each path, the row of each item. A path with one item in each row is left out, since its items are the rows.
    items: HashMap<Text, Vec<u32>>,
    /// The columns whose texts need no sorting, since only a search reads them.
    only_searched: Vec<ColumnName>,
}

/// What a set of bits has a bit for: each row, or each item under a path.
#[derive(Clone, Copy)]
pub(super) enum Units<'a> {
    Rows(usize),
    Items { rows: usize, row_of: &'a [u32] },
}

impl Columns {
    pub(crate) fn new(rows: usize) -> Result<Self, FilterError> {
        match u32::try_from(rows) {
            Ok(rows) if rows < u32::MAX / 2 => Ok(Self {
                rows: rows as usize,
                columns: HashMap::default(),
                items: HashMap::default(),
                only_searched: Vec::new(),
            }),
            _ => Err(FilterError::app(
                "",
                Code::Limit,
                "there are more than two billion rows",
            )),
        }
    }

    /// Splits attributes by whether they lie in the same member of a row as one of `first`. The parts of an item
    /// must be read together.
    pub(super) fn read_with(
        first: &[Attribute],
        attributes: Vec<Attribute>,
    ) -> (Vec<Attribute>, Vec<Attribute>) {
        let members: foldhash::HashSet<_> = first.iter().map(member_name).collect();
        attributes
            .into_iter()
            .partition(|attribute| members.contains(member_name(attribute)))
    }

    pub(super) fn skip_ordering(&mut self, searched: &[Attribute], others: &[Attribute]) {
        let others: foldhash::HashSet<_> = others.iter().map(name).collect();
        self.only_searched = searched
            .iter()
            .map(name)
            .filter(|name| !others.contains(name))
            .collect();
    }

    /// Adds the columns of these attributes, with the values of these rows alone.
    pub(super) fn read<'r, T: Serialize + 'r>(
        &mut self,
        schema: &Schema,
        attributes: impl IntoIterator<Item = Attribute>,
        rows: impl Iterator<Item = (usize, &'r T)>,
    ) -> Result<(), FilterError> {
        let mut members = Vec::<Member>::new();
        let mut seen = foldhash::HashSet::default();
        // Facets and rows show the spellings of folded text.
        let with_spellings = |attribute: Attribute| {
            attribute
                .is_folded()
                .then(|| attribute.unfolded())
                .into_iter()
                .chain([attribute])
        };
        for attribute in attributes
            .into_iter()
            .flat_map(with_spellings)
            .filter(|attribute| seen.insert(name(attribute)))
        {
            let at = members
                .iter()
                .position(|member| member.name == member_name(&attribute))
                .unwrap_or(members.len());
            members.extend((at == members.len()).then(|| Member::new(member_name(&attribute))));
            members[at].add(attribute);
        }
        let mut reader = RowReader::new(members);
        // With nothing to read, the first row still shows whether it is a struct or a map.
        for (position, row) in rows.take(if seen.is_empty() { 1 } else { usize::MAX }) {
            reader.read(position, row, &schema.key)?;
        }

        let mut add = |name: ColumnName, builder: ColumnBuilder, units, is_strict| {
            let column = builder.finish(
                &schema.time.zone,
                units,
                is_strict,
                self.only_searched.contains(&name),
            );
            self.columns.insert(name, column);
        };
        for Member {
            plain,
            paths,
            families,
            ..
        } in reader.members
        {
            plain
                .into_iter()
                .for_each(|(attribute, builder)| add(name(&attribute), builder, self.rows, true));
            for mut path in paths {
                path.parts.into_iter().for_each(|(attribute, builder)| {
                    add(name(&attribute), builder, path.rows.len(), false)
                });
                if !path.rows.iter().copied().eq(0..self.rows as u32) {
                    path.rows.shrink_to_fit();
                    self.items.insert(path.path, path.rows);
                }
            }
            for family in families {
                add(
                    name(&family.attribute),
                    ColumnBuilder::new(&family.attribute),
                    self.rows,
                    false,
                );
                for (key, builder) in family.keys.into_iter().filter(|(key, _)| *key != "*") {
                    add(
                        ColumnName {
                            key: Some(key),
                            ..name(&family.attribute)
                        },
                        builder,
                        self.rows,
                        false,
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn index_codes(&mut self) {
        self.columns.values_mut().for_each(Column::index_codes);
    }

    pub(super) fn index_words(&mut self, attribute: &Attribute) {
        let units = self.units_of(attribute).len();
        let column = self
            .columns
            .get_mut(&name(attribute))
            .filter(|column| column.words.is_none());
        if let Some(column) =
            column.filter(|column| column.dictionary.last_code() >= MIN_INDEXED_TEXTS)
        {
            let all = Set::all(units);
            let index = WordIndex::new(&column.dictionary, &column.totals, |visit| {
                column.each(&all, visit)
            });
            column.words = Some(index);
        }
    }

    pub(super) fn text_index(&self, attribute: &Attribute) -> Result<&TextIndex, FilterError> {
        Ok(self
            .get(attribute)?
            .text_index(self.units_of(attribute).len()))
    }

    /// The attribute's column. Fails if the snapshot was made for a config without this attribute.
    pub(super) fn get(&self, attribute: &Attribute) -> Result<&Column, FilterError> {
        let any_key = || {
            self.columns.get(&ColumnName {
                key: attribute.key().map(|_| "*".into()),
                ..name(attribute)
            })
        };
        self.columns
            .get(&name(attribute))
            .or_else(any_key)
            .ok_or_else(|| {
                let detail = format!(
                    "the snapshot has no `{}` of the type {}; make it with this config",
                    attribute.column, attribute.kind
                );
                FilterError::app(attribute.field(), Code::UnknownField, detail)
            })
    }

    /// Like [`Self::get`], but also fails if one of these rows has data of the wrong type.
    pub(super) fn checked(
        &self,
        attribute: &Attribute,
        rows: impl FnOnce() -> FixedBitSet,
    ) -> Result<&Column, FilterError> {
        let column = self.get(attribute)?;
        let rows = (!column.bad.is_empty()).then(rows).unwrap_or_default();
        match column
            .bad
            .iter()
            .find(|(row, _)| rows.contains(*row as usize))
        {
            Some((_, reason)) => {
                let detail = format!(
                    "a row's `{}` is not of the type {}: {reason}",
                    attribute.column, attribute.kind
                );
                Err(FilterError::app(
                    attribute.field(),
                    Code::InvalidValue,
                    detail,
                ))
            }
            None => Ok(column),
        }
    }

    pub(super) fn units(&self, path: Option<&str>) -> Units<'_> {
        path.and_then(|path| self.items.get(path))
            .map_or(Units::Rows(self.rows), |row_of| Units::Items {
                rows: self.rows,
                row_of,
            })
    }

    pub(super) fn units_of(&self, attribute: &Attribute) -> Units<'_> {
        self.units(attribute.item_path().filter(|_| attribute.key.is_none()))
    }
}

impl Units<'_> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Rows(rows) => rows,
            Self::Items { row_of, .. } => row_of.len(),
        }
    }

    #[inline]
    pub(super) fn row(self, unit: usize) -> usize {
        if let Self::Items { row_of, .. } = self {
            row_of[unit] as usize
        } else {
            unit
        }
    }

    /// The rows that have one of these units.
    pub(super) fn rows_of(self, units: FixedBitSet) -> FixedBitSet {
        let Self::Items { rows, row_of } = self else {
            return units;
        };
        let mut found = FixedBitSet::with_capacity(rows);
        units
            .ones()
            .for_each(|item| found.insert(row_of[item] as usize));
        found
    }

    /// All units of these rows.
    pub(super) fn within(self, rows: FixedBitSet) -> FixedBitSet {
        let Self::Items { row_of, .. } = self else {
            return rows;
        };
        let word = |chunk: &[u32]| {
            chunk.iter().enumerate().fold(0, |word, (bit, row)| {
                word | usize::from(rows.contains(*row as usize)) << bit
            })
        };
        FixedBitSet::with_capacity_and_blocks(
            row_of.len(),
            row_of.chunks(usize::BITS as usize).map(word),
        )
    }
}
