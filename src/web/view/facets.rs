use std::collections::BTreeSet;
use std::iter::Peekable;
use std::vec;

use serde::Serialize;

use crate::api::{FilterUrl, Filters, Form, Link};
use crate::backend::{Bar, Facet, Results, ValueCount};
use crate::error::FilterError;
use crate::schema::Choices;
use crate::schema::{FieldDef, Naming, Target};
use crate::value::{Bounds, Item, Value};

/// One block of a sidebar.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetView {
    /// The field's name in the app.
    pub name: String,
    /// Its name in URLs, which is that of a form's input.
    pub url: String,
    /// What people see.
    pub label: String,
    /// Whether several options can be ticked at once.
    pub many: bool,
    /// The values to tick, or the roots of a tree. Empty for a range.
    pub options: Vec<FacetOption>,
    /// For a range field, its ends and its form.
    pub range: Option<RangeView>,
    /// A link that removes the field's value. `None` if it has no value.
    pub clear: Option<Link>,
}

/// One value to tick in a [`FacetView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetOption {
    /// The app's value.
    pub value: Value,
    /// The choice's label, or else the value.
    pub label: String,
    /// The rows that have it.
    pub count: u64,
    /// Whether it is among the field's current values.
    pub ticked: bool,
    /// The link that toggles it, which for the chosen node of a tree leads to its parent. An option with no rows
    /// has none. One that no URL can ask for is left out, unless it is ticked.
    pub link: Option<Link>,
    /// Whether the field that `excludes` this one has the value.
    pub excluded: bool,
    /// The link that toggles that, where there is such a field.
    pub exclude: Option<Link>,
    /// In a tree, the nodes below the chosen one or one of its ancestors.
    pub children: Vec<FacetOption>,
}

/// The range of a [`FacetView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RangeView {
    /// The least and the greatest value among the rows.
    pub available: Bounds<Value>,
    /// The current range, or the first of several.
    pub current: Bounds<Value>,
    /// The form for the inputs `{url}[min]` and `{url}[max]`.
    pub form: Option<Form>,
    /// With `facet.interval`, the bars from the first with rows to the last.
    pub bars: Vec<BarView>,
}

/// One bar of a [`RangeView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BarView {
    /// Where it starts: a multiple of the interval, or a day.
    pub from: Value,
    /// The rows that have a value in it.
    pub count: u64,
    /// Whether its days are the current range.
    pub ticked: bool,
    /// For a bar of dates that has rows, the link that toggles its days.
    pub link: Option<Link>,
}

impl<T> Results<T> {
    /// The facets with their labels and links, less the hidden ones and those whose `when` is not met.
    ///
    /// # Errors
    ///
    /// As [`view`](Self::view).
    pub fn facet_views(&self) -> Result<Vec<FacetView>, FilterError> {
        let (filters, mut views) = (self.filters(), Vec::new());
        for (name, facet) in self.counts().facets() {
            let target = filters.schema().declared(name)?;
            let field = filters.schema().field(target.field);
            if field.hidden || !filters.state().is_active(filters.schema(), field.id) {
                continue;
            }
            let current = filters.state().items(&target).next();
            let (options, range) = match facet {
                Facet::Values(values) => (options(filters, field, name, values)?, None),
                Facet::Range(available) => {
                    let current = if let Some(Item::Range(bounds)) = current {
                        bounds.clone()
                    } else {
                        Bounds::default()
                    };
                    (
                        Vec::new(),
                        Some(RangeView {
                            available: available.clone(),
                            current,
                            form: filters.optional(filters.form([name]))?,
                            bars: self
                                .counts()
                                .bars(name)
                                .iter()
                                .map(|bar| bar_view(filters, name, &target, bar))
                                .collect::<Result<_, _>>()?,
                        }),
                    )
                }
            };
            views.push(FacetView {
                name: name.into(),
                url: target.under(&field.placement.url),
                label: target.key.as_deref().unwrap_or(&field.label).to_string(),
                many: field.many,
                options,
                range,
                clear: current.map_or(Ok(None), |_| {
                    filters.optional(filters.url().clear(name).link())
                })?,
            });
        }
        Ok(views)
    }
}

fn bar_view(
    filters: &Filters,
    name: &str,
    target: &Target,
    bar: &Bar,
) -> Result<BarView, FilterError> {
    let days = bar.days.clone().map(Item::Range);
    let ticked = filters
        .state()
        .items(target)
        .any(|item| Some(item) == days.as_ref());
    let link = days
        .filter(|_| bar.count > 0)
        .map(|days| filters.optional(filters.url().toggle(name, days).link()));
    Ok(BarView {
        from: bar.from.clone(),
        count: bar.count,
        ticked,
        link: link.transpose()?.flatten(),
    })
}

fn options(
    filters: &Filters,
    field: &FieldDef,
    name: &str,
    values: &[ValueCount],
) -> Result<Vec<FacetOption>, FilterError> {
    let excluder = field.opposite.map(|other| filters.schema().field(other));
    let excluder = excluder.filter(|other| other.is_excluder() && !other.hidden);
    let excluded: BTreeSet<_> = excluder
        .iter()
        .flat_map(|other| filters.state().items(&other.id.into()))
        .filter_map(Item::value)
        .collect();
    let parent = |value: &Value| Some(&field.tree()?.ancestry(value).nth(1)?.value);
    let (mut options, mut removals) = (Vec::with_capacity(values.len()), 0);
    for ValueCount {
        value,
        count,
        ticked,
    } in values
    {
        // A link would trim or transform such a value, and so lead to other rows than were counted.
        let reads_back = || {
            field
                .read_value(
                    value.to_string().trim(),
                    Naming::App,
                    filters.view().calendar(),
                )
                .is_ok_and(|read| read == *value)
        };
        let excluded = excluded.contains(value);
        removals += usize::from(*ticked || excluded);
        let may_link = if *ticked || excluded {
            removals <= filters.most_removal_links()
        } else {
            reads_back()
        };
        let link = |url: FilterUrl| {
            if may_link {
                filters.optional(url.link())
            } else {
                Ok(None)
            }
        };
        let is_dead_end = *count == 0 && !ticked && !excluded;
        let own = match parent(value).filter(|_| *ticked && !field.many) {
            Some(parent) => link(filters.url().set(name, parent))?,
            None if is_dead_end => None,
            None => link(filters.url().toggle(name, value))?,
        };
        if *ticked || excluded || is_dead_end || own.is_some() {
            let exclude = excluder
                .filter(|_| !is_dead_end)
                .map(|other| link(filters.url().toggle(&other.name, value)));
            options.push(FacetOption {
                value: value.clone(),
                label: field.label_of(&Item::One(value.clone())),
                count: *count,
                ticked: *ticked,
                link: own,
                excluded,
                exclude: exclude.transpose()?.flatten(),
                children: Vec::new(),
            });
        }
    }
    Ok(
        match field.tree().filter(|_| filters.facet_search().is_none()) {
            Some(tree) => nested(tree, None, &mut options.into_iter().peekable()),
            None => options,
        },
    )
}

/// Takes the options that lie below `parent`, from a list that is depth first.
fn nested(
    tree: &Choices,
    parent: Option<&Value>,
    options: &mut Peekable<vec::IntoIter<FacetOption>>,
) -> Vec<FacetOption> {
    let is_below = |option: &FacetOption| {
        parent.is_none_or(|parent| {
            tree.ancestry(&option.value)
                .any(|node| node.value == *parent)
        })
    };
    let mut level = Vec::new();
    while let Some(mut option) = options.next_if(is_below) {
        option.children = nested(tree, Some(&option.value), options);
        level.push(option);
    }
    level
}
