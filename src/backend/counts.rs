use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};

use crate::schema::Schema;
use crate::value::{Bounds, Item, Value};

/// The counts of one field, under every condition but the field's own value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Facet {
    /// The row count of each value. Values are in the field's `facet.order`, or else in the order
    /// of its choices, or else by descending count. Missing and blank values are left out. So is a
    /// value with no rows, unless it is selected or excluded, or `facet.zeros` is set. In a tree,
    /// each node is followed by its descendants.
    Values(Vec<ValueCount>),
    /// For a range field, the least and the greatest value. Both are `None` if no row has one.
    Range(Bounds<Value>),
}

/// One value of a [`Facet`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ValueCount {
    /// The value as the app knows it, not its slug or label.
    pub value: Value,
    /// The number of rows that have the value.
    pub count: u64,
    /// Whether the value is selected in the current filters.
    pub ticked: bool,
}

/// One bar of the histogram of a range field that has `facet.interval`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bar {
    /// The start of the bar: a multiple of the interval, or a day. A bar ends where the next
    /// starts.
    pub from: Value,
    /// The number of rows that have a value in the bar.
    pub count: u64,
    /// Whether the bar collects the outliers at one end. An open first bar has all lower values,
    /// and an open last bar has all higher values.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_open: bool,
    /// The range that the bar's link selects.
    #[serde(skip)]
    pub(crate) range: Bounds<Value>,
}

/// The total and the facets of a query. A backend of your own can build one for [`Results::new`](crate::Results::new).
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Counts {
    pub(crate) total: u64,
    pub(crate) total_is_exact: bool,
    pub(crate) facets: Vec<(String, Facet)>,
    pub(crate) bars: Vec<(String, Vec<Bar>)>,
    /// The facets that have more values than they list.
    pub(crate) cut_facets: Vec<String>,
    pub(crate) facets_are_late: bool,
}

impl Counts {
    /// Creates counts with an exact total and no facets.
    pub fn new(total: u64) -> Self {
        Self {
            total,
            total_is_exact: true,
            facets: Vec::new(),
            bars: Vec::new(),
            cut_facets: Vec::new(),
            facets_are_late: false,
        }
    }

    /// Creates counts with no facets, whose `total` is a lower bound because counting stopped
    /// there.
    pub fn at_least(total: u64) -> Self {
        Self {
            total_is_exact: false,
            ..Self::new(total)
        }
    }

    /// Adds a range facet.
    pub fn with_range(mut self, name: &str, ends: Bounds<Value>) -> Self {
        self.facets.push((name.into(), Facet::Range(ends)));
        self
    }

    /// The number of rows on all pages. A lower bound if the total is not exact.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Whether the total is exact. False if counting stopped early, as `paging.total` allows.
    pub fn total_is_exact(&self) -> bool {
        self.total_is_exact
    }

    /// The histogram of a range field that has `facet.interval`, from the first bar with rows to
    /// the last.
    pub fn bars(&self, name: &str) -> &[Bar] {
        self.bars
            .iter()
            .find(|(other, _)| other == name)
            .map_or(&[], |(_, bars)| bars)
    }

    /// The facet of one field, if it was asked for.
    pub fn facet(&self, name: &str) -> Option<&Facet> {
        self.facets()
            .find(|(other, _)| *other == name)
            .map(|(_, facet)| facet)
    }

    /// Each facet with its field's name, in the order asked for.
    pub fn facets(&self) -> impl Iterator<Item = (&str, &Facet)> {
        self.facets
            .iter()
            .map(|(name, facet)| (name.as_str(), facet))
    }
}

/// The facets as a map by name. With the schema, each value has its label and its slug.
pub(super) struct FacetMap<'a>(pub &'a Counts, pub Option<&'a Schema>);

#[derive(Serialize)]
#[serde(untagged)]
enum Shown<'a> {
    Plain(&'a Facet),
    Named(Vec<Named<'a>>),
    WithBars {
        min: &'a Option<Value>,
        max: &'a Option<Value>,
        bars: &'a [Bar],
    },
}

#[derive(Serialize)]
struct Named<'a> {
    #[serde(flatten)]
    counted: &'a ValueCount,
    label: String,
    slug: String,
}

impl Serialize for FacetMap<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let field = |name| {
            self.1
                .and_then(|schema| Some(schema.field(schema.by_app_name(name).ok()?.field)))
        };
        serializer.collect_map(self.0.facets().map(|(name, facet)| {
            match (facet, self.0.bars(name), field(name)) {
                (Facet::Range(Bounds { min, max }), bars @ [_, ..], _) => {
                    (name, Shown::WithBars { min, max, bars })
                }
                (Facet::Values(values), _, Some(field)) => {
                    let named = values.iter().map(|counted| Named {
                        counted,
                        label: field.label_of(&Item::One(counted.value.clone())),
                        slug: field
                            .slug(&counted.value)
                            .map_or_else(|| counted.value.to_string(), str::to_owned),
                    });
                    (name, Shown::Named(named.collect()))
                }
                _ => (name, Shown::Plain(facet)),
            }
        }))
    }
}

/// Serializes as `total` and `facets`, which is a map by field name.
impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut counts = serializer.serialize_struct("Counts", 2)?;
        counts.serialize_field("total", &self.total)?;
        counts.serialize_field("facets", &FacetMap(self, None))?;
        counts.end()
    }
}
