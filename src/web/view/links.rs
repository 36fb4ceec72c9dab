//! The links that need only the filters: removable chips, breadcrumbs and sorts.

use crate::condition::Logic;
use crate::schema::expr::{Compare, Expr, Operand, Term};
use crate::web::html::Words;
use serde::Serialize;

use crate::api::{Filters, Link};
use crate::condition::Direction;
use crate::error::FilterError;
use crate::schema::{Naming, Setting, Target, expr};
use crate::state::{Entry, Items, Origin, items};
use crate::value::{Item, Value};

/// One active filter, as a chip shows it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ActiveFilter {
    /// The field's name in the app, or `where` for a part of the expression that is not one comparison.
    pub name: String,
    /// The field's label.
    pub label: String,
    /// The value as people see it: a choice's label, the text, a range as `10 – 50`, or a comparison as `≠ red`.
    pub text: String,
    /// The parts of the comparison, if the filter is one, so that you can word it differently.
    pub comparison: Option<Comparison>,
    /// Whether it is the field's default, which the URL did not ask for.
    pub is_default: bool,
    /// The link that removes it. `None` if it cannot be removed, as when it is required.
    pub link: Option<Link>,
    /// The filter's value, or the values that it compares with.
    #[serde(skip)]
    pub(crate) items: Vec<Item>,
}

/// A comparison of an [`ActiveFilter`], such as `color[ne]=red`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The operator's long name, as `ne` or `starts_with`.
    pub operator: String,
    /// Whether the comparison is negated with `not`.
    pub is_negated: bool,
    /// The display text of the compared values, separated by commas.
    pub values: String,
}

/// One node on the path from the root of a tree to the selected node.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Breadcrumb {
    /// The field's name in the app.
    pub name: String,
    /// The app's value.
    pub value: Value,
    /// The label shown to visitors.
    pub label: String,
    /// Whether this is the selected node.
    pub is_current: bool,
    /// The link that selects this node and keeps the other filters.
    pub link: Option<Link>,
}

/// One way to sort, as a menu or a column's heading shows it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SortLink {
    /// The sort's name in the app.
    pub name: String,
    /// The label shown to visitors.
    pub label: String,
    /// The current direction, if this sort is the first key.
    pub direction: Option<Direction>,
    /// The link that reverses this sort if it is the first key, and otherwise applies it in its
    /// `first` direction.
    pub link: Option<Link>,
    /// The link that applies this sort in ascending order.
    pub ascending: Option<Link>,
    /// The link that applies this sort in descending order.
    pub descending: Option<Link>,
}

/// Each removal link repeats all the other terms, so more terms than this share one chip.
const MAX_TERM_CHIPS: usize = 32;

impl Filters {
    fn term_chip(&self, terms: &[Expr]) -> ActiveFilter {
        let chip = |name: String, label: String, text, comparison| ActiveFilter {
            name,
            label,
            text,
            comparison,
            is_default: false,
            link: None,
            items: Vec::new(),
        };
        let (term, is_negated) = if let [Logic::Not(inner)] = terms {
            (std::slice::from_ref(&**inner), true)
        } else {
            (terms, false)
        };
        let [
            Logic::Term(Term::Compare(Compare {
                target,
                op,
                operands,
            })),
        ] = term
        else {
            let name = || Setting::Where.name().to_owned();
            return chip(
                name(),
                name(),
                expr::print(self.schema(), terms, Naming::Url).text,
                None,
            );
        };
        let field = self.schema().field(target.field);
        let values = operands.iter().filter_map(Operand::value);
        let items: Vec<_> = values.cloned().map(Item::One).collect();
        let values: Vec<_> = items.iter().map(|item| field.label_of(item)).collect();
        let comparison = Comparison {
            operator: op.name(self.schema()).into(),
            is_negated,
            values: values.join(", "),
        };
        let label = target.key.as_deref().unwrap_or(&field.label).to_string();
        let text = Words::default().comparison(&comparison, &comparison.values);
        ActiveFilter {
            items,
            ..chip(target.under(&field.name), label, text, Some(comparison))
        }
    }

    fn conditions(&self) -> impl Iterator<Item = (&Target, &Item, Origin)> {
        let entries = self
            .state()
            .entries
            .iter()
            .filter(|entry| !self.schema().field(entry.target.field).param);
        entries.filter_map(|entry| Some((&entry.target, entry.item.as_ref()?, entry.origin)))
    }

    /// Lists the active filters, each with a link that removes it: every value that restricts the
    /// rows, and every ANDed part of the expression.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Syntax};
    /// let cfg = FilterConfig::builder().field(Field::text("color")).syntaxes([Syntax::Operators]).build()?;
    ///
    /// let chips = cfg.parse("/?color[ne]=red")?.active_filters()?;
    /// assert_eq!((chips[0].label.as_str(), chips[0].text.as_str()), ("color", "≠ red"));
    /// assert_eq!(chips[0].link.as_ref().unwrap().href, "/");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`Results::view`](crate::Results::view).
    pub fn active_filters(&self) -> Result<Vec<ActiveFilter>, FilterError> {
        let mut active = Vec::new();
        for (target, item, origin) in self.conditions() {
            let field = self.schema().field(target.field);
            let name = target.under(&field.name);
            let has_link = active.len() < self.most_removal_links();
            active.push(ActiveFilter {
                label: target.key.as_deref().unwrap_or(&field.label).to_string(),
                text: field.label_of(item),
                items: vec![item.clone()],
                comparison: None,
                is_default: origin == Origin::Default,
                link: if has_link {
                    self.optional(self.url().remove(&name, item).link())?
                } else {
                    None
                },
                name,
            });
        }
        let terms = &self.state().terms;
        let size = if terms.len() > MAX_TERM_CHIPS {
            terms.len()
        } else {
            1
        };
        for (index, terms) in terms.chunks(size).enumerate() {
            let link = self.optional(self.url().without_terms(index..index + size).link())?;
            active.push(ActiveFilter {
                link,
                ..self.term_chip(terms)
            });
        }
        Ok(active)
    }

    /// Lists the breadcrumbs: for each tree that has a value, the nodes from the root down to the
    /// selected node.
    ///
    /// # Errors
    ///
    /// The same as for [`Results::view`](crate::Results::view).
    pub fn breadcrumbs(&self) -> Result<Vec<Breadcrumb>, FilterError> {
        let mut crumbs = Vec::new();
        for (target, item, _) in self.conditions() {
            let field = self.schema().field(target.field);
            let Some((tree, chosen)) = field
                .tree()
                .filter(|_| !field.is_excluder())
                .zip(item.value())
            else {
                continue;
            };
            for node in tree.ancestry(chosen).collect::<Vec<_>>().into_iter().rev() {
                crumbs.push(Breadcrumb {
                    name: field.name.to_string(),
                    value: node.value.clone(),
                    label: node.label.to_string(),
                    is_current: node.value == *chosen,
                    link: self.optional(self.url().set(&field.name, &node.value).link())?,
                });
            }
        }
        Ok(crumbs)
    }

    pub(super) fn clear_all_link(&self) -> Result<Option<Link>, FilterError> {
        let schema = self.schema();
        let state = self.state();
        let is_written = |group: &[Entry]| {
            let field = schema.field(group[0].target.field);
            let items = items(group).collect::<Items<'_>>();
            let is_written = !items.is_empty() && state.to_write(field, &items).is_some();
            (is_written && !field.param && !field.required).then_some(field)
        };
        let fields = state.groups().filter_map(is_written);
        let mut names: Vec<_> = fields
            .map(|field| field.name.as_str())
            .chain(self.state().terms.first().map(|_| Setting::Where.name()))
            .collect();
        names.dedup();
        if names.is_empty() {
            return Ok(None);
        }
        self.optional(
            names
                .iter()
                .fold(self.url(), |url, name| url.reset(name))
                .link(),
        )
    }

    /// Lists the links for each sort of the config, with the direction of the active sort.
    ///
    /// # Errors
    ///
    /// The same as for [`Results::view`](crate::Results::view).
    pub fn sort_links(&self) -> Result<Vec<SortLink>, FilterError> {
        let options = self.schema().sort.iter().flat_map(|sort| &sort.options);
        let link = |(option, index): (&crate::schema::SortOptionDef, u32)| {
            let direction = self
                .state()
                .sort
                .first()
                .filter(|key| key.option == index)
                .map(|key| key.direction);
            let ascending = self.optional(self.url().sort(&option.name).link())?;
            let descending = self.optional(self.url().sort(format!("-{}", option.name)).link())?;
            let link =
                if direction.map_or(option.first, Direction::reversed) == Direction::Ascending {
                    &ascending
                } else {
                    &descending
                }
                .clone();
            Ok(SortLink {
                name: option.name.to_string(),
                label: option.label.to_string(),
                direction,
                link,
                ascending,
                descending,
            })
        };
        options.zip(0..).map(link).collect()
    }
}
