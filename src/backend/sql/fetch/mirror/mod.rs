//! A mirror: the columns that a config filters, counts and sorts by, kept in memory.

mod backend;
mod copy;
mod coverage;
mod keys;
mod load;
mod statements;

use std::sync::{Arc, Weak};
use std::time::Duration;

use sqlx::Pool;
use tokio::sync::Mutex;

use self::backend::MirrorBackend;
use self::copy::TableCopy;
use super::SqlxDatabase;
use super::backend::SqlBackend;
use super::session::Session;
use crate::api::{FilterConfig, Live};
use crate::backend::collection::AnyBackend;
use crate::backend::sql::{Table, TableBuilder};
use crate::error::FetchError;

/// A shorter interval would keep a connection busy all the time.
const MIN_INTERVAL: Duration = Duration::from_millis(100);

impl TableBuilder {
    /// Makes a [`Collection`](crate::Collection) keep the table's filtered, counted and sorted
    /// columns in memory, and reload them after each interval. Needs an `sqlx-*` feature.
    ///
    /// Pages are then found and counted in memory, and only their rows are read from the database. A request that
    /// memory might answer differently goes to the database. [`Results::age`](crate::Results::age) tells how old the
    /// copy is.
    ///
    /// ```
    /// use std::time::Duration;
    /// use axum_filters::sql::Table;
    ///
    /// let books = Table::named("book").facets(["author"]).mirror(Duration::from_secs(60));
    /// ```
    pub fn mirror(mut self, interval: Duration) -> Self {
        self.mirror_interval = Some(interval.max(MIN_INTERVAL));
        self
    }
}

pub(super) struct Mirror<DB: SqlxDatabase> {
    pool: Pool<DB>,
    table: Table,
    config: FilterConfig,
    copy: Live<Option<Arc<TableCopy>>>,
    /// Held during a load, so that an older load cannot finish after a newer load.
    loading: Mutex<()>,
}

impl<DB: SqlxDatabase> Mirror<DB> {
    /// The mirror has no copy until the first `reload`. Its timer stops when it is dropped.
    pub(super) fn start(
        pool: &Pool<DB>,
        table: &Table,
        config: &FilterConfig,
        interval: Duration,
    ) -> Result<Arc<Self>, FetchError> {
        if !table.0.mapping.local_settings.is_empty() {
            return Err(FetchError::config(
                "a mirror cannot follow row-level security; remove `.mirror` or `.set_local`",
            ));
        }
        let mirror = Arc::new(Self {
            pool: pool.clone(),
            table: table.clone(),
            config: config.clone(),
            copy: Live::new(None),
            loading: Mutex::new(()),
        });
        let runtime = tokio::runtime::Handle::try_current().map_err(FetchError::config)?;
        runtime.spawn(Self::reload_after_each(interval, Arc::downgrade(&mirror)));
        Ok(mirror)
    }

    async fn reload_after_each(interval: Duration, mirror: Weak<Self>) {
        loop {
            tokio::time::sleep(interval).await;
            let Some(mirror) = mirror.upgrade() else {
                return;
            };
            if let Err(error) = mirror.reload().await {
                tracing::warn!(cause = %error, "the mirror could not be loaded again, and keeps its old copy");
            }
        }
    }

    pub(super) async fn reload(&self) -> Result<(), FetchError> {
        let _turn = self.loading.lock().await;
        let copy = load::load(&self.pool, &self.table, &self.config).await?;
        self.copy.set(Some(Arc::new(copy)));
        Ok(())
    }

    pub(super) fn open(&self) -> AnyBackend {
        let database = SqlBackend::of_json(Session::on_pool(&self.pool), &self.table);
        match self.copy.get() {
            Some(copy) => AnyBackend::new(MirrorBackend::new(database, copy)),
            None => AnyBackend::new(database),
        }
    }
}
