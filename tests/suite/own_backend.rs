//! A backend of an app's own, from public items alone. Its engine stands for a search server: it filters and counts
//! documents, and knows nothing of URLs, or of which conditions a facet drops.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use axum_filters::plan::{Count, CountPlan, Measure, RowPlan, Tally};
use axum_filters::{
    Attribute, Bounds, Condition, Direction, FilterConfig, FilterError, Filters, Memory, Order,
    Results, Test, Value,
};
use serde_json::{Value as Document, json};

use crate::support::{config, named_rows};

struct Engine {
    config: FilterConfig,
    documents: Vec<Document>,
}

impl Engine {
    fn page(&self, filters: &Filters, facets: &[&str]) -> Result<Results<&Document>, FilterError> {
        let answer = |plan: &CountPlan| {
            plan.finish(
                plan.counts()
                    .iter()
                    .map(|count| self.tally(count))
                    .collect(),
            )
        };
        let mut plan = CountPlan::new(filters, facets.iter().copied())?;
        let mut counts = answer(&plan)?;
        while let Some(bars) = plan.follow_up(&counts) {
            counts = answer(&bars)?;
            plan = bars;
        }

        let plan = RowPlan::new(filters);
        let mut found = self.search(&plan.rows);
        found.sort_by(|a, b| {
            plan.order.iter().fold(Ordering::Equal, |order, step| {
                order.then(self.compare(a, b, &step.by))
            })
        });
        let page = found
            .into_iter()
            .skip(plan.offset as usize)
            .take(plan.limit.map_or(usize::MAX, |limit| limit as usize));
        Ok(plan.finish(page.map(|document| (document, None)).collect(), counts))
    }

    fn tally(&self, count: &Count) -> Tally {
        let found = self.search(&count.rows);
        let values = |attribute| {
            found
                .iter()
                .filter_map(|document| self.value(document, attribute))
                .collect::<Vec<_>>()
        };
        let meeting = |case| {
            found
                .iter()
                .filter(|document| self.meets(document, case))
                .count() as u64
        };
        match &count.measure {
            Measure::Total { .. } => Tally::Rows(vec![found.len() as u64]),
            Measure::Cases(cases) => Tally::Rows(cases.iter().map(meeting).collect()),
            Measure::Values { attribute, .. } => {
                let mut counts = BTreeMap::new();
                values(attribute)
                    .into_iter()
                    .for_each(|value| *counts.entry(value).or_default() += 1);
                Tally::Values(counts.into_iter().collect())
            }
            Measure::Range(attribute) => {
                let values = BTreeSet::from_iter(values(attribute));
                Tally::Range(Bounds {
                    min: values.first().cloned(),
                    max: values.last().cloned(),
                })
            }
            Measure::Buckets {
                attribute, edges, ..
            } => {
                let mut counts = vec![0; edges.len() + 1];
                values(attribute)
                    .iter()
                    .for_each(|value| counts[edges.partition_point(|edge| edge <= value)] += 1);
                Tally::Rows(counts)
            }
            other => panic!("the engine cannot count {other:?}"),
        }
    }

    fn search(&self, condition: &Condition) -> Vec<&Document> {
        self.documents
            .iter()
            .filter(|document| self.meets(document, condition))
            .collect()
    }

    fn meets(&self, document: &Document, condition: &Condition) -> bool {
        match condition {
            Condition::And(parts) => parts.iter().all(|part| self.meets(document, part)),
            Condition::Or(parts) => parts.iter().any(|part| self.meets(document, part)),
            Condition::Not(inner) => !self.meets(document, inner),
            Condition::Compare(attribute, test) => {
                self.value(document, attribute)
                    .is_some_and(|value| match test {
                        Test::Eq(other) => value == *other,
                        Test::In(others) => others.contains(&value),
                        Test::Gte(min) => value >= *min,
                        Test::Lt(max) => value < *max,
                        Test::Between(min, max) => (min..=max).contains(&&value),
                        Test::HalfOpen(min, max) => (min..max).contains(&&value),
                        other => panic!("the engine has no {other:?}"),
                    })
            }
            other => panic!("the engine has no {other}"),
        }
    }

    fn compare(&self, a: &Document, b: &Document, by: &Order) -> Ordering {
        let Order::Attribute(attribute, direction) = by else {
            panic!("the engine cannot sort by {by:?}")
        };
        match (self.value(a, attribute), self.value(b, attribute)) {
            (Some(a), Some(b)) if *direction == Direction::Ascending => a.cmp(&b),
            (a, b) => b.cmp(&a),
        }
    }

    fn value(&self, document: &Document, attribute: &Attribute) -> Option<Value> {
        self.config
            .stored_value(attribute.value_type(), &document[attribute.column()])
            .unwrap()
    }
}

#[test]
fn it_gives_the_pages_that_memory_gives() {
    let config = config(json!({
        "fields": [
            {"name": "brand"},
            {"name": "color", "many": true},
            {"name": "no_color", "excludes": "color"},
            {"name": "size", "when": {"brand": ["Alpina"]}},
            {"name": "price", "type": "decimal", "range": true, "facet": {"interval": 25}},
            {"name": "rating", "type": "decimal"},
            {"name": "band", "buckets": {"of": "price", "at": [20, 100]}},
            {"name": "pick", "choices": [{"value": "top", "means": "rating ge 4.5"}]},
        ],
        "sort": {"fields": ["rating"]},
        "paging": {"per_page": 4},
    }));
    let engine = Engine {
        config: config.clone(),
        documents: named_rows("products"),
    };
    let facets = ["brand", "color", "price", "band", "pick"];
    for query in [
        "sort=rating&page=2",
        "color=teal&color=olive&price=10..130",
        "brand=Alpina&size=l",
        "no_color=teal&band=20-100&sort=-rating",
        "pick=top",
    ] {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        let wanted = Memory::new()
            .facets(facets)
            .run(&filters, &engine.documents)
            .unwrap();
        assert!(!wanted.rows().is_empty(), "{query}");
        assert_eq!(
            json!(engine.page(&filters, &facets).unwrap()),
            json!(wanted),
            "{query}"
        );
    }
}
