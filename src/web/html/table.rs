//! The rows as a table.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;
use serde_json::Value as Json;

use super::PageHtml;
use super::controls::SortChoice;
use super::highlight::highlighted;
use super::labels::{Labels, plain};
use super::markup::{Markup, anchor, markup};
use crate::condition::Direction;
use crate::error::{Code, FilterError};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'~');

/// One column of [`PageHtml::table`]. A plain name is a column too.
#[derive(Clone, Debug)]
#[must_use]
pub struct Column {
    name: String,
    label: Option<String>,
    link: Option<String>,
}

impl Column {
    /// Creates a column that shows each row's member of this name. If a field has the same name, or
    /// the name without its `_label` suffix, the column takes that field's label and sort. A field
    /// of exactly this name also formats the cells.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            label: None,
            link: None,
        }
    }

    /// Sets the text of the column's header.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }

    /// Makes each cell a link to a path such as `/books/{id}`, where a name in braces stands for that member of the row.
    pub fn link(self, path: impl Into<String>) -> Self {
        Self {
            link: Some(path.into()),
            ..self
        }
    }
}

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

/// A column, with what the config says of it.
struct Shown<'a> {
    column: Column,
    header: String,
    /// `None` unless the cells hold a field's values.
    labels: Option<Labels<'a>>,
    sort: Option<SortChoice<'a>>,
    is_searched: bool,
    is_number: bool,
}

impl PageHtml {
    /// Renders the rows as a table with these columns. A header sorts by its column if the config
    /// has a sort of that name. Search matches are highlighted. On a narrow screen,
    /// [`STYLE`](super::STYLE) turns the table into a list.
    ///
    /// ```
    /// use axum_filters::html::Column;
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::decimal("price").unit("€{}").decimals(2)).build()?;
    /// let rows = [json!({"id": 7, "name": "Tent", "price": 1250})];
    /// let results = cfg.parse("/")?.apply(&rows)?;
    ///
    /// let name = Column::new("name").label("Name").link("/products/{id}");
    /// let table = results.html()?.table(results.rows(), [name, "price".into()])?;
    /// assert!(table.contains(r#"<a href="/products/7">Tent</a>"#) && table.contains("€1,250.00"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 500 if a row cannot be serialized, or no row has a member that a column names.
    pub fn table<T: Serialize>(
        &self,
        rows: &[T],
        columns: impl IntoIterator<Item = impl Into<Column>>,
    ) -> Result<String, FilterError> {
        let rows = rows
            .iter()
            .map(serde_json::to_value)
            .collect::<Result<Vec<_>, _>>();
        let rows = rows.map_err(|error| {
            FilterError::app(
                "",
                Code::InvalidValue,
                format!("a row cannot be serialized: {error}"),
            )
        })?;
        if rows.is_empty() {
            return Ok(String::new());
        }
        let columns = columns
            .into_iter()
            .map(|column| self.shown(column.into(), &rows));
        let columns = columns.collect::<Result<Vec<_>, _>>()?;

        let headers: Markup = columns.iter().map(header).collect();
        let mut lines = Vec::new();
        for row in &rows {
            let cells = columns.iter().map(|column| self.cell(column, row));
            lines.push(markup!(
                "<tr>{}</tr>",
                cells.collect::<Result<Markup, _>>()?
            ));
        }
        let table = markup!(
            r#"<table class="af-table"><thead><tr>{}</tr></thead><tbody>{}</tbody></table>"#,
            headers,
            Markup::from_iter(lines)
        );
        Ok(table.0)
    }

    fn shown(&self, column: Column, rows: &[Json]) -> Result<Shown<'_>, FilterError> {
        let labels = self.labels(&column.name);
        let name = labels.map_or_else(|| column.name.trim_end_matches("_label"), |_| &column.name);
        let field = self.labels(name).map(|labels| labels.field);
        let cells: Vec<_> = rows
            .iter()
            .filter_map(|row| member(row, &column.name))
            .collect();
        if cells.is_empty() && labels.is_none() {
            return Err(no_member(&column.name));
        }
        let sort = self
            .sort_choices()
            .into_iter()
            .find(|choice| choice.option.name == name);
        let label = sort
            .as_ref()
            .map(|choice| &choice.option.label)
            .or(field.map(|field| &field.label));
        let mut boxes = self.filters.schema().visible();
        Ok(Shown {
            header: column
                .label
                .clone()
                .unwrap_or_else(|| label.map_or(name, |label| label).into()),
            is_searched: field.is_some_and(|field| {
                boxes.any(|search_box| search_box.searched().contains(&field.id))
            }),
            is_number: match labels {
                Some(labels) => labels.field.kind.is_number() && labels.field.choices.is_none(),
                None => cells.iter().any(|cell| cell.is_number()),
            },
            labels,
            sort,
            column,
        })
    }

    fn cell(&self, shown: &Shown<'_>, row: &Json) -> Result<Markup, FilterError> {
        let text = member(row, &shown.column.name)
            .map_or_else(String::new, |value| self.text_of(value, shown.labels));
        let mut content = if shown.is_searched {
            Markup(highlighted(&self.filters, &text))
        } else {
            markup!("{}", text)
        };
        if let Some(path) = shown.column.link.as_ref().filter(|_| !text.is_empty()) {
            content = markup!(r#"<a href="{}">{}</a>"#, filled_path(path, row)?, content);
        }
        Ok(markup!(
            r#"<td data-label="{}"{}>{}</td>"#,
            shown.header,
            number_class(shown),
            content
        ))
    }
}

fn header(shown: &Shown<'_>) -> Markup {
    let Some(sort) = &shown.sort else {
        return markup!(
            r#"<th scope="col"{}>{}</th>"#,
            number_class(shown),
            shown.header
        );
    };
    let order = sort.direction_of_values().map(|direction| match direction {
        Direction::Ascending => markup!(r#" aria-sort="ascending""#),
        Direction::Descending => markup!(r#" aria-sort="descending""#),
    });
    let link = anchor(
        sort.turning_link(),
        Markup::default(),
        markup!("{}", shown.header),
    );
    markup!(
        r#"<th scope="col" data-value="{}"{}{}>{}</th>"#,
        sort.option.name,
        order,
        number_class(shown),
        link
    )
}

fn number_class(shown: &Shown<'_>) -> Option<Markup> {
    shown.is_number.then(|| markup!(r#" class="af-number""#))
}

/// A dotted name leads into an inner object, unless a member has that very name.
fn member<'a>(row: &'a Json, name: &str) -> Option<&'a Json> {
    row.get(name)
        .or_else(|| name.split('.').try_fold(row, |object, key| object.get(key)))
}

/// Each value is escaped, so that it stays one segment of the path.
fn filled_path(path: &str, row: &Json) -> Result<String, FilterError> {
    let mut filled = String::new();
    let mut rest = path;
    while let Some((before, after)) = rest.split_once('{')
        && let Some((name, after)) = after.split_once('}')
    {
        let value = plain(member(row, name).ok_or_else(|| no_member(name))?);
        filled += before;
        filled.extend(utf8_percent_encode(&value, RESERVED));
        rest = after;
    }
    Ok(filled + rest)
}

fn no_member(name: &str) -> FilterError {
    FilterError::app(
        name,
        Code::UnknownField,
        format!("a column names `{name}`, and the rows have no such member"),
    )
}
