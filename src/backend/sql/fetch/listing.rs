use super::SqlxDatabase;
use sea_query::{Expr, Func};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value as Json};
use sqlx::{FromRow, Row};

use crate::api::{FilterConfig, Filters, Live};
use crate::backend::Results;
use crate::backend::database::floats::Precision;
use crate::backend::sql::catalog::ColumnType;
use crate::backend::sql::table::Selected;
use crate::backend::sql::{Dialect, FetchError, LoadError, Query, Table, TableBuilder};
use crate::error::{Code, ConfigError, FilterError};
use crate::schema::stated::strings;

/// A function of PostgreSQL takes at most 100 arguments.
const MAX_PAIRS: usize = 40;

/// A table behind a database URL, with its config: the short way to a page. It clones in constant time.
///
/// It has a pool of its own, of whichever database the URL names, and gives rows through serde. For the app's own pool,
/// conditions or mapping, use a [`Table`]. Needs the `sqlx-*` feature of that database.
///
/// ```no_run
/// use axum_filters::FilterConfig;
/// use axum_filters::sql::Listing;
///
/// # async fn run() -> Result<(), Box<dyn std::error::Error>> {
/// let cfg = FilterConfig::from_file("books.json")?;
/// let books = Listing::connect("postgres://localhost/lending", "book", &cfg, ["author", "genre"]).await?;
/// let results = books.fetch::<serde_json::Value>(&books.config().parse("/?author=ada-moen")?).await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Listing {
    pool: AnyPool,
    table: Table,
    config: Live<FilterConfig>,
}

/// The JSON that a row was selected as.
struct JsonRow(String);

macro_rules! pools {
    ($($feature:literal => $database:ident with $row:ty, for $schemes:pat,)*) => {
        #[derive(Clone, Debug)]
        enum AnyPool {
            $(#[cfg(feature = $feature)] $database(sqlx::Pool<sqlx::$database>),)*
        }

        $(
            #[cfg(feature = $feature)]
            impl FromRow<'_, $row> for JsonRow {
                fn from_row(row: &$row) -> sqlx::Result<Self> {
                    row.try_get_unchecked(0).map(Self)
                }
            }
        )*

        impl AnyPool {
            async fn load(url: &str, builder: impl FnOnce(Dialect) -> TableBuilder, config: &FilterConfig) -> Result<(Self, (Table, FilterConfig)), LoadError> {
                match url.split(':').next().unwrap_or_default() {
                    $(
                        #[cfg(feature = $feature)]
                        $schemes => {
                            let pool = sqlx::Pool::<sqlx::$database>::connect(url).await?;
                            let loaded = builder(<sqlx::$database>::DIALECT).load(&pool, config).await?;
                            Ok((Self::$database(pool), loaded))
                        }
                        #[cfg(not(feature = $feature))]
                        $schemes => Err(ConfigError::new(concat!("that URL needs the `", $feature, "` feature of axum-filters")).into()),
                    )*
                    _ => Err(ConfigError::new("the database's URL must start with `sqlite:`, `postgres://` or `mysql://`").into()),
                }
            }

            async fn load_lookups(&self, table: &Table, config: &FilterConfig) -> Result<FilterConfig, LoadError> {
                match self {
                    $(#[cfg(feature = $feature)] Self::$database(pool) => table.load_lookups(pool, config).await,)*
                }
            }

            async fn fetch(&self, query: &Query) -> Result<Results<JsonRow>, FetchError> {
                match self {
                    $(#[cfg(feature = $feature)] Self::$database(pool) => query.fetch(pool).await,)*
                }
            }
        }
    };
}

pools! {
    "sqlx-sqlite" => Sqlite with sqlx::sqlite::SqliteRow, for "sqlite",
    "sqlx-postgres" => Postgres with sqlx::postgres::PgRow, for "postgres" | "postgresql",
    "sqlx-mysql" => MySql with sqlx::mysql::MySqlRow, for "mysql" | "mariadb",
}

impl Listing {
    /// Connects, reads the catalog, checks the config against the table, and loads its lookups. `facets` are the fields to count.
    ///
    /// # Errors
    ///
    /// If the database cannot be reached, or as [`TableBuilder::load`].
    pub async fn connect(
        url: &str,
        table: &str,
        config: &FilterConfig,
        facets: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, LoadError> {
        let facets = strings(facets);
        let (pool, (table, config)) = AnyPool::load(
            url,
            |dialect| Table::builder(dialect, table).facets(facets),
            config,
        )
        .await?;
        Ok(Self {
            pool,
            table,
            config: Live::new(config),
        })
    }

    /// The config with the choices of its lookups.
    pub fn config(&self) -> FilterConfig {
        self.config.get()
    }

    /// The same, for [`FilterLayer::live`](crate::FilterLayer::live) where the app calls [`reload`](Self::reload).
    pub fn live_config(&self) -> &Live<FilterConfig> {
        &self.config
    }

    /// Loads the lookups again.
    ///
    /// # Errors
    ///
    /// As [`Table::load_lookups`]. The config then stays as it was.
    pub async fn reload(&self) -> Result<(), LoadError> {
        self.pool
            .load_lookups(&self.table, &self.config())
            .await
            .map(|config| self.config.set(config))
    }

    /// The page of rows, the total and the facets. A row is an object of its columns, but for those of bytes, in the
    /// form that the database's JSON gives them.
    ///
    /// # Errors
    ///
    /// If the database fails, or a row is not a `T`.
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let query = Query {
            columns: Some(self.json_row(filters)?),
            ..self.table.query(filters)
        };
        let results = self.pool.fetch(&query).await?;
        let read = |JsonRow(text): &JsonRow| {
            let parts: Vec<Map<String, Json>> = serde_json::from_str(text)?;
            serde_json::from_value(parts.into_iter().flatten().collect())
        };
        let rows = results
            .rows()
            .iter()
            .map(read)
            .collect::<Result<Vec<T>, _>>()
            .map_err(|error| sqlx::Error::Decode(error.into()))?;
        Ok(results.with_rows(rows))
    }

    /// A list of objects, which together have the columns.
    fn json_row(&self, filters: &Filters) -> Result<Expr, FilterError> {
        let (table, mapping, selected) = (&*self.table.0, &self.table.0.mapping, filters.select());
        let (dialect, mistake) = (mapping.dialect, |problem| {
            FilterError::app("", Code::UnknownField, problem)
        });
        let known = mapping
            .facts()
            .map_err(mistake)?
            .zip(mapping.catalog.as_ref());
        let mut names: Vec<_> = match selected.as_slice() {
            [] => known
                .iter()
                .flat_map(|(facts, _)| facts.column_names())
                .map(|name| (name, name))
                .collect(),
            _ => table
                .key
                .iter()
                .map(|name| (name.as_str(), name.as_str()))
                .collect(),
        };
        for name in selected {
            if let Selected::Column(column) =
                mapping.selected(filters.schema(), name).map_err(mistake)?
            {
                names.push((name, column));
            }
        }
        let kind = |name| {
            known.and_then(|(facts, catalog)| {
                Some(catalog.column_type(dialect, facts.column(dialect, name).ok()?))
            })
        };
        let pairs: Vec<_> = (names.into_iter().filter_map(|(name, column)| {
            let template = match (kind(column), dialect) {
                (Some(ColumnType::Bytes | ColumnType::Tsvector), _) => return None,
                (Some(ColumnType::Json), Dialect::Sqlite) => "json({0})",
                (Some(ColumnType::Boolean), Dialect::Sqlite) => {
                    "json(CASE WHEN {0} THEN 'true' WHEN NOT {0} THEN 'false' END)"
                }
                (_, Dialect::Sqlite) => "CASE WHEN typeof({0}) <> 'blob' THEN {0} END",
                // MariaDB would give six digits, and MySQL those of a double, as 4.699999809265137.
                (Some(ColumnType::Float(Precision::Single)), Dialect::Mysql) => {
                    "IF(CAST(CONCAT({0}) AS FLOAT) = {0}, CONCAT({0}) + 0, {0} * 1)"
                }
                _ => "{0}",
            };
            Some([
                Expr::Constant(name.into()),
                dialect.sql(template, &[table.column(column)]),
            ])
        }))
        .collect();
        let function = if dialect == Dialect::Postgres {
            "json_build_object"
        } else {
            "json_object"
        };
        Ok(dialect.json_list(
            pairs
                .chunks(MAX_PAIRS)
                .map(|pairs| Func::cust(function).args(pairs.concat()).into()),
        ))
    }
}
