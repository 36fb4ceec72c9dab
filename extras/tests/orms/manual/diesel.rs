use axum_filters::sql::sea_query::{self, Expr};
use axum_filters::sql::{Catalog, Dialect, Table};
use axum_filters::{FilterConfig, Filters, Results};
use diesel::prelude::*;
use diesel::row::NamedRow;
use diesel::sql_types::{BigInt, Nullable, Text};
use diesel::sqlite::Sqlite;
use sea_query_diesel::DieselBinder;

use crate::Book;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(QueryableByName)]
struct Fact(#[diesel(column_name = fact, sql_type = Text)] String);

#[derive(QueryableByName)]
struct Counted(
    #[diesel(column_name = branch, sql_type = BigInt)] i64,
    #[diesel(column_name = low, sql_type = Nullable<Text>)] Option<String>,
    #[diesel(column_name = high, sql_type = Nullable<Text>)] Option<String>,
    #[diesel(column_name = count, sql_type = BigInt)] i64,
);

/// Not derived, since the column is there only for cursors.
struct Placed(Book, Option<String>);

impl QueryableByName<Sqlite> for Placed {
    fn build<'a>(row: &impl NamedRow<'a, Sqlite>) -> diesel::deserialize::Result<Self> {
        Ok(Self(
            Book::build(row)?,
            NamedRow::get::<Text, _>(row, "filters_place").ok(),
        ))
    }
}

pub(crate) fn load(
    db: &mut SqliteConnection,
    cfg: &FilterConfig,
) -> Fallible<(Table, FilterConfig)> {
    let builder = Table::builder(Dialect::Sqlite, "book").facets(["author", "price"]);
    let facts: Vec<Fact> = diesel::sql_query(builder.catalog_statement(cfg)).load(db)?;
    let builder = builder.catalog(Catalog::from_rows(facts.iter().map(|fact| &fact.0))?);

    let mut samples = Vec::<Fact>::new();
    for statement in builder.sample_statements(cfg) {
        samples.extend(statement.build_diesel()?.load(db)?);
    }
    let table = builder
        .samples(samples.iter().map(|fact| &fact.0))?
        .build(cfg)?;

    let lookups = table.lookups(cfg)?;
    let mut facts = Vec::<Fact>::new();
    for statement in lookups.statements() {
        facts.extend(statement.build_diesel()?.load(db)?);
    }
    Ok((table, lookups.read(facts.iter().map(|fact| &fact.0))?))
}

pub(crate) fn search(
    db: &mut SqliteConnection,
    table: &Table,
    filters: &Filters,
) -> Fallible<Results<Book>> {
    let query = table.query(filters).base(
        sea_query::Query::select()
            .from("book")
            .and_where(Expr::col("is_listed"))
            .take(),
    );
    let mut counting = query.counts()?;
    let counts = loop {
        let mut rows = Vec::<Counted>::new();
        for statement in counting.statements() {
            rows.extend(statement.build_diesel()?.load(db)?);
        }
        let counts = counting.read(rows.into_iter().map(|row| (row.0, row.1, row.2, row.3)))?;
        match counting.follow_up(&counts)? {
            Some(bars) => counting = bars,
            None => break counts,
        }
    };

    let rows: Vec<Placed> = query.rows()?.build_diesel()?.load(db)?;
    Ok(query.results(
        rows.into_iter().map(|Placed(book, place)| (book, place)),
        counts,
    )?)
}
