//! The histogram of a range: which bars to count, and what each one's link asks for.

use std::ops::Range;

use super::facet::FacetPlan;
use super::outliers::usual_bars;
use super::task::Task;
use super::{Measure, Tally};
use crate::api::Filters;
use crate::backend::Bar;
use crate::schema::{BarSpan, FieldDef, FieldId};
use crate::value::just_below;
use crate::value::{Bounds, Calendar, Value, ValueType};

/// The bars of one facet, before they are counted.
#[derive(Clone)]
pub(super) struct Histogram {
    pub facet: String,
    field: FieldId,
    /// The count that gave `ends`.
    range: Task,
    /// The least and the greatest value of the rows.
    ends: Bounds<Value>,
    /// Whether no row has two values, so that the counts of bars can be added.
    is_single_valued: bool,
    bars: Vec<Bar>,
}

impl Histogram {
    /// Creates bars of equal width from the least value to the greatest. `None` if the field has no
    /// `interval`, or no row has a value.
    pub(super) fn new(
        filters: &Filters,
        facet: &FacetPlan,
        range: &Task,
        ends: &Bounds<Value>,
    ) -> Option<Self> {
        let mut histogram = Self {
            facet: facet.name.clone(),
            field: facet.list.target.field,
            range: range.clone(),
            ends: ends.clone(),
            is_single_valued: facet.is_single_valued,
            bars: Vec::new(),
        };
        histogram.bars = histogram.even_bars(filters, ends.min.as_ref()?, ends.max.as_ref()?)?;
        Some(histogram)
    }

    pub(super) fn task(&self, filters: &Filters) -> Option<Task> {
        let zone = filters.view().calendar().zone();
        let edge = |bar: &Bar| match filters.schema().field(self.field).kind {
            ValueType::DateTime => zone.first_instant(&bar.from),
            _ => bar.from.clone(),
        };
        let measure = Measure::Buckets {
            attribute: self.range.measure.attribute()?.clone(),
            edges: self.bars.iter().skip(1).map(edge).collect(),
        };
        Some(Task {
            measure,
            ..self.range.clone()
        })
    }

    /// The bars with their counts. Outliers join the open bars at once, where that needs no other count.
    pub(super) fn finish(&self, filters: &Filters, tally: Tally) -> Vec<Bar> {
        let counts = self.bars.iter().zip(tally.numbers());
        let counted = Vec::from_iter(counts.map(|(bar, count)| Bar {
            count,
            ..bar.clone()
        }));
        let joined = self
            .better_bars(filters, &counted)
            .and_then(|bars| self.summed(bars, &counted));
        joined.unwrap_or(counted)
    }

    /// What to count next, if outliers have made the counted bars too wide or too many.
    pub(super) fn follow_up(&self, filters: &Filters, counted: &[Bar]) -> Option<Self> {
        let bars = self.better_bars(filters, counted)?;
        Some(Self {
            bars,
            ..self.clone()
        })
    }

    /// Equal bars for the usual values, and an open bar for the outliers at each end. `None` if the
    /// bars need no change.
    fn better_bars(&self, filters: &Filters, counted: &[Bar]) -> Option<Vec<Bar>> {
        let Range { start, end } = usual_bars(counted)?;
        let calendar = filters.view().calendar();
        let kind = filters.schema().field(self.field).kind;
        let min = match start {
            0 => self.ends.min.clone()?,
            _ => calendar.first(kind, &counted[start].from),
        };
        let max = match counted.get(end) {
            None => self.ends.max.clone()?,
            Some(_) => calendar.last(kind, counted[end - 1].range.max.as_ref()?),
        };
        let mut bars = self.even_bars(filters, &min, &max)?;
        let open = |from: &Value, range| Bar {
            from: from.clone(),
            count: 0,
            is_open: true,
            range,
        };
        if start > 0 {
            let below = Bounds::at_most(value_before(&bars.first()?.from)?);
            bars.insert(0, open(&counted[0].from, below));
        }
        if let Some(next) = counted.get(end) {
            bars.push(open(&next.from, Bounds::at_least(next.from.clone())));
        }
        let starts = |bars: &[Bar]| Vec::from_iter(bars.iter().map(|bar| bar.from.clone()));
        (starts(&bars) != starts(counted) && bars.is_sorted_by(|a, b| a.from < b.from))
            .then_some(bars)
    }

    /// The bars with the sums of the counted bars that they cover. `None` if no sum can tell their counts.
    fn summed(&self, mut bars: Vec<Bar>, counted: &[Bar]) -> Option<Vec<Bar>> {
        let position = |bar: &Bar| {
            counted
                .binary_search_by(|other| other.from.cmp(&bar.from))
                .ok()
        };
        let mut end = counted.len();
        for bar in bars.iter_mut().rev() {
            let start = position(bar)?;
            let covered = counted[start..end].iter().filter(|part| part.count > 0);
            if !self.is_single_valued && covered.clone().count() > 1 {
                return None;
            }
            bar.count = covered.map(|part| part.count).sum();
            end = start;
        }
        Some(bars)
    }

    fn even_bars(&self, filters: &Filters, min: &Value, max: &Value) -> Option<Vec<Bar>> {
        let field = filters.schema().field(self.field);
        let calendar = filters.view().calendar();
        let spans = field.facet.interval?.bars(min, max, calendar.zone())?;
        let bar = |span: BarSpan| Bar {
            range: link_range(calendar, field, &self.ends, &span),
            from: span.from,
            count: 0,
            is_open: false,
        };
        Some(spans.into_iter().map(bar).collect())
    }
}

/// The greatest value that is less than the start of a bar.
fn value_before(from: &Value) -> Option<Value> {
    match from {
        Value::Integer(number) => number.checked_sub(1).map(Value::Integer),
        Value::Decimal(number) => just_below(*number).map(Value::Decimal),
        Value::Date(day) => day.yesterday().ok().map(Value::Date),
        _ => None,
    }
}

/// The range of a bar's link, clamped to the field's `min` and `max` since no URL may exceed them.
/// It is not clamped where that would lose rows.
fn link_range(
    calendar: Calendar<'_>,
    field: &FieldDef,
    ends: &Bounds<Value>,
    span: &BarSpan,
) -> Bounds<Value> {
    let first = |value| calendar.first(field.kind, value);
    let last = |value| calendar.last(field.kind, value);
    let bounds = field.rules.as_ref().map(|rules| &rules.bounds);

    // The first bar of whole numbers may start below the least of them.
    let is_too_low = field.kind == ValueType::Integer && span.from.as_i64().is_none();
    let from = ends
        .min
        .as_ref()
        .filter(|_| is_too_low)
        .unwrap_or(&span.from);
    let min = bounds.and_then(|bounds| bounds.min.as_ref());
    let min = min.filter(|min| first(min) > first(from) && Some(first(min)) <= ends.min);

    let max = bounds.and_then(|bounds| bounds.max.as_ref());
    let max = max.filter(|max| {
        span.last.as_ref().is_some_and(|to| last(max) < last(to)) && Some(last(max)) >= ends.max
    });
    Bounds {
        min: Some(calendar.resolve(min.unwrap_or(from))),
        max: max.or(span.last.as_ref()).map(|max| calendar.resolve(max)),
    }
}
