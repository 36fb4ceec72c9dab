//! The condition and the rank of a search on a full-text index.

use sea_query::{Expr, ExprTrait};

use super::Dialect;
use super::compose::{balanced, not};

use super::full_text::Index;
use super::full_text_query::{Wanted, is_in_mysql_index, mysql_tokens, tsquery};
use super::indexed_box::IndexedBox;
use super::translate::Translator;
use crate::condition::{Condition, Role, Search, Term, Word, WordMatching, holding};
use crate::error::FilterError;

fn all(parts: Vec<Expr>) -> Expr {
    balanced(parts, ExprTrait::and).unwrap_or(Expr::Constant(true.into()))
}

fn any(parts: Vec<Expr>) -> Expr {
    balanced(parts, ExprTrait::or).unwrap_or(Expr::Constant(false.into()))
}

/// The index has no punctuation, so a phrase of only punctuation would match no row.
fn indexable_words(search: &Search) -> impl Iterator<Item = &Word> {
    search
        .words()
        .iter()
        .filter(|word| word.text().contains(char::is_alphanumeric))
}

/// A search box with its index, for one statement.
pub(super) struct IndexedSearch<'a> {
    pub translator: &'a Translator<'a>,
    pub indexed: &'a IndexedBox,
    pub search: &'a Search,
}

impl IndexedSearch<'_> {
    pub(super) fn condition(&self) -> Result<Expr, FilterError> {
        match &self.search.matching {
            Some(matching) => self.has_terms(matching),
            None => self.has_words(),
        }
    }

    pub(super) fn rank(&self) -> Expr {
        let words = indexable_words(self.search).filter(|word| !word.is_excluded());
        let forms = self.search.wanted_terms().flat_map(|term| &term.forms);
        let mut phrases: Vec<_> = match &self.search.matching {
            Some(_) => forms.map(|form| form.as_str()).collect(),
            None => words.map(Word::text).collect(),
        };
        if self.dialect() == Dialect::Mysql {
            phrases.retain(|phrase| mysql_tokens(phrase).all(is_in_mysql_index));
        }
        let has_all = self.search.matching.is_none() && self.indexed.other_fields.is_empty();
        let index = &self.indexed.index;
        match index.query(&phrases, if has_all { Wanted::All } else { Wanted::Any }) {
            Some(query) => index.rank(self.translator.table, query),
            None => Expr::cust("0 + 0"),
        }
    }

    fn dialect(&self) -> Dialect {
        self.translator.dialect
    }

    fn matches(&self, phrases: &[&str], wanted: Wanted) -> Option<Expr> {
        let query = self.indexed.index.query(phrases, wanted)?;
        Some(self.indexed.index.matches(self.translator.table, query))
    }

    /// The condition for a search without `matching`. Words that need only the index share one
    /// query.
    fn has_words(&self) -> Result<Expr, FilterError> {
        let mut parts = Vec::new();
        let mut wanted = Vec::new();
        let mut excluded = Vec::new();
        for word in indexable_words(self.search) {
            if self.indexed.other_fields.is_empty() && !self.may_be_left_out(word.text()) {
                if word.is_excluded() {
                    &mut excluded
                } else {
                    &mut wanted
                }
                .push(word.text());
                continue;
            }
            let mut places = vec![self.has_phrase(word.text(), !word.is_excluded())?];
            for index in self.other_attributes() {
                let found = holding(&self.search.attributes[index], word.text());
                places.push(
                    self.translator
                        .condition(&self.search.on_searched_item(index, found), None)?,
                );
            }
            parts.push(if word.is_excluded() {
                not(self.dialect(), any(places))
            } else {
                any(places)
            });
        }
        parts.extend(self.has_all(&wanted)?);
        parts.extend(
            self.matches(&excluded, Wanted::Any)
                .map(|found| not(self.dialect(), found)),
        );
        Ok(all(parts))
    }

    /// PostgreSQL skips stop words, and finds nothing if every word is a stop word, as in
    /// `the who`.
    fn has_all(&self, phrases: &[&str]) -> Result<Option<Expr>, FilterError> {
        let Some(query) = self.indexed.index.query(phrases, Wanted::All) else {
            return Ok(None);
        };
        let found = self
            .indexed
            .index
            .matches(self.translator.table, query.clone());
        if self.dialect() != Dialect::Postgres || self.indexed.text_columns.is_empty() {
            return Ok(Some(found));
        }
        let mut in_text = vec![self.dialect().sql("numnode({0}) = 0", &[query])];
        for phrase in phrases {
            in_text.push(self.is_in_text(phrase)?);
        }
        Ok(Some(found.or(all(in_text))))
    }

    /// Whether the index may omit a word that matters. For example, it omits both parts of `AT&T`.
    fn may_be_left_out(&self, phrase: &str) -> bool {
        match self.dialect() {
            Dialect::Mysql => !mysql_tokens(phrase).all(is_in_mysql_index),
            Dialect::Postgres => mysql_tokens(phrase).count() > 1 && !phrase.contains(' '),
            Dialect::Sqlite => false,
        }
    }

    /// Words that the index omits are searched for in the text columns. If those columns are
    /// unknown, `is_assumed` is the answer.
    fn has_phrase(&self, phrase: &str, is_assumed: bool) -> Result<Expr, FilterError> {
        let index = &self.indexed.index;
        let found = self
            .matches(&[phrase], Wanted::All)
            .unwrap_or(Expr::Constant(false.into()));
        match &index.0 {
            Index::Columns(_) if self.may_be_left_out(phrase) => {
                let in_index =
                    Vec::from_iter(mysql_tokens(phrase).filter(|token| is_in_mysql_index(token)));
                let narrowed = self.matches(&in_index, Wanted::All);
                Ok(all(narrowed
                    .into_iter()
                    .chain([self.is_in_text(phrase)?])
                    .collect()))
            }
            Index::Tsvector { languages, .. } if !self.indexed.text_columns.is_empty() => {
                let queries = languages
                    .chunks(1)
                    .filter_map(|language| tsquery(&[phrase], language, Wanted::All));
                let is_left_out =
                    queries.map(|query| self.dialect().sql("numnode({0}) = 0", &[query]));
                Ok(found.or(any(is_left_out.collect()).and(self.is_in_text(phrase)?)))
            }
            Index::Tsvector { languages, .. } if is_assumed => {
                // Every row matches this query. An `OR` would keep the index from being used.
                let template =
                    "CASE WHEN numnode({0}) = 0 THEN CAST('!no_such_word' AS tsquery) ELSE {0} END";
                let query = tsquery(&[phrase], languages, Wanted::All)
                    .map(|query| self.dialect().sql(template, &[query]));
                Ok(query.map_or(found, |query| index.matches(self.translator.table, query)))
            }
            _ => Ok(found),
        }
    }

    fn is_in_text(&self, phrase: &str) -> Result<Expr, FilterError> {
        let columns = self
            .indexed
            .text_columns
            .iter()
            .map(|name| self.translator.table.column(name));
        let charset = self.translator.mapping.text_charset();
        let tests = columns.map(|column| self.dialect().has_whole_word(column, &charset, phrase));
        tests.collect::<Result<_, _>>().map(any)
    }

    /// The index of each attribute that is searched beside the full-text index.
    fn other_attributes(&self) -> impl Iterator<Item = usize> {
        let attributes = &self.search.attributes;
        (0..attributes.len()).filter(|index| {
            self.indexed
                .other_fields
                .contains(&attributes[*index].field)
        })
    }

    fn has_terms(&self, matching: &WordMatching) -> Result<Expr, FilterError> {
        let mut parts = Vec::new();
        let mut optional = Vec::new();
        for term in &matching.terms {
            match term.role {
                _ if matching.is_optional(term) && term.weight == 0 => {}
                _ if matching.is_optional(term) => {
                    optional.push((self.has_term(term)?, term.weight))
                }
                Role::Excluded => parts.push(not(self.dialect(), self.has_term(term)?)),
                Role::Plain | Role::Quoted => parts.push(self.has_term(term)?),
            }
        }
        if let Some(min_weight @ 1..) = matching.min_weight {
            parts.push(self.weighs(optional, min_weight));
        }
        Ok(all(parts))
    }

    fn has_term(&self, term: &Term) -> Result<Expr, FilterError> {
        let mut places = Vec::new();
        for (number, form) in term.forms.iter().enumerate() {
            places.push(self.has_phrase(form, number == 0 && term.role != Role::Excluded)?);
        }
        for place in term
            .places
            .iter()
            .flatten()
            .filter(|place| **place != Condition::NEVER)
        {
            places.push(self.translator.condition(place, None)?);
        }
        for index in self
            .other_attributes()
            .filter(|index| term.places[*index].is_none())
        {
            let location = self.translator.locate(&self.search.attributes[index])?;
            let (items, value) = self
                .translator
                .values_where(&location, self.search.item_filters[index].as_ref())?;
            let tests = term.forms.iter().map(|form| {
                self.dialect()
                    .has_whole_word(value.text(), &value.charset, form)
            });
            places.push(
                self.translator
                    .exists(items, any(tests.collect::<Result<_, _>>()?)),
            );
        }
        Ok(any(places))
    }

    /// The condition that the weights of a row's matching terms add up to at least `min_weight`.
    fn weighs(&self, mut terms: Vec<(Expr, u32)>, min_weight: u32) -> Expr {
        terms.sort_by_key(|(_, weight)| *weight);
        // The lightest terms cannot reach the minimum together, so the index finds candidates by
        // the other terms.
        let mut lightest = 0;
        let needed = terms.iter().skip_while(|(_, weight)| {
            lightest += weight;
            lightest < min_weight
        });
        let candidates = any(needed.map(|(found, _)| found.clone()).collect());
        let weights = terms.iter().map(|(found, weight)| {
            self.dialect().sql(
                &format!("CASE WHEN {{0}} THEN {weight} ELSE 0 END"),
                std::slice::from_ref(found),
            )
        });
        let sum = balanced(weights.collect(), ExprTrait::add).unwrap_or(Expr::Constant(0.into()));
        candidates.and(sum.gte(Expr::Constant(min_weight.into())))
    }
}
