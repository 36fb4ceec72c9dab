//! One member of the rows, and the columns that lie in it.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::builder::ColumnBuilder;
use crate::condition::Attribute;
use crate::value::{Input, Text};

pub(super) struct Member {
    pub name: String,
    /// The columns of the member itself, one for each type that reads it.
    pub plain: Vec<(Attribute, ColumnBuilder)>,
    /// The columns nested inside the member.
    pub paths: Vec<Path>,
    pub families: Vec<Family>,
    /// The last row that had this member, so that a duplicate entry in a row is skipped.
    pub last_row: Option<u32>,
}

/// The items at the end of a path, and the columns that are their parts.
pub(super) struct Path {
    pub path: Text,
    /// The row of each item.
    pub rows: Vec<u32>,
    pub parts: Vec<(Attribute, ColumnBuilder)>,
}

pub(super) struct Family {
    /// Its key is `*` where all keys are wanted.
    pub attribute: Attribute,
    pub keys: HashMap<Text, ColumnBuilder>,
}

pub(super) fn member_name(attribute: &Attribute) -> &str {
    attribute.steps().next().unwrap_or_default()
}

impl Member {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            plain: Vec::new(),
            paths: Vec::new(),
            families: Vec::new(),
            last_row: None,
        }
    }

    pub(super) fn add(&mut self, attribute: Attribute) {
        let column = ColumnBuilder::new(&attribute);
        match (attribute.key(), attribute.item_path()) {
            (Some(_), _) => self.families.push(Family {
                attribute,
                keys: HashMap::default(),
            }),
            (None, None) => self.plain.push((attribute, column)),
            (None, Some(path)) => {
                let at = self
                    .paths
                    .iter()
                    .position(|known| known.path == path)
                    .unwrap_or(self.paths.len());
                self.paths.extend((at == self.paths.len()).then(|| Path {
                    path: path.into(),
                    rows: Vec::new(),
                    parts: Vec::new(),
                }));
                self.paths[at].parts.push((attribute, column));
            }
        }
    }

    /// The member's column, if it has just one plain column. Scalars can then be pushed directly.
    #[inline]
    pub(super) fn only_column(&mut self) -> Option<&mut ColumnBuilder> {
        match self.plain.as_mut_slice() {
            [(_, column)] if self.paths.is_empty() && self.families.is_empty() => Some(column),
            _ => None,
        }
    }

    pub(super) fn read(&mut self, row: u32, data: &Input) {
        for (_, column) in &mut self.plain {
            data.as_list()
                .iter()
                .for_each(|value| column.push_input(row, value));
        }
        for Path { path, rows, parts } in &mut self.paths {
            for item in reach(data, path)
                .into_iter()
                .filter(|item| matches!(item, Input::Map(_)))
            {
                for (attribute, column) in parts.iter_mut() {
                    let values = item
                        .get(&attribute.column[path.len() + 1..])
                        .map_or(&[][..], Input::as_list);
                    values
                        .iter()
                        .for_each(|value| column.push_input(rows.len() as u32, value));
                }
                rows.push(row);
            }
        }
        for Family { attribute, keys } in &mut self.families {
            let objects = reach(data, &attribute.column).into_iter();
            let entries = objects.flat_map(|object| {
                if let Input::Map(entries) = object {
                    entries.as_slice()
                } else {
                    &[]
                }
            });
            for (key, values) in entries.filter(|(key, _)| {
                attribute
                    .key()
                    .is_some_and(|wanted| wanted == "*" || wanted == key.as_str())
            }) {
                let column = keys
                    .entry(key.clone())
                    .or_insert_with(|| ColumnBuilder::new(attribute));
                values
                    .as_list()
                    .iter()
                    .for_each(|value| column.push_input(row, value));
            }
        }
    }
}

/// What lies at the end of a path whose first step gave `member`. A list on the way stands for each of its items.
pub(in crate::backend::memory) fn reach<'a>(
    member: &'a Input,
    path: &str,
) -> SmallVec<[&'a Input; 4]> {
    path.split('.')
        .skip(1)
        .fold(member.as_list().iter().collect(), |found, step| {
            found
                .iter()
                .filter_map(|input| input.get(step))
                .flat_map(Input::as_list)
                .collect()
        })
}
