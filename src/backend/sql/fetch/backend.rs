//! A table as a backend.

use std::sync::Arc;

use futures_util::future::try_join;
use http::StatusCode;
use sea_query::{Expr, SelectStatement};
use serde_json::Value as Json;
use tokio::sync::mpsc;

use super::SqlxDatabase;
use super::completions;
use super::database::other_dialect;
use super::error::has_state;
use super::json_row::{self, JsonReader};
use super::session::Session;
use crate::api::{FilterConfig, Filters};
use crate::backend::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Place, RowPlan, RowSink, Tally, WordPlan,
};
use crate::backend::sql::compose::from;
use crate::backend::sql::counts::CountStatements;
use crate::backend::sql::lookup::LookupStatement;
use crate::backend::sql::matched_rows::MatchedRows;
use crate::backend::sql::place::PLACE;
use crate::backend::sql::search_keys::FOUND_KEY;
use crate::backend::sql::translate::SearchKeys;
use crate::backend::sql::{Query, Table};
use crate::condition::{Attribute, Condition};
use crate::error::{Code, Fault, FetchError, FilterError};

/// PostgreSQL's SQLSTATE for text that its encoding cannot hold.
const UNTRANSLATABLE: &str = "22P05";
/// The SQLSTATEs that a forged cursor can cause: a data exception, or a comparison of unlike types.
const MISMATCHES: [&str; 2] = ["22", "42883"];

/// The most keys of a search to send back in later statements.
const MAX_FOUND_KEYS: usize = 200_000;
/// How many batches of rows may wait to be read.
const WAITING_BATCHES: usize = 1;

/// Runs one fetch on a table, and gives each row as an `R`.
pub(super) struct SqlBackend<'c, DB: SqlxDatabase, R> {
    session: Session<'c, DB>,
    pub table: Table,
    /// The app's own `SELECT`.
    base: Option<SelectStatement>,
    /// Whether a row is selected as one column of JSON.
    selects_json: bool,
    search_keys: SearchKeys,
    /// The rows that a mirror has found for the current plan's searches.
    pub matched: Arc<[MatchedRows]>,
    read_row: fn(&JsonReader, DB::Row) -> sqlx::Result<R>,
}

impl<'c, DB: SqlxDatabase> SqlBackend<'c, DB, Json> {
    pub(super) fn of_json(session: Session<'c, DB>, table: &Table) -> Self {
        Self {
            session,
            table: table.clone(),
            base: None,
            selects_json: true,
            search_keys: SearchKeys::InStatement,
            matched: Arc::default(),
            read_row: JsonReader::read::<DB>,
        }
    }
}

impl<'c, DB: SqlxDatabase> SqlBackend<'c, DB, DB::Row> {
    /// For the lower-level calls, which read sqlx's own rows.
    pub(super) fn of_rows(
        mut session: Session<'c, DB>,
        table: &Table,
        base: Option<SelectStatement>,
    ) -> Self {
        // If the table has no time limit, the app may enforce its own with a progress handler.
        session.can_interrupt_sqlite = table.0.mapping.time_limit.is_some();
        Self {
            session,
            table: table.clone(),
            base,
            selects_json: false,
            search_keys: SearchKeys::InStatement,
            matched: Arc::default(),
            read_row: |_, row| Ok(row),
        }
    }
}

impl<DB: SqlxDatabase, R> SqlBackend<'_, DB, R> {
    /// Sets the values for row-level security, before the transaction begins.
    fn prepare(&mut self, config: &FilterConfig) {
        self.session.local_settings = self.table.0.mapping.local_settings_script(config);
    }

    fn query(&self, filters: &Filters) -> Query {
        Query {
            base: self.base.clone(),
            search_keys: self.search_keys.clone(),
            matched: self.matched.clone(),
            ..self.table.query(filters)
        }
    }

    /// Runs a costly search once, for the rows and for every count.
    async fn find_search_keys(
        &mut self,
        filters: &Filters,
        condition: &Condition,
        deadline: Deadline,
    ) -> Result<(), FetchError> {
        let has_integer_key = self.base.is_none() && self.table.0.integer_key().is_some();
        if !has_integer_key || !matches!(self.search_keys, SearchKeys::InStatement) {
            return Ok(());
        }
        let (search, statement) = {
            let query = self.query(filters);
            let translator = query.translator();
            let Some(search) = translator.costly_search(condition) else {
                return Ok(());
            };
            let key = DB::DIALECT.to_text(Expr::col(FOUND_KEY), None);
            let mut statement = from(translator.found_keys(search)?, "filters_keys");
            statement
                .expr_as(key, "fact")
                .limit(MAX_FOUND_KEYS as u64 + 1);
            query.parameters(&statement)?;
            (search.clone(), statement)
        };
        let rows = self.run(&statement, deadline).await?;
        let keys: Option<_> = rows
            .iter()
            .map(|row| DB::fact(row).parse::<i64>().ok())
            .collect();
        // Where most rows match, the first test of each row usually settles it.
        self.search_keys = keys
            .filter(|_| rows.len() <= MAX_FOUND_KEYS)
            .map_or(SearchKeys::Unused, |keys| SearchKeys::Known(search, keys));
        Ok(())
    }

    fn row_statement(&self, plan: &RowPlan) -> Result<SelectStatement, FilterError> {
        let json = self
            .selects_json
            .then(|| json_row::select(&self.table.0, plan));
        self.query(plan.filters()).rows_of(plan, json.transpose()?)
    }

    async fn run(
        &mut self,
        statement: &SelectStatement,
        deadline: Deadline,
    ) -> Result<Vec<DB::Row>, FetchError> {
        if let Some(problem) = other_dialect::<DB>(self.table.0.mapping.dialect) {
            return Err(FilterError::app("", Code::Conflict, problem).into());
        }
        match self
            .session
            .run(DB::DIALECT.build(statement), deadline)
            .await
        {
            Err(error) if has_state(&error, &[UNTRANSLATABLE]) => {
                let detail = "the text holds a character that the database's encoding lacks";
                let fault = Fault::new("", Code::Encoding, detail);
                Err(FilterError::new(StatusCode::BAD_REQUEST, vec![fault]).into())
            }
            rows => rows,
        }
    }

    /// Fetches the plan's rows. `adjust` may change the statement first.
    pub(super) async fn rows_with(
        &mut self,
        plan: &RowPlan,
        adjust: impl FnOnce(&mut SelectStatement),
        deadline: Deadline,
    ) -> Result<Vec<(R, Option<Place>)>, FetchError> {
        self.prepare(plan.filters().config());
        self.find_search_keys(plan.filters(), &plan.rows, deadline)
            .await?;
        let mut statement = self.row_statement(plan)?;
        adjust(&mut statement);
        let found = match self.run(&statement, deadline).await {
            Err(error) if plan.past.is_some() && has_state(&error, &MISMATCHES) => {
                let is_forged = self.is_cursor_at_fault(plan, deadline).await?;
                return Err(if is_forged {
                    plan.bad_cursor().into()
                } else {
                    error
                });
            }
            found => found?,
        };
        let reader = JsonReader::new(&self.table.0, plan)?;
        let mut rows = Vec::with_capacity(found.len());
        for row in found {
            let place = plan.wants_places.then(|| DB::text(&row, PLACE)).flatten();
            rows.push(((self.read_row)(&reader, row)?, place));
        }
        Ok(self.table.with_places(plan, rows)?)
    }

    /// A statement that reads no rows can fail only because of its bound values. The cursor is at
    /// fault if such a statement fails with the cursor and succeeds without it.
    async fn is_cursor_at_fault(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> Result<bool, FetchError> {
        let mut probe = plan.clone();
        probe.limit = Some(0);
        let with_cursor = self.row_statement(&probe)?;
        let without_cursor = self.row_statement(&probe.by_offset())?;
        let fails = matches!(self.run(&with_cursor, deadline).await, Err(error) if has_state(&error, &MISMATCHES));
        Ok(fails && self.run(&without_cursor, deadline).await.is_ok())
    }
}

impl<DB: SqlxDatabase, R: Send> Backend for SqlBackend<'_, DB, R> {
    type Row = R;

    async fn rows(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> Result<Vec<(R, Option<Place>)>, FetchError> {
        self.rows_with(plan, |_| {}, deadline).await
    }

    async fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Vec<Tally>, FetchError> {
        self.prepare(plan.filters().config());
        for count in plan.counts() {
            self.find_search_keys(plan.filters(), &count.rows, deadline)
                .await?;
        }
        let counting = CountStatements::new(&self.query(plan.filters()), plan)?;
        let mut rows = Vec::new();
        for statement in &counting.statements {
            for row in self.run(statement, deadline).await? {
                rows.push(DB::count(&row)?);
            }
        }
        Ok(counting.tallies(plan, rows)?)
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        self.prepare(plan.config());
        let lookup = LookupStatement::new(&self.table.0.mapping, plan, 0)?;
        let rows = self.run(&lookup.select, deadline).await?;
        let read = move || lookup.read_all(rows.iter().map(DB::fact));
        Ok(crate::backend::driver::off_the_runtime(read).await??)
    }

    async fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<R>,
    ) -> Result<bool, FetchError> {
        self.prepare(plan.filters().config());
        let statement = self.row_statement(plan)?;
        let reader = JsonReader::new(&self.table.0, plan)?;
        let read_row = self.read_row;
        // The receiver is dropped with this future, so a statement that is cancelled never waits for a slow reader.
        let (sender, receiver) = mpsc::channel(WAITING_BATCHES);
        self.session.next_rows_go_to = Some(sender);
        let read = move |row| read_row(&reader, row);
        try_join(
            self.run(&statement, deadline),
            forward(receiver, read, sink),
        )
        .await?;
        Ok(true)
    }

    fn matches_words(&self, search_box: &str) -> bool {
        self.table.0.indexed_boxes.contains_key(search_box)
    }

    async fn words(
        &mut self,
        plan: &WordPlan,
        deadline: Deadline,
    ) -> Result<Vec<(String, u64)>, FetchError> {
        self.prepare(plan.filters().config());
        let Some(statement) = completions::statement(&self.query(plan.filters()), plan)? else {
            return Ok(Vec::new());
        };
        let rows = self.run(&statement, deadline).await?;
        Ok(completions::read(plan, rows.iter().map(DB::fact).collect()))
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        self.table.0.is_single_valued(attribute)
    }

    async fn cancel(&mut self) {
        self.session.cancel().await;
    }

    async fn close(&mut self) {
        self.session.close().await;
    }
}

async fn forward<Row, R>(
    mut batches: mpsc::Receiver<Vec<Row>>,
    read: impl Fn(Row) -> sqlx::Result<R>,
    sink: &RowSink<R>,
) -> Result<(), FetchError> {
    while let Some(batch) = batches.recv().await {
        for row in batch {
            let row = read(row)?;
            sink.send(row).await?;
        }
    }
    Ok(())
}
