//! Filters a table of ClickHouse.

use std::error::Error;

use axum_filters::clickhouse::{Client, FetchError, Table, TableBuilder};
use axum_filters::{FilterConfig, FilterError, Filters, Results};
use serde_json::Value;

use super::cells::one_or_list;
use super::clickhouse_load::Layout;
use super::own_table::OwnTable;

type Failure = Box<dyn Error>;

pub(crate) struct ClickHouse {
    pub client: Client,
    pub table: Table,
    _own: Option<OwnTable>,
}

/// Of `clickhouse://[USER[:PASSWORD]@]HOST:PORT[/DATABASE]`.
pub(crate) fn client(url: &str) -> Client {
    let rest = url.trim_start_matches("clickhouse://");
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("default", rest));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (host, database) = rest
        .split_once('/')
        .filter(|(_, name)| !name.is_empty())
        .unwrap_or((rest, "default"));
    let decoded = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy();
    let client = Client::default()
        .with_url(format!("http://{host}"))
        .with_database(database);
    client
        .with_user(decoded(user))
        .with_password(decoded(password))
}

impl ClickHouse {
    pub(crate) async fn of_rows(
        url: &str,
        config: &FilterConfig,
        rows: &[Value],
    ) -> Result<Self, Failure> {
        let own = OwnTable::new(url);
        let layout = Layout::of(&client(url), config, rows).await?;
        layout.load(&client(url), &own.name, |_| true).await?;
        let (loaded, _) = Self::existing(url, config, layout.table(&own.name)).await?;
        Ok(Self {
            _own: Some(own),
            ..loaded
        })
    }

    /// With the config that has the choices of its lookups.
    pub(crate) async fn existing(
        url: &str,
        config: &FilterConfig,
        table: TableBuilder,
    ) -> Result<(Self, FilterConfig), Failure> {
        let client = client(url);
        let (table, config) = table.load(&client, config).await?;
        Ok((
            Self {
                client,
                table,
                _own: None,
            },
            config,
        ))
    }

    pub(crate) async fn run(
        &self,
        filters: &Filters,
        facets: &[String],
    ) -> Result<Result<Results<Value>, FilterError>, Failure> {
        let keys = |row: Value| {
            one_or_list(
                self.table
                    .key()
                    .iter()
                    .map(|key| row[key].clone())
                    .collect(),
            )
        };
        match self
            .table
            .query(filters)
            .columns(self.table.key())
            .facets(facets)
            .fetch(&self.client)
            .await
        {
            Err(FetchError::Filter(error)) => Ok(Err(error)),
            results => Ok(Ok(results?.map(keys))),
        }
    }
}
