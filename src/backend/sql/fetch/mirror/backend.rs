//! A backend that asks a copy where it can, and the database for the rest.

use std::sync::Arc;
use std::time::Duration;

use sea_query::{CaseStatement, Expr, ExprTrait, Order, SelectStatement};
use serde_json::Value as Json;

use super::copy::TableCopy;
use crate::api::Filters;
use crate::backend::memory::SnapshotBackend;
use crate::backend::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Measure, Place, RowPlan, RowSink, Tally,
    WordPlan,
};
use crate::backend::sql::SqlxDatabase;
use crate::backend::sql::compose::balanced;
use crate::backend::sql::fetch::backend::SqlBackend;
use crate::backend::sql::matched_rows::MatchedRows;
use crate::backend::sql::translate::Translator;
use crate::condition::{Attribute, Condition, Search};
use crate::error::FetchError;
use crate::error::FilterError;
use crate::schema::stated::Paging;

/// A longer page is left to the database.
const MAX_KEYS: u64 = 2000;

/// The most rows of a search with `matching` that are sent to the database.
const MAX_MATCHED_ROWS: usize = 100_000;

type Page = Vec<(Json, Option<Place>)>;

pub(super) struct MirrorBackend<DB: SqlxDatabase> {
    database: SqlBackend<'static, DB, Json>,
    memory: SnapshotBackend<()>,
    copy: Arc<TableCopy>,
    has_used_copy: bool,
}

impl<DB: SqlxDatabase> MirrorBackend<DB> {
    pub(super) fn new(database: SqlBackend<'static, DB, Json>, copy: Arc<TableCopy>) -> Self {
        Self {
            database,
            memory: SnapshotBackend::new(copy.snapshot.clone()),
            copy,
            has_used_copy: false,
        }
    }

    /// The database cannot answer a search with `matching`, so this tells it which of `rows` each
    /// such search found.
    async fn tell_database(
        &mut self,
        filters: &Filters,
        searches: Vec<&Search>,
        rows: &Condition,
        positions: Option<&[usize]>,
    ) -> Result<(), FetchError> {
        let mut matched = Vec::<MatchedRows>::new();
        for search in searches {
            let is_told = matched.iter().any(|known| known.search == *search);
            if is_told || search.matching.is_none() || !self.copy.can_search(search) {
                continue;
            }
            let rows = Condition::all([
                self.copy.testable_part(rows),
                Condition::Search(search.clone()),
            ]);
            let scores = self
                .memory
                .scores(filters, search.clone(), rows, positions.map(Vec::from))
                .await?;
            if scores.len() > MAX_MATCHED_ROWS {
                return Err(FilterError::limit(
                    "the search finds too many rows for these filters or this page; add a word",
                )
                .into());
            }
            let scores = scores
                .into_iter()
                .map(|(position, score)| (self.copy.keys.get(position), score));
            matched.push(MatchedRows {
                search: search.clone(),
                scores: scores.collect(),
            });
            self.has_used_copy = true;
        }
        self.database.matched = matched.into();
        Ok(())
    }

    /// Finds the page's keys in the copy, then reads the rows that the visitor may still see from
    /// the database.
    async fn rows_by_key(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> Result<Option<Page>, FetchError> {
        let Some(mut in_copy) = self.copy.row_plan(plan) else {
            return Ok(None);
        };
        // If an extra row signals a next page, spare keys make up for rows that are gone. Otherwise
        // the page is just shorter, so that the next page has no duplicates.
        let paging = plan.filters().schema().paging.as_ref();
        let looks_ahead = paging.is_some_and(Paging::looks_ahead);
        let wanted = if looks_ahead {
            plan.limit.map(|limit| limit * 2)
        } else {
            plan.filters().limit()
        };
        in_copy.limit = Some(Ord::min(wanted.unwrap_or(u64::MAX), MAX_KEYS + 1));
        let positions = self.memory.positions(in_copy).await?;
        let keys = match positions.len() as u64 {
            0 => return Ok(Some(Vec::new())),
            1..=MAX_KEYS => self.copy.keys.conditions(
                &Translator::new(&self.database.table.0, plan.filters()),
                &positions,
            ),
            _ => None,
        };
        let Some(keys) = keys else {
            return Ok(None);
        };
        let mut by_key = RowPlan {
            rows: plan.filters().view().app_condition(),
            offset: 0,
            limit: None,
            ..plan.clone()
        };
        // A cursor holds a row's current values, so the page must be sorted by the current values.
        let order = (!plan.wants_places).then(|| order_of(&keys));
        if order.is_some() {
            by_key.order.clear();
        } else {
            self.tell_database(
                plan.filters(),
                plan.rows.searches(),
                &Condition::ALWAYS,
                Some(&positions),
            )
            .await?;
        }
        let adjust = |select: &mut SelectStatement| {
            select.and_where_option(balanced(keys, ExprTrait::or));
            if let Some(order) = order {
                select.clear_order_by().order_by_expr(order, Order::Asc);
            }
        };
        let mut rows = self.database.rows_with(&by_key, adjust, deadline).await?;
        if let Some(limit) = plan.limit.filter(|_| looks_ahead) {
            let may_have_more = wanted == Some(positions.len() as u64);
            if may_have_more && (rows.len() as u64) < limit {
                return Ok(None);
            }
            rows.truncate(limit as usize);
        }
        Ok(Some(rows))
    }
}

fn searches_of(plan: &CountPlan) -> Vec<&Search> {
    let mut searches = Vec::new();
    for count in plan.counts() {
        searches.extend(count.rows.searches());
        if let Measure::Cases(cases) = &count.measure {
            searches.extend(cases.iter().flat_map(Condition::searches));
        }
    }
    searches
}

/// The number of the first condition that a row meets.
fn order_of(conditions: &[Expr]) -> Expr {
    let add = |case: CaseStatement, (condition, number): (&Expr, i32)| {
        case.case(condition.clone(), Expr::Constant(number.into()))
    };
    conditions
        .iter()
        .zip(0..)
        .fold(CaseStatement::new(), add)
        .into()
}

impl<DB: SqlxDatabase> Backend for MirrorBackend<DB> {
    type Row = Json;

    async fn rows(&mut self, plan: &RowPlan, deadline: Deadline) -> Result<Page, FetchError> {
        let Some(rows) = self.rows_by_key(plan, deadline).await? else {
            tracing::debug!("the mirror leaves the rows to the database");
            self.tell_database(plan.filters(), plan.rows.searches(), &plan.rows, None)
                .await?;
            return self.database.rows(plan, deadline).await;
        };
        self.has_used_copy = true;
        Ok(rows)
    }

    async fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Vec<Tally>, FetchError> {
        if !self.copy.can_count(plan) {
            tracing::debug!("the mirror leaves the counts to the database");
            let visible = plan.filters().view().app_condition();
            self.tell_database(plan.filters(), searches_of(plan), &visible, None)
                .await?;
            return self.database.counts(plan, deadline).await;
        }
        self.has_used_copy = true;
        self.memory.counts(plan, deadline).await
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        self.database.lookup(plan, deadline).await
    }

    async fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<Json>,
    ) -> Result<bool, FetchError> {
        self.tell_database(plan.filters(), plan.rows.searches(), &plan.rows, None)
            .await?;
        self.database.stream(plan, deadline, sink).await
    }

    fn matches_words(&self, search_box: &str) -> bool {
        self.database.matches_words(search_box)
            || self.copy.facts.word_searches.contains(search_box)
    }

    async fn words(
        &mut self,
        plan: &WordPlan,
        deadline: Deadline,
    ) -> Result<Vec<(String, u64)>, FetchError> {
        if !self.copy.can_search(&plan.search) {
            self.tell_database(plan.filters(), plan.rows.searches(), &plan.rows, None)
                .await?;
            return self.database.words(plan, deadline).await;
        }
        let in_copy = WordPlan {
            rows: self.copy.testable_part(&plan.rows),
            ..plan.clone()
        };
        self.memory.words(&in_copy, deadline).await
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        self.database.is_single_valued(attribute)
    }

    fn age(&self) -> Option<Duration> {
        self.has_used_copy.then(|| self.copy.read_at.elapsed())
    }

    async fn cancel(&mut self) {
        self.memory.cancel().await;
        self.database.cancel().await;
    }

    async fn close(&mut self) {
        self.database.close().await;
    }
}
