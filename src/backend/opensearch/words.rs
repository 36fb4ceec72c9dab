//! Search boxes: which rows match, how they score, and which words are like a typed one.

use serde_json::{Value as Json, json};

use super::column::TextFields;
use super::conditions::{Writer, all, any, not, within};
use super::rows::{hits, reach};
use crate::plan::{Search, Similarity, Term, Word, WordPlan};
use crate::{Condition, FetchError, ValueType};

/// Each further word would add clauses, of which the server takes 1,024.
const MAX_SCORED_TERMS: usize = 12;
/// The first field weighs 1, and the field with index n weighs 1 / (1 + n times this).
const FIELD_DECAY: f32 = 5.0;
/// The bonuses for a word's exact spelling, and for following the previous typed word. A match of
/// the stem scores 1.
const EXACT_FORM: f32 = 0.3;
const ADJACENCY: f32 = 0.2;
/// What a synonym or a joined form earns.
const OTHER_FORM: f32 = 0.8;
/// What a word earns in a label, which has no statistics of its own.
const LABEL: f32 = 2.0;
/// Similar words are taken from this many rows.
const SAMPLED_ROWS: usize = 100;

fn phrase(path: &str, text: &str, boost: f32) -> Json {
    json!({"match_phrase": {path: {"query": text, "boost": boost}}})
}

fn constant(query: Json, points: f32) -> Json {
    json!({"constant_score": {"filter": query, "boost": points}})
}

/// A query that scores as its best part does.
fn best_of(queries: Vec<Json>) -> Json {
    match queries.len() {
        0 | 1 => any(queries),
        _ => json!({"dis_max": {"queries": queries}}),
    }
}

impl Writer<'_> {
    pub(super) fn search(self, search: &Search) -> Result<Json, FetchError> {
        let mut parts = Vec::new();
        if search.terms().is_empty() {
            for word in search.words() {
                let found = any(self.places_of_word(search, word)?);
                parts.push(if word.is_excluded() {
                    not(found)
                } else {
                    found
                });
            }
            return Ok(all(parts));
        }
        let mut optional = Vec::new();
        for term in search.terms() {
            match search.weight_of(term) {
                Some(0) => {}
                Some(weight) => {
                    optional.push(constant(self.has_term(search, term)?, weight as f32))
                }
                None if term.is_excluded() => parts.push(not(self.has_term(search, term)?)),
                None => parts.push(self.has_term(search, term)?),
            }
        }
        if let Some(least @ 1..) = search.min_weight() {
            parts.push(json!({"function_score": {"query": any(optional), "min_score": least as f32 - 0.5}}));
        }
        Ok(all(parts))
    }

    /// For a search without `matching`, one query per attribute that finds the word. In a `text`
    /// field the analyzer decides what a word is, and a `keyword` must contain the word.
    fn places_of_word(self, search: &Search, word: &Word) -> Result<Vec<Json>, FetchError> {
        let mut places = Vec::new();
        for (index, (attribute, held)) in search
            .attributes()
            .iter()
            .zip(search.conditions_for(word))
            .enumerate()
        {
            let text = self
                .mapping
                .text_fields(attribute)
                .ok()
                .filter(|_| attribute.value_type() == ValueType::Text);
            places.push(match text {
                Some(text) => {
                    let phrases = text.paths().map(|path| phrase(path, word.text(), 1.0));
                    self.on_searched(search, index, &text, any(phrases))?
                }
                None => self.query(&held)?,
            });
        }
        Ok(places)
    }

    fn has_term(self, search: &Search, term: &Term) -> Result<Json, FetchError> {
        let in_text = |text: &TextFields| {
            // The unstemmed field has the stop words that the main one may lack.
            let typed = text.paths().map(|path| phrase(path, term.text(), 1.0));
            any(typed.chain(term.other_forms().map(|form| phrase(&text.main, form, 1.0))))
        };
        Ok(any(self.places_of_term(
            search,
            term,
            |_, text| in_text(text),
            |_, label| label,
        )?))
    }

    /// For each attribute, a query of its text, or else of the condition that stands for the term in it.
    fn places_of_term(
        self,
        search: &Search,
        term: &Term,
        in_text: impl Fn(usize, &TextFields) -> Json,
        by_condition: impl Fn(usize, Json) -> Json,
    ) -> Result<Vec<Json>, FetchError> {
        let mut places = Vec::new();
        for (index, attribute) in search.attributes().iter().enumerate() {
            match term.condition_on(index) {
                Some(Condition::Or(none)) if none.is_empty() => {}
                Some(condition) => places.push(by_condition(index, self.query(condition)?)),
                None => {
                    let text = self
                        .mapping
                        .text_fields(attribute)
                        .map_err(FetchError::config)?;
                    places.push(self.on_searched(search, index, &text, in_text(index, &text))?);
                }
            }
        }
        Ok(places)
    }

    /// A query of the attribute with this index, on an item that meets its field's `where`.
    fn on_searched(
        self,
        search: &Search,
        index: usize,
        text: &TextFields,
        mut query: Json,
    ) -> Result<Json, FetchError> {
        let nested = text.nested.as_deref();
        if let Some(filter) = search.item_filter(index) {
            query =
                json!({"bool": {"must": query, "filter": self.on_items(nested).query(filter)?}});
        }
        Ok(within(nested, self.scope, query))
    }

    /// The queries whose scores add up to a row's relevance.
    pub(super) fn scores(self, search: &Search) -> Result<Vec<Json>, FetchError> {
        let mut scores = Vec::new();
        if search.terms().is_empty() {
            for word in search.words().iter().filter(|word| !word.is_excluded()) {
                let points = (1..=search.attributes().len()).rev();
                let places = self.places_of_word(search, word)?.into_iter().zip(points);
                scores.push(best_of(
                    places
                        .map(|(place, points)| constant(place, points as f32))
                        .collect(),
                ));
            }
            return Ok(scores);
        }
        let weight = |index: usize| 1.0 / (1.0 + FIELD_DECAY * index as f32);
        let wanted = search
            .terms()
            .iter()
            .filter(|term| !term.is_excluded() && search.weight_of(term) != Some(0));
        let mut previous = None::<&Term>;
        for term in wanted.take(MAX_SCORED_TERMS) {
            let in_text = |index: usize, text: &TextFields| {
                let weight = weight(index);
                let others = term
                    .other_forms()
                    .map(|form| phrase(&text.main, form, weight * OTHER_FORM));
                let forms = [phrase(&text.main, term.text(), weight)]
                    .into_iter()
                    .chain(others);
                let exact = text
                    .paths()
                    .nth(1)
                    .map(|path| phrase(path, term.text(), weight * EXACT_FORM));
                let pair = previous.map(|previous| format!("{} {}", previous.text(), term.text()));
                let adjacent = pair.map(|pair| phrase(&text.main, &pair, weight * ADJACENCY));
                any([best_of(forms.collect())]
                    .into_iter()
                    .chain(exact)
                    .chain(adjacent))
            };
            scores.extend(self.places_of_term(search, term, in_text, |index, label| {
                constant(label, weight(index) * LABEL)
            })?);
            previous = Some(term);
        }
        Ok(scores)
    }

    /// The search for some rows that have a word like the plan's. The server's own suggesters look at the whole index,
    /// and would let other tenants' words crowd out the visitor's. `None` if no searched text has its words as spelled.
    pub(super) fn sample_for(self, plan: &WordPlan) -> Result<Option<Json>, FetchError> {
        let mut places = Vec::new();
        let mut sources = Vec::new();
        for (index, attribute) in plan.search.attributes().iter().enumerate() {
            let Ok(
                text @ TextFields {
                    unstemmed: Some(_), ..
                },
            ) = self.mapping.text_fields(attribute)
            else {
                continue;
            };
            let path = text.unstemmed.as_deref().unwrap_or_default();
            let near = |edits| json!({"fuzzy": {path: {"value": plan.text, "fuzziness": edits, "rewrite": "constant_score"}}});
            let similar = match plan.similarity {
                // A row with a nearer word scores more, and so comes first.
                Similarity::Edits(most) => any((1..=most).map(near)),
                _ => json!({"prefix": {path: plan.text}}),
            };
            places.push(self.on_searched(&plan.search, index, &text, similar)?);
            sources.push(attribute.path());
        }
        let query = json!({"bool": {"must": any(places), "filter": self.query(&plan.rows)?}});
        Ok((!sources.is_empty()).then(|| json!({"query": query, "size": SAMPLED_ROWS, "_source": sources, "track_total_hits": false})))
    }
}

/// The words of the plan, from the answer to [`Writer::sample_for`].
pub(super) fn similar_words(plan: &WordPlan, answer: &Json) -> Vec<(String, u64)> {
    let texts = |hit| {
        let attributes = plan.search.attributes().iter();
        let values = attributes.flat_map(move |attribute| reach(source_of(hit), &attribute.path()));
        values.filter_map(Json::as_str)
    };
    plan.answer_from(hits(answer).iter().map(texts))
}

fn source_of(hit: &Json) -> &Json {
    &hit["_source"]
}
