//! The rows that meet a condition, as bits.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;

use super::Memory;
use super::columns::{Column, Columns, Selection, Set, Units, all};
use super::phrases::{self, FoundPhrases};
use super::terms::FoundTerms;
use crate::api::Filters;
use crate::backend::code::CodeKind;
use crate::condition::{Attribute, Condition, Pattern, Test};
use crate::error::{Code, FilterError};
use crate::value::folding::plain_text;

/// The cache size. Each entry takes a bit per row, and a URL may have a thousand comparisons.
const MAX_KEPT: usize = 32;

/// The work on one request.
pub(super) struct Run<'a, 'r, T> {
    pub memory: &'a Memory<T>,
    pub filters: &'a Filters,
    pub columns: &'a Columns,
    pub row: &'a dyn Fn(usize) -> &'r T,
    /// Whether the rows are in the order of the key.
    pub is_by_key: bool,
    /// Set from another thread when the answer is no longer wanted.
    pub is_cancelled: Option<&'a AtomicBool>,
    pub known: Known,
}

/// Results cached during one request, since its facets have nearly the same conditions.
#[derive(Default)]
pub(super) struct Known {
    conditions: Vec<(Condition, Arc<Set>)>,
    comparisons: Vec<Comparison>,
    pub phrases: FoundPhrases,
    pub terms: FoundTerms,
    /// The rows that meet the request's whole condition.
    pub matches: Option<Arc<Set>>,
    /// By the index of a part of that condition, the rows that fail this part and no other.
    pub near_misses: Option<BTreeMap<usize, FixedBitSet>>,
}

struct Comparison {
    attribute: Attribute,
    test: Test,
    /// Whether the bits are for the attribute's own items, and not for rows.
    is_by_item: bool,
    passing: Arc<FixedBitSet>,
}

impl<T> Run<'_, '_, T> {
    /// Every long loop calls this. Nobody reads the error, since the request has had its answer.
    pub(super) fn stop_if_cancelled(&self) -> Result<(), FilterError> {
        match self.is_cancelled {
            Some(flag) if flag.load(Ordering::Relaxed) => {
                Err(FilterError::app("", Code::Limit, "the fetch was cancelled"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn rows(&mut self, condition: &Condition) -> Result<Arc<Set>, FilterError> {
        if let Some((_, rows)) = self
            .known
            .conditions
            .iter()
            .find(|(known, _)| known == condition)
        {
            return Ok(rows.clone());
        }
        if let Some(rows) = self.rows_of_lone_term(condition)? {
            return Ok(rows);
        }
        let rows = Arc::new(Set::from(self.meeting(
            condition,
            None,
            all(self.columns.rows),
        )?));
        if self.known.conditions.len() == MAX_KEPT {
            self.known.conditions.remove(0);
        }
        self.known
            .conditions
            .push((condition.clone(), rows.clone()));
        Ok(rows)
    }

    /// The members of `among` that meet the condition. They are rows, or items under `path`. Each
    /// part is tested only on what earlier parts left undecided. So bad data that is never looked
    /// at causes no error, and a scope's code runs no more than it must.
    pub(super) fn meeting(
        &mut self,
        condition: &Condition,
        path: Option<&str>,
        mut among: FixedBitSet,
    ) -> Result<FixedBitSet, FilterError> {
        self.stop_if_cancelled()?;
        let units = self.columns.units(path);
        match condition {
            Condition::And(parts) => {
                return parts
                    .iter()
                    .try_fold(among, |among, part| self.meeting(part, path, among));
            }
            Condition::Search(search) if search.matching.is_some() => {
                if path.is_none() {
                    return self.with_terms(search, among);
                }
                let found = self.with_terms(search, units.rows_of(among.clone()))?;
                among.intersect_with(&units.within(found));
            }
            Condition::Search(search) => {
                let mut phrases = std::mem::take(&mut self.known.phrases);
                phrases.find(search, self.columns, &|| self.stop_if_cancelled())?;
                self.known.phrases = phrases;
                return self.meeting(&search.condition(), path, among);
            }
            Condition::Or(parts) => {
                let mut open = among.clone();
                for part in parts {
                    open.difference_with(&self.meeting(part, path, open.clone())?);
                }
                among.difference_with(&open);
            }
            Condition::Not(inner) => {
                among.difference_with(&self.meeting(inner, path, among.clone())?)
            }
            Condition::SameItem(own, inner) => {
                let items = self.columns.units(Some(own));
                let met =
                    self.meeting(inner, Some(own), items.within(units.rows_of(among.clone())))?;
                among.intersect_with(&units.within(items.rows_of(met)));
            }
            Condition::Scope(name, arguments) => {
                let code = CodeKind::Scope.find(&self.memory.scopes, name)?;
                for unit in among.clone().ones() {
                    self.stop_if_cancelled()?;
                    among.set(unit, code((self.row)(units.row(unit)), arguments));
                }
            }
            Condition::Compare(attribute, test) => {
                let column = self
                    .columns
                    .checked(attribute, || units.rows_of(among.clone()))?;
                let passing = self.passing(attribute, column, test, path)?;
                if *test == Test::Missing {
                    among.difference_with(&passing)
                } else {
                    among.intersect_with(&passing)
                }
            }
        }
        Ok(among)
    }

    /// The units of an attribute that lie in these rows and meet `items`.
    pub(super) fn units_within(
        &mut self,
        attribute: &Attribute,
        rows: &Arc<Set>,
        items: Option<&Condition>,
    ) -> Result<Arc<Set>, FilterError> {
        let units = self.columns.units_of(attribute);
        Ok(match (items.zip(attribute.item_path()), units) {
            (Some((items, path)), _) => Arc::new(
                self.meeting(items, Some(path), units.within(rows.bits()))?
                    .into(),
            ),
            (None, Units::Rows(_)) => rows.clone(),
            (None, _) => Arc::new(units.within(rows.bits()).into()),
        })
    }

    /// The units with a value that passes the test. For `Missing`, the units with any value.
    fn passing(
        &mut self,
        attribute: &Attribute,
        column: &Column,
        test: &Test,
        path: Option<&str>,
    ) -> Result<Arc<FixedBitSet>, FilterError> {
        let is_own = path.is_some() && path == attribute.item_path() && attribute.key.is_none();
        let is_same = |known: &&Comparison| {
            known.is_by_item == is_own && known.attribute == *attribute && known.test == *test
        };
        let found = match self.known.comparisons.iter().find(is_same) {
            Some(known) => known.passing.clone(),
            None => {
                let own = self.columns.units_of(attribute);
                let found = match self.known.phrases.get(attribute, test) {
                    Some(found) => found,
                    None => self.scan(column, &attribute.fold_operands(test), own)?,
                };
                let found = Arc::new(if is_own { found } else { own.rows_of(found) });
                if self.known.comparisons.len() < MAX_KEPT {
                    self.known.comparisons.push(Comparison {
                        attribute: attribute.clone(),
                        test: test.clone(),
                        is_by_item: is_own,
                        passing: found.clone(),
                    });
                }
                found
            }
        };
        Ok(if is_own || path.is_none() {
            found
        } else {
            Arc::new(self.columns.units(path).within(FixedBitSet::clone(&found)))
        })
    }

    fn scan(
        &self,
        column: &Column,
        test: &Test,
        units: Units<'_>,
    ) -> Result<FixedBitSet, FilterError> {
        let dictionary = &column.dictionary;
        let codes = column.dictionary.codes();
        let find = |value| dictionary.find(value);
        let table = |test: &dyn Fn(u32) -> bool| {
            Selection::Table(
                [false]
                    .into_iter()
                    .chain(dictionary.codes().map(test))
                    .collect(),
            )
        };
        let one = |range| Selection::Ranges(vec![range]);
        let selection = match test {
            Test::Eq(value) => one(find(value)),
            Test::In(values) => Selection::Ranges(
                values
                    .iter()
                    .map(find)
                    .filter(|codes| !codes.is_empty())
                    .collect(),
            ),
            Test::Gt(bound) => one(find(bound).end..codes.end),
            Test::Gte(bound) => one(find(bound).start..codes.end),
            Test::Lt(bound) => one(codes.start..find(bound).start),
            Test::Lte(bound) => one(codes.start..find(bound).end),
            Test::Between(min, max) => one(find(min).start..find(max).end),
            Test::HalfOpen(min, max) => one(find(min).start..find(max).start),
            Test::Missing => one(codes),
            Test::Present => table(&|code| !dictionary.is_blank(code)),
            Test::HasWord(word) => {
                return phrases::having(column, &plain_text(word), units.len(), &|| {
                    self.stop_if_cancelled()
                });
            }
            Test::Custom(name, operand) => {
                let passes = CodeKind::Operator.find(&self.memory.operators, name)?;
                let selection = table(&|code| {
                    self.stop_if_cancelled().is_ok() && passes(&dictionary.value(code), operand)
                });
                self.stop_if_cancelled()?;
                selection
            }
            _ => {
                let pattern = Pattern::of(test);
                table(&|code| {
                    pattern
                        .as_ref()
                        .zip(dictionary.text(code))
                        .is_some_and(|(pattern, text)| pattern.matches(text))
                })
            }
        };
        Ok(column.having(selection, &Set::all(units.len())))
    }
}
