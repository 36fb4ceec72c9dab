//! The pages of a sitemap.

use serde::Serialize;

use crate::api::{FilterConfig, Filters, capture};
use crate::error::{Code, FilterError};
use crate::schema::{FieldDef, FieldId};
use crate::value::{Item, Now};

impl FilterConfig {
    /// Lists the first page of every list that `index` allows, whether or not it has rows. For a
    /// sitemap, prefer [`Collection::indexable_pages`](crate::Collection::indexable_pages), which
    /// leaves out empty lists.
    pub fn indexable_pages(&self) -> IndexablePages {
        let schema = self.schema();
        let known_values = |field: &FieldDef| {
            field
                .known_values()
                .into_iter()
                .flatten()
                .map(Item::One)
                .collect()
        };
        let fields = schema.index.iter().flat_map(|index| &index.fields);
        let values = fields
            .map(|field| (*field, known_values(schema.field(*field))))
            .collect();
        IndexablePages {
            config: self.clone(),
            values,
            picks: None,
            left: 50_000,
        }
    }

    /// Returns the list that has these values. The values of each field must be adjacent. `None` if
    /// the list is not indexable, or duplicates a smaller combination, as when a value is the
    /// default.
    pub(crate) fn indexable_list(&self, values: &[(FieldId, Item)]) -> Option<Filters> {
        let schema = self.schema();
        let mut url = self.url();
        let mut chosen = Vec::new();
        for group in values.chunk_by(|a, b| a.0 == b.0) {
            let field = schema.field(group[0].0);
            let mut items: Vec<_> = group.iter().map(|(_, item)| item).collect();
            items.sort();
            url = url.set(&field.name, &items);
            chosen.push((field, items));
        }
        let filters = url.filters().ok()?;
        let is_written = |(field, items): &(&FieldDef, Vec<&Item>)| {
            filters
                .state()
                .items(&field.id.into())
                .eq(items.iter().copied())
                && filters.state().to_write(field, items).is_some()
        };
        let is_listed =
            filters.is_indexable() && !strays_into_query(&filters) && chosen.iter().all(is_written);
        is_listed.then_some(filters)
    }
}

/// An iterator over the filters of each indexable list, starting with the lists that have the
/// fewest values.
///
/// It knows the values of booleans and of fields with choices. Supply the values of other fields
/// with [`values`](Self::values). It tries at most 50,000 combinations, the size of one sitemap
/// file. If all fields of `index` are in the path, it leaves out URLs with a query, which
/// robots.txt may block.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Indexing};
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color").choices(["red"]))
///     .field(Field::text("brand"))
///     .path(["color", "brand"])
///     .index(Indexing::new(["color", "brand"]))
///     .build()?;
///
/// let pages = cfg.indexable_pages().values("brand", ["acme"])?;
/// let urls: Vec<_> = pages.map(|filters| filters.canonical()).collect::<Result<_, _>>()?;
/// assert_eq!(urls, ["/search", "/search/color-red", "/search/brand-acme", "/search/color-red/brand-acme"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy"]
pub struct IndexablePages {
    config: FilterConfig,
    values: Vec<(FieldId, Vec<Item>)>,
    /// The last combination, in rising order. `None` before the first.
    picks: Option<Vec<Pick>>,
    left: usize,
}

#[derive(Clone, Copy, Debug)]
struct Pick {
    field: usize,
    value: usize,
}

impl IndexablePages {
    /// Replaces the values to list for one of the fields of `index`, and starts again.
    ///
    /// # Errors
    ///
    /// If the field is not listed in `index`, or rejects one of the values.
    pub fn values(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Serialize>,
    ) -> Result<Self, FilterError> {
        let schema = self.config.schema();
        let field = schema.field(schema.valued(name)?.field);
        let Some((_, items)) = self
            .values
            .iter_mut()
            .find(|(listed, _)| *listed == field.id)
        else {
            return Err(FilterError::app(
                name,
                Code::UnknownField,
                format!("`{name}` is not among the fields of `index`"),
            ));
        };
        items.clear();
        for value in values {
            let item = field.item_from(&capture(name, &value)?, schema.calendar(&Now::default()));
            items.extend(item.map_err(|refusal| FilterError::from_app(refusal.of(name)))?);
        }
        items.sort();
        items.dedup();
        self.picks = None;
        Ok(self)
    }

    /// Tries at most this many combinations, in place of 50,000.
    pub fn limit(self, combinations: usize) -> Self {
        Self {
            left: combinations,
            ..self
        }
    }

    /// Adds the earliest picks from `next` on, until there are `size`. False if there are too few.
    fn fill(&self, picks: &mut Vec<Pick>, mut next: Pick, size: usize) -> bool {
        let schema = self.config.schema();
        while picks.len() < size {
            let Some((field, items)) = self.values.get(next.field) else {
                return false;
            };
            let most = schema.index.as_ref().map_or(0, |index| index.max_per_field);
            let most = if schema.field(*field).many {
                most
            } else {
                most.min(1)
            };
            if next.value < items.len()
                && picks.iter().filter(|pick| pick.field == next.field).count() < most
            {
                picks.push(next);
                next.value += 1;
            } else {
                next = Pick {
                    field: next.field + 1,
                    value: 0,
                };
            }
        }
        true
    }

    fn after(&self, mut picks: Vec<Pick>) -> Option<Vec<Pick>> {
        let size = picks.len();
        while let Some(last) = picks.pop() {
            let mut next = picks.clone();
            if self.fill(
                &mut next,
                Pick {
                    value: last.value + 1,
                    ..last
                },
                size,
            ) {
                return Some(next);
            }
        }
        let fits = size < self.config.schema().index.as_ref()?.max_values;
        (fits && self.fill(&mut picks, Pick { field: 0, value: 0 }, size + 1)).then_some(picks)
    }

    fn filters(&self, picks: &[Pick]) -> Option<Filters> {
        let value = |pick: &Pick| {
            let (field, items) = &self.values[pick.field];
            (*field, items[pick.value].clone())
        };
        self.config
            .indexable_list(&Vec::from_iter(picks.iter().map(value)))
    }
}

impl Iterator for IndexablePages {
    type Item = Filters;

    fn next(&mut self) -> Option<Filters> {
        loop {
            self.left = self.left.checked_sub(1)?;
            let Some(picks) = self
                .picks
                .take()
                .map_or(Some(Vec::new()), |last| self.after(last))
            else {
                self.left = 0;
                return None;
            };
            let filters = self.filters(&picks);
            self.picks = Some(picks);
            if filters.is_some() {
                return filters;
            }
        }
    }
}

/// Whether the URL has a query although every indexed field belongs in the path. This happens when
/// a value would not read back from the path.
fn strays_into_query(filters: &Filters) -> bool {
    let schema = filters.schema();
    let is_in_path = |field: &FieldId| {
        schema.field(*field).placement.path_rank.is_some()
            || schema
                .layout
                .positions
                .iter()
                .any(|position| position.field == *field)
    };
    // Any base will do. A route with a parameter has no base of its own.
    schema
        .index
        .as_ref()
        .is_some_and(|index| index.fields.iter().all(is_in_path))
        && filters
            .url()
            .base("/")
            .build()
            .is_ok_and(|url| url.contains('?'))
}
