//! Loads a collection's lookups, and keeps them fresh.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::try_join_all;
use tokio::time::Instant;

use super::Collection;
use crate::api::{AppValues, FilterConfig, Filters};
use crate::backend::driver::load_choices;
use crate::backend::lookup::{Loading, Slot, VisitorLookups};
use crate::backend::plan::Deadline;
use crate::error::FetchError;
use crate::schema::FieldId;
use crate::value::Value;

/// A load gets at least this long even if a fetch gets less, since later requests benefit from it.
const MIN_LOAD_TIME: Duration = Duration::from_secs(60);

impl Collection {
    /// The config as it was at start-up or at the last [`reload`](Self::reload), with the choices of each lookup
    /// that needs no values from the app. Use it for what is the same for all visitors, such as a sitemap.
    pub fn config(&self) -> FilterConfig {
        self.config.get()
    }

    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn live_config(&self) -> &crate::api::Live<FilterConfig> {
        &self.config
    }

    /// Returns the config for one visitor, with fresh choices for all of that visitor's lookups.
    ///
    /// [`FilterLayer::lookups`](crate::FilterLayer::lookups) does this for each request. Call it yourself in a
    /// test, a background job, or a handler that reads a payload.
    ///
    /// ```
    /// use axum_filters::{AppValues, Collection, Field, FilterConfig, Live, Lookup, Memory};
    /// use serde_json::json;
    ///
    /// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("tenant").from_app())
    ///     .field(Field::text("maker").lookup(Lookup::own_values()))
    ///     .build()?;
    /// let rows = vec![json!({"tenant": 1, "maker": "Fox & Fern"}), json!({"tenant": 2, "maker": "Oak"})];
    /// let goods = Collection::snapshot(&Live::new(Memory::new().snapshot(&cfg, rows)?), &cfg).await?;
    ///
    /// let own = goods.config_for(&cfg, &AppValues::new().set("tenant", 1)).await?;
    /// assert!(own.parse("/?maker=fox-fern").is_ok());
    /// assert!(own.parse("/?maker=oak").is_err());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If [`FilterConfig::for_app`] fails, or the first load of a lookup fails.
    pub async fn config_for(
        &self,
        config: &FilterConfig,
        values: &AppValues,
    ) -> Result<FilterConfig, FetchError> {
        self.with_choices(&config.for_app(values)?).await
    }

    /// The same collection, whose lookups are loaded again when they are this old. The default is a minute.
    pub fn with_lookup_interval(&self, interval: Duration) -> Self {
        Self {
            lookup_interval: interval,
            ..self.clone()
        }
    }

    /// The same collection with a new cache, which keeps the lookups for this many sets of the app's values. The
    /// default is 1,000.
    pub fn with_lookup_cache(&self, capacity: usize) -> Self {
        Self {
            lookups: Arc::new(self.lookups.resized(capacity)),
            ..self.clone()
        }
    }

    /// Loads the lookups and any mirror again now, with no time limit. Lookups that depend on the app's values are
    /// forgotten, and load when they are next used.
    ///
    /// # Errors
    ///
    /// If the backend fails. The old copies then stay.
    pub async fn reload(&self) -> Result<(), FetchError> {
        self.source.reload().await?;
        let config = self.config();
        let started = Instant::now();
        let mut loaded = Vec::new();
        for field in self.lookups.loadable(&config) {
            let choices = load_choices(self.source.open(), config.clone(), field, None).await?;
            loaded.push((field, choices));
        }
        self.lookups.reset(&config, &loaded, started);
        if !loaded.is_empty() {
            self.config.set(config.with_choices(loaded)?);
        }
        Ok(())
    }

    /// Adds the choices of the visitor's lookups to `config`, which must have the app's values.
    pub(crate) async fn with_choices(
        &self,
        config: &FilterConfig,
    ) -> Result<FilterConfig, FetchError> {
        let Some(lookups) = self.lookups.of_visitor(config) else {
            return Ok(config.clone());
        };
        let mut first_loads = Vec::new();
        let mut overdue = Vec::new();
        for (field, slot) in &lookups.slots {
            match slot.age() {
                Some(age) if age < self.lookup_interval => {}
                // On a busy site, no request waits for a reload.
                Some(age) if age / 2 < self.lookup_interval => _ = self.load(config, *field, slot),
                Some(_) => overdue.extend(self.load(config, *field, slot)),
                None => first_loads.extend(self.load(config, *field, slot)),
            }
        }
        self.wait_for(first_loads).await?;
        // Old choices are better than an error.
        _ = self.wait_for(overdue).await;
        lookups.apply_to(config)
    }

    /// Reloads the lookups, for a URL that may have a new slug. `None` if nothing was reloaded.
    pub(crate) async fn with_reloaded_choices(
        &self,
        config: &FilterConfig,
    ) -> Option<FilterConfig> {
        let lookups = self.lookups.of_visitor(config)?;
        let slots = lookups.slots.iter();
        let loads: Vec<_> = slots
            .filter_map(|(field, slot)| self.load(config, *field, slot))
            .collect();
        if loads.is_empty() {
            return None;
        }
        _ = self.wait_for(loads).await;
        lookups.apply_to(config).ok()
    }

    /// The same filters with reloaded choices, if the reload found any of the `unknown` values.
    pub(super) async fn with_newer_choices(
        &self,
        filters: &Filters,
        unknown: &[(FieldId, Value)],
    ) -> Option<Filters> {
        let (lookups, loads) = self.start_reloads(filters, unknown)?;
        _ = self.wait_for(loads).await;
        let config = lookups.apply_to(filters.config()).ok()?;
        let is_known =
            |(field, value): &(FieldId, Value)| !config.schema().field(*field).lookup_lacks(value);
        unknown
            .iter()
            .any(is_known)
            .then(|| filters.with_config(config))
    }

    /// Starts a reload of each lookup that lacks an `unknown` value, unless that value has caused a
    /// reload before.
    pub(super) fn start_reloads(
        &self,
        filters: &Filters,
        unknown: &[(FieldId, Value)],
    ) -> Option<(Arc<VisitorLookups>, Vec<Loading>)> {
        let config = filters.config();
        if unknown.is_empty() || !config.is_kept_fresh() {
            return None;
        }
        let lookups = self.lookups.of_visitor(config)?;
        let mut loads = Vec::new();
        for (field, slot) in &lookups.slots {
            let values = unknown
                .iter()
                .filter(|(own, _)| own == field)
                .map(|(_, value)| value);
            if values.clone().any(|value| slot.is_new(value))
                && let Some(load) = self.load(config, *field, slot)
            {
                slot.note_sought(values);
                loads.push(load);
            }
        }
        Some((lookups, loads))
    }

    fn load(&self, config: &FilterConfig, field: FieldId, slot: &Arc<Slot>) -> Option<Loading> {
        let time_limit = self.time_limit.map(|limit| limit.max(MIN_LOAD_TIME));
        slot.load(|| {
            Box::pin(load_choices(
                self.source.open(),
                config.clone(),
                field,
                time_limit,
            ))
        })
    }

    async fn wait_for(&self, loads: Vec<Loading>) -> Result<(), FetchError> {
        if loads.is_empty() {
            return Ok(());
        }
        let deadline = self.time_limit.map_or(Deadline::NONE, Deadline::after);
        match deadline
            .run(try_join_all(loads.into_iter().map(Loading::wait)))
            .await
        {
            Some(loaded) => loaded.map(drop),
            None => Err(FetchError::timed_out(
                "the time limit passed while a lookup was loading",
            )),
        }
    }
}
