use sea_query::SelectStatement;

use super::name::TableName;

/// Rows of another table that belong to a row. They are tested with `EXISTS`, so no row comes twice.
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
    /// The rows of `table` whose `its_column` equals the main table's `own_column`.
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

    /// As [`new`](Self::new), from a statement: a join for many-to-many, or only the rows on sale.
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

    /// The column that holds the value of a field whose `column` has no dot, such as `tags`.
    pub fn value(self, column: impl Into<String>) -> Self {
        Self {
            value: Some(column.into()),
            ..self
        }
    }
}
