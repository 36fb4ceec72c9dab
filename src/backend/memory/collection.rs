//! A snapshot as a backend that runs on tokio's blocking threads.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use super::Snapshot;
use super::columns::Set;
use super::matching::{Known, Run};
use crate::api::{FilterConfig, Filters, Live};
use crate::backend::Collection;
use crate::backend::collection::Mapping;
use crate::backend::driver::off_the_runtime;
use crate::backend::plan::{
    Backend, CountPlan, Deadline, Place, RowPlan, RowValues, Tally, WordPlan,
};
use crate::condition::Attribute;
use crate::error::{FetchError, FilterError};
use crate::value::{StoredAs, Value};

impl Collection {
    /// Opens a collection on rows in memory, with the snapshot's facets. Each fetch uses the
    /// snapshot that `rows` holds at that moment, so [`Live::set`] swaps in new rows.
    ///
    /// Fetches run on tokio's blocking threads. An old snapshot is freed there too, if a request
    /// was the last to use it.
    ///
    /// ```
    /// use axum_filters::{Collection, Field, FilterConfig, Live, Memory};
    /// use serde_json::{Value, json};
    ///
    /// # #[tokio::main] async fn main() -> Result<(), axum_filters::FetchError> {
    /// let cfg = FilterConfig::builder().field(Field::text("color")).build()?;
    /// let rows = vec![json!({"id": 1, "color": "red"}), json!({"id": 2, "color": "blue"})];
    /// let live = Live::new(Memory::new().facets(["color"]).snapshot(&cfg, rows)?);
    /// let shoes = Collection::snapshot(&live, &cfg).await?;
    ///
    /// let results = shoes.fetch::<Value>(&cfg.parse("/?color=blue")?).await?;
    /// assert_eq!(results.rows()[0]["id"], 2);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the config has a lookup on a table, since a snapshot has no other tables.
    pub async fn snapshot<T>(
        rows: &Live<Snapshot<T>>,
        config: &FilterConfig,
    ) -> Result<Self, FetchError>
    where
        T: Serialize + Send + Sync + 'static,
    {
        let live = rows.clone();
        let first = rows.get();
        let mapping = Mapping {
            facets: first.facets.to_vec(),
            max_facet_values: Some(first.max_facet_values()),
            has_only_rows: true,
            ..Mapping::default()
        };
        Self::open(move || SnapshotBackend::new(live.get()), mapping, config).await
    }
}

pub(crate) struct SnapshotBackend<T> {
    /// `None` once it is closed.
    snapshot: Option<Snapshot<T>>,
    known: Known,
    /// The cancellation flag of the running call.
    is_cancelled: Arc<AtomicBool>,
}

impl<T: Serialize + Send + Sync + 'static> SnapshotBackend<T> {
    pub(crate) fn new(snapshot: Snapshot<T>) -> Self {
        Self {
            snapshot: Some(snapshot),
            known: Known::default(),
            is_cancelled: Arc::default(),
        }
    }

    async fn run<R: Send + 'static>(
        &mut self,
        filters: &Filters,
        work: impl FnOnce(&mut Run<'_, '_, T>) -> Result<R, FetchError> + Send + 'static,
    ) -> Result<R, FetchError> {
        let snapshot = self
            .snapshot
            .clone()
            .ok_or_else(|| FetchError::backend("the fetch has ended"))?;
        let filters = filters.clone();
        let known = std::mem::take(&mut self.known);
        self.is_cancelled = Arc::default();
        let is_cancelled = self.is_cancelled.clone();
        let (answer, known) = off_the_runtime(move || {
            snapshot.with_run(&filters, |run| {
                let mut run = Run {
                    known,
                    is_cancelled: Some(&is_cancelled),
                    ..run
                };
                (work(&mut run), run.known)
            })
        })
        .await?;
        self.known = known;
        answer
    }
}

#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
impl SnapshotBackend<()> {
    /// The position and score of each row that meets `rows`, limited to `positions` if given.
    pub(crate) async fn scores(
        &mut self,
        filters: &Filters,
        search: crate::condition::Search,
        rows: crate::condition::Condition,
        positions: Option<Vec<usize>>,
    ) -> Result<Vec<(usize, u32)>, FetchError> {
        self.run(filters, move |run| {
            let mut found = run.rows(&rows)?.bits();
            if let Some(positions) = positions {
                let mut wanted = FixedBitSet::with_capacity(found.len());
                wanted.extend(positions);
                found.intersect_with(&wanted);
            }
            Ok(run.scores(&search, &Arc::new(found.into()))?)
        })
        .await
    }

    /// The positions of the plan's rows. The plan must neither have a cursor nor ask for cursor
    /// positions.
    pub(crate) async fn positions(&mut self, plan: RowPlan) -> Result<Vec<usize>, FetchError> {
        let filters = plan.filters().clone();
        let page = self.run(&filters, move |run| {
            run.is_by_key = true;
            Ok(run.page(&plan)?)
        });
        Ok(page
            .await?
            .into_iter()
            .map(|(position, _)| position)
            .collect())
    }
}

impl<T: Serialize + Send + Sync + 'static> Backend for SnapshotBackend<T> {
    type Row = Json;

    async fn rows(
        &mut self,
        plan: &RowPlan,
        _: Deadline,
    ) -> Result<Vec<(Json, Option<Place>)>, FetchError> {
        let own_plan = plan.clone();
        self.run(plan.filters(), move |run| {
            let page = run.page(&own_plan)?;
            let positions: Vec<_> = page.iter().map(|(position, _)| *position).collect();
            let values = own_plan
                .values
                .iter()
                .map(|wanted| run.values_by_row(wanted, &positions));
            let mut values = values.collect::<Result<Vec<_>, _>>()?;
            let mut rows = Vec::new();
            for (position, place) in page {
                run.stop_if_cancelled()?;
                let row = serde_json::to_value((run.row)(position)).map_err(FetchError::backend)?;
                let added = own_plan
                    .values
                    .iter()
                    .zip(&mut values)
                    .map(|(wanted, by_row)| {
                        let own = by_row.remove(&position).unwrap_or_default();
                        let member = if has_list(&row, wanted.attribute.column())
                            || wanted.attribute.stored().is_some_and(StoredAs::is_list)
                            || own.len() > 1
                        {
                            json!(own)
                        } else {
                            json!(own.first())
                        };
                        (wanted.member.clone(), member)
                    });
                let added: Vec<_> = added.collect();
                let mut row = with_columns(row, &own_plan);
                if let Json::Object(members) = &mut row {
                    members.extend(added);
                }
                rows.push((row, place));
            }
            Ok(rows)
        })
        .await
    }

    async fn counts(&mut self, plan: &CountPlan, _: Deadline) -> Result<Vec<Tally>, FetchError> {
        let own_plan = plan.clone();
        self.run(plan.filters(), move |run| Ok(run.tallies(&own_plan)?))
            .await
    }

    fn matches_words(&self, _: &str) -> bool {
        true
    }

    async fn words(
        &mut self,
        plan: &WordPlan,
        _: Deadline,
    ) -> Result<Vec<(String, u64)>, FetchError> {
        let own_plan = plan.clone();
        self.run(plan.filters(), move |run| Ok(run.similar_words(&own_plan)?))
            .await
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        self.snapshot
            .as_ref()
            .is_some_and(|snapshot| snapshot.is_single_valued(attribute))
    }

    async fn cancel(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    async fn close(&mut self) {
        if let Some(snapshot) = self.snapshot.take() {
            snapshot.release();
        }
    }
}

/// Keeps the key and the plan's columns, if it names any.
fn with_columns(row: Json, plan: &RowPlan) -> Json {
    if plan.columns.is_empty() {
        return row;
    }
    let config = plan.filters().config();
    let mut kept = Map::new();
    for key in config.keys() {
        kept.insert(key.into(), row[key].clone());
    }
    for name in &plan.columns {
        kept.insert(
            name.clone(),
            row[config.schema().column_named(name)].clone(),
        );
    }
    kept.into()
}

/// Whether the path with dots leads to a list, or through one.
fn has_list(row: &Json, path: &str) -> bool {
    let mut data = row;
    path.split('.').any(|step| {
        data = &data[step];
        data.is_array()
    })
}

impl<T: Serialize> Run<'_, '_, T> {
    fn values_by_row(
        &mut self,
        wanted: &RowValues,
        positions: &[usize],
    ) -> Result<HashMap<usize, Vec<Value>>, FilterError> {
        let mut rows = FixedBitSet::with_capacity(self.columns.rows);
        rows.extend(positions.iter().copied());
        let rows = Arc::new(Set::from(rows));
        let column = self.columns.checked(&wanted.attribute, || rows.bits())?;
        let units = self.columns.units_of(&wanted.attribute);
        let mut values = HashMap::<_, Vec<_>>::new();
        column.each(
            &*self.units_within(&wanted.attribute, &rows, wanted.items.as_ref())?,
            |unit, code| {
                if code != 0 {
                    values
                        .entry(units.row(unit))
                        .or_default()
                        .push(column.dictionary.value(code));
                }
            },
        );
        Ok(values)
    }
}
