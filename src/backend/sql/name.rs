//! A table's name, with its schema.

use sea_query::{IntoTableRef, TableRef};

#[derive(Clone, Debug)]
pub(super) struct TableName {
    pub schema: Option<String>,
    pub name: String,
}

impl TableName {
    pub(super) fn table_ref(&self) -> TableRef {
        match self.schema.clone() {
            Some(schema) => (schema, self.name.clone()).into_table_ref(),
            None => self.name.clone().into_table_ref(),
        }
    }
}
