//! The condition tree, as SQL.

use std::borrow::Cow;

use sea_query::{Expr, ExprTrait, SelectStatement};

use super::Dialect;
use super::TableBuilder;
use super::catalog::ColumnType;
use super::compose::{balanced, not};
use super::encoding::{Encoding, Stored};
use super::indexed_search::IndexedSearch;
use super::location::{Aliases, Element, Joins, Location};
use super::matched_rows::MatchedRows;
use super::route::{ArrayType, Storage};

use super::table::Mapped;
use crate::api::Filters;
use crate::backend::code::CodeKind;
use crate::condition::{Attribute, Condition, Search, Test};
use crate::error::{Code, FilterError};
use crate::value::{Value, ValueType};

/// How a statement finds the rows of a search.
#[derive(Clone, Debug)]
pub(super) enum SearchKeys {
    /// The statement tests each row.
    Unused,
    /// The statement finds the keys with a subquery.
    InStatement,
    /// An earlier statement has found the keys.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    Known(Search, std::sync::Arc<[i64]>),
}

pub(super) struct Translator<'a> {
    pub table: &'a Mapped,
    pub mapping: &'a TableBuilder,
    pub dialect: Dialect,
    pub filters: &'a Filters,
    pub aliases: Aliases,
    pub search_keys: SearchKeys,
    pub matched: &'a [MatchedRows],
}

impl<'a> Translator<'a> {
    pub(super) fn new(table: &'a Mapped, filters: &'a Filters) -> Self {
        Self {
            table,
            mapping: &table.mapping,
            dialect: table.mapping.dialect,
            filters,
            aliases: Aliases::default(),
            search_keys: SearchKeys::Unused,
            matched: &[],
        }
    }

    /// Finds the attribute's values. Fails only if the filters come from a different config than
    /// the one the table was checked against.
    pub(super) fn locate<'p>(&self, attribute: &'p Attribute) -> Result<Location<'p>, FilterError>
    where
        'a: 'p,
    {
        let is_same = |known: &Attribute| {
            (
                &known.column,
                known.kind,
                known.key.is_some(),
                known.stored(),
            ) == (
                &attribute.column,
                attribute.kind,
                attribute.key.is_some(),
                attribute.stored(),
            )
        };
        let route = match self
            .table
            .routes
            .get(attribute.field())
            .filter(|(known, _)| is_same(known))
        {
            Some((_, route)) => Cow::Borrowed(route),
            None => Cow::Owned(self.mapping.route(attribute).map_err(|problem| {
                FilterError::app(attribute.field(), Code::UnknownField, problem)
            })?),
        };
        let roots = match (
            self.mapping
                .expressions
                .get(attribute.field())
                .filter(|_| attribute.key.is_none()),
            route.hops.first(),
        ) {
            (Some(expression), _) => vec![expression.clone()],
            (None, Some(hop)) => hop
                .on
                .iter()
                .map(|(_, own)| self.table.column(own))
                .collect(),
            (None, None) => vec![self.table.column(&route.column)],
        };
        Ok(Location {
            dialect: self.dialect,
            roots,
            route,
            attribute,
            zone: &self.filters.schema().time.zone,
        })
    }

    pub(super) fn restrict(
        &self,
        select: &mut SelectStatement,
        condition: &Condition,
    ) -> Result<(), FilterError> {
        let mut parts = Vec::new();
        for part in condition.parts() {
            parts.push(match self.by_keys(part, condition)? {
                Some(has_key) => has_key,
                None => self.condition(part, None)?,
            });
        }
        select.and_where_option(balanced(parts, ExprTrait::and));
        Ok(())
    }

    /// An expression that is true for rows that meet the condition, and false or NULL for other
    /// rows.
    pub(super) fn condition(
        &self,
        condition: &Condition,
        item: Option<&Element>,
    ) -> Result<Expr, FilterError> {
        let each = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.condition(part, item))
                .collect::<Result<Vec<_>, _>>()
        };
        match condition {
            Condition::And(parts) => Ok(balanced(each(parts)?, ExprTrait::and)
                .unwrap_or_else(|| Expr::Constant(true.into()))),
            Condition::Or(parts) => Ok(balanced(each(parts)?, ExprTrait::or)
                .unwrap_or_else(|| Expr::Constant(false.into()))),
            Condition::Not(operand) => self
                .condition(operand, item)
                .map(|operand| not(self.dialect, operand)),
            Condition::Compare(attribute, test) => self.compare(attribute, test, item),
            Condition::Scope(name, arguments) => Ok(Expr::Tuple(vec![CodeKind::Scope
                .find(&self.mapping.scopes, name)?(
                arguments
            )])),
            Condition::Search(search) => match self.indexed(search) {
                Some(indexed) => indexed.condition(),
                None if search.matching.is_some() => self.is_matched(search),
                None => self.condition(&search.condition(), item),
            },
            Condition::SameItem(_, inner) => {
                let mut items = Joins::default();
                let location = first_item_attribute(inner, self.mapping)
                    .map(|attribute| self.locate(attribute))
                    .transpose()?;
                let item =
                    location.and_then(|location| location.open_item(&self.aliases, &mut items));
                let inner = self.condition(inner, item.as_ref())?;
                Ok(self.exists(items, inner))
            }
        }
    }

    /// `None` if the box has no full-text index.
    pub(super) fn indexed<'s>(&'s self, search: &'s Search) -> Option<IndexedSearch<'s>> {
        Some(IndexedSearch {
            translator: self,
            indexed: self.table.indexed_boxes.get(search.field())?,
            search,
        })
    }

    fn compare(
        &self,
        attribute: &Attribute,
        test: &Test,
        item: Option<&Element>,
    ) -> Result<Expr, FilterError> {
        let location = self.locate(attribute)?;
        let test = &*attribute.fold_operands(test);
        if let Some(overlap) = self.array_overlap(&location, test) {
            return Ok(overlap);
        }
        let (items, value) = location.open(item, &self.aliases);
        Ok(match test {
            Test::Missing if !items.is_empty() => not(
                self.dialect,
                self.exists(items, value.or_null().is_not_null()),
            ),
            Test::Custom(name, operand) => {
                let passes = CodeKind::Operator.find(&self.mapping.operators, name)?(
                    value.stored.clone(),
                    operand,
                );
                self.exists(
                    items,
                    value.or_null().is_not_null().and(Expr::Tuple(vec![passes])),
                )
            }
            _ => {
                let exact = self.exists(items, value.passes(test)?);
                let indexed = item
                    .is_none()
                    .then(|| location.jsonb_prefilter(test))
                    .flatten();
                indexed
                    .into_iter()
                    .fold(exact, |exact, indexed| indexed.and(exact))
            }
        })
    }

    /// Where there are no items to list, the test is on the row itself.
    pub(super) fn exists(&self, mut items: Joins, test: Expr) -> Expr {
        if items.is_empty() {
            return test;
        }
        items.conditions.push(test);
        if self.dialect == Dialect::Mysql && items.has_function() {
            // MySQL turns `EXISTS` into a semi-join, where `JSON_TABLE` loses the outer row. That
            // is MySQL's bug 114897.
            let count = items
                .add_to(SelectStatement::new().expr(Expr::cust("count(*)")))
                .take();
            return self
                .dialect
                .sql("{0} > 0", &[Expr::SubQuery(None, Box::new(count.into()))]);
        }
        Expr::exists(
            items
                .add_to(SelectStatement::new().expr(Expr::cust("1")))
                .take(),
        )
    }

    /// `&&` can use a GIN index, if both sides have the column's own type.
    fn array_overlap(&self, location: &Location<'_>, test: &Test) -> Option<Expr> {
        let (array, values) = match (&location.route.storage, test) {
            (Storage::Array(array), Test::Eq(value)) => (array, std::slice::from_ref(value)),
            (Storage::Array(array), Test::In(values)) => (array, values.as_slice()),
            _ => return None,
        };
        let cell = location.cell(Expr::cust("NULL"));
        let fits = |value: &Value| match (array.as_ref().map(|array| &array.element), value) {
            (Some(ColumnType::Integer { bits }), Value::Integer(number)) => {
                matches!(number >> (bits - 1), 0 | -1)
            }
            _ => cell.is_plain(value),
        };
        let template = match (array, cell.kind) {
            _ if !location.route.hops.is_empty()
                || location.attribute.is_folded()
                || !values.iter().all(fits)
                || matches!(cell.encoding, Encoding::Float(_)) =>
            {
                return None;
            }
            (
                Some(ArrayType {
                    element: ColumnType::Integer { .. },
                    ..
                }),
                ValueType::Decimal,
            ) => return None,
            // The cast changes nothing where the column is of that type.
            (Some(ArrayType { name, .. }), _) => {
                format!("CAST({{0}} AS {name}) && CAST({{1}} AS {name})")
            }
            (None, ValueType::Text) => "CAST({0} AS _text) && CAST({1} AS _text)".into(),
            (None, ValueType::Integer) => "CAST({0} AS _int8) && CAST({1} AS _int8)".into(),
            (None, ValueType::Uuid) => "{0} && {1}".into(),
            _ => return None,
        };
        // sea-query reads text in brackets as a quoted name, so the brackets are passed as parts
        // too.
        let marks: Vec<_> = (0..values.len())
            .map(|index| format!("${}", index + 3))
            .collect();
        let parts = ["ARRAY[", "]"]
            .map(Expr::cust)
            .into_iter()
            .chain(values.iter().map(|value| cell.bind(value)));
        let array = Expr::cust_with_exprs(format!("$1 {} $2", marks.join(", ")), parts);
        Some(
            self.dialect
                .sql(&template, &[location.roots[0].clone(), array]),
        )
    }

    /// The columns of the key.
    pub(super) fn keys(&self) -> Vec<Expr> {
        self.table
            .key
            .iter()
            .map(|name| self.table.column(name))
            .collect()
    }

    /// Adds the key's columns to `rows`, and returns their aliases.
    pub(super) fn select_keys(&self, rows: &mut SelectStatement) -> Vec<String> {
        let named = self
            .keys()
            .into_iter()
            .enumerate()
            .map(|(index, key)| (key, format!("filters_key_{index}")));
        named
            .map(|(key, name)| (rows.expr_as(key, name.clone()), name).1)
            .collect()
    }

    /// The attribute's values, taken only from the items that meet `condition`.
    pub(super) fn values_where(
        &self,
        location: &Location<'_>,
        condition: Option<&Condition>,
    ) -> Result<(Joins, Stored), FilterError> {
        let mut joins = Joins::default();
        let item = condition.and_then(|_| location.open_item(&self.aliases, &mut joins));
        let value = location.open_value(item.as_ref(), &self.aliases, &mut joins);
        joins.conditions.extend(
            condition
                .map(|condition| self.condition(condition, item.as_ref()))
                .transpose()?,
        );
        Ok((joins, value))
    }
}

/// Finds an attribute that shows where the items are. An attribute mapped to an expression cannot
/// show this.
fn first_item_attribute<'c>(
    condition: &'c Condition,
    table: &TableBuilder,
) -> Option<&'c Attribute> {
    match condition {
        Condition::Compare(attribute, _) => {
            Some(attribute).filter(|attribute| !table.expressions.contains_key(attribute.field()))
        }
        Condition::And(parts) | Condition::Or(parts) => parts
            .iter()
            .find_map(|part| first_item_attribute(part, table)),
        Condition::Not(inner) | Condition::SameItem(_, inner) => first_item_attribute(inner, table),
        Condition::Scope(..) | Condition::Search(_) => None,
    }
}
