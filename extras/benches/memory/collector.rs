//! Counts facets in tantivy by the ordinals of fast fields, a block of documents at a time.

use tantivy::collector::{Collector, SegmentCollector};
use tantivy::columnar::{Cardinality, Column};
use tantivy::{DocId, Score, SegmentReader};

use crate::rows::{FACETS, Page};

/// Has the positions in `FACETS` of what it counts.
pub(crate) struct FacetCollector(pub Vec<usize>);

pub(crate) struct Tally {
    facet: usize,
    column: Column<u64>,
    /// Empty for the price.
    counts: Vec<u32>,
    ends: (u64, u64),
}

#[derive(Default)]
pub(crate) struct Tallies {
    each: Vec<Tally>,
    owners: Vec<DocId>,
    positions: Vec<u32>,
    values: Vec<u64>,
}

impl Tally {
    pub(crate) fn write(self, terms: &[Vec<String>], page: &mut Page) {
        let Some(terms) = terms.get(self.facet) else {
            return page.prices = Some(self.ends).filter(|(min, max)| min <= max);
        };
        let counted = terms
            .iter()
            .zip(self.counts)
            .filter(|(_, count)| *count > 0);
        page.values[self.facet] = counted
            .map(|(term, count)| (term.clone(), count.into()))
            .collect();
    }
}

impl Collector for FacetCollector {
    type Fruit = Vec<Tally>;
    type Child = Tallies;

    fn for_segment(&self, _: u32, segment: &SegmentReader) -> tantivy::Result<Tallies> {
        let mut tallies = Tallies::default();
        for &facet in &self.0 {
            let (column, terms) = match segment.fast_fields().str(FACETS[facet])? {
                Some(texts) => (texts.ords().clone(), texts.num_terms()),
                None => (segment.fast_fields().u64(FACETS[facet])?, 0),
            };
            tallies.each.push(Tally {
                facet,
                column,
                counts: vec![0; terms],
                ends: (u64::MAX, 0),
            });
        }
        Ok(tallies)
    }

    fn requires_scoring(&self) -> bool {
        false
    }

    fn merge_fruits(&self, mut segments: Vec<Vec<Tally>>) -> tantivy::Result<Vec<Tally>> {
        assert_eq!(segments.len(), 1);
        Ok(segments.remove(0))
    }
}

impl SegmentCollector for Tallies {
    type Fruit = Vec<Tally>;

    fn collect(&mut self, document: DocId, _: Score) {
        self.collect_block(&[document]);
    }

    fn collect_block(&mut self, documents: &[DocId]) {
        for Tally {
            column,
            counts,
            ends,
            ..
        } in &mut self.each
        {
            let mut positions = documents;
            if column.get_cardinality() != Cardinality::Full {
                self.owners.clear();
                self.positions.clear();
                column.row_ids_for_docs(documents, &mut self.owners, &mut self.positions);
                positions = &self.positions;
            }
            self.values.resize(positions.len(), 0);
            column.values.get_vals(positions, &mut self.values);
            if counts.is_empty() {
                *ends = self.values.iter().fold(*ends, |(min, max), price| {
                    (min.min(*price), max.max(*price))
                });
            } else {
                self.values
                    .iter()
                    .for_each(|ordinal| counts[*ordinal as usize] += 1);
            }
        }
    }

    fn harvest(self) -> Vec<Tally> {
        self.each
    }
}
