//! Applies the `where` of fields to a condition, so that backends see only conditions on one and the same item.

use super::Lowering;
use crate::condition::{Attribute, Condition, Test};
use crate::schema::FieldDef;

impl Lowering<'_> {
    /// What an item must meet for the field's value in it to count.
    pub(crate) fn item_filter(self, field: &FieldDef) -> Option<Condition> {
        field.item_filter.as_ref().map(|filter| self.expr(filter))
    }

    pub(crate) fn item_filter_of(self, attribute: &Attribute) -> Option<Condition> {
        self.item_filter(
            self.schema
                .field(self.schema.by_name.get(attribute.field())?),
        )
    }

    /// Applies the item filters to a condition on a row.
    pub(crate) fn with_item_filters(self, condition: Condition) -> Condition {
        if !self.schema.has_item_filters {
            return condition;
        }
        let each =
            |parts: Vec<Condition>| parts.into_iter().map(|part| self.with_item_filters(part));
        match condition {
            Condition::And(parts) => Condition::all(each(parts)),
            Condition::Or(parts) => Condition::any(each(parts)),
            Condition::Not(inner) => self.with_item_filters(*inner).negated(),
            Condition::SameItem(path, inner) => {
                Condition::SameItem(path, Box::new(self.with_filters_of_item(*inner)))
            }
            Condition::Compare(attribute, test) => self.filtered_comparison(attribute, test),
            // A search has the filters of its fields already.
            Condition::Search(_) | Condition::Scope(..) => condition,
        }
    }

    fn filtered_comparison(self, attribute: Attribute, test: Test) -> Condition {
        let is_missing = test == Test::Missing;
        let comparison = Condition::Compare(attribute.clone(), test);
        match self.item_filter_of(&attribute) {
            // A row lacks the value if none of its items has it.
            Some(filter) if is_missing => {
                comparison.negated().on_item(&attribute, filter).negated()
            }
            Some(filter) => comparison.on_item(&attribute, filter),
            None => comparison,
        }
    }

    /// Applies the item filters to a condition on one item. The item must meet the filter of each
    /// field that the condition names.
    pub(crate) fn with_filters_of_item(self, condition: Condition) -> Condition {
        if !self.schema.has_item_filters {
            return condition;
        }
        let mut attributes = Vec::new();
        condition.list_attributes(&mut attributes);
        let mut added = Vec::new();
        for filter in attributes
            .iter()
            .filter_map(|attribute| self.item_filter_of(attribute))
        {
            for part in filter.parts() {
                if !added.contains(part) && !condition.parts().contains(part) {
                    added.push(part.clone());
                }
            }
        }
        added.push(condition);
        Condition::all(added)
    }
}
