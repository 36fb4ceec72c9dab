//! The bars of a range.

use super::Measure;
use super::task::Task;
use crate::backend::Bar;
use crate::schema::FieldDef;
use crate::value::{Bounds, Calendar, Value, ValueType};

/// The count for the bars between `ends`, and those bars with no rows yet. `range` is the count that gave the ends.
pub(super) fn plan(
    calendar: Calendar<'_>,
    field: &FieldDef,
    range: &Task,
    ends: &Bounds<Value>,
) -> Option<(Task, Vec<Bar>)> {
    let zone = calendar.zone();
    let starts = field
        .facet
        .interval?
        .bars(ends.min.as_ref()?, ends.max.as_ref()?, zone)?;
    let edge = |from: &Value| {
        if field.kind == ValueType::DateTime {
            zone.first_instant(from)
        } else {
            from.clone()
        }
    };
    let edges = starts.iter().skip(1).map(|(from, _)| edge(from)).collect();
    let measure = Measure::Buckets {
        attribute: range.measure.attribute()?.clone(),
        edges,
    };
    let bars = starts.into_iter().map(|(from, last_day)| {
        let days =
            last_day.map(|last| within_bounds(calendar, field, ends, from.clone(), last.into()));
        Bar {
            from,
            count: 0,
            days,
        }
    });
    Some((
        Task {
            rows: range.rows.clone(),
            items: range.items.clone(),
            measure,
        },
        bars.collect(),
    ))
}

/// A bar's days, cut at the field's `min` and `max` since no URL may pass those. A cut that would lose rows is not made.
fn within_bounds(
    calendar: Calendar<'_>,
    field: &FieldDef,
    ends: &Bounds<Value>,
    from: Value,
    to: Value,
) -> Bounds<Value> {
    let (first, last) = (
        |value| calendar.first(field.kind, value),
        |value| calendar.last(field.kind, value),
    );
    let bounds = field.rules.as_ref().map(|rules| &rules.bounds);
    let min = bounds.and_then(|bounds| bounds.min.as_ref());
    let min = min.filter(|min| first(min) > first(&from) && Some(first(min)) <= ends.min);
    let max = bounds.and_then(|bounds| bounds.max.as_ref());
    let max = max.filter(|max| last(max) < last(&to) && Some(last(max)) >= ends.max);
    Bounds::between(
        calendar.resolve(min.unwrap_or(&from)),
        calendar.resolve(max.unwrap_or(&to)),
    )
}
