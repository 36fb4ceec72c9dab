//! Choices from tables.

use std::fmt;

use sea_query::{Expr, NullOrdering, Order, SelectStatement};

use super::encoding::{Charset, Encoding, Stored};
use super::table::TableName;
use super::{Dialect, Table, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::database::lookup::{Entry, with_choices};
use crate::error::ConfigError;
use crate::schema::stated::Lookup;
use crate::schema::{FieldDef, FieldId};
use crate::value::Zone;

/// The statements that load a config's lookups, with the reader of their rows. Made by [`Table::lookups`].
pub struct LookupQuery {
    config: FilterConfig,
    /// Each field, with what reads its values.
    fields: Vec<(FieldId, Stored)>,
    statements: Vec<SelectStatement>,
}

impl Table {
    /// What another driver runs to load the lookups of `config`. With sqlx, `load_lookups` does it.
    ///
    /// # Errors
    ///
    /// If the catalog has no such table or column, or the values do not suit the field.
    pub fn lookups(&self, config: &FilterConfig) -> Result<LookupQuery, ConfigError> {
        let mut query = LookupQuery {
            config: config.clone(),
            fields: Vec::new(),
            statements: Vec::new(),
        };
        for (field, stated) in config.schema().fields.iter().zip(config.stated_fields()) {
            let Some(lookup) = &stated.lookup else {
                continue;
            };
            let (value, statement) = (self.0.mapping.lookup(
                field,
                lookup,
                query.fields.len(),
                &config.schema().time.zone,
            ))
            .map_err(|problem| ConfigError::field(&field.name, format!("`lookup`: {problem}")))?;
            query.fields.push((field.id, value));
            query.statements.push(statement);
        }
        Ok(query)
    }
}

impl TableBuilder {
    fn lookup(
        &self,
        field: &FieldDef,
        lookup: &Lookup,
        number: usize,
        zone: &Zone,
    ) -> Result<(Stored, SelectStatement), String> {
        let dialect = self.dialect;
        let order = lookup.order.as_deref().map(|name| {
            name.strip_prefix('-')
                .map_or((name, Order::Asc), |name| (name, Order::Desc))
        });
        let is_binary =
            self.binary_uuids.contains(field.name.as_str()) && dialect != Dialect::Postgres;
        let mut encoding = if is_binary {
            Encoding::Bytes
        } else {
            Encoding::Native
        };
        let mut name = TableName {
            schema: self.name.schema.clone(),
            name: lookup.table.clone(),
        };
        if let Some(catalog) = &self.catalog {
            let table = catalog.find(dialect, &lookup.table, self.facts()?)?;
            let others = lookup
                .label
                .iter()
                .chain(&lookup.slug)
                .map(String::as_str)
                .chain(order.iter().map(|(name, _)| *name));
            others
                .into_iter()
                .try_for_each(|name| table.column(dialect, name).map(drop))?;
            for name in lookup
                .parent
                .iter()
                .chain([&lookup.value])
                .filter(|_| !is_binary)
            {
                encoding = catalog.encoding(
                    dialect,
                    table.column(dialect, name)?,
                    field.kind,
                    &self.stored_zone()?,
                )?;
            }
            name = table.table_name(self.is_qualified() || lookup.table != table.name);
        }

        // With its table, since SQLite takes an unknown name in quotes for text.
        let column = |column: &str| Expr::col((name.name.clone(), column.to_owned()));
        let stored = |name: &str| Stored {
            dialect,
            stored: column(name),
            kind: field.kind,
            encoding: encoding.clone(),
            charset: Charset::Unicode,
            zone: zone.clone(),
        };
        let typed = |name: &String| stored(name).to_text(stored(name).comparable());
        let text = |name: &String| dialect.to_text(column(name), None);
        let null = || Expr::cust("NULL");
        let cells = [
            Expr::Constant(number.to_string().into()),
            typed(&lookup.value),
            lookup.parent.as_ref().map_or_else(null, typed),
            lookup.slug.as_ref().map_or_else(null, text),
        ];
        let mut select = SelectStatement::new();
        select
            .expr_as(
                dialect.json_list(cells.into_iter().chain(lookup.label.iter().map(text))),
                "fact",
            )
            .from(name.table_ref());
        if let Some((name, direction)) = order {
            select
                .order_by_expr_with_nulls(column(name), direction, NullOrdering::Last)
                .order_by_expr(column(&lookup.value), Order::Asc);
        }
        Ok((stored(&lookup.value), select))
    }
}

impl LookupQuery {
    /// What to run. Each gives one column of text, `fact`.
    pub fn statements(&self) -> &[SelectStatement] {
        &self.statements
    }

    /// The config with the choices that the rows of all [`statements`](Self::statements) give. No data fails it: a row
    /// whose value the field would refuse is left out, and one whose parent is missing or in a loop is a root.
    ///
    /// # Errors
    ///
    /// If a row is from another statement.
    pub fn read(
        &self,
        rows: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<FilterConfig, ConfigError> {
        let mut entries: Vec<Vec<Entry>> = self.fields.iter().map(|_| Vec::new()).collect();
        for row in rows {
            let foreign = || ConfigError::new("a row is not from the statements of these lookups");
            let cells: Vec<Option<String>> =
                serde_json::from_str(row.as_ref()).map_err(|_| foreign())?;
            let [Some(number), value, parent, slug, label @ ..] = cells.as_slice() else {
                return Err(foreign());
            };
            let number = number
                .parse::<usize>()
                .ok()
                .filter(|number| *number < entries.len())
                .ok_or_else(foreign)?;
            let read = |text: &Option<String>| self.fields[number].1.read(text.as_deref()?);
            let entry = |value| {
                Entry::new(
                    value,
                    read(parent),
                    slug.as_deref().unwrap_or_default(),
                    label.iter().flatten(),
                )
            };
            entries[number].extend(read(value).map(entry));
        }
        with_choices(
            &self.config,
            self.fields.iter().map(|(id, _)| *id).zip(entries),
        )
    }
}

impl fmt::Debug for LookupQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LookupQuery")
            .field("statements", &self.statements)
            .finish_non_exhaustive()
    }
}
