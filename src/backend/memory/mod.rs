//! Filtering, sorting, paging and counting a collection in memory.

mod backend;
mod collection;
mod columns;
mod counting;
mod matching;
mod near_misses;
mod page;
mod phrases;
mod ranks;
mod relevance;
mod scan;
mod snapshot;
mod terms;

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::Results;
use super::code::CodeKind;
use super::plan::DEFAULT_MAX_VALUES;
use crate::api::{FilterConfig, Filters};
use crate::condition::Condition;
use crate::error::{ConfigError, FilterError};
use crate::value::Value;

pub use snapshot::Snapshot;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use {
    collection::SnapshotBackend,
    columns::{ColumnLoader, Columns},
};

type ScopeCode<T> = Arc<dyn Fn(&T, &[Value]) -> bool + Send + Sync>;
type OperatorCode = Arc<dyn Fn(&Value, &Value) -> bool + Send + Sync>;
type SortCode<T> = Arc<dyn Fn(&T, &Filters) -> Option<Value> + Send + Sync>;

/// Applies filters to rows in memory: JSON values, or any struct that derives `Serialize`.
///
/// A field's `column` names an attribute as serde does. The attribute may be missing, or hold a
/// list. [`Filters::apply`] is a shortcut where no facets and no custom code are needed. For many
/// rows and many requests, make a [`Snapshot`], and fetch from it with
/// [`Collection::fetch`](crate::Collection::fetch).
///
/// ```
/// use axum_filters::{Field, FilterConfig, Memory};
/// use serde_json::json;
///
/// #[derive(serde::Serialize)]
/// struct Shoe {
///     id: u32,
///     colors: Vec<&'static str>,
/// }
///
/// let shoes = [Shoe { id: 1, colors: vec!["red", "blue"] }, Shoe { id: 2, colors: vec!["blue"] }];
/// let cfg = FilterConfig::builder().field(Field::text("color").many().column("colors")).build()?;
///
/// let results = Memory::new().facets(["color"]).run(&cfg.parse("/?color=red")?, &shoes)?;
/// assert_eq!(results.rows()[0].id, 1);
/// assert_eq!(json!(results.facet("color"))[0], json!({"value": "blue", "count": 2, "ticked": false}));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Memory<T> {
    facets: Vec<String>,
    max_facet_values: usize,
    scopes: Vec<(String, ScopeCode<T>)>,
    operators: Vec<(String, OperatorCode)>,
    sorts: Vec<(String, SortCode<T>)>,
}

impl<T: Serialize> Memory<T> {
    /// Creates a `Memory` with no facets and no custom scopes, operators or sorts.
    pub fn new() -> Self {
        Self {
            facets: Vec::new(),
            max_facet_values: DEFAULT_MAX_VALUES,
            scopes: Vec::new(),
            operators: Vec::new(),
            sorts: Vec::new(),
        }
    }

    /// Sets the fields to count as facets, by their names in the app. Name a key of a family like
    /// `spec.fabric`.
    ///
    /// See [`Memory`] for an example.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: names.into_iter().map(Into::into).collect(),
            ..self
        }
    }

    /// Sets how many values a facet lists besides the selected ones. The default is 100.
    pub fn max_facet_values(self, max_facet_values: usize) -> Self {
        Self {
            max_facet_values,
            ..self
        }
    }

    /// Implements a scope that has no `means`. The function gets a row and the scope's arguments.
    ///
    /// ```
    /// # use axum_filters::{CustomOperator, Field, FilterConfig, Memory, Scope, Sort, SortOption, Syntax, ValueType};
    /// # use serde_json::json;
    /// use serde_json::Value as Json;
    ///
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("id"))
    ///     .syntaxes([Syntax::Expression])
    ///     .scope(Scope::new("odd"))
    ///     .operator(CustomOperator::new("divides", ValueType::Integer))
    ///     .sort(Sort::new([SortOption::new("last_digit").custom()]))
    ///     .build()?;
    /// let memory = Memory::<Json>::new()
    ///     .scope("odd", |row, _| row["id"].as_i64().is_some_and(|id| id % 2 != 0))
    ///     .operator("divides", |id, n| id.as_i64().zip(n.as_i64()).and_then(|(id, n)| n.checked_rem(id)) == Some(0))
    ///     .sort("last_digit", |row, _| Some((row["id"].as_i64()? % 10).into()))
    ///     .checked(&cfg)?;
    /// let rows = [3, 6, 7, 11].map(|id| json!({"id": id}));
    ///
    /// let filters = cfg.resolve(&json!({"filter": "odd() and id divides 66", "sort": "last_digit"}))?;
    /// assert_eq!(memory.run(&filters, &rows)?.rows(), [&rows[3], &rows[0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scope(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&T, &[Value]) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.scopes.push((name.into(), Arc::new(code)));
        self
    }

    /// Implements an operator that has no `means`. The function gets a row's value and the operand.
    ///
    /// See [`scope`](Self::scope) for an example.
    pub fn operator(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&Value, &Value) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.operators.push((name.into(), Arc::new(code)));
        self
    }

    /// Implements a `custom` sort. The function returns the value that a row sorts by, and `None`
    /// sorts last.
    ///
    /// See [`scope`](Self::scope) for an example.
    pub fn sort(
        mut self,
        name: impl Into<String>,
        code: impl Fn(&T, &Filters) -> Option<Value> + Send + Sync + 'static,
    ) -> Self {
        self.sorts.push((name.into(), Arc::new(code)));
        self
    }

    /// Finds at start-up what would otherwise fail a request: code that is missing, or a bad facet.
    ///
    /// See [`scope`](Self::scope) for an example.
    ///
    /// # Errors
    ///
    /// If a scope, an operator or a sort has no code, code has a name that the config lacks, or a name cannot be a
    /// facet.
    pub fn checked(self, config: &FilterConfig) -> Result<Self, ConfigError> {
        CodeKind::Scope.check(config.whole_schema(), &self.scopes)?;
        CodeKind::Operator.check(config.whole_schema(), &self.operators)?;
        CodeKind::Sort.check(config.whole_schema(), &self.sorts)?;
        config.check_facets(&self.facets).map(|()| self)
    }

    /// Returns the page of `rows` that `filters` asks for, with the total and the facets.
    ///
    /// This is a lower-level call, which runs on the caller's thread with no time limit. In a
    /// handler, prefer [`Collection::fetch`](crate::Collection::fetch).
    ///
    /// See [`Memory`] for an example.
    ///
    /// # Errors
    ///
    /// Data that is not of its field's type is an error that names the attribute. Inside an object or a family it
    /// counts as missing, as it does in a JSON column. What [`checked`](Self::checked) would find is an error too, and
    /// a cursor that does not suit the rows is a 400.
    pub fn run<'r>(
        &self,
        filters: &Filters,
        rows: impl IntoIterator<Item = &'r T>,
    ) -> Result<Results<&'r T>, FilterError> {
        scan::run(self, filters, &rows.into_iter().collect::<Vec<_>>())
    }

    /// Returns the rows that meet a condition of `config`, in their original order.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Memory};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::integer("stock")).build()?;
    /// let rows = [json!({"stock": 0}), json!({"stock": 4})];
    ///
    /// assert_eq!(Memory::new().filter(&cfg, &cfg.parse_condition("stock gt 0")?, &rows)?, [&rows[1]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For data of the wrong type or code that is missing, as in [`run`](Self::run).
    pub fn filter<'r>(
        &self,
        config: &FilterConfig,
        condition: &Condition,
        rows: impl IntoIterator<Item = &'r T>,
    ) -> Result<Vec<&'r T>, FilterError> {
        scan::filter(
            self,
            config,
            condition,
            &rows.into_iter().collect::<Vec<_>>(),
        )
    }
}

impl<T: Serialize> Memory<T> {
    /// Returns the config with the choices of its `lookup = {}` fields loaded from these rows. A
    /// [`Collection`](crate::Collection) does this itself, and keeps the choices fresh.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig, Lookup, Memory};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("maker").lookup(Lookup::own_values())).build()?;
    /// let rows = [json!({"maker": "Fox & Fern"})];
    ///
    /// let cfg = Memory::new().load_lookups(&cfg, &rows)?;
    /// assert_eq!(cfg.parse("/?maker=fox-fern")?.apply(&rows)?.total(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a row's value is not of its field's type. A lookup that has a table is left as it is.
    pub fn load_lookups(
        &self,
        config: &FilterConfig,
        rows: &[T],
    ) -> Result<FilterConfig, FilterError> {
        scan::load_lookups(self, config, &rows.iter().collect::<Vec<_>>())
    }
}

impl Filters {
    /// Filters, sorts and pages rows in memory. [`Memory`] adds facets and custom code.
    ///
    /// This is a lower-level call, which runs on the caller's thread with no time limit. In a
    /// handler, prefer [`Collection::fetch`](crate::Collection::fetch).
    ///
    /// See [`Results`] for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`Memory::run`].
    pub fn apply<'r, T: Serialize>(
        &self,
        rows: impl IntoIterator<Item = &'r T>,
    ) -> Result<Results<&'r T>, FilterError> {
        Memory::new().run(self, rows)
    }
}

impl<T: Serialize> Default for Memory<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Memory<T> {
    fn clone(&self) -> Self {
        let scopes = self.scopes.clone();
        let operators = self.operators.clone();
        let sorts = self.sorts.clone();
        Self {
            facets: self.facets.clone(),
            max_facet_values: self.max_facet_values,
            scopes,
            operators,
            sorts,
        }
    }
}

impl<T> fmt::Debug for Memory<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory")
            .field("facets", &self.facets)
            .finish_non_exhaustive()
    }
}
