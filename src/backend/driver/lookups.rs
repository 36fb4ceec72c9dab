//! Reads lookups from a backend.

use std::sync::Arc;
use std::time::Duration;

use tracing::Instrument;
use tracing::field::Empty;

use super::{Driver, InBackground, Stopwatch, off_the_runtime, within};
use crate::api::FilterConfig;
use crate::backend::lookup::{choices_of, rows_of_own_values};
use crate::backend::plan::{Backend, CountPlan, LookupPlan, LookupRow, Tally, commonest};
use crate::error::FetchError;
use crate::schema::{Choices, FieldId};

impl<B: Backend> Driver<B> {
    pub(crate) async fn lookup(
        &mut self,
        config: &FilterConfig,
        field: FieldId,
    ) -> Result<Vec<LookupRow>, FetchError> {
        let name = config.whole_schema().field(field).name.as_str();
        let span = tracing::info_span!("lookup", field = name, rows = Empty, elapsed_ms = Empty);
        let _stopwatch = Stopwatch::start(&span);
        let deadline = self.deadline;
        let rows = self.lookup_rows(config, field).instrument(span.clone());
        let rows = within(deadline, "reading a lookup", rows).await?;
        span.record("rows", rows.len());
        Ok(rows)
    }

    async fn lookup_rows(
        &mut self,
        config: &FilterConfig,
        field: FieldId,
    ) -> Result<Vec<LookupRow>, FetchError> {
        if let Some(plan) = LookupPlan::of(config, field) {
            return self.backend.lookup(&plan, self.deadline).await;
        }
        let plan = CountPlan::of_all_values(config, field);
        let Some(Tally::Values(mut counted)) =
            self.backend.counts(&plan, self.deadline).await?.pop()
        else {
            return Err(FetchError::backend(
                "the backend did not answer a count of values with values",
            ));
        };
        counted.retain(|(_, rows)| *rows > 0);
        let field = config.schema().field(field);
        let values = if field.form.is_folded {
            commonest(counted).into_values().collect()
        } else {
            counted.into_iter().map(|(value, _)| value).collect()
        };
        Ok(rows_of_own_values(field, values))
    }
}

/// The choices that the field's lookup has now.
pub(crate) async fn load_choices(
    backend: impl Backend + Send + 'static,
    config: FilterConfig,
    field: FieldId,
    time_limit: Option<Duration>,
) -> Result<Arc<Choices>, FetchError> {
    let mut fetch = InBackground::new();
    let rows = fetch
        .start(backend, time_limit)
        .lookup(&config, field)
        .await;
    // Making the choices can take long, and needs no connection.
    fetch.end().await;
    let rows = rows?;
    Ok(off_the_runtime(move || choices_of(&config, field, rows)).await??)
}

/// The config with the current choices of its lookups. `open` makes a backend for each lookup.
#[cfg(any(
    feature = "clickhouse",
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) async fn load_lookups<B: Backend + Send + 'static>(
    open: impl Fn() -> B,
    config: &FilterConfig,
    session_fields: &[String],
) -> Result<FilterConfig, FetchError> {
    let mut loaded = Vec::new();
    for field in crate::backend::lookup::loadable(config, session_fields) {
        loaded.push((
            field,
            load_choices(open(), config.clone(), field, None).await?,
        ));
    }
    Ok(config.with_choices(loaded)?)
}
