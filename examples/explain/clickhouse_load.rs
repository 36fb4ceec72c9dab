//! Loads the columns that a config names into a table of ClickHouse. Lists of objects become parallel arrays.

use std::collections::BTreeMap;
use std::error::Error;

use axum_filters::clickhouse::{Client, Table, TableBuilder, literal};
use axum_filters::{Attribute, FilterConfig, Value, ValueType};
use jiff::civil::{Time, date};
use rust_decimal::Decimal;
use serde_json::Value as Json;

/// A row's items, each with its values.
type Items = Vec<Vec<Value>>;

pub(crate) struct Layout {
    /// Each column's type, and its literal in each row.
    columns: BTreeMap<String, (String, Vec<String>)>,
    /// The fields whose column could not have its own name, each with the name that it has.
    renamed: Vec<(String, String)>,
    rows: usize,
}

impl Layout {
    pub(crate) async fn of(
        client: &Client,
        config: &FilterConfig,
        rows: &[Json],
    ) -> Result<Self, Box<dyn Error>> {
        let has_maps = "SELECT count() FROM system.data_type_families WHERE name = 'Map'";
        let is_current = client
            .query_raw(has_maps)
            .fetch_bytes("TabSeparated")?
            .collect()
            .await?
            .starts_with(b"1");
        let mut layout = Self {
            columns: BTreeMap::new(),
            renamed: Vec::new(),
            rows: rows.len(),
        };
        let attributes: Vec<_> = config.attributes().collect();
        for (index, attribute) in attributes.iter().enumerate() {
            let column = attribute.column();
            let kind = super::load::column_type(attribute);
            // The arrays whose names start alike must be of one length, and a column has one type.
            let clashes = |other: &Attribute| match other.key() {
                Some(_) => {
                    other.column() == column || attribute.item_path() == Some(other.column())
                }
                None => other.column() == column && other.value_type() != kind,
            };
            let is_renamed = attribute.key().is_none()
                && (column.matches('.').count() > 1 || attributes.iter().any(clashes));
            let name = if is_renamed {
                format!("column_{index}")
            } else {
                column.to_owned()
            };
            layout
                .renamed
                .extend(is_renamed.then(|| (attribute.field().to_owned(), name.clone())));
            match attribute.key() {
                Some(_) => layout.add_family(config, attribute, rows, is_current),
                None => {
                    _ = layout
                        .columns
                        .insert(name, plain(config, column, kind, rows, is_current)?)
                }
            }
        }
        let is_field = |name: &String| attributes.iter().any(|attribute| attribute.field() == name);
        let selected = config
            .describe()
            .select
            .into_iter()
            .filter(|name| !is_field(name));
        for name in config.keys().map(String::from).chain(selected) {
            let kind = if rows.iter().all(|row| row[&name].is_i64()) {
                ValueType::Integer
            } else {
                ValueType::Text
            };
            let column = plain(config, &name, kind, rows, is_current)?;
            layout.columns.entry(name).or_insert(column);
        }
        Ok(layout)
    }

    /// As a map where the server has those, and otherwise as an array of keys beside one of values.
    fn add_family(
        &mut self,
        config: &FilterConfig,
        attribute: &Attribute,
        rows: &[Json],
        is_current: bool,
    ) {
        let column = attribute.column();
        let kind = attribute.value_type();
        let entries = |row| {
            let mut entries = BTreeMap::<String, Vec<Value>>::new();
            for (key, data) in reach(row, column)
                .into_iter()
                .filter_map(Json::as_object)
                .flatten()
            {
                let values = list(data)
                    .iter()
                    .filter_map(|data| config.stored_value(kind, data).ok()?);
                entries
                    .entry(literal(&key.as_str().into()))
                    .or_default()
                    .extend(values);
            }
            entries
        };
        let rows: Vec<_> = rows.iter().map(entries).collect();
        let (element, write) = encoding(
            kind,
            rows.iter().flat_map(BTreeMap::values).flatten().collect(),
            is_current,
        );
        if is_current {
            let entry = |(key, values): (&String, &Vec<Value>)| {
                format!("{key}: {}", array(values.iter().map(write)))
            };
            let maps = rows.iter().map(|row| {
                format!(
                    "{{{}}}",
                    row.iter().map(entry).collect::<Vec<_>>().join(", ")
                )
            });
            self.columns.insert(
                column.into(),
                (format!("Map(String, Array({element}))"), maps.collect()),
            );
        } else {
            let keys = rows.iter().map(|row| {
                array(
                    row.iter()
                        .flat_map(|(key, values)| vec![key.clone(); values.len()]),
                )
            });
            self.columns.insert(
                format!("{column}.key"),
                ("Array(String)".into(), keys.collect()),
            );
            let values = rows
                .iter()
                .map(|row| array(row.values().flatten().map(write)));
            self.columns.insert(
                format!("{column}.value"),
                (format!("Array({element})"), values.collect()),
            );
        }
    }

    /// Makes the table, with the rows at those indexes that `is_wanted`.
    pub(crate) async fn load(
        &self,
        client: &Client,
        table: &str,
        is_wanted: impl Fn(&usize) -> bool,
    ) -> Result<(), Box<dyn Error>> {
        let columns: Vec<_> = self
            .columns
            .iter()
            .map(|(name, (kind, _))| format!("{} {kind}", quoted(name)))
            .collect();
        client
            .query_raw(&format!(
                "CREATE TABLE {table} ({}) ENGINE = Memory",
                columns.join(", ")
            ))
            .execute()
            .await?;
        let row = |index: usize| {
            self.columns
                .values()
                .map(|(_, cells)| &*cells[index])
                .collect::<Vec<_>>()
                .join(", ")
        };
        for rows in (0..self.rows)
            .filter(is_wanted)
            .map(row)
            .collect::<Vec<_>>()
            .chunks(500)
        {
            client
                .query_raw(&format!(
                    "INSERT INTO {table} VALUES ({})",
                    rows.join("), (")
                ))
                .execute()
                .await?;
        }
        Ok(())
    }

    pub(crate) fn table(&self, name: &str) -> TableBuilder {
        let table = Table::builder(name).max_facet_values(usize::MAX);
        self.renamed.iter().fold(table, |table, (field, column)| {
            table.expression(field, &self.columns[column].0, column)
        })
    }
}

fn plain(
    config: &FilterConfig,
    column: &str,
    kind: ValueType,
    rows: &[Json],
    is_current: bool,
) -> Result<(String, Vec<String>), Box<dyn Error>> {
    let (path, last) = column
        .rsplit_once('.')
        .map_or((None, column), |(path, last)| (Some(path), last));
    let items = |row| {
        let items = path
            .map_or(vec![row], |path| reach(row, path))
            .into_iter()
            .filter(|item| item.is_object());
        // As in memory, a value of the wrong type is an error in the row itself, and missing inside an object.
        let read = |data| match config.stored_value(kind, data) {
            Err(error) if path.is_none() => Some(Err(format!("`{column}` of a row: {error}"))),
            value => value.ok().flatten().map(Ok),
        };
        items
            .map(|item| list(&item[last]).iter().filter_map(read).collect())
            .collect()
    };
    let rows: Vec<Items> = rows.iter().map(items).collect::<Result<_, String>>()?;
    let (element, write) = encoding(kind, rows.iter().flatten().flatten().collect(), is_current);
    let is_list = rows.iter().flatten().any(|values| values.len() > 1);
    let item_type = match is_list {
        true => format!("Array({element})"),
        false if rows.iter().flatten().any(Vec::is_empty) => format!("Nullable({element})"),
        false => element,
    };
    let item = |values: &Vec<Value>| {
        if is_list {
            array(values.iter().map(write))
        } else {
            values.first().map_or("NULL".into(), write)
        }
    };
    Ok(match path {
        Some(_) => (
            format!("Array({item_type})"),
            rows.iter()
                .map(|items| array(items.iter().map(item)))
                .collect(),
        ),
        None => (
            item_type,
            rows.iter()
                .map(|items| items.iter().map(item).collect())
                .collect(),
        ),
    })
}

/// A type that holds all of the values, and how one is written.
fn encoding(
    kind: ValueType,
    values: Vec<&Value>,
    is_current: bool,
) -> (String, fn(&Value) -> String) {
    let year = |value: &&Value| match value {
        Value::Date(date) => date.year(),
        Value::DateTime(instant) => instant.year(),
        _ => 0,
    };
    let is_within =
        |years: std::ops::Range<i16>| values.iter().map(year).all(|year| years.contains(&year));
    let number: fn(&Value) -> String = |value| match value {
        Value::Time(time) => {
            Decimal::new(time.duration_since(Time::midnight()).as_micros() as i64, 6).to_string()
        }
        Value::DateTime(at) => Decimal::new(
            at.duration_since(date(1970, 1, 1).into()).as_micros() as i64,
            6,
        )
        .to_string(),
        other => other.to_string(),
    };
    let scale = values
        .iter()
        .filter_map(|value| value.as_decimal())
        .map(|number| number.scale())
        .max()
        .unwrap_or(0);
    match kind {
        ValueType::Integer => ("Int64".into(), number),
        ValueType::Decimal => (format!("Decimal(38, {scale})"), number),
        ValueType::Boolean => (if is_current { "Bool" } else { "UInt8" }.into(), literal),
        ValueType::Date if is_within(1971..2105) => ("Date".into(), literal),
        ValueType::Date if is_current && is_within(1900..2299) => ("Date32".into(), literal),
        ValueType::DateTime if is_current && is_within(1900..2299) => {
            ("DateTime64(6, 'UTC')".into(), literal)
        }
        ValueType::DateTime | ValueType::Time => ("Decimal(18, 6)".into(), number),
        ValueType::Uuid => ("UUID".into(), literal),
        _ => ("String".into(), literal),
    }
}

fn list(data: &Json) -> &[Json] {
    data.as_array()
        .map_or(std::slice::from_ref(data), Vec::as_slice)
}

/// A list on the way stands for each of its items.
fn reach<'a>(row: &'a Json, path: &str) -> Vec<&'a Json> {
    path.split('.').fold(vec![row], |found, step| {
        found
            .into_iter()
            .flat_map(|data| list(&data[step]))
            .collect()
    })
}

fn array(literals: impl Iterator<Item = String>) -> String {
    format!("[{}]", literals.collect::<Vec<_>>().join(", "))
}

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('\\', "\\\\").replace('`', "\\`"))
}
