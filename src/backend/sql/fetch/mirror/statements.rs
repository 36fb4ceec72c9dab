//! The statements that read a table's columns for a mirror.

use std::collections::BTreeMap;

use sea_query::{Expr, ExprTrait, Order, SelectStatement};

use super::copy::CopyFacts;
use super::keys::Keys;
use crate::api::Filters;
use crate::backend::plan::SortStep;
use crate::backend::sql::compose::from;
use crate::backend::sql::encoding::{Encoding, Stored};
use crate::backend::sql::location::Joins;
use crate::backend::sql::route::Storage;
use crate::backend::sql::translate::Translator;
use crate::backend::sql::{Dialect, Table};
use crate::condition::{self, Attribute, DataForm, Direction};
use crate::error::FilterError;
use crate::schema::{FieldDef, SortBy};
use crate::value::{Text, ValueType};

pub(super) const KEY: &str = "filters_key";

pub(super) struct Statements {
    /// Returns one row per table row, in key order.
    pub rows: Statement,
    /// A row for each item or value that the table's rows have.
    pub lists: Vec<Statement>,
    /// Each statement returns, as `fact`, the number of texts that the database considers distinct.
    pub distinct_counts: Vec<(Attribute, SelectStatement)>,
    pub keys: Keys,
    pub facts: CopyFacts,
}

pub(super) struct Statement {
    pub select: SelectStatement,
    pub cells: Vec<Cell>,
    /// The column of each rank, with the attribute that the rank is stored under.
    pub ranks: Vec<(String, Attribute)>,
    /// The items' path, if each result row is one item.
    pub item_path: Option<Text>,
}

pub(super) struct Cell {
    pub column: String,
    pub attribute: Attribute,
    pub reader: Stored,
}

impl Statement {
    fn add(&mut self, attribute: &Attribute, value: Stored) {
        let column = format!("filters_cell_{}", self.cells.len());
        self.select
            .expr_as(value.to_text(value.comparable()), column.clone());
        self.cells.push(Cell {
            column,
            attribute: attribute.clone(),
            reader: value,
        });
    }
}

struct Writer<'a> {
    translator: Translator<'a>,
    /// The rows that the mapping allows, with no columns.
    start: SelectStatement,
    key: Expr,
    facts: CopyFacts,
}

/// `filters` must have every field of the config.
pub(super) fn write(table: &Table, filters: &Filters) -> Result<Statements, FilterError> {
    let translator = Translator::new(&table.0, filters);
    let (keys, key) = Keys::new(&translator)?;
    let mut writer = Writer {
        translator,
        start: table.query(filters).start().clear_selects().take(),
        key,
        facts: CopyFacts::default(),
    };
    writer.facts.indexed_searches = table.0.indexed_boxes.keys().cloned().collect();

    let mut rows = writer.in_key_order(writer.statement())?;
    let mut lists = Vec::new();
    let mut distinct_counts = Vec::new();
    let mut by_path = BTreeMap::<Option<&str>, Vec<Attribute>>::new();
    let schema = filters.config().whole_schema();
    let mapped = schema
        .fields
        .iter()
        .filter(|field| table.0.routes.contains_key(&field.name) && !field.family);
    for field in mapped.clone() {
        let attribute = field.attribute(None);
        let has_items = |path: &&str| {
            let mut fields = mapped
                .clone()
                .filter(|other| other.item_path() == Some(*path));
            fields.any(|other| other.item_filter.is_some() || schema.shared_item(other).is_some())
        };
        distinct_counts.extend(
            writer
                .distinct_count(field, &attribute)?
                .map(|count| (attribute.clone(), count)),
        );
        writer.add_rank(&mut rows, field)?;
        by_path
            .entry(field.item_path().filter(has_items))
            .or_default()
            .push(attribute);
    }
    for (path, attributes) in by_path {
        match path {
            Some(path) if writer.are_columns_of_rows(&attributes)? => {
                lists.push(writer.items(path, &attributes)?)
            }
            _ => {
                for attribute in &attributes {
                    lists.extend(writer.values(&mut rows, attribute)?);
                }
            }
        }
    }
    Ok(Statements {
        rows,
        lists,
        distinct_counts,
        keys,
        facts: writer.facts,
    })
}

impl Writer<'_> {
    fn statement(&self) -> Statement {
        Statement {
            select: self.start.clone().expr_as(self.key.clone(), KEY).take(),
            cells: Vec::new(),
            ranks: Vec::new(),
            item_path: None,
        }
    }

    fn in_key_order(&self, mut statement: Statement) -> Result<Statement, FilterError> {
        for column in self.translator.key_columns()? {
            statement.select.order_by_expr(column.expr, Order::Asc);
        }
        Ok(statement)
    }

    /// Returns a separate statement if the attribute is a list. A value of the row itself is added
    /// to `rows` instead.
    fn values(
        &self,
        rows: &mut Statement,
        attribute: &Attribute,
    ) -> Result<Option<Statement>, FilterError> {
        let spelled = attribute.unfolded();
        let (joins, value) = self
            .translator
            .values_where(&self.translator.locate(&spelled)?, None)?;
        if joins.is_empty() {
            rows.add(attribute, value);
            return Ok(None);
        }
        let mut list = self.joined(joins);
        list.add(attribute, value);
        Ok(Some(list))
    }

    fn joined(&self, joins: Joins) -> Statement {
        let mut statement = self.statement();
        statement.select = self.with_joins(statement.select, joins);
        statement
    }

    /// The app's restrictions may use unqualified column names, so they must not see the joined
    /// tables.
    fn with_joins(&self, mut select: SelectStatement, joins: Joins) -> SelectStatement {
        if self.translator.mapping.restrictions.is_empty() {
            return joins.add_to(&mut select).take();
        }
        let keys = self.translator.keys();
        let allowed = self.start.clone().exprs(keys.clone()).take();
        let mut joined = SelectStatement::new()
            .from(self.translator.table.name.table_ref())
            .and_where(Expr::Tuple(keys).in_subquery(allowed))
            .take();
        select.exprs_mut_for_each(|column| _ = joined.expr(column.clone()));
        joins.add_to(&mut joined).take()
    }

    fn are_columns_of_rows(&self, attributes: &[Attribute]) -> Result<bool, FilterError> {
        let mut are_columns = true;
        for attribute in attributes {
            let route = self.translator.locate(attribute)?.route;
            are_columns &= matches!(route.storage, Storage::Direct) && !route.hops.is_empty();
        }
        Ok(are_columns)
    }

    fn items(&mut self, path: &str, attributes: &[Attribute]) -> Result<Statement, FilterError> {
        let aliases = &self.translator.aliases;
        let mut joins = Joins::default();
        let item = self
            .translator
            .locate(&attributes[0])?
            .open_item(aliases, &mut joins);
        let mut statement = self.in_key_order(self.joined(joins))?;
        for attribute in attributes {
            let (_, value) = self
                .translator
                .locate(&attribute.unfolded())?
                .open(item.as_ref(), aliases);
            statement.add(attribute, value);
        }
        statement.item_path = Some(path.into());
        self.facts.item_paths.insert(path.into());
        Ok(statement)
    }

    /// Has the database rank the values that memory cannot sort: text follows a collation, and a
    /// date may sort by a time stored after it.
    fn add_rank(&mut self, rows: &mut Statement, field: &FieldDef) -> Result<(), FilterError> {
        let schema = self.translator.filters.config().whole_schema();
        let mut options = schema.sort.iter().flat_map(|sort| &sort.options);
        let is_sorted_by = options.any(|option| matches!(&option.by, SortBy::Fields(fields) if fields.iter().any(|(id, _)| *id == field.id)));
        let attribute = field.attribute(None);
        if !is_sorted_by
            || sorts_as_in_memory(field.kind)
            || !self.translator.locate(&attribute)?.is_single_valued()
        {
            return Ok(());
        }
        let step = SortStep {
            by: condition::Order::Attribute(attribute.clone(), Direction::Ascending),
            items: None,
            ranking: None,
        };
        let sorted = self.translator.attribute_column(&attribute, &step)?.expr;
        let dialect = self.translator.dialect;
        let rank = dialect.sql(
            "CASE WHEN {0} IS NOT NULL THEN dense_rank() OVER (ORDER BY {0}) END",
            &[sorted],
        );
        let column = format!("filters_rank_{}", rows.ranks.len());
        rows.select
            .expr_as(dialect.to_text(rank, None), column.clone());
        let ranks = Attribute {
            column: column.as_str().into(),
            kind: ValueType::Integer,
            form: DataForm::default(),
            ..attribute
        };
        self.facts.ranks.insert(field.name.clone(), ranks.clone());
        rows.ranks.push((column, ranks));
        Ok(())
    }

    /// The statement that counts distinct texts. `None` if equal texts are sure to have the same
    /// characters.
    fn distinct_count(
        &mut self,
        field: &FieldDef,
        attribute: &Attribute,
    ) -> Result<Option<SelectStatement>, FilterError> {
        let location = self.translator.locate(attribute)?;
        let route = &location.route;
        let is_known_collation = self.translator.dialect == Dialect::Postgres
            && self.translator.mapping.catalog.is_some();
        let is_exact = is_known_collation
            && !route.sorts_as_stored
            && !matches!(route.encoding, Encoding::Cast(_))
            && !attribute.is_folded();
        if field.kind != ValueType::Text || is_exact {
            return Ok(None);
        }
        let (joins, value) = self.translator.values_where(&location, None)?;
        let texts = self.with_joins(
            self.start
                .clone()
                .expr_as(value.comparable(), "filters_text")
                .take(),
            joins,
        );
        let count = value.dialect.to_text(
            value
                .dialect
                .sql("count(DISTINCT {0})", &[Expr::col("filters_text")]),
            None,
        );
        self.facts.loosely_compared.insert(field.name.clone());
        Ok(Some(
            from(texts, "filters_texts").expr_as(count, "fact").take(),
        ))
    }
}

pub(super) fn sorts_as_in_memory(kind: ValueType) -> bool {
    !matches!(kind, ValueType::Text | ValueType::Date | ValueType::Uuid)
}
