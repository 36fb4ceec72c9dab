//! tantivy: one segment in memory, written on one thread, with nothing stored. It scores only for a ranked search.

use std::ops::Bound;

use serde_json::json;
use tantivy::aggregation::AggregationCollector;
use tantivy::collector::{Count, TopDocs};
use tantivy::directory::RamDirectory;
use tantivy::query::{AllQuery, BooleanQuery, FuzzyTermQuery, Query, RangeQuery, TermQuery};
use tantivy::schema::{FAST, IndexRecordOption, Schema, TEXT, TextFieldIndexing, TextOptions};
use tantivy::{Index, Order, Searcher, TantivyDocument, Term};

use crate::collector::FacetCollector;
use crate::rows::{FACETS, PER_PAGE, Page, Product, Request, SearchBox};

pub(crate) struct Engine {
    searcher: Searcher,
    is_ranked: bool,

    /// The terms of each facet by their ordinal. Decoding them for each page would take longer than counting few rows.
    terms: Vec<Vec<String>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Counting {
    Collector,
    Aggregations,
}

impl Engine {
    pub(crate) fn new(rows: &[Product], search_box: SearchBox) -> tantivy::Result<Self> {
        let indexed = |tokenizer| {
            let indexing = TextFieldIndexing::default()
                .set_tokenizer(tokenizer)
                .set_fieldnorms(false);
            TextOptions::default()
                .set_indexing_options(indexing.set_index_option(IndexRecordOption::Basic))
        };
        let mut schema = Schema::builder();
        let [category, color, brand, tag, in_stock] = std::array::from_fn(|facet| {
            schema.add_text_field(FACETS[facet], indexed("raw") | FAST)
        });
        let is_ranked = search_box == SearchBox::Ranked;
        let price = schema.add_u64_field("price", FAST);
        let title =
            schema.add_text_field("title", if is_ranked { TEXT } else { indexed("default") });
        let mut writer = Index::builder()
            .schema(schema.build())
            .single_segment_index_writer(RamDirectory::create(), 1 << 30)?;
        for row in rows {
            let mut document = TantivyDocument::new();
            document.add_text(category, &row.category);
            document.add_text(color, &row.color);
            document.add_text(brand, &row.brand);
            row.tag.iter().for_each(|text| document.add_text(tag, text));
            document.add_text(in_stock, if row.in_stock { "true" } else { "false" });
            document.add_u64(price, row.price);
            if search_box != SearchBox::None {
                document.add_text(title, &row.title);
            }
            writer.add_document(document)?;
        }
        let searcher = writer.finalize()?.reader()?.searcher();
        let mut terms = vec![Vec::new(); 5];
        for (terms, name) in terms.iter_mut().zip(FACETS) {
            let column = searcher.segment_reader(0).fast_fields().str(name)?.unwrap();
            let mut stream = column.dictionary().stream()?;
            while stream.advance() {
                terms.push(String::from_utf8_lossy(stream.key()).into_owned());
            }
        }
        Ok(Self {
            searcher,
            is_ranked,
            terms,
        })
    }

    /// Each filter with the name of its field.
    fn filters(&self, request: &Request) -> Vec<(&'static str, Box<dyn Query>)> {
        let field = |name| self.searcher.schema().get_field(name).unwrap();
        let term = |name, text: &str| -> Box<dyn Query> {
            Box::new(TermQuery::new(
                Term::from_field_text(field(name), text),
                IndexRecordOption::Basic,
            ))
        };
        let mut filters = Vec::new();
        for (word, number) in request.words.iter().zip(1..) {
            let word = Term::from_field_text(field("title"), word);
            let query: Box<dyn Query> = match request.is_misspelt && number == request.words.len() {
                true => Box::new(FuzzyTermQuery::new(word, 1, true)),
                false if self.is_ranked => {
                    Box::new(TermQuery::new(word, IndexRecordOption::WithFreqs))
                }
                false => Box::new(TermQuery::new(word, IndexRecordOption::Basic)),
            };
            filters.push(("title", query));
        }
        if !request.colors.is_empty() {
            let colors = request.colors.iter().map(|color| term("color", color));
            filters.push(("color", Box::new(BooleanQuery::union(colors.collect()))));
        }
        filters.extend(request.tag.map(|tag| ("tag", term("tag", tag))));
        filters.extend(
            request
                .in_stock
                .map(|in_stock| ("in_stock", term("in_stock", &in_stock.to_string()))),
        );
        if let Some((min, max)) = request.price {
            let bound = |price| Bound::Included(Term::from_field_u64(field("price"), price));
            filters.push(("price", Box::new(RangeQuery::new(bound(min), bound(max)))));
        }
        filters
    }

    /// One search gives the rows and the facets that have no filter. Each other facet takes one more.
    pub(crate) fn page(&self, request: &Request, counting: Counting) -> tantivy::Result<Page> {
        let filters = self.filters(request);
        let mut page = Page::default();
        let (filtered, others): (Vec<_>, Vec<_>) = (0..FACETS.len())
            .partition(|facet| filters.iter().any(|(name, _)| *name == FACETS[*facet]));
        let searches = filtered
            .into_iter()
            .map(|facet| (Some(FACETS[facet]), vec![facet]));
        for (without, facets) in searches.chain([(None, others)]) {
            let kept = filters.iter().filter(|(name, _)| Some(*name) != without);
            let mut kept: Vec<_> = kept.map(|(_, query)| query.box_clone()).collect();
            let query = match kept.len() {
                0 => Box::new(AllQuery),
                1 => kept.remove(0),
                _ => Box::new(BooleanQuery::intersection(kept)),
            };
            let cheapest =
                TopDocs::with_limit(PER_PAGE).order_by_fast_field::<u64>("price", Order::Asc);
            let best = TopDocs::with_limit(PER_PAGE).order_by_score();
            let orders = (
                (!self.is_ranked).then_some(cheapest),
                self.is_ranked.then_some(best),
            );
            let rows = without.is_none().then_some((Count, orders));
            let rows = match counting {
                Counting::Collector => {
                    let (rows, tallies) = self
                        .searcher
                        .search(&query, &(rows, FacetCollector(facets)))?;
                    tallies
                        .into_iter()
                        .for_each(|tally| tally.write(&self.terms, &mut page));
                    rows
                }
                Counting::Aggregations => {
                    let (rows, results) = self
                        .searcher
                        .search(&query, &(rows, aggregations(&facets)))?;
                    let results = json!(results);
                    facets
                        .into_iter()
                        .for_each(|facet| write(facet, &results[FACETS[facet]], &mut page));
                    rows
                }
            };
            if let Some((total, (cheapest, _))) = rows {
                // The documents are in the order of the ids, which start at 0.
                (page.total, page.ids) = (
                    total as u64,
                    cheapest
                        .iter()
                        .flatten()
                        .map(|(_, at)| at.doc_id.into())
                        .collect(),
                );
            }
        }
        Ok(page)
    }
}

fn aggregations(facets: &[usize]) -> AggregationCollector {
    let each = facets.iter().map(|facet| match FACETS[*facet] {
        "price" => ("price", json!({"stats": {"field": "price"}})),
        name => (name, json!({"terms": {"field": name, "size": 500}})),
    });
    AggregationCollector::from_aggs(
        serde_json::from_value(each.collect()).unwrap(),
        Default::default(),
    )
}

fn write(facet: usize, result: &serde_json::Value, page: &mut Page) {
    let Some(buckets) = result["buckets"].as_array() else {
        let end = |name: &str| result[name].as_f64().map(|price| price as u64);
        return page.prices = end("min").zip(end("max"));
    };
    let pair = |it: &serde_json::Value| {
        (
            it["key"].as_str().unwrap().into(),
            it["doc_count"].as_u64().unwrap(),
        )
    };
    page.values[facet] = buckets.iter().map(pair).collect();
}
