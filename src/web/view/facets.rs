use std::collections::BTreeSet;
use std::iter::Peekable;
use std::vec;

use serde::Serialize;

use super::RangeView;
use crate::api::{FilterUrl, Filters, Form, Link};
use crate::backend::{Facet, Results, ValueCount};
use crate::error::FilterError;
use crate::schema::{Choices, FieldDef, Naming};
use crate::syntax::page_request::Wish;
use crate::value::{Item, Value};

const MOST_OPTIONS_WITHOUT_SEARCH: usize = 15;

/// One facet of a sidebar, with its labels and links.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetView {
    /// The field's name in the app.
    pub name: String,
    /// The field's name in URLs, which is also the name of the form input.
    pub url: String,
    /// The label shown to visitors.
    pub label: String,
    /// Whether several options can be selected at once.
    pub many: bool,
    /// The values to select from, or the roots of a tree. Empty for a range.
    pub options: Vec<FacetOption>,
    /// Whether the rows have more values than `options` lists.
    pub has_more: bool,
    /// The search within the facet, if it has more than 15 values.
    pub search: Option<FacetSearch>,
    /// For a range field, its ends and its form.
    pub range: Option<RangeView>,
    /// A link that removes the field's value. `None` if it has no value.
    pub clear: Option<Link>,
}

/// One selectable value in a [`FacetView`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetOption {
    /// The app's value.
    pub value: Value,
    /// The choice's label, or else the value.
    pub label: String,
    /// The number of rows that have this value.
    pub count: u64,
    /// Whether the value is selected.
    pub ticked: bool,
    /// The link that toggles the option. For the selected node of a tree, it leads to the parent.
    /// An option with no rows has no link. An option that no URL can select is left out, unless it
    /// is already selected.
    pub link: Option<Link>,
    /// Whether the value is selected in the field that `excludes` this field.
    pub excluded: bool,
    /// The link that toggles the exclusion of this value, if another field `excludes` this field.
    pub exclude: Option<Link>,
    /// In a tree, the option's children, if it is the selected node or one of its ancestors.
    pub children: Vec<FacetOption>,
}

/// The form that searches within a [`FacetView`]. It reaches the values that the facet does not list.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetSearch {
    /// The form's action and hidden inputs, which keep all filters.
    pub form: Form,
    /// The name of the form's input.
    pub input: String,
    /// What is being searched for, or an empty text.
    pub text: String,
}

impl<T> Results<T> {
    /// Returns the facets with their labels and links. Hidden fields, and fields whose `when` is
    /// not met, are left out.
    ///
    /// # Errors
    ///
    /// The same as for [`view`](Self::view).
    pub fn facet_views(&self) -> Result<Vec<FacetView>, FilterError> {
        let filters = self.filters();
        let mut views = Vec::new();
        for (name, facet) in self.counts().facets() {
            let target = filters.schema().declared(name)?;
            let field = filters.schema().field(target.field);
            if field.hidden || !filters.state().is_active(filters.schema(), field.id) {
                continue;
            }
            let mut view = FacetView {
                name: name.into(),
                url: target.under(&field.placement.url),
                label: target.key.as_deref().unwrap_or(&field.label).to_string(),
                many: field.many,
                options: Vec::new(),
                has_more: self.counts().cut_facets.iter().any(|cut| cut == name),
                search: None,
                range: None,
                clear: None,
            };
            if filters.state().items(&target).next().is_some() {
                view.clear = filters.optional(filters.url().clear(name).link())?;
            }
            match facet {
                Facet::Values(values) => {
                    view.options = options(filters, field, name, values)?;
                    view.search = search(filters, &view)?;
                }
                Facet::Range(available) => {
                    let bars = self.counts().bars(name);
                    view.range = Some(RangeView::new(filters, &view, &target, available, bars)?);
                }
            }
            views.push(view);
        }
        Ok(views)
    }
}

fn search(filters: &Filters, facet: &FacetView) -> Result<Option<FacetSearch>, FilterError> {
    let text = filters.text_in_facet(&facet.name);
    if text.is_none() && !facet.has_more && facet.options.len() <= MOST_OPTIONS_WITHOUT_SEARCH {
        return Ok(None);
    }
    let form = filters.optional(filters.form(None::<&str>))?;
    Ok(form.map(|form| FacetSearch {
        form,
        input: Wish::Find.parameter(&facet.url),
        text: text.unwrap_or_default().into(),
    }))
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
    let mut options = Vec::with_capacity(values.len());
    let mut removals = 0;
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
        match field
            .tree()
            .filter(|_| filters.text_in_facet(name).is_none())
        {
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
