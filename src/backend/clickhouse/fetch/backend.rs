//! A table of ClickHouse as a backend.

use ::clickhouse::Client;
use ::clickhouse::error::Error;

use super::session::{Session, from_json};
use crate::api::Filters;
use crate::backend::clickhouse::counts::CountStatements;
use crate::backend::clickhouse::lookup::LookupStatement;
use crate::backend::clickhouse::query::PLACE;
use crate::backend::clickhouse::{Query, Table, statement};
use crate::backend::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Place, RowPlan, RowSink, Tally,
};
use crate::condition::Attribute;
use crate::error::FetchError;

/// Runs one fetch on a table, and gives each row as an `R`.
pub(super) struct ClickHouseBackend<R> {
    session: Session,
    table: Table,
    /// The query of a lower-level call, which has the app's own conditions and columns.
    own_query: Option<Query>,
    /// Reads a row's JSON.
    read_row: fn(&Query, &RowPlan, String) -> Result<R, FetchError>,
}

impl ClickHouseBackend<serde_json::Value> {
    pub(super) fn of_json(client: &Client, table: &Table) -> Self {
        Self {
            session: Session::new(client),
            table: table.clone(),
            own_query: None,
            read_row: |query, plan, line| {
                let mut row = from_json(&line)?;
                query.read_values(plan, &mut row)?;
                Ok(row)
            },
        }
    }
}

impl ClickHouseBackend<String> {
    pub(super) fn of_lines(client: &Client, query: &Query) -> Self {
        Self {
            session: Session::new(client),
            table: query.table.clone(),
            own_query: Some(query.clone()),
            read_row: |_, _, line| Ok(line),
        }
    }
}

impl<R> ClickHouseBackend<R> {
    fn query(&self, filters: &Filters, deadline: Deadline) -> Query {
        self.own_query.clone().unwrap_or_else(|| Query {
            time_limit: deadline.remaining(),
            ..self.table.query(filters)
        })
    }
}

impl<R: Send> Backend for ClickHouseBackend<R> {
    type Row = R;

    async fn rows(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> Result<Vec<(R, Option<Place>)>, FetchError> {
        let query = self.query(plan.filters(), deadline);
        let mut rows = Vec::new();
        for mut line in self.session.run(&query.rows_of(plan)?).await? {
            let place = if plan.wants_places {
                take_place(&mut line)?
            } else {
                None
            };
            rows.push(((self.read_row)(&query, plan, line)?, place));
        }
        Ok(query.with_places(plan, rows)?)
    }

    async fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Vec<Tally>, FetchError> {
        let counting = CountStatements::new(&self.query(plan.filters(), deadline), plan)?;
        let mut rows = Vec::new();
        for statement in &counting.statements {
            rows.extend(self.session.facts(statement).await?);
        }
        Ok(counting.tallies(plan, rows)?)
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        let lookup = LookupStatement::new(&self.table, plan, 0)?;
        let statement =
            statement::with_settings(&self.table.0.catalog, &lookup.select, deadline.remaining());
        let rows = self.session.facts(&statement).await?;
        Ok(rows.iter().filter_map(|cells| lookup.read(cells)).collect())
    }

    async fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<R>,
    ) -> Result<bool, FetchError> {
        let query = self.query(plan.filters(), deadline);
        let mut lines = self.session.stream(&query.rows_of(plan)?)?;
        while let Some(line) = lines.next().await? {
            sink.send((self.read_row)(&query, plan, line)?).await?;
        }
        self.session.note_end();
        Ok(true)
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        self.table.0.is_single_valued(attribute)
    }

    async fn cancel(&mut self) {
        self.session.cancel().await;
    }
}

/// Removes the cursor position from the end of a row's JSON, and returns it. The app's type might
/// reject an unknown member.
fn take_place(line: &mut String) -> Result<Option<Vec<String>>, Error> {
    let marker = format!(",\"{PLACE}\":");
    let Some((row, place)) = line
        .strip_suffix('}')
        .and_then(|members| members.rsplit_once(&marker))
    else {
        return Ok(None);
    };
    let place = from_json(place)?;
    *line = format!("{row}}}");
    Ok(Some(place))
}
