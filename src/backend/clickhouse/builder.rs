//! The mapping that an app declares in code.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::Catalog;
use crate::api::{FilterConfig, Filters};
use crate::backend::driver::Facets;
use crate::backend::plan::{DEFAULT_MAX_VALUES, LookupPlan};
use crate::schema::stated::strings;
use crate::value::Value;

type ScopeCode = Arc<dyn Fn(&[Value]) -> String + Send + Sync>;
type OperatorCode = Arc<dyn Fn(&str, &Value) -> String + Send + Sync>;
type SortCode = Arc<dyn Fn(&Filters) -> String + Send + Sync>;

/// A builder for a [`Table`](super::Table): a mapping that has not yet been checked against a
/// config.
///
/// The app's SQL is used unchanged. Escape every value in it with [`literal`](super::literal).
#[derive(Clone)]
#[must_use]
pub struct TableBuilder {
    pub(super) name: String,
    pub(super) key: Option<Vec<String>>,
    /// Each expression's type and SQL.
    pub(super) expressions: BTreeMap<String, (String, String)>,
    pub(super) sorted_as_stored: Vec<String>,
    pub(super) scopes: Vec<(String, ScopeCode)>,
    pub(super) operators: Vec<(String, OperatorCode)>,
    /// Each sort's name, type and code.
    pub(super) sorts: Vec<(String, (String, SortCode))>,
    pub(super) facets: Vec<String>,
    pub(super) max_facet_values: usize,
    pub(super) restrictions: Vec<String>,
    pub(super) time_limit: Option<Duration>,
    /// `None` leaves it to the table's engine.
    pub(super) is_final: Option<bool>,
}

impl TableBuilder {
    pub(super) fn new(name: String) -> Self {
        Self {
            name,
            key: None,
            expressions: BTreeMap::new(),
            sorted_as_stored: Vec::new(),
            scopes: Vec::new(),
            operators: Vec::new(),
            sorts: Vec::new(),
            facets: Vec::new(),
            max_facet_values: DEFAULT_MAX_VALUES,
            restrictions: Vec::new(),
            time_limit: None,
            is_final: None,
        }
    }

    /// Builds the SQL that reads the catalog. Pass its rows to [`Catalog::from_rows`].
    pub fn catalog_statement(&self, config: &FilterConfig) -> String {
        let lookups: Vec<_> = LookupPlan::all(config).collect();
        let tables = lookups.iter().map(|lookup| lookup.table.as_str());
        Catalog::statement(tables.chain([self.name.as_str()]))
    }

    /// Sets whether to read the table with `FINAL`, which leaves out old versions of its rows. By
    /// default, `FINAL` is used if the catalog shows a replacing or collapsing engine.
    pub fn read_final(self, is_final: bool) -> Self {
        Self {
            is_final: Some(is_final),
            ..self
        }
    }

    /// Sets the unique key columns, replacing the config's `key`. ClickHouse does not check that
    /// they are unique.
    pub fn key(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            key: Some(strings(columns)),
            ..self
        }
    }

    /// Maps a field, or a name in `select`, to SQL that is cast to `column_type`:
    /// `.expression("margin", "Decimal(18, 2)", "price - cost")`.
    pub fn expression(
        mut self,
        name: impl Into<String>,
        column_type: impl Into<String>,
        sql: impl Into<String>,
    ) -> Self {
        self.expressions
            .insert(name.into(), (column_type.into(), sql.into()));
        self
    }

    /// Sorts these text fields by their bytes instead of in lower case, so that the table's own
    /// order can be used.
    pub fn sorted_as_stored(mut self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.sorted_as_stored.extend(strings(fields));
        self
    }

    /// Sets the code for a scope that has no `means`. The code receives the arguments, and returns
    /// a condition.
    pub fn scope(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&[Value]) -> String + Send + Sync + 'static,
    ) -> Self {
        self.scopes.push((name.into(), Arc::new(code)));
        self
    }

    /// Sets the code for an operator that has no `means`. The code receives the SQL for one value
    /// of the field, and the operand.
    pub fn operator(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&str, &Value) -> String + Send + Sync + 'static,
    ) -> Self {
        self.operators.push((name.into(), Arc::new(code)));
        self
    }

    /// Sets the code for a `custom` sort. The code returns the SQL to sort by, which is cast to
    /// `column_type`. NULL sorts last.
    pub fn sort(
        mut self,
        name: impl Into<String>,
        column_type: impl Into<String>,
        code: impl Fn(&Filters) -> String + Send + Sync + 'static,
    ) -> Self {
        self.sorts
            .push((name.into(), (column_type.into(), Arc::new(code))));
        self
    }

    /// Sets the fields that each query counts as facets, by the app's names for them. Name a key of
    /// a family like `spec.fabric`.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: strings(names),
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

    pub(super) fn counted_facets(&self) -> Facets<'_> {
        Facets {
            names: &self.facets,
            max_values: self.max_facet_values,
        }
    }

    /// Adds a condition that every row must meet, whatever the URL says: `.restrict("listed")`.
    pub fn restrict(mut self, condition: impl AsRef<str>) -> Self {
        self.restrictions.push(format!("({})", condition.as_ref()));
        self
    }

    /// Sets a time limit for each statement of a query, rounded up to whole seconds. The server
    /// then stops the statement with an error.
    ///
    /// For a [`Collection`](crate::Collection), the limit covers the whole fetch and replaces the
    /// default of five seconds.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }
}

impl fmt::Debug for TableBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableBuilder")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
