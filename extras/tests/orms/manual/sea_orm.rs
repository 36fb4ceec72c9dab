use axum_filters::sql::{Catalog, CountRow, Dialect, Table};
use axum_filters::{FilterConfig, Filters, Results};
use sea_orm::{
    ConnectionTrait, DbConn, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, Statement,
};

use crate::book;

type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

pub(crate) async fn load(db: &DbConn, cfg: &FilterConfig) -> Fallible<(Table, FilterConfig)> {
    let builder = Table::builder(Dialect::Sqlite, "book").facets(["author", "price"]);
    let rows = db.query_all_raw(Statement::from_string(
        db.get_database_backend(),
        builder.catalog_statement(cfg),
    ));
    let facts: Vec<String> = rows
        .await?
        .iter()
        .map(|row| row.try_get("", "fact"))
        .collect::<Result<_, _>>()?;
    let builder = builder.catalog(Catalog::from_rows(facts)?);

    let mut samples = Vec::<String>::new();
    for statement in builder.sample_statements(cfg) {
        for row in db.query_all(&statement).await? {
            samples.push(row.try_get("", "fact")?);
        }
    }
    let table = builder.samples(samples)?.build(cfg)?;

    let lookups = table.lookups(cfg)?;
    let mut facts = Vec::<String>::new();
    for statement in lookups.statements() {
        for row in db.query_all(statement).await? {
            facts.push(row.try_get("", "fact")?);
        }
    }
    Ok((table, lookups.read(facts)?))
}

pub(crate) async fn search(
    db: &DbConn,
    table: &Table,
    filters: &Filters,
) -> Fallible<Results<book::Model>> {
    let query = table.query(filters).base(
        book::Entity::find()
            .filter(book::COLUMN.is_listed.eq(true))
            .into_query(),
    );
    let mut counting = query.counts()?;
    let counts = loop {
        let mut rows = Vec::<CountRow>::new();
        for statement in counting.statements() {
            for row in db.query_all(statement).await? {
                rows.push(row.try_get_many_by_index()?);
            }
        }
        let counts = counting.read(rows)?;
        match counting.follow_up(&counts)? {
            Some(bars) => counting = bars,
            None => break counts,
        }
    };

    let mut rows = Vec::new();
    for row in db.query_all(&query.rows()?).await? {
        rows.push((
            book::Model::from_query_result(&row, "")?,
            row.try_get("", "filters_place").ok(),
        ));
    }
    Ok(query.results(rows, counts)?)
}
