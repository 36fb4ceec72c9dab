//! The way from a row to a field's values: by the app's mapping, or else by the catalog.

use super::builder::Store;
use super::catalog::{Column, ColumnType, TableFacts};
use super::encoding::{Charset, Encoding};
use super::related::{Related, RelatedRows};
use super::{Dialect, TableBuilder};
use crate::condition::Attribute;
use crate::schema::stated::strings;
use crate::value::ValueType;

#[derive(Clone, Debug)]
pub(super) struct Route {
    /// The tables on the way.
    pub hops: Vec<Hop>,
    /// In the last of them, or else in the row.
    pub column: String,
    pub storage: Storage,
    pub encoding: Encoding,
    pub charset: Charset,
    pub is_never_missing: bool,
    pub sorts_as_stored: bool,
}

impl Route {
    /// Whether no row has two values.
    pub(super) fn is_single(&self) -> bool {
        matches!(self.storage, Storage::Direct) && self.hops.iter().all(|hop| hop.is_to_one)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Hop {
    pub rows: RelatedRows,
    /// Each of their columns, with the one that it equals in the table before.
    pub on: Vec<(String, String)>,
    pub is_to_one: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Storage {
    Direct,
    Array(Option<ArrayType>),
    /// The keys under the column, but for that of a family.
    Json(Vec<String>),
}

#[derive(Clone, Debug)]
pub(super) struct ArrayType {
    pub name: String,
    pub element: ColumnType,
}

impl TableBuilder {
    /// The error says how to map the field.
    pub(super) fn route(&self, attribute: &Attribute) -> Result<Route, String> {
        let (dialect, name, steps) = (
            self.dialect,
            attribute.field(),
            attribute.column().split('.').collect::<Vec<_>>(),
        );
        let (first, mut rest) = (steps[0], &steps[1..]);
        let mut route = Route {
            hops: Vec::new(),
            column: first.into(),
            storage: Storage::Direct,
            encoding: Encoding::Native,
            charset: self
                .catalog
                .as_ref()
                .map_or(Charset::Unicode, |catalog| catalog.charset(None)),
            is_never_missing: false,
            sorts_as_stored: false,
        };
        if !self.expressions.contains_key(name) || attribute.key().is_some() {
            let (mut table, mut store) = (self.facts()?, self.stores.get(first));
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
                });
                (table, route.column, rest) = (Some(relation.to), next.to_string(), after);
            }
            let column = table
                .map(|table| table.column(dialect, &route.column))
                .transpose()?;
            self.end(&mut route, attribute, rest, store, column)?;
        }
        if self.binary_uuids.contains(name)
            && dialect != Dialect::Postgres
            && !matches!(route.storage, Storage::Json(_))
        {
            route.encoding = Encoding::Bytes;
        }
        route.is_never_missing |= self.never_missing.contains(name);
        route.sorts_as_stored |= self.sorted_as_stored.contains(name);
        Ok(route)
    }

    /// Takes the step that the app has mapped, and gives what the catalog knows of that table.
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
        let (mut rows, own) = (related.source.clone(), self.facts()?);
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
        });
        Ok(facts)
    }

    /// SQLite has no type for JSON, and older tables of MySQL none either. MySQL reads none from bytes.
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

    /// Says how the last column holds the values. `keys` are the steps that are left.
    fn end(
        &self,
        route: &mut Route,
        attribute: &Attribute,
        keys: &[&str],
        store: Option<&Store>,
        column: Option<&Column>,
    ) -> Result<(), String> {
        let known = self.catalog.as_ref().zip(column);
        let kind = known.map(|(catalog, column)| catalog.column_type(self.dialect, column));
        let (name, is_nested) = (
            route.column.clone(),
            !keys.is_empty() || attribute.key().is_some(),
        );
        if matches!(store, Some(Store::Json))
            || kind == Some(ColumnType::Json)
            || is_nested && self.may_hold_json(column)
        {
            if matches!(attribute.kind, ValueType::Time | ValueType::DateTime) {
                return Err(format!(
                    "a {} inside JSON has no one form to compare; map it with `.expression`",
                    attribute.kind
                ));
            }
            (route.storage, route.encoding) =
                (Storage::Json(strings(keys.iter().copied())), Encoding::Json);
            return Ok(());
        }
        let is_array = matches!(store, Some(Store::Array));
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
        let (Some((catalog, column)), Some(element)) = (known, kind) else {
            return Ok(());
        };
        route.encoding = match self.binary_uuids.contains(attribute.field())
            && self.dialect != Dialect::Postgres
        {
            true => Encoding::Bytes,
            false => {
                catalog.encoding(self.dialect, column, attribute.kind, &self.stored_zone()?)?
            }
        };
        (route.charset, route.sorts_as_stored) =
            (catalog.charset(Some(column)), column.ignores_case());
        if column.is_array() {
            route.storage = Storage::Array(Some(ArrayType {
                name: column.array_type(&element),
                element,
            }));
        } else {
            // NaN is no number, and `0000-00-00` has no day.
            let may_be_unreadable = matches!(route.encoding, Encoding::Float(_) | Encoding::Day(_));
            route.is_never_missing = column.not_null && route.hops.is_empty() && !may_be_unreadable;
        }
        Ok(())
    }
}
