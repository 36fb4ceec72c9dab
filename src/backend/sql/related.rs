use sea_query::SelectStatement;

use super::name::TableName;

/// The rows of another table that belong to a row of the main table. They are tested with `EXISTS`,
/// so they cause no duplicate rows.
#[derive(Clone, Debug)]
#[must_use]
pub struct Related {
    pub(super) source: RelatedRows,
    pub(super) its_column: String,
    pub(super) own_column: String,
    pub(super) value: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum RelatedRows {
    Table(TableName),
    Select(Box<SelectStatement>),
}

impl Related {
    /// Relates the rows of `table` whose `its_column` equals the main table's `own_column`.
    pub fn new(
        table: impl Into<String>,
        its_column: impl Into<String>,
        own_column: impl Into<String>,
    ) -> Self {
        Self {
            source: RelatedRows::Table(TableName {
                schema: None,
                name: table.into(),
            }),
            its_column: its_column.into(),
            own_column: own_column.into(),
            value: None,
        }
    }

    /// Relates the rows of a `SELECT`, matched as in [`new`](Self::new). Use it for a many-to-many
    /// join, or for a subset such as the rows on sale.
    pub fn select(
        rows: SelectStatement,
        its_column: impl Into<String>,
        own_column: impl Into<String>,
    ) -> Self {
        Self {
            source: RelatedRows::Select(Box::new(rows)),
            ..Self::new("", its_column, own_column)
        }
    }

    /// Sets the related column to read for a field whose `column` has no dot, such as `tags`.
    pub fn value(self, column: impl Into<String>) -> Self {
        Self {
            value: Some(column.into()),
            ..self
        }
    }
}
