//! What depends on the fields whose values come from the app.

use super::expr::Operand;
use super::stated::LookupSource;
use super::{FieldDef, FieldId, Schema};

impl Schema {
    /// The `from_app` fields that are conditions on the rows.
    fn restricting_fields(&self) -> impl Iterator<Item = &FieldDef> {
        let fields = self.app_fields.iter().map(|id| self.field(*id));
        fields.filter(|field| !field.param)
    }

    /// The name of each column that a `from_app` field restricts, with that field.
    pub(crate) fn app_columns(&self) -> Vec<(&FieldDef, String)> {
        let mut columns = Vec::new();
        for field in self.restricting_fields() {
            let compares = field.all_means().flat_map(super::expr::compares);
            let to_app_values = compares.filter(|compare| {
                compare
                    .operands
                    .iter()
                    .any(|operand| operand.value().is_none())
            });
            let compared = to_app_values.map(|compare| self.field(compare.target.field));
            for own in compared.chain([field]).filter(|own| own.has_column()) {
                // The last step of `org.id` says nothing, but other tables call that column `org_id`.
                let steps: Vec<_> = own.column.split('.').collect();
                let column = match steps.as_slice() {
                    [.., table, "id"] => format!("{table}_id"),
                    [.., last] => (*last).to_owned(),
                    [] => continue,
                };
                columns.push((field, column));
            }
        }
        columns
    }

    /// The `from_app` fields whose values decide which choices the field's lookup has.
    pub(crate) fn lookup_scope(&self, field: &FieldDef) -> Vec<FieldId> {
        let Some(lookup) = &field.lookup else {
            return Vec::new();
        };
        if let LookupSource::Table(_) = lookup.source {
            let operands = lookup
                .filter
                .iter()
                .flatten()
                .flat_map(|filter| &filter.operands);
            return operands.filter_map(Operand::field).collect();
        }
        // A `means` or a `where` may read any `from_app` field.
        let may_read_params = field.item_filter.is_some()
            || self
                .restricting_fields()
                .any(|other| other.is_derived || other.item_filter.is_some());
        if may_read_params {
            self.app_fields.clone()
        } else {
            self.restricting_fields().map(|other| other.id).collect()
        }
    }
}
