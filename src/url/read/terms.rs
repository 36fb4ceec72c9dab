//! What becomes the expression: operator keys, `filter=` and the nulls of `pairs`.

use super::Reader;
use super::values::{Splitting, lost_its_plus, lost_plus};
use crate::condition::{Connective, Logic, Operator};
use crate::error::Refusal;
use crate::schema::expr::{Author, Checker, Expr};
use crate::schema::{Naming, Setting, Target};
use crate::syntax::expression::Literal;
use crate::syntax::{json, split};
use crate::value::text::trim;
use crate::value::{Bounds, Item, read_boolean};

/// The values of `color[in]`, which together are one term.
pub(super) struct ListedTerm {
    target: Target,
    op: Operator,
    texts: Vec<String>,
}

/// A term as far as it could be made: a list keeps its good values.
#[derive(Default)]
pub(super) struct Checked {
    pub term: Option<Expr>,
    pub refusals: Vec<Refusal>,
}

impl From<Refusal> for Checked {
    fn from(refusal: Refusal) -> Self {
        Self {
            term: None,
            refusals: vec![refusal],
        }
    }
}

impl<'a> Reader<'a> {
    fn checker(&self) -> Checker<'a> {
        Checker {
            schema: self.schema,
            author: Author::Url,
            now: self.now,
        }
    }

    pub(super) fn expression(&mut self, text: &str) {
        if trim(text).is_empty() {
            return;
        }
        let sound = self.state.terms.len();
        let refusals = self
            .checker()
            .read(text, &mut self.budget, &mut self.state.terms);
        if !refusals.is_empty() {
            self.state.terms.truncate(sound);
            self.refuse_all(refusals, &self.schema.layout.setting(Setting::Where).url);
        }
    }

    /// Reports every refusal. The last may be the limit that stopped the reading.
    pub(super) fn refuse_all(&mut self, mut refusals: Vec<Refusal>, parameter: &str) {
        let last = refusals.pop();
        let earlier: Vec<_> = refusals
            .into_iter()
            .map(|refusal| self.place(refusal, parameter))
            .collect();
        self.faults.extend(earlier);
        last.into_iter()
            .for_each(|refusal| self.refuse(refusal, parameter));
    }

    /// `None` if it is refused.
    pub(super) fn operator(&mut self, target: &Target, name: &str) -> Option<Operator> {
        let checker = self.checker();
        let op = checker
            .comparable(target)
            .and_then(|()| checker.operator(target.field, name, Operator::built_in(name)));
        op.map_err(|refusal| self.refuse(refusal, &self.url_name(target)))
            .ok()
    }

    pub(super) fn operator_key(&mut self, target: &Target, name: &str, listed: bool, text: &str) {
        let Some(op) = self.operator(target, name) else {
            return;
        };
        if !op.takes_list() {
            let term = self.key_term(target, op, text);
            return self.keep_or_drop(target, term);
        }
        match self.operand_texts(target, !listed, text) {
            Ok(texts) if texts.is_empty() => {}
            Ok(texts) => {
                let lists = &mut self.deferred().lists;
                match lists
                    .iter_mut()
                    .rfind(|list| list.target == *target && list.op == op)
                {
                    Some(list) => list.texts.extend(texts),
                    None => lists.push(ListedTerm {
                        target: target.clone(),
                        op,
                        texts,
                    }),
                }
            }
            Err(refusal) => self.keep_or_drop(target, refusal.into()),
        }
    }

    /// The values of one key, counted. There are none if the text is empty, or a limit is passed.
    fn operand_texts(
        &mut self,
        target: &Target,
        is_list: bool,
        text: &str,
    ) -> Result<Vec<String>, Refusal> {
        let field = self.schema.field(target.field);
        let text = trim(text);
        let texts = match is_list {
            false => vec![text.into()],
            true if field.reads_json_lists() && json::looks_like_array(text) => {
                json::array(&field.with_ascii_digits(text))?
            }
            true => field
                .check_list(text)
                .map(|()| split(text, b',').map(str::to_owned).collect())?,
        };
        let texts: Vec<_> = texts
            .iter()
            .map(|text| trim(text).to_owned())
            .filter(|text| !text.is_empty())
            .collect();
        Ok(if texts.iter().all(|_| self.count()) {
            texts
        } else {
            Vec::new()
        })
    }

    pub(super) fn join_lists(&mut self, lists: Vec<ListedTerm>) {
        for ListedTerm { target, op, texts } in lists {
            let term = self.term(
                &target,
                op,
                texts
                    .iter()
                    .map(|text| Literal::Text(trim(text).into()))
                    .collect(),
            );
            self.keep_or_drop(&target, term);
        }
    }

    /// Each key is a separate term, so dropping it does not change the meaning of other terms.
    fn keep_or_drop(&mut self, target: &Target, Checked { term, refusals }: Checked) {
        refusals
            .into_iter()
            .for_each(|refusal| self.bad_value(refusal, &self.url_name(target)));
        term.into_iter().for_each(|term| self.state.add_term(term));
    }

    /// The term of `field[op]=text`. There is none if the text is empty, or a limit is passed.
    pub(super) fn key_term(&mut self, target: &Target, op: Operator, text: &str) -> Checked {
        let texts = match self.operand_texts(target, op.takes_list(), text) {
            Ok(texts) if texts.is_empty() => return Checked::default(),
            Ok(texts) => texts,
            Err(refusal) => return refusal.into(),
        };
        if !op.takes_no_value() {
            return self.term(
                target,
                op,
                texts
                    .into_iter()
                    .map(|text| Literal::Text(text.into()))
                    .collect(),
            );
        }
        read_boolean(trim(text)).map_or_else(Checked::from, |holds| {
            let checked = self.term(target, op, Vec::new());
            Checked {
                term: checked
                    .term
                    .map(|term| if holds { term } else { term.negated() }),
                ..checked
            }
        })
    }

    fn term(&mut self, target: &Target, op: Operator, literals: Vec<Literal<'_>>) -> Checked {
        if let Err(refusal) = self.budget.spend_term(&self.schema.limits) {
            self.refuse(refusal, "");
            return Checked::default();
        }
        let mut parts = Vec::new();
        let mut refusals = Vec::new();
        self.checker().compare(
            target.clone(),
            op,
            literals.iter(),
            &mut parts,
            |_, refusal| refusals.push(refusal),
        );
        Checked {
            term: parts
                .pop()
                .filter(|_| refusals.len() < literals.len().max(1)),
            refusals,
        }
    }

    pub(super) fn pairs(&mut self, text: &str) {
        let Some(syntax) = &self.schema.syntaxes.pairs else {
            return;
        };
        for pair in syntax.read(text) {
            match pair {
                _ if self.stopped => return,
                Ok((name, values)) => match self.find_or_refuse(&[name]) {
                    Some((target, _))
                        if target.key.is_none() && self.schema.field(target.field).family
                            || self.schema.field(target.field).objects.is_some() =>
                    {
                        _ = self.operator(&target, "eq")
                    }
                    Some((target, _)) => self
                        .deferred()
                        .pairs
                        .extend(values.map(|value| (target.clone(), value.map(str::to_owned)))),
                    None => {}
                },
                Err(refusal) => self.refuse(refusal, &syntax.key),
            }
        }
    }

    /// A field's values stay plain, unless null is among them. Then they are one term, ORed with that null.
    pub(super) fn join_pairs(&mut self, mut pairs: Vec<(Target, Option<String>)>, had_plus: bool) {
        pairs.sort_by(|a, b| a.0.cmp(&b.0));
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            let target = &group[0].0;
            let texts = group.iter().filter_map(|(_, text)| text.as_deref());
            let had_plus = had_plus && self.schema.field(target.field).range;
            if group.iter().all(|(_, text)| text.is_some()) {
                texts.for_each(|text| {
                    self.values(
                        target,
                        text,
                        Splitting {
                            had_plus,
                            ..Splitting::PATH
                        },
                    )
                });
            } else if let Some(term) = self.null_or(target, texts, had_plus) {
                self.state.add_term(term);
            }
        }
    }

    fn null_or<'t>(
        &mut self,
        target: &Target,
        texts: impl Iterator<Item = &'t str>,
        had_plus: bool,
    ) -> Option<Expr> {
        let field = self.schema.field(target.field);
        let mut items = Vec::new();
        for text in texts.filter(|text| !trim(text).is_empty()) {
            let mut item = None;
            match self
                .count()
                .then(|| field.read_into(&mut item, trim(text), Naming::Url, self.calendar()))?
            {
                Ok(()) if had_plus && lost_its_plus(field, text) => {
                    self.bad_value_of(lost_plus(trim(text)), target)
                }
                Ok(()) => items.extend(item),
                Err(refusal) => self.bad_value_of(refusal, target),
            }
        }
        items.sort();
        items.dedup();
        let mut term = |name, literal: Option<String>| {
            let literals = match literal {
                Some(text) => vec![Literal::Text(text.into())],
                None if name == "null" => Vec::new(),
                None => vec![Literal::Null],
            };
            let op = self.operator(target, name)?;
            let Checked { term, refusals } = self.term(target, op, literals);
            self.refuse_all(refusals, &self.url_name(target));
            term
        };
        let is_null_only = field
            .operators
            .as_ref()
            .is_some_and(|ops| !ops.contains(&Operator::Eq));
        let null = term(if is_null_only { "null" } else { "eq" }, None)?;
        let mut parts = Vec::new();
        for item in items {
            parts.push(match item {
                Item::Range(Bounds { min, max }) if min != max => {
                    let ends = [("gte", min), ("lte", max)]
                        .into_iter()
                        .filter_map(|(name, end)| Some((name, end?.to_string())));
                    let ends: Option<Vec<_>> =
                        ends.map(|(name, end)| term(name, Some(end))).collect();
                    Logic::group(Connective::And, ends?)?
                }
                single => term(
                    "eq",
                    Some(
                        single
                            .value()
                            .and_then(|value| field.slug(value))
                            .map_or_else(|| single.to_string(), str::to_owned),
                    ),
                )?,
            });
        }
        let values = Logic::group(
            if field.all {
                Connective::And
            } else {
                Connective::Or
            },
            parts,
        );
        Logic::group(Connective::Or, [null].into_iter().chain(values))
    }
}
