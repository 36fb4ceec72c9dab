//! Lists an attribute's values: in the row itself, or among items that a subquery must list.

use sea_query::IntoIden;
use std::borrow::Cow;
use std::cell::Cell;

use sea_query::{Expr, ExprTrait, Func, SelectStatement, TableRef};

use super::Dialect;
use super::conversion::Conversion;
use super::encoding::Stored;
use super::json::postgres_path;
use super::related::RelatedRows;
use super::route::{Route, Storage};
use crate::condition::{Attribute, Test};
use crate::value::{Value, Zone};

/// Where an attribute's values are: columns of the main row, and the route from those columns.
pub(super) struct Location<'a> {
    pub dialect: Dialect,
    /// What the first hop is joined on, or else the one column or expression that holds the values.
    pub roots: Vec<Expr>,
    pub route: Cow<'a, Route>,
    pub attribute: &'a Attribute,
    pub zone: &'a Zone,
}

/// Gives each table of a statement's subqueries a name of its own.
#[derive(Default)]
pub(super) struct Aliases(Cell<usize>);

impl Aliases {
    pub(super) fn next(&self) -> String {
        format!("filters_{}", self.0.replace(self.0.get() + 1))
    }
}

/// Tables that list items, and the conditions that tie them to the main row.
#[derive(Default)]
pub(super) struct Joins {
    from: Vec<TableRef>,
    pub conditions: Vec<Expr>,
}

impl Joins {
    pub(super) fn is_empty(&self) -> bool {
        self.from.is_empty()
    }

    pub(super) fn has_function(&self) -> bool {
        self.from
            .iter()
            .any(|table| matches!(table, TableRef::FunctionCall(..)))
    }

    fn list_json(&mut self, dialect: Dialect, json: Expr, alias: &str) {
        if dialect == Dialect::Mysql && self.is_empty() {
            // If only `JSON_TABLE` refers to the outer row, MySQL 8 treats the subquery as constant
            // and finds nothing.
            self.conditions.push(json.clone().is_not_null());
        }
        self.from.push(dialect.json_items(json, alias));
    }

    pub(super) fn add_to(self, select: &mut SelectStatement) -> &mut SelectStatement {
        self.from
            .into_iter()
            .for_each(|table| _ = select.from(table));
        self.conditions
            .into_iter()
            .fold(select, SelectStatement::and_where)
    }
}

/// One item whose parts are the attributes: a related row, or an object in JSON.
pub(super) enum Element {
    Row(String),
    Object(Expr),
}

impl Location<'_> {
    /// Whether the value is a part of the row itself.
    pub(super) fn is_direct(&self) -> bool {
        self.route.hops.is_empty() && self.is_single_valued()
    }

    /// Whether every row has at most one value.
    pub(super) fn is_single_valued(&self) -> bool {
        self.route.is_single_valued()
    }

    pub(super) fn cell(&self, stored: Expr) -> Stored {
        let encoding = self.route.encoding.clone();
        let charset = self.route.charset.clone();
        let cell = Stored {
            dialect: self.dialect,
            stored,
            kind: self.attribute.kind,
            encoding,
            charset,
            zone: self.zone.clone(),
        }
        .without_domain();
        if self.attribute.is_folded() {
            cell.folded()
        } else {
            cell
        }
    }

    fn json_keys(&self) -> Vec<&str> {
        let Storage::Json(keys) = &self.route.storage else {
            return Vec::new();
        };
        keys.iter()
            .map(String::as_str)
            .chain(self.attribute.key())
            .collect()
    }

    /// A prefilter that can use a GIN index. Every row with one of the tested texts passes it.
    /// `None` if a text looks like a number or a boolean, since JSON may store it as that type.
    pub(super) fn jsonb_prefilter(&self, test: &Test) -> Option<Expr> {
        const MAX_TEXTS: usize = 32;
        let values = match test {
            Test::Eq(value) => std::slice::from_ref(value),
            Test::In(values) if values.len() <= MAX_TEXTS => values,
            _ => return None,
        };
        if !self.route.is_jsonb
            || !self.route.hops.is_empty()
            || self.attribute.is_folded()
            || values.is_empty()
        {
            return None;
        }
        let equals = |value: &Value| {
            let text = value
                .as_str()
                .filter(|text| text.parse::<f64>().is_err() && text.parse::<bool>().is_err())?;
            Some(format!("@ == {}", serde_json::Value::from(text)))
        };
        let tests = values.iter().map(equals).collect::<Option<Vec<_>>>()?;
        let path = format!(
            "{} ? ({})",
            postgres_path(&self.json_keys()),
            tests.join(" || ")
        );
        Some(self.dialect.sql(
            "{0} @? CAST({1} AS jsonpath)",
            &[self.roots[0].clone(), path.into()],
        ))
    }

    /// Joins the tables on the way, and gives the last one's alias.
    fn open_tables(&self, aliases: &Aliases, items: &mut Joins) -> Option<String> {
        let mut before: Option<String> = None;
        for hop in &self.route.hops {
            let alias = aliases.next();
            items.from.push(match &hop.rows {
                RelatedRows::Table(name) => name.table_ref().alias(alias.clone()),
                RelatedRows::Select(rows) => {
                    TableRef::SubQuery(rows.clone(), alias.clone().into_iden())
                }
            });
            for (index, (its, other)) in hop.on.iter().enumerate() {
                let other = before.clone().map_or_else(
                    || self.roots[index].clone(),
                    |before| Expr::col((before, other.clone())),
                );
                items
                    .conditions
                    .push(Expr::col((alias.clone(), its.clone())).eq(other));
            }
            before = Some(alias);
        }
        before
    }

    fn column(&self, table: Option<String>) -> Expr {
        let column = table.map_or_else(
            || self.roots[0].clone(),
            |alias| Expr::col((alias, self.route.column.clone())),
        );
        let column = self.dialect.converted(column, self.route.conversion);
        if matches!(self.route.storage, Storage::Json(_)) {
            self.dialect.json_or_null(column)
        } else {
            column
        }
    }

    /// Lists the items that the value is a part of. `None` for a value that is a part of the row.
    pub(super) fn open_item(&self, aliases: &Aliases, items: &mut Joins) -> Option<Element> {
        let dialect = self.dialect;
        let table = self.open_tables(aliases, items);
        let keys = self.json_keys();
        let Some((_, before)) = keys.split_last() else {
            return table.map(Element::Row);
        };
        let mut open = |json| {
            let alias = aliases.next();
            items.list_json(dialect, json, &alias);
            dialect.json_object(&alias)
        };
        let first = open(self.column(table));
        let object = before
            .iter()
            .fold(first, |object, key| open(dialect.json_child(object, key)));
        items.conditions.push(object.clone().is_not_null());
        Some(Element::Object(object))
    }

    /// The value in `item`, which comes from `open_item`, or in any item if that is `None`. Adds
    /// the tables that the value needs to `items`.
    pub(super) fn open_value(
        &self,
        item: Option<&Element>,
        aliases: &Aliases,
        items: &mut Joins,
    ) -> Stored {
        let dialect = self.dialect;
        let keys = self.json_keys();
        let holder = match (item, keys.last()) {
            (Some(Element::Object(object)), Some(key)) => dialect.json_child(object.clone(), key),
            (Some(Element::Row(alias)), None) if !self.route.hops.is_empty() => {
                self.column(Some(alias.clone()))
            }
            (_, Some(_)) if dialect == Dialect::Postgres => {
                dialect.json_descendants(self.column(self.open_tables(aliases, items)), &keys)
            }
            (_, Some(_)) => {
                return self.open_value(self.open_item(aliases, items).as_ref(), aliases, items);
            }
            _ => self.column(self.open_tables(aliases, items)),
        };
        if let Storage::Direct = self.route.storage {
            return self.cell(holder);
        }
        let alias = aliases.next();
        if let Storage::Array(_) = self.route.storage {
            items.from.push(TableRef::FunctionCall(
                Func::cust("unnest").arg(holder),
                alias.clone().into_iden(),
            ));
            return self.cell(Expr::col(alias));
        }
        items.list_json(dialect, holder, &alias);
        let is_comma_list = self.route.conversion == Some(Conversion::CommaList);
        self.cell(dialect.json_value(
            &alias,
            self.attribute.kind,
            is_comma_list.then_some(&self.route.charset),
        ))
    }

    /// Like `open_value`, but also returns the tables that the value needs.
    pub(super) fn open(&self, item: Option<&Element>, aliases: &Aliases) -> (Joins, Stored) {
        let mut items = Joins::default();
        let value = self.open_value(item, aliases, &mut items);
        (items, value)
    }
}
