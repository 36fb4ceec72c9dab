//! Filters the rows, in memory or in a database, down to their keys.

use std::error::Error;
use std::time::Duration;

use axum_filters::sql::{Table, TableBuilder};
use axum_filters::{Collection, FetchError, FilterConfig, Filters, Live, Memory, Results};
use serde_json::Value;

use super::load::{Layout, TABLE};
use super::own_table::OwnTable;
use super::pool::Pool;

pub(crate) enum Backend {
    Memory(Vec<Value>),
    Collection {
        collection: Collection,
        /// The table that the rows were put in, if it must be dropped at the end.
        _own: Option<OwnTable>,
    },
}

impl Backend {
    /// With no time limit, and with every value of each facet.
    pub(crate) fn of(collection: Collection, own: Option<OwnTable>) -> Self {
        let collection = collection
            .with_columns(collection.key())
            .with_max_facet_values(usize::MAX)
            .with_time_limit(None);
        Self::Collection {
            collection,
            _own: own,
        }
    }

    /// The rows in memory, or in a new table of the database.
    pub(crate) async fn new(
        config: &FilterConfig,
        rows: Vec<Value>,
        db: Option<&str>,
    ) -> Result<Self, Box<dyn Error>> {
        Self::open(config, rows, db, false).await
    }

    /// With `mirror`, an SQL table is filtered through a mirror.
    pub(crate) async fn open(
        config: &FilterConfig,
        rows: Vec<Value>,
        db: Option<&str>,
        mirror: bool,
    ) -> Result<Self, Box<dyn Error>> {
        let Some(url) = db else {
            return Ok(Self::Memory(rows));
        };
        #[cfg(feature = "clickhouse")]
        if url.starts_with("clickhouse://") {
            let client = super::clickhouse::client(url);
            let own = OwnTable::new(url);
            let layout = super::clickhouse_load::Layout::of(&client, config, &rows).await?;
            layout.load(&client, &own.name, |_| true).await?;
            let collection =
                Collection::clickhouse(&client, layout.table(&own.name), config).await?;
            return Ok(Self::of(collection, Some(own)));
        }
        #[cfg(feature = "opensearch")]
        if url.starts_with("opensearch://") {
            let client = super::opensearch::client(url)?;
            let own = OwnTable::new(url);
            let layout = super::opensearch::Layout::of(config, &rows);
            super::opensearch::create(&client, &own.name, &layout.definition, &layout.rows).await?;
            let index = axum_filters::opensearch::Index::named(&own.name);
            return Ok(Self::of(
                Collection::opensearch(client, index, config).await?,
                Some(own),
            ));
        }
        let (pool, dialect, collation) = Pool::open(url).await?;
        let layout = Layout::of(config, &rows);
        let own = pool.is_mysql().await?.then(|| OwnTable::new(url));
        let ordinary = own.as_ref().map(|own| own.name.as_str());
        layout
            .load(ordinary, &pool, dialect, &collation, &rows)
            .await?;
        let table = mirrored_if(mirror, Table::builder(dialect, ordinary.unwrap_or(TABLE)));
        let table = layout
            .json_columns()
            .fold(table, TableBuilder::json)
            .build(config)?;
        let collection =
            on_pool!(pool, pool => Collection::from_table(pool, &table, config).await?);
        Ok(Self::of(collection, own))
    }

    pub(crate) async fn snapshot(
        config: &FilterConfig,
        rows: Vec<Value>,
    ) -> Result<Self, Box<dyn Error>> {
        let snapshot = Live::new(Memory::new().snapshot(config, rows)?);
        Ok(Self::of(
            Collection::snapshot(&snapshot, config).await?,
            None,
        ))
    }

    /// A table that was there before.
    pub(crate) async fn existing(
        config: &FilterConfig,
        name: &str,
        url: &str,
        mirror: bool,
    ) -> Result<Self, Box<dyn Error>> {
        #[cfg(feature = "clickhouse")]
        if url.starts_with("clickhouse://") {
            let client = super::clickhouse::client(url);
            let table = axum_filters::clickhouse::Table::builder(name);
            return Ok(Self::of(
                Collection::clickhouse(&client, table, config).await?,
                None,
            ));
        }
        #[cfg(feature = "opensearch")]
        if url.starts_with("opensearch://") {
            let client = super::opensearch::client(url)?;
            let index = axum_filters::opensearch::Index::named(name);
            return Ok(Self::of(
                Collection::opensearch(client, index, config).await?,
                None,
            ));
        }
        let (pool, ..) = Pool::open(url).await?;
        let collection = on_pool!(pool, pool => Collection::sql(pool, mirrored_if(mirror, Table::named(name)), config).await?);
        Ok(Self::of(collection, None))
    }

    pub(crate) fn collection(&self) -> Option<&Collection> {
        match self {
            Self::Memory(_) => None,
            Self::Collection { collection, .. } => Some(collection),
        }
    }

    /// For the first search box.
    pub(crate) async fn suggest(
        &self,
        filters: &Filters,
        text: &str,
    ) -> Result<Vec<String>, FetchError> {
        let fields = filters.config().describe().fields;
        let name = fields
            .iter()
            .find(|field| field.search)
            .map_or("", |field| &field.name);
        match self {
            Self::Memory(rows) => {
                let snapshot = Memory::new().snapshot(filters.config(), rows.iter().collect())?;
                Ok(snapshot.suggest(filters, name, text)?)
            }
            Self::Collection { collection, .. } => collection.suggest(filters, name, text).await,
        }
    }

    pub(crate) async fn run(
        &self,
        filters: &Filters,
        facets: &[String],
    ) -> Result<Results<Value>, FetchError> {
        match self {
            Self::Memory(rows) => {
                let memory = Memory::new().facets(facets).max_facet_values(usize::MAX);
                let results = memory.run(filters, rows)?;
                Ok(results.map(|row| key_of(row, filters.config().keys())))
            }
            Self::Collection { collection, .. } => {
                let results = collection.with_facets(facets).fetch(filters).await?;
                Ok(results.map(|row| key_of(&row, collection.key().iter().map(String::as_str))))
            }
        }
    }
}

fn mirrored_if(mirror: bool, table: TableBuilder) -> TableBuilder {
    if mirror {
        table.mirror(Duration::from_secs(3600))
    } else {
        table
    }
}

/// A list, if the key has several columns.
pub(crate) fn key_of<'a>(row: &Value, columns: impl Iterator<Item = &'a str>) -> Value {
    let values: Vec<_> = columns.map(|column| row[column].clone()).collect();
    match <[Value; 1]>::try_from(values) {
        Ok([only]) => only,
        Err(values) => values.into(),
    }
}
