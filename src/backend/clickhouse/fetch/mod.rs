//! Runs statements with the official client.

mod error;

use ::clickhouse::Client;
use ::clickhouse::error::Error;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::query::PLACE;
use super::syntax::{FALSE, table_name};
use super::{Catalog, Query, Table, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::database::lookup::off_the_runtime;
use crate::backend::plan::RowPlan;
use crate::backend::{Counts, Results};
use crate::error::ConfigError;

pub use error::{FetchError, LoadError};

impl Query {
    /// The page of rows, the total and the facets, in two round trips, and a third for bars. Needs the `clickhouse`
    /// feature. Each row is read from the server's JSON, by its columns' names.
    ///
    /// # Errors
    ///
    /// If the server or a shard fails, the time limit is passed, a row is not a `T`, or as [`rows`](Self::rows).
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        client: &Client,
    ) -> Result<Results<T>, FetchError> {
        let (statement, counts) = (self.rows()?, self.fetch_counts(client).await?);
        let is_empty =
            counts.total_is_exact() && counts.total() <= RowPlan::new(&self.filters).offset;
        let rows = if is_empty {
            Vec::new()
        } else {
            self.page(client, &statement).await?
        };
        Ok(self.results(rows, counts)?)
    }

    /// Only the page of rows.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_rows<T: DeserializeOwned>(
        &self,
        client: &Client,
    ) -> Result<Vec<T>, FetchError> {
        Ok(self
            .results(self.page(client, &self.rows()?).await?, Counts::new(0))?
            .into_rows())
    }

    /// Only the total and the facets.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_counts(&self, client: &Client) -> Result<Counts, FetchError> {
        let mut query = self.counts()?;
        loop {
            let counts = query.read(facts(client, query.statements()).await?)?;
            match query.follow_up(&counts)? {
                Some(next) => query = next,
                None => return Ok(counts),
            }
        }
    }

    async fn page<T: DeserializeOwned>(
        &self,
        client: &Client,
        statement: &str,
    ) -> Result<Vec<(T, Option<Vec<String>>)>, Error> {
        let (has_places, marker) = (
            RowPlan::new(&self.filters).wants_places,
            format!(",\"{PLACE}\":"),
        );
        // The place is cut off, since a `T` may refuse a member that it does not know, or keep it.
        let read = |line: &str| match line
            .strip_suffix('}')
            .and_then(|line| line.rsplit_once(&marker))
        {
            Some((row, place)) if has_places => {
                Ok((json(&format!("{row}}}"))?, Some(json(place)?)))
            }
            _ => Ok((json(line)?, None)),
        };
        run(client, statement).await?.lines().map(read).collect()
    }
}

impl TableBuilder {
    /// Reads the catalog, checks `config` against it as [`build`](Self::build) does, and loads the lookups. Gives the
    /// table, and the config with their choices. Needs the `clickhouse` feature.
    ///
    /// # Errors
    ///
    /// If the server fails, or a table, a column, a type, an expression or the key does not suit the config.
    pub async fn load(
        self,
        client: &Client,
        config: &FilterConfig,
    ) -> Result<(Table, FilterConfig), LoadError> {
        let catalog = Catalog::from_rows(facts(client, &[self.catalog_statement(config)]).await?)?;
        let table = self.build(&catalog, config)?;
        let mapping = &table.0.mapping;
        for name in mapping.expressions.keys() {
            let sql = mapping
                .selected(&catalog, config.schema(), name)
                .map_err(ConfigError::new)?;
            match run(
                client,
                &format!(
                    "SELECT {sql} FROM {} WHERE {FALSE}",
                    table_name(&mapping.name)
                ),
            )
            .await
            {
                Err(Error::BadResponse(problem)) => {
                    return Err(
                        ConfigError::field(name, format!("`.expression`: {problem}")).into(),
                    );
                }
                other => other?,
            };
        }
        let config = table.load_lookups(client, config).await?;
        Ok((table, config))
    }
}

impl Table {
    /// The config with the choices that its lookups have now, to hand to [`Live::set`](crate::Live::set). It is made on
    /// tokio's threads for blocking work, so requests go on meanwhile. Needs the `clickhouse` feature.
    ///
    /// # Errors
    ///
    /// If the server fails, or has no such table or column. No data in the tables fails it.
    pub async fn load_lookups(
        &self,
        client: &Client,
        config: &FilterConfig,
    ) -> Result<FilterConfig, LoadError> {
        let query = self.lookups(config)?;
        let rows = facts(client, query.statements()).await?;
        Ok(off_the_runtime(move || query.read(rows)).await?)
    }
}

async fn facts(client: &Client, statements: &[String]) -> Result<Vec<Vec<String>>, Error> {
    #[derive(Deserialize)]
    struct Row {
        filters_fact: Vec<String>,
    }
    let mut facts = Vec::new();
    for statement in statements {
        for line in run(client, statement).await?.lines() {
            facts.push(json::<Row>(line)?.filters_fact);
        }
    }
    Ok(facts)
}

/// A line of JSON for each row. The client's own binary format is one that old servers lack.
async fn run(client: &Client, statement: &str) -> Result<String, Error> {
    let query = client
        .query_raw(statement)
        // An error must not come after a 200 and some of the rows.
        .with_setting("wait_end_of_query", "1")
        .with_setting("output_format_json_quote_64bit_integers", "0");
    Ok(String::from_utf8_lossy(&query.fetch_bytes("JSONEachRow")?.collect().await?).into_owned())
}

fn json<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text)
        .map_err(|error| Error::Custom(format!("a row cannot be read: {error}")))
}
