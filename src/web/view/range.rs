//! The facet of a range: its form and its bars.

use serde::Serialize;

use super::FacetView;
use crate::api::{Filters, Form, Link};
use crate::backend::Bar;
use crate::error::{Fault, FilterError};
use crate::schema::Target;
use crate::value::{Bounds, Item, Value};

/// The range of a [`FacetView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RangeView {
    /// The least and the greatest value among the rows.
    pub available: Bounds<Value>,
    /// The current range, or the first of several, for the form's inputs. For `..lt100`, its `max` is 100.
    pub current: Bounds<Value>,
    /// What was typed into the form, if that was dropped with a warning.
    pub refused: Option<Bounds<String>>,
    /// The form for the inputs `{url}[min]` and `{url}[max]`.
    pub form: Option<Form>,
    /// The histogram, if the field has `facet.interval`. It runs from the first bar with rows to
    /// the last.
    pub bars: Vec<BarView>,
}

/// One histogram bar of a [`RangeView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BarView {
    /// The start of the bar: a multiple of the interval, or a day.
    pub from: Value,
    /// The number of rows with a value in the bar.
    pub count: u64,
    /// Whether the bar is open-ended and holds outliers: all lower values if it is the first bar,
    /// or all higher values if it is the last.
    pub is_open: bool,
    /// Whether the bar is the selected range.
    pub ticked: bool,
    /// Whether there is a current range, and none of the bar's values is in it.
    pub is_outside: bool,
    /// The link that toggles the bar's range. A bar with no rows has no link, unless it is
    /// selected.
    pub link: Option<Link>,
    #[serde(skip)]
    pub(crate) range: Bounds<Value>,
}

impl RangeView {
    pub(super) fn new(
        filters: &Filters,
        facet: &FacetView,
        target: &Target,
        available: &Bounds<Value>,
        bars: &[Bar],
    ) -> Result<Self, FilterError> {
        let ranges = filters.state().items(target).filter_map(|item| match item {
            Item::Range(bounds) => Some(bounds),
            Item::One(_) => None,
        });
        let selected: Vec<_> = ranges.collect();
        let kind = filters.schema().field(target.field).kind;
        let calendar = filters.view().calendar();
        let ends_before = |a: &Bounds<Value>, b: &Bounds<Value>| {
            let ends = a.max.as_ref().zip(b.min.as_ref());
            ends.is_some_and(|(max, min)| calendar.last(kind, max) < calendar.first(kind, min))
        };

        let mut views = Vec::with_capacity(bars.len());
        for bar in bars {
            let ticked = selected.contains(&&bar.range);
            let is_apart = |range: &&Bounds<Value>| {
                ends_before(range, &bar.range) || ends_before(&bar.range, range)
            };
            let mut link = None;
            if bar.count > 0 || ticked {
                let toggled = filters
                    .url()
                    .toggle(&facet.name, Item::Range(bar.range.clone()));
                link = filters.optional(toggled.link())?;
            }
            views.push(BarView {
                from: bar.from.clone(),
                count: bar.count,
                is_open: bar.is_open,
                ticked,
                is_outside: !selected.is_empty() && selected.iter().all(is_apart),
                link,
                range: bar.range.clone(),
            });
        }

        let mut current = selected.first().copied().cloned().unwrap_or_default();
        current.max = current.max.map(|max| max.exclusive_limit().unwrap_or(max));
        Ok(Self {
            available: available.clone(),
            current,
            refused: refused_range(filters.faulty_query(), filters.warnings(), &facet.url),
            form: filters.optional(filters.form([&facet.name]))?,
            bars: views,
        })
    }
}

/// What was typed into a range's form, if one of the faults is about that range. `name` is the name
/// in URLs.
pub(crate) fn refused_range(query: &str, faults: &[Fault], name: &str) -> Option<Bounds<String>> {
    faults.iter().find(|fault| fault.parameter() == name)?;
    let typed = Bounds {
        min: typed_into(query, &format!("{name}[min]")),
        max: typed_into(query, &format!("{name}[max]")),
    };
    (typed != Bounds::default()).then_some(typed)
}

/// The value that a form's input has in the query.
pub(crate) fn typed_into(query: &str, input: &str) -> Option<String> {
    let pairs: Vec<(String, String)> = serde_urlencoded::from_str(query).ok()?;
    let (_, value) = pairs.into_iter().find(|(name, _)| name == input)?;
    Some(value)
}
