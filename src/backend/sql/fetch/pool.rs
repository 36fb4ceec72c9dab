//! A pool of whichever database the app has.

use std::fmt;

use sqlx::Pool;

use crate::error::FetchError;

/// The database that a [`Collection`](crate::Collection::sql) connects to. Convert a URL or an sqlx
/// pool into it.
///
/// A URL starts with `sqlite:`, `postgres://` or `mysql://`, and gets a pool with sqlx's defaults.
#[derive(Clone)]
pub struct Database(Target);

#[derive(Clone)]
enum Target {
    Url(String),
    Pool(AnyPool),
}

macro_rules! pools {
    ($($feature:literal => $database:ident for $schemes:pat,)*) => {
        #[derive(Clone)]
        pub(super) enum AnyPool {
            $(#[cfg(feature = $feature)] $database(Pool<sqlx::$database>),)*
        }

        $(
            #[cfg(feature = $feature)]
            impl From<Pool<sqlx::$database>> for Database {
                fn from(pool: Pool<sqlx::$database>) -> Self {
                    Self(Target::Pool(AnyPool::$database(pool)))
                }
            }

            #[cfg(feature = $feature)]
            impl From<&Pool<sqlx::$database>> for Database {
                fn from(pool: &Pool<sqlx::$database>) -> Self {
                    pool.clone().into()
                }
            }
        )*

        async fn connect(url: &str) -> Result<AnyPool, FetchError> {
            match url.split(':').next().unwrap_or_default() {
                $(
                    #[cfg(feature = $feature)]
                    $schemes => Ok(AnyPool::$database(Pool::connect(url).await?)),
                    #[cfg(not(feature = $feature))]
                    $schemes => Err(FetchError::config(
                        concat!("that URL needs the `", $feature, "` feature of axum-filters"),
                    )),
                )*
                _ => Err(FetchError::config(
                    "the database's URL must start with `sqlite:`, `postgres://` or `mysql://`",
                )),
            }
        }
    };
}

pools! {
    "sqlx-sqlite" => Sqlite for "sqlite",
    "sqlx-postgres" => Postgres for "postgres" | "postgresql",
    "sqlx-mysql" => MySql for "mysql" | "mariadb",
}

/// Runs the same code for whichever pool an [`AnyPool`] has.
macro_rules! on_pool {
    ($any:expr, $pool:ident => $body:expr) => {
        match $any {
            #[cfg(feature = "sqlx-sqlite")]
            super::pool::AnyPool::Sqlite($pool) => $body,
            #[cfg(feature = "sqlx-postgres")]
            super::pool::AnyPool::Postgres($pool) => $body,
            #[cfg(feature = "sqlx-mysql")]
            super::pool::AnyPool::MySql($pool) => $body,
        }
    };
}

pub(super) use on_pool;

impl Database {
    pub(super) async fn connect(self) -> Result<AnyPool, FetchError> {
        match self.0 {
            Target::Url(url) => connect(&url).await,
            Target::Pool(pool) => Ok(pool),
        }
    }
}

impl From<String> for Database {
    fn from(url: String) -> Self {
        Self(Target::Url(url))
    }
}

impl From<&String> for Database {
    fn from(url: &String) -> Self {
        url.clone().into()
    }
}

impl From<&str> for Database {
    fn from(url: &str) -> Self {
        url.to_owned().into()
    }
}

// A URL may hold a password.
impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}
