//! Runs a mirror's statements, and reads their rows into columns on a thread for blocking work.

use futures_util::future::try_join;
use sqlx::Pool;
use tokio::sync::mpsc::{self, Receiver};
use tokio::time::Instant;
use tracing::Instrument;
use tracing::field::Empty;

use super::copy::{CopyFacts, TableCopy};
use super::keys::Keys;
use super::statements::{self, Cell, KEY, Statement, Statements};
use crate::api::FilterConfig;
use crate::backend::Snapshot;
use crate::backend::driver::{Stopwatch, off_the_runtime};
use crate::backend::memory::{ColumnLoader, Columns};
use crate::backend::plan::Deadline;

use crate::backend::sql::fetch::session::Session;
use crate::backend::sql::{SqlxDatabase, Table};
use crate::error::FetchError;
use crate::value::ValueType;

/// How many batches of rows may wait to be read.
const WAITING_BATCHES: usize = 16;

pub(super) async fn load<DB: SqlxDatabase>(
    pool: &Pool<DB>,
    table: &Table,
    config: &FilterConfig,
) -> Result<TableCopy, FetchError> {
    let span = tracing::info_span!("mirror", rows = Empty, elapsed_ms = Empty);
    let _stopwatch = Stopwatch::start(&span);
    let read_at = Instant::now();
    let statements = statements::write(table, &config.unfiltered())?;
    let mut session = Session::on_pool(pool);
    let loaded = read_all(&mut session, statements)
        .instrument(span.clone())
        .await;
    session.cancel().await;
    session.close().await;

    let Loaded {
        columns,
        keys,
        facts,
    } = loaded?;
    span.record("rows", keys.len());
    let filters = config.unfiltered();
    let config = config.clone();
    let snapshot =
        off_the_runtime(move || Snapshot::of_columns(config.whole_schema(), columns)).await?;
    let mut copy = TableCopy {
        snapshot,
        keys,
        facts,
        read_at,
    };
    for field in filters
        .schema()
        .fields
        .iter()
        .filter(|field| field.matching.is_some())
    {
        let search = filters
            .view()
            .lower(|lowering| lowering.search_for(field, &"".into()));
        if copy.can_search(&search) {
            copy.facts.word_searches.insert(field.name.clone());
        }
    }
    Ok(copy)
}

struct Loaded {
    columns: Columns,
    keys: Keys,
    facts: CopyFacts,
}

async fn read_all<DB: SqlxDatabase>(
    session: &mut Session<'static, DB>,
    statements: Statements,
) -> Result<Loaded, FetchError> {
    let Statements {
        rows,
        lists,
        distinct_counts,
        keys,
        facts,
    } = statements;
    let mut loaded = stream(session, rows, move |statement, rows| {
        read_rows::<DB>(statement, rows, keys, facts)
    })
    .await?;
    for list in lists {
        let read = move |statement: &Statement, rows| {
            read_list::<DB>(statement, rows, &mut loaded);
            Ok(loaded)
        };
        loaded = stream(session, list, read).await?;
    }
    for (attribute, statement) in distinct_counts {
        let rows = session
            .run(DB::DIALECT.build(&statement), Deadline::NONE)
            .await?;
        let in_database = rows.first().and_then(|row| DB::fact(row).parse().ok());
        if in_database != loaded.columns.distinct(&attribute) {
            loaded.facts.inexact.insert(attribute.field);
        }
    }
    Ok(loaded)
}

async fn stream<DB: SqlxDatabase>(
    session: &mut Session<'static, DB>,
    statement: Statement,
    read: impl FnOnce(&Statement, Receiver<Vec<DB::Row>>) -> Result<Loaded, FetchError> + Send + 'static,
) -> Result<Loaded, FetchError> {
    let sql = DB::DIALECT.build(&statement.select);
    let (sender, receiver) = mpsc::channel(WAITING_BATCHES);
    session.next_rows_go_to = Some(sender);
    let reading = async { off_the_runtime(move || read(&statement, receiver)).await? };
    Ok(try_join(session.run(sql, Deadline::NONE), reading).await?.1)
}

fn each_row<Row>(mut batches: Receiver<Vec<Row>>) -> impl Iterator<Item = Row> {
    std::iter::from_fn(move || batches.blocking_recv()).flatten()
}

fn text<'r, DB: SqlxDatabase>(row: &'r DB::Row, column: &str) -> Option<&'r str> {
    str::from_utf8(DB::bytes(row, column)?).ok()
}

fn read_rows<DB: SqlxDatabase>(
    statement: &Statement,
    rows: Receiver<Vec<DB::Row>>,
    mut keys: Keys,
    mut facts: CopyFacts,
) -> Result<Loaded, FetchError> {
    let mut loaders = CellLoaders::new(&statement.cells);
    let mut ranks = vec![Vec::new(); statement.ranks.len()];
    for (row, position) in each_row(rows).zip(0..) {
        keys.push(text::<DB>(&row, KEY))?;
        loaders.read::<DB>(&row, position, &mut facts);
        for ((column, _), ranks) in statement.ranks.iter().zip(&mut ranks) {
            ranks.push(
                text::<DB>(&row, column)
                    .and_then(|rank| rank.parse().ok())
                    .unwrap_or(0),
            );
        }
    }
    let mut columns = Columns::new(keys.len())?;
    loaders.finish(&mut columns);
    for ((_, attribute), ranks) in statement.ranks.iter().zip(ranks) {
        columns.add_ranks(attribute, ranks);
    }
    Ok(Loaded {
        columns,
        keys,
        facts,
    })
}

fn read_list<DB: SqlxDatabase>(
    statement: &Statement,
    rows: Receiver<Vec<DB::Row>>,
    loaded: &mut Loaded,
) {
    let positions = loaded.keys.positions();
    let mut loaders = CellLoaders::new(&statement.cells);
    let mut row_of_item = Vec::new();
    let mut previous = 0;
    for row in each_row(rows) {
        // Outside a transaction, the row may have been added since the keys were read.
        let Some(mut unit) = text::<DB>(&row, KEY).and_then(|key| positions.of(key, previous))
        else {
            continue;
        };
        previous = unit;
        if statement.item_path.is_some() {
            row_of_item.push(unit);
            unit = row_of_item.len() as u32 - 1;
        }
        loaders.read::<DB>(&row, unit, &mut loaded.facts);
    }
    if let Some(path) = &statement.item_path {
        loaded.columns.add_items(path.clone(), row_of_item);
    }
    loaders.finish(&mut loaded.columns);
}

struct CellLoaders<'a>(Vec<(&'a Cell, ColumnLoader)>);

impl<'a> CellLoaders<'a> {
    fn new(cells: &'a [Cell]) -> Self {
        Self(
            cells
                .iter()
                .map(|cell| (cell, ColumnLoader::new(&cell.attribute)))
                .collect(),
        )
    }

    fn read<DB: SqlxDatabase>(&mut self, row: &DB::Row, unit: u32, facts: &mut CopyFacts) {
        for (
            Cell {
                column,
                attribute,
                reader,
            },
            loader,
        ) in &mut self.0
        {
            let Some(bytes) = DB::bytes(row, column) else {
                continue;
            };
            let text = str::from_utf8(bytes).ok();

            match text {
                Some(text) if attribute.kind == ValueType::Text => loader.push_text(unit, text),
                // The database also treats SQLite's empty string as missing.
                Some("") => {}
                _ => match text
                    .filter(|text| reader.can_be_asked_for(text))
                    .and_then(|text| reader.read(text))
                {
                    Some(value) => loader.push(unit, &value),
                    None => _ = facts.inexact.insert(attribute.field.clone()),
                },
            }
        }
    }

    fn finish(self, columns: &mut Columns) {
        for (_, loader) in self.0 {
            columns.add(loader);
        }
    }
}
