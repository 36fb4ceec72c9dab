//! The mapping that an app declares in code.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sea_query::Expr;

use super::catalog::TableFacts;
use super::name::TableName;
use super::related::RelatedRows;

use super::{Catalog, Dialect, FullText, Related};
use crate::api::{FilterConfig, Filters};
use crate::backend::driver::Facets;
use crate::backend::plan::{DEFAULT_MAX_VALUES, LookupPlan};
use crate::schema::Schema;
use crate::schema::stated::strings;
use crate::value::{Value, Zone};

pub(super) type ScopeCode = Arc<dyn Fn(&[Value]) -> Expr + Send + Sync>;
pub(super) type OperatorCode = Arc<dyn Fn(Expr, &Value) -> Expr + Send + Sync>;
pub(super) type SortCode = Arc<dyn Fn(&Filters) -> Expr + Send + Sync>;

/// What a name in `select` refers to.
pub(super) enum Selected<'a> {
    Expression(&'a Expr),
    Column(&'a str),
}

impl<'a> Selected<'a> {
    pub(super) fn column(&self) -> Option<&'a str> {
        if let Self::Column(name) = self {
            Some(name)
        } else {
            None
        }
    }
}

/// A builder for a [`Table`](super::Table): a mapping that has not yet been checked against a
/// config.
#[derive(Clone)]
#[must_use]
pub struct TableBuilder {
    pub(super) dialect: Dialect,
    /// False for a table from `Table::named`, until it is opened on a database.
    pub(super) has_dialect: bool,
    pub(super) name: TableName,
    pub(super) catalog: Option<Catalog>,
    pub(super) key: Option<Vec<String>>,
    stored_time_zone: Option<String>,
    pub(super) expressions: HashMap<String, Expr>,
    /// By the first step of a field's `column`.
    pub(super) stores: HashMap<String, Store>,
    pub(super) never_missing: HashSet<String>,
    pub(super) sorted_as_stored: HashSet<String>,
    pub(super) binary_uuids: HashSet<String>,
    /// By the name of the search box.
    pub(super) full_text: HashMap<String, FullText>,
    pub(super) scopes: Vec<(String, ScopeCode)>,
    pub(super) operators: Vec<(String, OperatorCode)>,
    pub(super) sorts: Vec<(String, SortCode)>,
    pub(super) facets: Vec<String>,
    pub(super) max_facet_values: usize,
    pub(super) restrictions: Vec<Expr>,
    #[cfg_attr(
        not(any(
            feature = "sqlx-sqlite",
            feature = "sqlx-postgres",
            feature = "sqlx-mysql"
        )),
        expect(dead_code, reason = "only sqlx runs statements")
    )]
    pub(super) time_limit: Option<Duration>,
    pub(super) local_settings: Vec<LocalSetting>,
    /// How often a mirror is loaded again, if the table has one.
    pub(super) mirror_interval: Option<Duration>,
}

#[derive(Clone, Debug)]
pub(super) enum Store {
    Json,
    Array,
    Related(Box<Related>),
}

/// A setting of PostgreSQL, for row-level security.
#[derive(Clone, Debug)]
pub(super) struct LocalSetting {
    pub name: String,
    /// The `from_app` field that gives its value.
    pub field: String,
}

impl TableBuilder {
    pub(super) fn new(dialect: Dialect, name: String) -> Self {
        Self {
            dialect,
            has_dialect: true,
            restrictions: Vec::new(),
            time_limit: None,
            local_settings: Vec::new(),
            mirror_interval: None,
            name: TableName { schema: None, name },
            catalog: None,
            key: None,
            stored_time_zone: None,
            expressions: HashMap::new(),
            stores: HashMap::new(),
            never_missing: HashSet::new(),
            sorted_as_stored: HashSet::new(),
            binary_uuids: HashSet::new(),
            full_text: HashMap::new(),
            scopes: Vec::new(),
            operators: Vec::new(),
            sorts: Vec::new(),
            facets: Vec::new(),
            max_facet_values: DEFAULT_MAX_VALUES,
        }
    }

    /// Takes the types, keys and relations from the catalog. What is mapped in code still wins.
    pub fn catalog(self, catalog: Catalog) -> Self {
        Self {
            catalog: Some(catalog),
            ..self
        }
    }

    /// Builds the SQL that reads the catalog. Pass its rows to [`Catalog::from_rows`]. It has no
    /// parameters.
    pub fn catalog_statement(&self, config: &FilterConfig) -> String {
        let related = self.stores.values().filter_map(|store| match store {
            Store::Related(related) => {
                if let RelatedRows::Table(name) = &related.source {
                    Some(name.name.as_str())
                } else {
                    None
                }
            }
            _ => None,
        });
        let lookups: Vec<_> = LookupPlan::all(config).collect();
        Catalog::statement(
            self.dialect,
            self.name
                .schema
                .as_deref()
                .into_iter()
                .chain([self.name.name.as_str()])
                .chain(related)
                .chain(lookups.iter().map(|lookup| lookup.table.as_str())),
        )
    }

    /// Sets the schema that the table is in. With a catalog, the table's name may include the
    /// schema instead.
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.name.schema = Some(name.into());
        self
    }

    /// Sets the unique key columns, replacing the config's `key`. The catalog need not show that
    /// they are unique.
    pub fn key(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            key: Some(strings(columns)),
            ..self
        }
    }

    /// Sets the IANA time zone of timestamp columns that have no zone according to the catalog. The
    /// default is UTC.
    pub fn stored_time_zone(self, name: impl Into<String>) -> Self {
        Self {
            stored_time_zone: Some(name.into()),
            ..self
        }
    }

    pub(super) fn stored_zone(&self) -> Result<Zone, String> {
        self.stored_time_zone
            .as_deref()
            .map_or(Ok(Zone::UTC), Zone::named)
    }

    /// What the catalog says of the main table. `None` without a catalog.
    pub(super) fn facts(&self) -> Result<Option<&TableFacts>, String> {
        let name = self
            .name
            .schema
            .iter()
            .chain([&self.name.name])
            .cloned()
            .collect::<Vec<_>>()
            .join(".");
        self.catalog
            .as_ref()
            .map(|catalog| catalog.find(self.dialect, &name, None))
            .transpose()
    }

    /// Whether the app has named the schema, which the other tables then get too.
    pub(super) fn is_qualified(&self) -> bool {
        self.name.schema.is_some() || self.name.name.contains('.')
    }

    /// A mapped expression, a field's column, or the column of that name.
    pub(super) fn selected<'a>(
        &'a self,
        schema: &'a Schema,
        name: &'a str,
    ) -> Result<Selected<'a>, String> {
        let column = schema.column_named(name);
        match self.expressions.get(name) {
            Some(expression) => Ok(Selected::Expression(expression)),
            None if column.contains('.')
                || matches!(self.stores.get(column), Some(Store::Related(_))) =>
            {
                Err(format!(
                    "`{name}` is not one column of the row; map it with `.expression`"
                ))
            }
            None => Ok(Selected::Column(column)),
        }
    }

    /// Maps a field, or a name in `select`, to an SQL expression, such as a sum or a joined table's
    /// column.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn expression(mut self, name: impl Into<String>, expression: impl Into<Expr>) -> Self {
        self.expressions.insert(name.into(), expression.into());
        self
    }

    /// Says that a column holds JSON. Families and dotted names reach into it, and it may hold lists.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn json(self, column: impl Into<String>) -> Self {
        self.store(column, Store::Json)
    }

    /// Says that a column is a PostgreSQL array.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn array(self, column: impl Into<String>) -> Self {
        self.store(column, Store::Array)
    }

    /// Says that the fields whose `column` is `path.name` are columns of related rows.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn related(self, path: impl Into<String>, related: Related) -> Self {
        self.store(path, Store::Related(Box::new(related)))
    }

    fn store(mut self, column: impl Into<String>, store: Store) -> Self {
        self.stores.insert(column.into(), store);
        self
    }

    /// Promises that these fields are never NULL or NaN, so that an ordinary index can sort them both ways.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn never_missing(mut self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.never_missing
            .extend(fields.into_iter().map(Into::into));
        self
    }

    /// Sorts these text fields by the column itself instead of `lower(column)`, so that an ordinary
    /// index can be used. Use it for a column whose collation already ignores case.
    pub fn sorted_as_stored(mut self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.sorted_as_stored
            .extend(fields.into_iter().map(Into::into));
        self
    }

    /// Says that these UUID fields are stored as 16 bytes and not as text, in SQLite or MySQL.
    pub fn binary_uuids(mut self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.binary_uuids.extend(fields.into_iter().map(Into::into));
        self
    }

    /// Runs a search box on the database's full-text index, which also ranks the results by
    /// relevance.
    pub fn full_text(mut self, search_box: impl Into<String>, index: FullText) -> Self {
        self.full_text.insert(search_box.into(), index);
        self
    }

    /// Sets the code for a scope that has no `means`. Bind the scope's arguments with
    /// [`Dialect::bind`].
    ///
    /// ```
    /// # use axum_filters::{CustomOperator, Field, FilterConfig, Scope, Sort, SortOption, Syntax, ValueType};
    /// use axum_filters::sql::sea_query::{Expr, ExprTrait};
    /// use axum_filters::sql::{Dialect, Table};
    ///
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("stock"))
    ///     .syntaxes([Syntax::Expression])
    ///     .scope(Scope::new("older_than").args([ValueType::Integer]))
    ///     .operator(CustomOperator::new("differs", ValueType::Integer))
    ///     .sort(Sort::new([SortOption::new("margin").custom()]))
    ///     .build()?;
    /// let products = Table::builder(Dialect::Sqlite, "products")
    ///     .scope("older_than", |args| Expr::col("age").gt(Dialect::Sqlite.bind(&args[0])))
    ///     .operator("differs", |column, operand| column.ne(Dialect::Sqlite.bind(operand)))
    ///     .sort("margin", |_| Expr::col("price").sub(Expr::col("cost")))
    ///     .build(&cfg)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scope(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&[Value]) -> Expr + Send + Sync + 'static,
    ) -> Self {
        self.scopes.push((name.into(), Arc::new(code)));
        self
    }

    /// Sets the code for an operator that has no `means`. The code receives the field's column and
    /// the operand.
    ///
    /// See [`scope`](Self::scope) for an example.
    pub fn operator(
        mut self,
        name: impl Into<String>,
        code: impl Fn(Expr, &Value) -> Expr + Send + Sync + 'static,
    ) -> Self {
        self.operators.push((name.into(), Arc::new(code)));
        self
    }

    /// Sets the code for a `custom` sort. The code returns the expression to sort by. NULL sorts
    /// last.
    ///
    /// See [`scope`](Self::scope) for an example.
    pub fn sort(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&Filters) -> Expr + Send + Sync + 'static,
    ) -> Self {
        self.sorts.push((name.into(), Arc::new(code)));
        self
    }

    /// Sets the fields that each query counts as facets, by the app's names for them. Name a key of
    /// a family like `spec.fabric`.
    ///
    /// See [`Table`](super::Table) for an example.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: names.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    pub(super) fn counted_facets(&self) -> Facets<'_> {
        Facets {
            names: &self.facets,
            max_values: self.max_facet_values,
        }
    }

    /// Adds a condition that every row must meet, whatever the URL says: `.restrict(Expr::col("listed"))`.
    pub fn restrict(mut self, condition: impl Into<Expr>) -> Self {
        self.restrictions.push(Expr::Tuple(vec![condition.into()]));
        self
    }

    /// Sets the time limit of each fetch from this table. By default, a
    /// [`Collection`](crate::Collection) has five seconds, and the lower-level calls have no limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }

    /// Sets how many values a facet lists besides the selected values. The default is 100.
    pub fn max_facet_values(self, max_facet_values: usize) -> Self {
        Self {
            max_facet_values,
            ..self
        }
    }
}

impl fmt::Debug for TableBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableBuilder")
            .field("dialect", &self.dialect)
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
