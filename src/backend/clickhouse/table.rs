//! Where a config's fields are in ClickHouse.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::location::Location;
use super::{Catalog, Query};
use crate::api::{FilterConfig, Filters};
use crate::backend::plan::DEFAULT_MAX_VALUES;
use crate::condition::Attribute;
use crate::schema::stated::strings;
use crate::value::{Text, Value};

type ScopeCode = Arc<dyn Fn(&[Value]) -> String + Send + Sync>;
type OperatorCode = Arc<dyn Fn(&str, &Value) -> String + Send + Sync>;
type SortCode = Arc<dyn Fn(&Filters) -> String + Send + Sync>;

/// Where a config's fields are in ClickHouse. Build it at start-up; it clones in constant time.
///
/// A field is the column that its `column` names. One table serves every config with the same fields.
#[derive(Clone, Debug)]
pub struct Table(pub(super) Arc<Mapped>);

/// A mapping, and what checking it has found.
#[derive(Debug)]
pub(super) struct Mapped {
    pub mapping: TableBuilder,
    pub catalog: Catalog,
    pub key: Vec<String>,
    pub key_locations: Vec<Location>,
    /// By the field's name.
    pub locations: HashMap<Text, (Attribute, Location)>,
}

impl Table {
    /// Starts the mapping of a table or a view, whose name may have a database, as `shop.products`.
    /// On a cluster it is the `Distributed` table.
    pub fn builder(name: impl Into<String>) -> TableBuilder {
        TableBuilder {
            name: name.into(),
            key: None,
            expressions: BTreeMap::new(),
            sorted_as_stored: Vec::new(),
            scopes: Vec::new(),
            operators: Vec::new(),
            sorts: Vec::new(),
            facets: Vec::new(),
            max_facet_values: DEFAULT_MAX_VALUES,
            seconds: None,
        }
    }

    /// The unique columns that end every ordering.
    pub fn key(&self) -> &[String] {
        &self.0.key
    }

    /// The statements for one request.
    pub fn query(&self, filters: &Filters) -> Query {
        Query {
            table: self.clone(),
            filters: filters.clone(),
            conditions: Vec::new(),
            columns: Vec::new(),
            facets: None,
        }
    }
}

/// A [`Table`] that is not yet checked against a config.
///
/// SQL that the app gives is used as it is. Put every value into it through [`literal`](super::literal).
#[derive(Clone)]
#[must_use]
pub struct TableBuilder {
    pub(super) name: String,
    pub(super) key: Option<Vec<String>>,
    /// The type and the SQL of each.
    pub(super) expressions: BTreeMap<String, (String, String)>,
    pub(super) sorted_as_stored: Vec<String>,
    pub(super) scopes: Vec<(String, ScopeCode)>,
    pub(super) operators: Vec<(String, OperatorCode)>,
    /// Each with its type.
    pub(super) sorts: Vec<(String, (String, SortCode))>,
    pub(super) facets: Vec<String>,
    pub(super) max_facet_values: usize,
    pub(super) seconds: Option<u64>,
}

impl TableBuilder {
    /// The SQL whose rows [`Catalog::from_rows`] reads.
    pub fn catalog_statement(&self, config: &FilterConfig) -> String {
        let lookups = config
            .stated_fields()
            .iter()
            .filter_map(|field| Some(field.lookup.as_ref()?.table.as_str()));
        Catalog::statement(lookups.chain([self.name.as_str()]))
    }

    /// The unique columns, in place of the config's `key`. ClickHouse does not check that they are unique.
    pub fn key(self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            key: Some(strings(columns)),
            ..self
        }
    }

    /// Maps a field, or a name of `select`, to SQL, which is cast to that type:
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

    /// Sorts these text fields by their bytes and not in lower case, so that the table's own order serves.
    pub fn sorted_as_stored(mut self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.sorted_as_stored.extend(strings(fields));
        self
    }

    /// The code of a scope that has no `means`. It gets the arguments, and gives a condition.
    pub fn scope(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&[Value]) -> String + Send + Sync + 'static,
    ) -> Self {
        self.scopes.push((name.into(), Arc::new(code)));
        self
    }

    /// The code of an operator that has no `means`. It gets the SQL of one value of the field, and the operand.
    pub fn operator(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&str, &Value) -> String + Send + Sync + 'static,
    ) -> Self {
        self.operators.push((name.into(), Arc::new(code)));
        self
    }

    /// The code of a `custom` sort. It gives the SQL to sort by, which is cast to that type. NULL sorts last.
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

    /// The fields that each query counts, by the app's names. A key of a family is `spec.fabric`.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: strings(names),
            ..self
        }
    }

    /// How many values a facet lists besides the ticked ones. The default is 100.
    pub fn max_facet_values(self, max_facet_values: usize) -> Self {
        Self {
            max_facet_values,
            ..self
        }
    }

    /// Has the server end each statement of a query with an error after this time, rounded up to whole seconds.
    pub fn time_limit(self, limit: Duration) -> Self {
        // The server takes 0 for no limit, and counts in microseconds.
        Self {
            seconds: Some(
                limit
                    .as_nanos()
                    .div_ceil(1_000_000_000)
                    .clamp(1, u32::MAX.into()) as u64,
            ),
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
