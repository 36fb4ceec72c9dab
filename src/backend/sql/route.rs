//! The route from a row to a field's values, taken from the app's mapping or else from the catalog.

use super::builder::Store;
use super::catalog::{Column, ColumnType, TableFacts};
use super::conversion::Conversion;
use super::encoding::{Charset, Encoding};
use super::related::{Related, RelatedRows};
use super::{Dialect, TableBuilder};
use crate::condition::Attribute;
use crate::schema::stated::strings;
use crate::value::{StoredAs, ValueType};

#[derive(Clone, Debug)]
pub(super) struct Route {
    /// The tables on the way.
    pub hops: Vec<Hop>,
    /// A column of the last hop's table, or of the row itself if there are no hops.
    pub column: String,
    pub storage: Storage,
    pub encoding: Encoding,
    pub conversion: Option<Conversion>,
    /// Whether the column of a non-text field was found to hold an empty string, which must sort as
    /// missing.
    pub has_empty_text: bool,
    pub is_jsonb: bool,
    /// Whether a unique index on the related table guarantees that no row has duplicate values.
    pub has_distinct_values: bool,
    pub charset: Charset,
    pub is_never_missing: bool,
    pub sorts_as_stored: bool,
}

impl Route {
    fn read_as_json(&mut self, attribute: &Attribute, keys: &[&str]) -> Result<(), String> {
        if matches!(attribute.kind, ValueType::Time | ValueType::DateTime) {
            return Err(format!(
                "a {} inside JSON has no one form to compare; map it with `.expression`",
                attribute.kind
            ));
        }
        self.storage = Storage::Json(strings(keys.iter().copied()));
        self.encoding = Encoding::Json;
        Ok(())
    }

    /// Whether every row has at most one value.
    pub(super) fn is_single_valued(&self) -> bool {
        matches!(self.storage, Storage::Direct) && self.hops.iter().all(|hop| hop.is_to_one)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Hop {
    pub rows: RelatedRows,
    /// The join columns: each column of `rows`, with the column that it equals in the previous
    /// table.
    pub on: Vec<(String, String)>,
    pub is_to_one: bool,
    /// Whether the database makes sure that each of these rows belongs to one row that the user can read.
    pub is_vouched: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Storage {
    Direct,
    Array(Option<ArrayType>),
    /// The path of keys inside the column, not including a family's key.
    Json(Vec<String>),
}

#[derive(Clone, Debug)]
pub(super) struct ArrayType {
    pub name: String,
    pub element: ColumnType,
}

/// Where the tables of a route end.
#[derive(Default)]
struct End<'a> {
    table: Option<&'a TableFacts>,
    column: Option<&'a Column>,
    store: Option<&'a Store>,
    /// The steps that are left, which are keys in JSON.
    keys: Vec<&'a str>,
}

impl TableBuilder {
    /// The charset of text that is not in a column, or whose column is converted first.
    pub(super) fn text_charset(&self) -> Charset {
        let catalog = self.catalog.as_ref();
        catalog.map_or(Charset::Unicode, |catalog| catalog.charset(None))
    }

    /// The error says how to map the field.
    pub(super) fn route(&self, attribute: &Attribute) -> Result<Route, String> {
        let name = attribute.field();
        let (mut route, end) = self.follow(attribute)?;
        self.end(&mut route, attribute, &end)?;
        if self.binary_uuids.contains(name)
            && self.dialect != Dialect::Postgres
            && !matches!(route.storage, Storage::Json(_))
        {
            route.encoding = Encoding::Bytes;
            route.conversion = None;
        }
        route.is_never_missing |= self.never_missing.contains(name);
        route.sorts_as_stored |= self.sorted_as_stored.contains(name);
        Ok(route)
    }

    /// The column that holds the attribute's values themselves, if the catalog has it.
    pub(super) fn last_column<'a>(
        &'a self,
        attribute: &'a Attribute,
    ) -> Option<(&'a TableFacts, &'a Column)> {
        let (_, end) = self.follow(attribute).ok()?;
        let is_whole = end.keys.is_empty() && end.store.is_none() && attribute.key().is_none();
        end.table.zip(end.column).filter(|_| is_whole)
    }

    /// Follows the steps of the attribute's column through the tables.
    fn follow<'a>(&'a self, attribute: &'a Attribute) -> Result<(Route, End<'a>), String> {
        let dialect = self.dialect;
        let steps: Vec<_> = attribute.column().split('.').collect();
        let mut rest = &steps[1..];
        let mut route = Route {
            hops: Vec::new(),
            column: steps[0].into(),
            storage: Storage::Direct,
            encoding: Encoding::Native,
            conversion: None,
            has_empty_text: false,
            is_jsonb: false,
            has_distinct_values: false,
            charset: self.text_charset(),
            is_never_missing: false,
            sorts_as_stored: false,
        };
        if self.expressions.contains_key(attribute.field()) && attribute.key().is_none() {
            return Ok((route, End::default()));
        }
        let mut table = self.facts()?;
        let mut store = self.stores.get(steps[0]);
        if let Some(Store::Related(related)) = store {
            table = self.follow_related(related, &mut route, &mut rest)?;
            store = None;
        }
        while let Some((from, catalog)) =
            table.zip(self.catalog.as_ref()).filter(|_| store.is_none())
            && let [next, after @ ..] = rest
            && !from
                .column(dialect, &route.column)
                .is_ok_and(|column| catalog.column_type(dialect, column) == ColumnType::Json)
        {
            let relation = match catalog.relation(dialect, from, &route.column) {
                Err(_) if self.may_hold_json(from.column(dialect, &route.column).ok()) => break,
                relation => relation?,
            };
            let rows = RelatedRows::Table(relation.to.table_name(self.is_qualified()));
            route.hops.push(Hop {
                rows,
                on: relation.on,
                is_to_one: relation.is_outward,
                is_vouched: relation.is_vouched,
            });
            (table, route.column, rest) = (Some(relation.to), next.to_string(), after);
        }
        let column = table
            .map(|table| table.column(dialect, &route.column))
            .transpose()?;
        Ok((
            route,
            End {
                table,
                column,
                store,
                keys: rest.to_vec(),
            },
        ))
    }

    /// Follows a relation that the app has mapped, and returns what the catalog knows of the
    /// related table.
    fn follow_related(
        &self,
        related: &Related,
        route: &mut Route,
        rest: &mut &[&str],
    ) -> Result<Option<&TableFacts>, String> {
        let column = rest.split_off_first().copied().or(related.value.as_deref());
        route.column = column
            .ok_or("the related table's column is not known; add `.value(…)` to it")?
            .into();
        let mut rows = related.source.clone();
        let own = self.facts()?;
        own.map(|own| own.column(self.dialect, &related.own_column))
            .transpose()?;
        let mut facts = None;
        if let (RelatedRows::Table(name), Some(catalog)) = (&mut rows, &self.catalog) {
            let table = catalog.find(self.dialect, &name.name, own)?;
            table.column(self.dialect, &related.its_column)?;
            (*name, facts) = (
                table.table_name(self.is_qualified() || name.name != table.name),
                Some(table),
            );
        }
        route.hops.push(Hop {
            rows,
            on: vec![(related.its_column.clone(), related.own_column.clone())],
            is_to_one: false,
            is_vouched: false,
        });
        Ok(facts)
    }

    /// SQLite has no JSON type, and older MySQL tables store JSON as text. MySQL cannot read JSON
    /// from bytes.
    fn may_hold_json(&self, column: Option<&Column>) -> bool {
        let kind = column
            .zip(self.catalog.as_ref())
            .map(|(column, catalog)| catalog.column_type(self.dialect, column));
        matches!(
            (self.dialect, kind),
            (
                Dialect::Sqlite,
                Some(ColumnType::Text | ColumnType::Bytes | ColumnType::Any)
            ) | (Dialect::Mysql, Some(ColumnType::Text))
        )
    }

    /// Records in `route` how the last column stores the values.
    fn end(&self, route: &mut Route, attribute: &Attribute, end: &End<'_>) -> Result<(), String> {
        let known = self.catalog.as_ref().zip(end.column);
        let kind = known.map(|(catalog, column)| catalog.column_type(self.dialect, column));
        let name = route.column.clone();
        let is_nested = !end.keys.is_empty() || attribute.key().is_some();
        let stored = attribute.stored();
        if is_nested && stored.is_some_and(|form| !matches!(form, StoredAs::Plain | StoredAs::Json))
        {
            return Err(
                "that `stored` cannot be read inside JSON; map the value with `.expression`".into(),
            );
        }
        route.is_jsonb = self.dialect == Dialect::Postgres
            && end.column.is_some_and(|column| column.declared == "jsonb");
        let is_json = matches!(end.store, Some(Store::Json)) || kind == Some(ColumnType::Json);
        if is_json || is_nested && self.may_hold_json(end.column) {
            return route.read_as_json(attribute, &end.keys);
        }
        let unstated = end.column.filter(|_| stored.is_none() && !is_nested);
        let is_json_text =
            stored == Some(StoredAs::Json) || unstated.is_some_and(Column::holds_json);
        route.conversion = match stored {
            _ if is_json_text && self.dialect == Dialect::Postgres => Some(Conversion::JsonText),
            Some(StoredAs::CommaList) => Some(Conversion::CommaList),
            _ => unstated
                .filter(|column| column.may_be_mariadb_json())
                .map(|_| Conversion::JsonOrText),
        };
        if is_json_text || route.conversion.is_some() {
            return route.read_as_json(attribute, &end.keys);
        }
        let is_array = matches!(end.store, Some(Store::Array));
        if attribute.key().is_some() {
            return Err(format!(
                "a family needs a JSON column; add `.json(\"{name}\")`"
            ));
        } else if is_nested {
            return Err(format!(
                "`{}` is not mapped; add `.json(\"{name}\")`, `.related(\"{name}\", …)` or `.expression`",
                attribute.column
            ));
        } else if is_array && self.dialect != Dialect::Postgres {
            return Err(format!(
                "only PostgreSQL has arrays; use `.json(\"{name}\")` or `.related`"
            ));
        } else if is_array {
            route.storage = Storage::Array(None);
        }
        if let Some(unit) = stored.and_then(StoredAs::unix_unit) {
            route.encoding =
                Encoding::of_unix_time(self.dialect, unit, attribute.kind, kind.as_ref())?;
        }
        let (Some((catalog, column)), Some(element)) = (known, kind) else {
            return Ok(());
        };
        let is_binary =
            self.binary_uuids.contains(attribute.field()) && self.dialect != Dialect::Postgres;
        let zone = self.stored_zone()?;
        match stored {
            _ if is_binary => {}
            Some(StoredAs::Plain) => {
                route.encoding = catalog.encoding(self.dialect, column, attribute.kind, &zone)?
            }
            Some(_) => {}
            None => {
                (route.encoding, route.conversion) =
                    catalog.sampled_encoding(self.dialect, column, attribute.kind, &zone)?
            }
        }
        route.charset = catalog.charset(Some(column));
        route.sorts_as_stored = column.ignores_case();
        route.has_empty_text = attribute.kind != ValueType::Text && column.has_empty_text();
        if let ([hop], Some(table)) = (route.hops.as_slice(), end.table) {
            let columns: Vec<_> = hop
                .on
                .iter()
                .map(|(its, _)| its)
                .chain([&column.name])
                .collect();
            let is_plain = matches!(attribute.kind, ValueType::Integer | ValueType::Uuid)
                && route.conversion.is_none()
                && !column.is_array();
            route.has_distinct_values = is_plain && table.is_unique(&columns);
        }
        if column.is_array() {
            route.storage = Storage::Array(Some(ArrayType {
                name: column.array_type(&element),
                element,
            }));
        } else {
            // NaN and `0000-00-00` count as missing, even in a `NOT NULL` column.
            let may_be_unreadable = matches!(route.encoding, Encoding::Float(_) | Encoding::Day(_))
                || route.conversion.is_some()
                || route.has_empty_text;
            route.is_never_missing = column.not_null && route.hops.is_empty() && !may_be_unreadable;
        }
        Ok(())
    }
}
