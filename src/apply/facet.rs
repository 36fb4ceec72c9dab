//! What a facet counts, worked out once for all backends.

use super::counts::{Facet, ValueCount};
use crate::condition::{Attribute, Condition};
use crate::error::{Code, FilterError};
use crate::filters::Filters;
use crate::schema::{FieldDef, Target};
use crate::value::{Item, Value, ValueType};

pub(crate) const DEFAULT_MAX_VALUES: usize = 100;

pub(crate) struct FacetPlan {
    pub name: String,
    pub target: Target,
    /// The rows that count.
    pub rows: Condition,
    /// Under `same_item`, what an item must meet for its value to count.
    pub items: Option<Condition>,
    pub measure: Measure,
    pub ticked: Vec<Value>,
}

pub(crate) enum Measure {
    Values(Attribute),
    Range(Attribute),
    /// A field with `means` has no column, so each value that it can have is tried.
    Candidates(Vec<(Value, Condition)>),
}

impl FacetPlan {
    pub(crate) fn new(filters: &Filters, name: &str) -> Result<Self, FilterError> {
        let schema = filters.schema();
        let target = schema.declared(name)?;
        let field = schema.field(target.field);
        let measure = measure(filters, field, &target).map_err(|reason| {
            FilterError::app(name, Code::UnknownField, format!("`{name}` cannot be a facet: {reason}"))
        })?;
        // With `all`, another tick narrows the rows, so the field's own value counts too.
        let without = (!field.all).then_some(&target);
        let items = schema.shared_item(field).map(|path| {
            let siblings = filters.value_conditions(without).into_iter().filter(|(other, _)| *other == Some(path));
            Condition::all(siblings.map(|(_, condition)| condition))
        });
        Ok(Self {
            name: name.into(),
            rows: filters.condition_without(without),
            items,
            measure,
            ticked: filters.state().items(&target).filter_map(Item::value).cloned().collect(),
            target,
        })
    }

    /// Keeps the ticked values, and the `max_values` others that have the most rows.
    pub(crate) fn facet(
        &self,
        filters: &Filters,
        counts: impl IntoIterator<Item = (Value, u64)>,
        max_values: usize,
    ) -> Facet {
        let counted = counts.into_iter().filter(|(value, count)| *count > 0 && !value.is_blank());
        let mut values: Vec<_> = counted
            .map(|(value, count)| ValueCount { ticked: self.ticked.binary_search(&value).is_ok(), value, count })
            .collect();
        let mut listed: Vec<_> =
            values.iter().filter(|counted| counted.ticked).map(|counted| counted.value.clone()).collect();
        listed.sort();
        let uncounted = self.ticked.iter().filter(|value| listed.binary_search(value).is_err());
        values.extend(uncounted.map(|value| ValueCount { value: value.clone(), count: 0, ticked: true }));
        values.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.value.cmp(&b.value)));
        let mut others = 0;
        values.retain(|counted| {
            others += usize::from(!counted.ticked);
            counted.ticked || others <= max_values
        });
        if let Some(choices) = &filters.schema().field(self.target.field).choices {
            values.sort_by_key(|counted| choices.position(&counted.value).unwrap_or(usize::MAX));
        }
        Facet::Values(values)
    }
}

fn measure(filters: &Filters, field: &FieldDef, target: &Target) -> Result<Measure, &'static str> {
    let attribute = field.attribute(target.key.as_ref());
    let candidates: Vec<Value> = match &field.choices {
        _ if field.param => return Err("it is a `param`, which is no condition"),
        _ if field.family && target.key.is_none() => return Err("name one key of the family, after a dot"),
        _ if !field.has_means && field.range => return Ok(Measure::Range(attribute)),
        _ if !field.has_means => return Ok(Measure::Values(attribute)),
        _ if !field.needs.is_empty() => return Err("its `means` needs the value of another field"),
        Some(choices) => choices.list.iter().map(|choice| choice.value.clone()).collect(),
        None if field.kind == ValueType::Boolean => vec![false.into(), true.into()],
        None => return Err("it has `means`, so it needs `choices` to count"),
    };
    let with_condition = |value: Value| (value.clone(), filters.condition_of(target, Item::One(value)));
    Ok(Measure::Candidates(candidates.into_iter().map(with_condition).collect()))
}
