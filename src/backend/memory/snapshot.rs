use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use smallvec::SmallVec;

use super::Memory;
use super::columns::{Columns, Units};
use super::matching::{Known, Run};
use super::page::missing_last;
use super::ranks::key_of;
use crate::api::{FilterConfig, Filters};
use crate::backend::Results;
use crate::backend::driver::{Driver, without_waiting};
use crate::backend::plan::{CountPlan, FacetSettings, RowPlan};
use crate::condition::Attribute;
use crate::error::{ConfigError, FilterError};
use crate::schema::{Schema, SortBy};
use crate::value::{Text, ValueType};

/// Rows that are prepared once, to answer each request in a fraction of the time. Made by [`Memory::snapshot`].
///
/// A snapshot never changes, and clones in constant time. To show new rows, make a new snapshot and
/// swap it in, for example with [`Live`](crate::Live). It serves every config with the same fields,
/// such as the configs of other languages.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Memory};
/// use serde_json::json;
///
/// let cfg = FilterConfig::builder().field(Field::text("color").many()).build()?;
/// let rows = vec![json!({"id": 1, "color": "red"}), json!({"id": 2, "color": "blue"})];
/// let snapshot = Memory::new().facets(["color"]).snapshot(&cfg, rows)?;
///
/// let results = snapshot.run(&cfg.parse("/?color=blue")?)?;
/// assert_eq!((results.total(), &results.rows()[0]["id"]), (1, &json!(2)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Snapshot<T> {
    prepared: Arc<Prepared<T>>,
    pub(super) facets: Arc<[String]>,
}

struct Prepared<T> {
    memory: Memory<T>,
    /// In the order of the key.
    rows: Vec<T>,
    key: Vec<Text>,
    columns: Columns,
}

impl<T: Serialize> Memory<T> {
    /// Prepares the rows for many requests. This takes a while, so in a running server call it on a
    /// blocking thread.
    ///
    /// # Errors
    ///
    /// If [`checked`](Self::checked) fails, or the rows lack an attribute of `config`.
    pub fn snapshot(self, config: &FilterConfig, rows: Vec<T>) -> Result<Snapshot<T>, ConfigError> {
        let memory = self.checked(config)?;
        let (rows, columns) =
            prepare(config, rows).map_err(|error| ConfigError::new(error.to_string()))?;
        let facets = memory.facets.as_slice().into();
        Ok(Snapshot {
            prepared: Arc::new(Prepared {
                memory,
                rows,
                key: config.schema().key.clone(),
                columns,
            }),
            facets,
        })
    }
}

fn index(schema: &Schema, columns: &mut Columns) {
    columns.index_codes();
    for search_box in &schema.fields {
        let searched = search_box.searched().iter().map(|id| schema.field(*id));
        for field in searched.filter(|field| field.kind == ValueType::Text) {
            let attribute = field.attribute(None);
            let has_labels = field.choices.is_some() || field.lookup.is_some();
            match &search_box.matching {
                None => columns.index_words(&attribute),
                Some(rules) if !has_labels => {
                    // A mirror may lack the column, and then fails to open.
                    if let Ok(index) = columns.text_index(&attribute) {
                        index.prepare(rules.language);
                    }
                }
                Some(_) => {}
            }
        }
    }
}

#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
impl Snapshot<()> {
    /// A snapshot of columns only. Their rows must be sorted by key.
    pub(crate) fn of_columns(schema: &Schema, mut columns: Columns) -> Self {
        index(schema, &mut columns);
        let prepared = Prepared {
            memory: Memory::new(),
            rows: vec![(); columns.rows],
            key: schema.key.clone(),
            columns,
        };
        Self {
            prepared: Arc::new(prepared),
            facets: Arc::default(),
        }
    }

    pub(crate) fn columns(&self) -> &Columns {
        &self.prepared.columns
    }
}

fn prepare<T: Serialize>(
    config: &FilterConfig,
    rows: Vec<T>,
) -> Result<(Vec<T>, Columns), FilterError> {
    let schema = config.whole_schema();
    let mut columns = Columns::new(rows.len())?;
    let rows = by_key(&schema.key, rows)?;
    columns.read(schema, config.attributes(), rows.iter().enumerate())?;
    index(schema, &mut columns);
    for option in schema.sort.iter().flat_map(|sort| &sort.options) {
        let SortBy::Fields(fields) = &option.by else {
            continue;
        };
        for attribute in fields
            .iter()
            .map(|(id, _)| schema.field(*id).attribute(None))
            .filter(|it| it.kind == ValueType::Text)
        {
            columns
                .get(&attribute)?
                .text_order(columns.units_of(&attribute).len());
        }
    }
    Ok((rows, columns))
}

/// Sorts the rows by key, so that a row's position breaks ties and no key need be kept.
fn by_key<T: Serialize>(columns: &[Text], rows: Vec<T>) -> Result<Vec<T>, FilterError> {
    let key = |row: &T| {
        columns
            .iter()
            .map(|column| key_of(row, column).map(missing_last))
            .collect::<Result<SmallVec<[_; 1]>, _>>()
    };
    if rows.iter().map(|row| key(row).ok()).is_sorted() {
        return Ok(rows);
    }
    let mut keys = rows
        .iter()
        .zip(0..)
        .map(|(row, position)| Ok((key(row)?, position)))
        .collect::<Result<Vec<(_, usize)>, FilterError>>()?;
    keys.sort_unstable();
    let mut sorted = Vec::with_capacity(rows.len());
    let mut rows = rows.into_iter().map(Some).collect::<Vec<_>>();
    sorted.extend(
        keys.into_iter()
            .filter_map(|(_, position)| rows[position].take()),
    );
    Ok(sorted)
}

impl<T: Serialize> Snapshot<T> {
    /// Returns the page that `filters` asks for, with the total and the facets.
    ///
    /// This is a lower-level call, which runs on the caller's thread with no time limit. In a
    /// handler, open a [`Collection`](crate::Collection::snapshot) and use
    /// [`Collection::fetch`](crate::Collection::fetch).
    ///
    /// # Errors
    ///
    /// The same as for [`Memory::run`]. Also fails if the filters use a field that the snapshot's
    /// config lacks.
    pub fn run(&self, filters: &Filters) -> Result<Results<&T>, FilterError> {
        let settings = FacetSettings {
            max_values: self.max_facet_values(),
            lists_all: false,
            is_single_valued: &|attribute| self.is_single_valued(attribute),
        };
        self.with_run(filters, |mut run| {
            let filters = run.with_repaired_searches()?;
            let counts = CountPlan::of(&filters, &self.facets, settings)?;
            run.results(RowPlan::new(&filters), &counts)
        })
    }

    /// Suggests completions of the text typed into a search box. This is a lower-level form of
    /// [`Collection::suggest`](crate::Collection::suggest), which runs on the caller's thread.
    ///
    /// # Errors
    ///
    /// If `search_box` does not name a search box with [`Matching`](crate::Matching). Otherwise the
    /// same as for [`run`](Self::run).
    pub fn suggest(
        &self,
        filters: &Filters,
        search_box: &str,
        text: &str,
    ) -> Result<Vec<String>, FilterError> {
        self.with_run(filters, |mut run| {
            without_waiting(Driver::new(&mut run, None).suggest(filters, search_box, text))
        })
    }

    pub(super) fn with_run<'s, R>(
        &'s self,
        filters: &Filters,
        work: impl FnOnce(Run<'_, 's, T>) -> R,
    ) -> R {
        let prepared = &*self.prepared;
        work(Run {
            memory: &prepared.memory,
            filters,
            columns: &prepared.columns,
            row: &|row| &prepared.rows[row],
            is_by_key: prepared.key == filters.schema().key,
            is_cancelled: None,
            known: Known::default(),
        })
    }

    pub(super) fn is_single_valued(&self, attribute: &Attribute) -> bool {
        let columns = &self.prepared.columns;
        matches!(columns.units_of(attribute), Units::Rows(_))
            && columns
                .get(attribute)
                .is_ok_and(|column| column.is_single_valued)
    }

    pub(super) fn max_facet_values(&self) -> usize {
        self.prepared.memory.max_facet_values
    }

    /// Gives up this handle. If it was the last one, the rows are freed on a thread for blocking work.
    pub(super) fn release(self)
    where
        T: Send + 'static,
    {
        if let Some(last) = Arc::into_inner(self.prepared) {
            tokio::task::spawn_blocking(move || drop(last));
        }
    }

    /// Returns a snapshot that shares these rows, and counts the named fields as its facets.
    #[must_use]
    pub fn facets(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            prepared: self.prepared.clone(),
            facets: names.into_iter().map(Into::into).collect(),
        }
    }

    /// All rows, in the order of the key.
    pub fn rows(&self) -> &[T] {
        &self.prepared.rows
    }
}

impl<T> Clone for Snapshot<T> {
    fn clone(&self) -> Self {
        Self {
            prepared: self.prepared.clone(),
            facets: self.facets.clone(),
        }
    }
}

impl<T> fmt::Debug for Snapshot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot")
            .field("rows", &self.prepared.rows.len())
            .field("facets", &self.facets)
            .finish_non_exhaustive()
    }
}
