use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};

use crate::schema::Schema;
use crate::value::{Bounds, Item, Value};

/// The counts of one field, under every condition but the field's own value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Facet {
    /// The rows for each value: in the field's `facet.order`, or that of its choices, or else the most first.
    /// Missing and blank values are left out, and so is a value with no rows, unless it is ticked or excluded.
    /// In a tree, each node is followed by those below it.
    Values(Vec<ValueCount>),
    /// For a range field, the least and the greatest value. Both are `None` if no row has one.
    Range(Bounds<Value>),
}

/// One value of a [`Facet`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ValueCount {
    /// The app's value.
    pub value: Value,
    /// The rows that have it.
    pub count: u64,
    /// Whether it is among the field's current values.
    pub ticked: bool,
}

/// One bar of a range that has `facet.interval`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bar {
    /// Where it starts: a multiple of the interval, or a day. It ends where the next starts.
    pub from: Value,
    /// The rows that have a value in it.
    pub count: u64,
    /// Whether it holds the outliers at one end: as the first bar all lesser values, and as the last all greater ones.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_open: bool,
    /// What its link asks for.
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
    /// The rows on all pages, and no facets.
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

    /// As [`new`](Self::new), where counting stopped at `total`.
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

    /// The rows on all pages.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// False if counting stopped before the last row, as `paging.total` allows.
    pub fn total_is_exact(&self) -> bool {
        self.total_is_exact
    }

    /// The bars of a range that has `facet.interval`, from the first with rows to the last.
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

/// `total`, and `facets` by name.
impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut counts = serializer.serialize_struct("Counts", 2)?;
        counts.serialize_field("total", &self.total)?;
        counts.serialize_field("facets", &FacetMap(self, None))?;
        counts.end()
    }
}
