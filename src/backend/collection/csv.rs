//! An export as a CSV download.

use std::borrow::Cow;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use csv::{QuoteStyle, Terminator, WriterBuilder};
use futures_util::{StreamExt, stream};
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value as Json;

use super::row_shape::{RowShape, field_of};
use super::{Collection, Export};
use crate::api::Filters;
use crate::error::FetchError;
use crate::schema::stated::strings;

/// Without this mark, Excel reads the file in the system's own encoding.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const ROWS_PER_CHUNK: usize = 256;
/// Marks the file as incomplete, for a client that keeps a broken download.
const FAILURE_LINE: &str = "ERROR: the export failed here, and this file is incomplete";

/// A CSV file that is written while it is sent. Made by [`Collection::csv`], for a handler to return.
///
/// If the export fails halfway, the file ends in a line that says so, and the response is broken off. Browsers
/// then report the download as failed.
#[derive(Debug)]
#[must_use]
pub struct Csv {
    rows: Export<Json>,
    columns: Vec<String>,
    headings: Vec<String>,
    file_name: String,
}

impl Collection {
    /// Exports the filtered list as a CSV download, using [`export`](Self::export). Needs the `csv`
    /// feature.
    ///
    /// Each name is a field, `<field>_label` or a column. A field's label is its heading. A field that the
    /// visitor may not see is left out. Text that a spreadsheet would run as a formula gets a `'` before it.
    ///
    /// ```
    /// use axum::extract::State;
    /// use axum_filters::{Collection, Csv, FetchError, Filters};
    ///
    /// async fn download(State(tickets): State<Collection>, filters: Filters) -> Result<Csv, FetchError> {
    ///     let csv = tickets.csv(&filters, ["id", "subject", "customer", "tag_label"]).await?;
    ///     Ok(csv.file_name("tickets.csv"))
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`export`](Self::export).
    pub async fn csv(
        &self,
        filters: &Filters,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Csv, FetchError> {
        let mut columns = strings(names);
        let (shape, plan) = RowShape::of_table(self, filters, &columns);
        let rows = self
            .start_export(shape, plan, &[])
            .await
            .map_err(FetchError::logged)?;
        columns.retain(|name| !rows.shape.is_withheld(name));
        let schema = filters.schema();
        let heading = |name: &String| match field_of(schema, name) {
            Some((target, _)) => target.under(&schema.field(target.field).label),
            None => name.clone(),
        };
        Ok(Csv {
            headings: columns.iter().map(heading).collect(),
            rows,
            columns,
            file_name: "export.csv".into(),
        })
    }
}

impl Csv {
    /// Sets the file name that the browser saves the download under. The default is `export.csv`.
    pub fn file_name(self, name: impl Into<String>) -> Self {
        Self {
            file_name: name.into(),
            ..self
        }
    }
}

impl IntoResponse for Csv {
    fn into_response(self) -> Response {
        let headings = self
            .headings
            .into_iter()
            .map(Json::from)
            .collect::<Vec<_>>();
        let first_line = write([headings.iter()]).map(|line| [BYTE_ORDER_MARK, &line].concat());
        let columns = self.columns;
        let lines = self
            .rows
            .ready_chunks(ROWS_PER_CHUNK)
            .flat_map(move |rows| stream::iter(chunks(&columns, rows)));
        // A server drops what it has not yet sent when the body fails, so it gets a moment to send the last line.
        let lines = lines.then(|chunk| async {
            if chunk.is_err() {
                tokio::task::yield_now().await;
            }
            chunk
        });
        let headers = [
            (CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
            (CONTENT_DISPOSITION, attachment(&self.file_name)),
            (X_CONTENT_TYPE_OPTIONS, "nosniff".to_owned()),
        ];
        (
            headers,
            Body::from_stream(stream::iter([first_line]).chain(lines)),
        )
            .into_response()
    }
}

/// The rows as CSV lines, followed by the failure line and the error if a row failed.
fn chunks(
    columns: &[String],
    rows: Vec<Result<Json, FetchError>>,
) -> Vec<Result<Vec<u8>, FetchError>> {
    let cells = rows
        .iter()
        .flatten()
        .map(|row| columns.iter().map(move |name| &row[name]));
    let mut chunks = vec![write(cells)];
    if let Some(error) = rows.into_iter().find_map(Result::err) {
        chunks.push(write([[&Json::from(FAILURE_LINE)]]));
        chunks.push(Err(error));
    }
    chunks
}

fn write<'a>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = &'a Json>>,
) -> Result<Vec<u8>, FetchError> {
    // Quoted text stays in one cell even if a spreadsheet uses `;` or a tab as the separator.
    let mut writer = WriterBuilder::new()
        .quote_style(QuoteStyle::NonNumeric)
        .terminator(Terminator::CRLF)
        .from_writer(Vec::new());
    for row in rows {
        let cells = row.into_iter().map(|cell| without_formula(text_of(cell)));
        writer.write_record(cells).map_err(FetchError::backend)?;
    }
    writer
        .into_inner()
        .map_err(|error| FetchError::backend(error.into_error()))
}

fn text_of(cell: &Json) -> Cow<'_, str> {
    match cell {
        Json::Null => "".into(),
        Json::String(text) => text.into(),
        Json::Array(items) => items
            .iter()
            .map(text_of)
            .collect::<Vec<_>>()
            .join(", ")
            .into(),
        other => other.to_string().into(),
    }
}

/// Follows OWASP's advice on CSV injection. A negative number stays a number.
fn without_formula(text: Cow<'_, str>) -> String {
    let is_blank = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    let starts_formula = text
        .trim_start_matches(is_blank)
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(['\t', '\r', '\n']);
    let is_negative_number = text.starts_with('-')
        && text[1..].starts_with(|c: char| c.is_ascii_digit())
        && text.parse::<f64>().is_ok();
    if starts_formula && !is_negative_number {
        format!("'{text}")
    } else {
        text.into_owned()
    }
}

/// The `Content-Disposition` of RFC 6266: an ASCII name for old clients, and the exact name for the
/// rest.
fn attachment(file_name: &str) -> String {
    let plain = file_name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"-_. ".contains(c),
        "_",
    );
    if plain == file_name {
        return format!("attachment; filename=\"{plain}\"");
    }
    format!(
        "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
        utf8_percent_encode(file_name, NON_ALPHANUMERIC)
    )
}
