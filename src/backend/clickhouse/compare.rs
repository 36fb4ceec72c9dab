//! Translates one test of one stored value to SQL that gives the same result as in memory.

use super::letters;
use super::scalar::{Encoding, Scalar};
use super::syntax::{FALSE, TRUE, all, any, is_in, not, string};
use super::ticks::Ticks;
use crate::condition::{Pattern, Test};
use crate::value::{Value, ValueType};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    AtMost,
    AtLeast,
    Above,
}

impl Scalar<'_> {
    /// The caller must handle custom operators.
    pub(super) fn passes(&self, test: &Test) -> String {
        let passes = match test {
            Test::Missing => return not(&self.is_there),
            Test::Eq(value) => self.is_among(std::slice::from_ref(value)),
            Test::In(values) => self.is_among(values),
            Test::Gt(bound) => self.lies(Side::Above, bound),
            Test::Gte(bound) => self.lies(Side::AtLeast, bound),
            Test::Lt(bound) => self.lies(Side::Below, bound),
            Test::Lte(bound) => self.lies(Side::AtMost, bound),
            Test::Between(min, max) => self.is_between(min, max),
            Test::HalfOpen(min, max) => {
                all([self.lies(Side::AtLeast, min), self.lies(Side::Below, max)])
            }
            Test::HasWord(word) => letters::has_word(&self.value, word),
            Test::Present if self.kind == ValueType::Text => letters::is_not_blank(&self.value),
            Test::Present => TRUE.into(),
            text_test => Pattern::of(text_test).map_or(FALSE.into(), |pattern| {
                letters::matches(&self.value, &pattern)
            }),
        };
        all([self.is_there.clone(), passes])
    }

    /// How many of the edges are not above the value, by a binary search.
    pub(super) fn bucket(&self, edges: &[Value], first: usize) -> String {
        let (below, [edge, above @ ..]) = edges.split_at(edges.len() / 2) else {
            return first.to_string();
        };
        let lower = self.bucket(below, first);
        let upper = self.bucket(above, first + below.len() + 1);
        match self.lies(Side::Below, edge).as_str() {
            TRUE => lower,
            FALSE => upper,
            is_below => format!("if({is_below}, {lower}, {upper})"),
        }
    }

    fn is_between(&self, min: &Value, max: &Value) -> String {
        all([self.lies(Side::AtLeast, min), self.lies(Side::AtMost, max)])
    }

    fn is_among(&self, values: &[Value]) -> String {
        let mut literals = Vec::new();
        let mut others = Vec::new();
        for value in values {
            match self.only_literal(value) {
                Some(literal) => literals.push(literal),
                // The label may have been added since the catalog was read.
                None if matches!(self.encoding, Encoding::Label { .. }) => {
                    others.push(format!("{} = {}", self.value, string(&value.to_string())))
                }
                None => others.push(self.is_between(value, value)),
            }
        }
        let stored = if let Encoding::Label { stored, .. } = &self.encoding {
            stored
        } else {
            &self.value
        };
        any([is_in(stored, &literals)].into_iter().chain(others))
    }

    /// The literal for `value`, if exactly one stored value stands for it.
    fn only_literal(&self, value: &Value) -> Option<String> {
        let tick = |ticks: &Ticks| {
            let ((first, last), (least, greatest)) = (ticks.span(value, self.zone)?, ticks.ends());
            (first == last && (least..=greatest).contains(&first)).then_some(first)
        };
        match &self.encoding {
            Encoding::Text | Encoding::Uuid => Some(string(&value.to_string())),
            Encoding::Label { labels, .. } => {
                rank(labels, value).map(|_| string(&value.to_string()))
            }
            Encoding::Rank(labels) => rank(labels, value).map(|rank| rank.to_string()),
            Encoding::Float(precision) => {
                let (least, greatest) = precision.span(value.as_decimal()?);
                (least == greatest).then(|| format!("{least:e}"))
            }
            Encoding::Ticks(ticks) => ticks.literal(tick(ticks)?),
            Encoding::Number(ticks) => Some(ticks.number_literal(tick(ticks)?)),
        }
    }

    fn lies(&self, side: Side, bound: &Value) -> String {
        // A bound can stand for a span of stored values. These operators compare with the last
        // value of the span.
        let takes_last = matches!(side, Side::Above | Side::AtMost);
        let operator = match side {
            Side::Below => "<",
            Side::AtMost => "<=",
            Side::AtLeast => ">=",
            Side::Above => ">",
        };
        let compare = |literal: String| format!("{} {operator} {literal}", self.value);
        let found = match &self.encoding {
            Encoding::Uuid | Encoding::Label { .. } => Some(self.ordered().lies(side, bound)),
            Encoding::Text | Encoding::Rank(_) => self.only_literal(bound).map(compare),
            Encoding::Float(precision) => bound.as_decimal().map(|number| {
                let (least, greatest) = precision.span(number);
                compare(format!("{:e}", if takes_last { greatest } else { least }))
            }),
            Encoding::Ticks(ticks) | Encoding::Number(ticks) => {
                ticks.span(bound, self.zone).map(|(first, last)| {
                    let (tick, (least, greatest)) =
                        (if takes_last { last } else { first }, ticks.ends());
                    if !(least..=greatest).contains(&tick) {
                        let is_upward = matches!(side, Side::AtLeast | Side::Above);
                        return if is_upward == (tick < least) {
                            TRUE
                        } else {
                            FALSE
                        }
                        .into();
                    }
                    match ticks
                        .literal(tick)
                        .filter(|_| matches!(self.encoding, Encoding::Ticks(_)))
                    {
                        Some(literal) => compare(literal),
                        None => format!(
                            "{} {operator} {}",
                            self.printable().value,
                            ticks.number_literal(tick)
                        ),
                    }
                })
            }
        };
        found.unwrap_or_else(|| FALSE.into())
    }
}

fn rank(labels: &[(String, i16)], value: &Value) -> Option<i16> {
    labels
        .iter()
        .find(|(label, _)| value.as_str() == Some(label))
        .map(|(_, rank)| *rank)
}
