//! Runs one request on rows without a snapshot. The attributes in conditions are read from every
//! row, and the others only from rows that are listed or counted.

use fixedbitset::FixedBitSet;
use serde::Serialize;

use super::Memory;
use super::columns::Columns;
use super::matching::{Known, Run};
use crate::api::{FilterConfig, Filters};
use crate::backend::driver::{Driver, without_waiting};
use crate::backend::plan::{CountPlan, FacetSettings, LookupPlan, Measure, RowPlan, Rows};
use crate::backend::{Results, lookup};
use crate::condition::{Attribute, Condition, Order};
use crate::error::FilterError;

pub(super) fn filter<'r, T: Serialize>(
    memory: &Memory<T>,
    config: &FilterConfig,
    condition: &Condition,
    rows: &[&'r T],
) -> Result<Vec<&'r T>, FilterError> {
    let mut columns = Columns::new(rows.len())?;
    let mut attributes = Vec::new();
    condition.list_attributes(&mut attributes);
    columns.read(
        config.schema(),
        attributes,
        rows.iter().copied().enumerate(),
    )?;
    let filters = &config.unfiltered();
    let row = &|row: usize| rows[row];
    let mut run = Run::new(memory, filters, &columns, row);
    Ok(run.rows(condition)?.ones().map(row).collect())
}

pub(super) fn load_lookups<T: Serialize>(
    memory: &Memory<T>,
    config: &FilterConfig,
    rows: &[&T],
) -> Result<FilterConfig, FilterError> {
    let schema = config.whole_schema();
    let mut fields = lookup::loadable(config, &[]);
    fields.retain(|field| LookupPlan::of(config, *field).is_none());
    if fields.is_empty() {
        return Ok(config.clone());
    }
    let mut columns = Columns::new(rows.len())?;
    columns.read(
        schema,
        config.attributes(),
        rows.iter().copied().enumerate(),
    )?;
    let filters = &config.unfiltered();
    let row = &|row: usize| rows[row];
    let mut run = Run::new(memory, filters, &columns, row);
    let mut driver = Driver::new(&mut run, None);
    let mut loaded = Vec::new();
    for field in fields {
        let rows = without_waiting(driver.lookup(config, field))?;
        loaded.push((
            field,
            lookup::choices_of(config, field, rows).map_err(FilterError::misconfigured)?,
        ));
    }
    config
        .with_choices(loaded)
        .map_err(FilterError::misconfigured)
}

impl<'a, 'r, T> Run<'a, 'r, T> {
    fn new(
        memory: &'a Memory<T>,
        filters: &'a Filters,
        columns: &'a Columns,
        row: &'a dyn Fn(usize) -> &'r T,
    ) -> Self {
        Self {
            memory,
            filters,
            columns,
            row,
            is_by_key: false,
            is_cancelled: None,
            known: Known::default(),
        }
    }
}

pub(super) fn run<'r, T: Serialize>(
    memory: &Memory<T>,
    filters: &Filters,
    rows: &[&'r T],
) -> Result<Results<&'r T>, FilterError> {
    let settings = FacetSettings {
        max_values: memory.max_facet_values,
        lists_all: false,
        is_single_valued: &|_| false,
    };
    let mut counts = CountPlan::of(filters, &memory.facets, settings)?;
    let mut page = RowPlan::new(filters);
    let mut deciding = Vec::new();
    for condition in conditions(&counts) {
        condition.list_attributes(&mut deciding);
    }
    if filters.text_to_complete().is_some() {
        deciding.extend(filters.config().attributes());
    }
    let (with_them, later) = Columns::read_with(&deciding, measured(&counts, &page, true));

    let mut columns = Columns::new(rows.len())?;
    let row = &|row: usize| rows[row];
    columns.skip_ordering(&deciding, &compared(&counts, &page));
    columns.read(
        filters.schema(),
        deciding.into_iter().chain(with_them),
        rows.iter().copied().enumerate(),
    )?;
    let mut run = Run::new(memory, filters, &columns, row);
    let repaired = run.with_repaired_searches()?;
    if !repaired.state().repaired.as_slice().is_empty() {
        counts = CountPlan::of(&repaired, &memory.facets, settings)?;
        page = RowPlan::new(&repaired);
    }
    let mut needed = FixedBitSet::with_capacity(rows.len());
    // Always read one row, so that an attribute which the rows lack is an error even if none match.
    needed.insert_range(..rows.len().min(1));
    needed.union_with(&*run.rows(&page.rows)?);
    for task in &counts.tasks {
        needed.union_with(&*run.counted_rows(&counts, &task.rows)?);
    }
    let known = run.known;
    columns.read(
        filters.schema(),
        later,
        needed.ones().map(|at| (at, rows[at])),
    )?;
    Run {
        known,
        ..Run::new(memory, filters, &columns, row)
    }
    .results(page, &counts)
}

/// Every condition that decides which rows are listed or counted.
fn conditions(counts: &CountPlan) -> impl Iterator<Item = &Condition> {
    let own = counts.tasks.iter().filter_map(|task| match &task.rows {
        Rows::Meeting(condition) => Some(condition),
        Rows::All | Rows::AllBut(_) => None,
    });
    counts.parts.iter().map(|part| &part.condition).chain(own)
}

/// The attributes that are counted or sorted by.
fn measured(counts: &CountPlan, page: &RowPlan, with_relevance: bool) -> Vec<Attribute> {
    let mut attributes = Vec::new();
    for count in &counts.tasks {
        attributes.extend(count.measure.attribute().cloned());
        let cases = if let Measure::Cases(cases) = &count.measure {
            cases.as_slice()
        } else {
            &[]
        };
        cases
            .iter()
            .chain(&count.items)
            .for_each(|condition| condition.list_attributes(&mut attributes));
    }
    for step in &page.order {
        match &step.by {
            Order::Attribute(attribute, _) => attributes.push(attribute.clone()),
            Order::Relevance(search, _) if with_relevance => {
                search.list_attributes(&mut attributes)
            }
            Order::Relevance(search, _) => search.list_filtered_attributes(&mut attributes),
            Order::Custom(..) => {}
        }
        step.items
            .iter()
            .for_each(|condition| condition.list_attributes(&mut attributes));
    }
    attributes
}

/// The attributes that something other than a search reads.
fn compared(counts: &CountPlan, page: &RowPlan) -> Vec<Attribute> {
    fn list(condition: &Condition, attributes: &mut Vec<Attribute>) {
        match condition {
            Condition::Search(search) => search.list_filtered_attributes(attributes),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().for_each(|part| list(part, attributes))
            }
            other => other.list_attributes(attributes),
        }
    }
    let mut attributes = measured(counts, page, false);
    conditions(counts).for_each(|condition| list(condition, &mut attributes));
    attributes
}
