//! Finds the indexable lists that have rows, for a sitemap.
//!
//! A list's facets show which lists with one more value have rows. So only lists with fewer values
//! than `index` allows are counted. The field with the most values comes last, where it needs no
//! counts of its own.

use super::Collection;
use crate::api::{FilterConfig, Filters};
use crate::backend::driver::InBackground;
use crate::backend::plan::{CountPlan, FacetSettings, Tally};
use crate::backend::{Counts, Facet};
use crate::error::{FetchError, FilterError};
use crate::schema::{FieldDef, FieldId};
use crate::value::Item;

/// The number of lists whose facets are counted in one statement.
const LISTS_PER_STATEMENT: usize = 16;

/// The values of one list, in the order of their fields.
type Combination = Vec<(FieldId, Item)>;

impl Collection {
    /// Returns the first page of each non-empty list that the config's `index` allows. Lists with
    /// fewer values come first. Finding them takes a few grouped counts. See
    /// [`Sitemap`](crate::Sitemap) for an example.
    ///
    /// If the config has `from_app` fields, pass the config from [`config_for`](Self::config_for).
    ///
    /// # Errors
    ///
    /// The same as for [`count`](Self::count). Each list that is counted gets the time limit of one
    /// fetch.
    pub async fn indexable_pages(
        &self,
        config: &FilterConfig,
    ) -> Result<impl Iterator<Item = Filters> + Send + use<>, FetchError> {
        config.check_app_values()?;
        let config = self.with_choices(config).await?;
        let combinations = self
            .combinations(&config)
            .await
            .map_err(FetchError::logged)?;
        Ok(combinations
            .into_iter()
            .filter_map(move |values| config.indexable_list(&values)))
    }

    async fn combinations(&self, config: &FilterConfig) -> Result<Vec<Combination>, FetchError> {
        let whole = config.unfiltered();
        let any_row = self
            .tallies(&CountPlan::of_totals(&whole, [whole.condition()], 1), 1)
            .await?;
        let mut found = Vec::new();
        if any_row != [Tally::Rows(vec![0])] {
            found.push(Combination::new());
        }
        let Some(index) = config
            .schema()
            .index
            .as_ref()
            .filter(|index| index.max_values > 0)
        else {
            return Ok(found);
        };

        let fields = index.fields.iter().map(|id| config.schema().field(*id));
        let is_countable =
            |field: &&FieldDef| !field.range && config.check_facets([&field.name]).is_ok();
        let mut fields: Vec<_> = fields.filter(is_countable).collect();
        let counts = self
            .facets_of(&whole, &[all_values(&whole, &fields)?])
            .await?
            .remove(0);
        // A field that others depend on must come before them.
        fields.sort_by_cached_key(|field| {
            let is_free = !field.required && field.default.is_empty();
            (
                !field.when.is_empty(),
                is_free,
                values_with_rows(&counts, field).count(),
            )
        });

        let mut longest = extended(&Combination::new(), &fields, &counts);
        for _ in 1..index.max_values {
            let mut lists = Vec::new();
            for values in &longest {
                let next = next_fields(values, &fields, index.max_per_field);
                if !next.is_empty()
                    && let Some(filters) = config.indexable_list(values)
                {
                    lists.push((values, next, filters));
                }
            }
            let mut longer = Vec::new();
            for batch in lists.chunks(LISTS_PER_STATEMENT) {
                let plans = batch
                    .iter()
                    .map(|(_, next, filters)| all_values(filters, next));
                let counted = self
                    .facets_of(&whole, &plans.collect::<Result<Vec<_>, _>>()?)
                    .await?;
                for ((values, next, _), counts) in batch.iter().zip(counted) {
                    longer.extend(extended(values, next, &counts));
                }
            }
            found.append(&mut longest);
            if longer.is_empty() {
                break;
            }
            longest = longer;
        }
        found.append(&mut longest);
        Ok(found)
    }

    async fn facets_of(
        &self,
        whole: &Filters,
        plans: &[CountPlan],
    ) -> Result<Vec<Counts>, FetchError> {
        let together = CountPlan::of_facets_of(whole, plans);
        let mut tallies = self
            .tallies(&together, plans.len() as u32)
            .await?
            .into_iter();
        let counts = plans.iter().map(|plan| plan.finish_share(&mut tallies));
        Ok(counts.collect::<Result<_, _>>()?)
    }

    async fn tallies(&self, plan: &CountPlan, list_count: u32) -> Result<Vec<Tally>, FetchError> {
        let time_limit = self
            .time_limit
            .map(|limit| limit.saturating_mul(list_count));
        let mut fetch = InBackground::new();
        fetch
            .start(self.source.open(), time_limit)
            .tallies(plan)
            .await
    }
}

fn all_values(filters: &Filters, fields: &[&FieldDef]) -> Result<CountPlan, FilterError> {
    let names: Vec<_> = fields.iter().map(|field| field.name.to_string()).collect();
    // A sum over the nodes of a tree may count a row twice, but it is above zero exactly when the true count is.
    let settings = FacetSettings {
        max_values: usize::MAX,
        lists_all: true,
        is_single_valued: &|_| true,
    };
    CountPlan::of(filters, &names, settings)
}

/// The fields that can supply a list's next value: every field after the last one used, and the
/// last one too if it accepts another value.
fn next_fields<'a, 'f>(
    values: &Combination,
    fields: &'a [&'f FieldDef],
    max_per_field: usize,
) -> &'a [&'f FieldDef] {
    let is_used = |field: &FieldDef| values.iter().filter(|(id, _)| *id == field.id).count();
    match fields.iter().rposition(|field| is_used(field) > 0) {
        Some(last) if fields[last].many && is_used(fields[last]) < max_per_field => &fields[last..],
        Some(last) => &fields[last + 1..],
        None => fields,
    }
}

fn values_with_rows<'a>(
    counts: &'a Counts,
    field: &FieldDef,
) -> impl Iterator<Item = Item> + use<'a> {
    let values = match counts.facet(&field.name) {
        Some(Facet::Values(values)) => values.as_slice(),
        _ => &[],
    };
    values
        .iter()
        .filter(|counted| counted.count > 0)
        .map(|counted| Item::One(counted.value.clone()))
}

/// The non-empty lists that add one value to `values`. `counts` has the facets of `values`.
fn extended(values: &Combination, fields: &[&FieldDef], counts: &Counts) -> Vec<Combination> {
    let mut longer = Vec::new();
    for field in fields {
        let last_own = values
            .last()
            .filter(|(id, _)| *id == field.id)
            .map(|(_, item)| item);
        let mut items: Vec<_> = values_with_rows(counts, field)
            .filter(|item| Some(item) > last_own)
            .collect();
        items.sort();
        longer.extend(
            items
                .into_iter()
                .map(|item| [values.as_slice(), &[(field.id, item)]].concat()),
        );
    }
    longer
}
