//! Reads the catalog and the lookups.

use ::clickhouse::Client;
use ::clickhouse::error::Error;

use super::LoadError;
use super::backend::ClickHouseBackend;
use super::session::Session;
use crate::api::FilterConfig;
use crate::backend::Collection;
use crate::backend::clickhouse::syntax::{FALSE, table_name};
use crate::backend::clickhouse::{Catalog, Table, TableBuilder};
use crate::backend::collection::Mapping;
use crate::backend::driver::load_lookups;
use crate::error::{ConfigError, FetchError};

impl Collection {
    /// Opens a collection on a ClickHouse table. Needs the `clickhouse` feature. This reads the
    /// catalog, checks the config against the table, and loads the lookups.
    ///
    /// # Errors
    ///
    /// If the server fails, or a table, a column, a type, an expression or the key does not suit the config.
    pub async fn clickhouse(
        client: &Client,
        table: TableBuilder,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        let table = table.build_on(client, config).await?;
        let open = {
            let client = client.clone();
            let table = table.clone();
            move || ClickHouseBackend::of_json(&client, &table)
        };
        let stated = &table.0.mapping;
        let mapping = Mapping {
            key: Some(table.key().to_vec()),
            facets: stated.facets.clone(),
            max_facet_values: Some(stated.max_facet_values),
            time_limit: stated.time_limit,
            ..Mapping::default()
        };
        Self::open(open, mapping, config).await
    }
}

impl TableBuilder {
    /// Reads the catalog, checks `config` against it as [`build`](Self::build) does, and loads the
    /// lookups. Needs the `clickhouse` feature.
    ///
    /// Returns the table, and the config with the lookups' choices. This is a lower-level call;
    /// most apps use [`Collection::clickhouse`], which also does these steps.
    ///
    /// # Errors
    ///
    /// If the server fails, or a table, a column, a type, an expression or the key does not suit the config.
    pub async fn load(
        self,
        client: &Client,
        config: &FilterConfig,
    ) -> Result<(Table, FilterConfig), LoadError> {
        let table = self.build_on(client, config).await?;
        let config = table.load_lookups(client, config).await?;
        Ok((table, config))
    }

    async fn build_on(self, client: &Client, config: &FilterConfig) -> Result<Table, LoadError> {
        let mut session = Session::new(client);
        let catalog = Catalog::from_rows(session.facts(&self.catalog_statement(config)).await?)?;
        let table = self.build(&catalog, config)?;
        let mapping = &table.0.mapping;
        for name in mapping.expressions.keys() {
            let expression = mapping
                .selected(&catalog, config.whole_schema(), name)
                .map_err(ConfigError::new)?;
            let probe = format!(
                "SELECT {expression} FROM {} WHERE {FALSE}",
                table_name(&mapping.name)
            );
            match session.run(&probe).await {
                Err(Error::BadResponse(problem)) => {
                    return Err(
                        ConfigError::field(name, format!("`.expression`: {problem}")).into(),
                    );
                }
                other => other?,
            };
        }
        Ok(table)
    }
}

impl Table {
    /// Loads the lookups, and returns the config with their current choices. Needs the `clickhouse`
    /// feature.
    ///
    /// Pass the result to [`Live::set`](crate::Live::set). The config is built on tokio's blocking
    /// threads, so requests are not held up.
    ///
    /// # Errors
    ///
    /// Fails if the server fails, or lacks a lookup's table or column. Bad data in the tables is
    /// never an error.
    pub async fn load_lookups(
        &self,
        client: &Client,
        config: &FilterConfig,
    ) -> Result<FilterConfig, LoadError> {
        load_lookups(|| ClickHouseBackend::of_json(client, self), config, &[])
            .await
            .map_err(LoadError::narrowed)
    }
}
