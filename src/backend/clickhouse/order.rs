//! The sort order of rows, a row's cursor position, and the condition for rows past a position.

use super::location::Location;
use super::scalar::{Encoding, Scalar};
use super::syntax::{FALSE, TRUE, all, any, string};
use super::ticks::Ticks;
use super::translate::Translator;
use crate::backend::code::CodeKind;
use crate::backend::plan::{Place, Ranking, RowPlan, SortStep};
use crate::condition::{Attribute, Direction, Order, Search, Test};
use crate::error::FilterError;
use crate::value::{Value, ValueType};

/// What rows are sorted by: each step of the order, then each column of the key. Directions are
/// reversed when paging backward.
pub(super) struct Ordering<'a> {
    plan: &'a RowPlan,
    columns: Vec<(Scalar<'a>, Direction)>,
    /// Each rank is written once, under a name, since its expression holds all choices.
    ranks: Vec<String>,
}

impl<'a> Translator<'a> {
    /// The SQL of the custom sorts, in their order.
    pub(super) fn custom_sorts(&self, plan: &RowPlan) -> Result<Vec<Location>, FilterError> {
        let names = plan.order.iter().filter_map(|step| {
            if let Order::Custom(name, _) = &step.by {
                Some(name)
            } else {
                None
            }
        });
        let found = names.map(|name| CodeKind::Sort.find(&self.table.mapping.sorts, name));
        found
            .map(|sort| {
                sort.map(|(kind, code)| Location::of_expression(kind, &code(&plan.filters)))
            })
            .collect()
    }

    pub(super) fn ordering(
        &self,
        plan: &'a RowPlan,
        custom: &'a [Location],
    ) -> Result<Ordering<'a>, FilterError> {
        let natural = |location: &'a Location| {
            // A key must tell all rows apart, so it is not cut to a microsecond.
            location
                .scalar(location.element.natural_kind(), self.zone)
                .map(|scalar| scalar.ordered())
        };
        let mut columns = Vec::new();
        let mut ranks = Vec::new();
        let mut custom = custom.iter();
        for step in &plan.order {
            let scalar = match &step.by {
                Order::Custom(..) => custom.next().and_then(natural),
                Order::Relevance(search, _) => Some(self.score(search)?),
                Order::Attribute(attribute, _) => Some(match &step.ranking {
                    Some(ranking) => self.first_rank(attribute, step, ranking, &mut ranks)?,
                    None => self.first_value(attribute, step)?,
                }),
            };
            columns.extend(scalar.map(|scalar| (scalar, step.by.direction())));
        }
        columns.extend(
            self.table
                .key_locations
                .iter()
                .filter_map(natural)
                .map(|key| (key, Direction::Ascending)),
        );
        if plan.is_backward {
            columns
                .iter_mut()
                .for_each(|(_, direction)| *direction = direction.reversed());
        }
        Ok(Ordering {
            plan,
            columns,
            ranks,
        })
    }

    fn score(&self, search: &Search) -> Result<Scalar<'a>, FilterError> {
        let mut words = vec!["materialize(0)".to_owned()];
        for word in search.scores() {
            let cases = word
                .iter()
                .map(|(found, points)| Ok(format!("{}, {points}, ", self.condition(found)?)));
            words.push(format!(
                "multiIf({}0)",
                cases.collect::<Result<String, FilterError>>()?
            ));
        }
        let value = format!("arraySum([{}])", words.join(", "));
        let encoding = Encoding::Ticks(Ticks::INT64);
        Ok(Scalar {
            value,
            is_there: TRUE.into(),
            encoding,
            kind: ValueType::Integer,
            zone: self.zone,
            nullable: None,
        })
    }

    /// The rank of the value that would come first. Its expression is added to `ranks`.
    fn first_rank(
        &self,
        attribute: &Attribute,
        step: &SortStep,
        ranking: &Ranking,
        ranks: &mut Vec<String>,
    ) -> Result<Scalar<'a>, FilterError> {
        let values = self.values(attribute, step.items.as_ref())?;
        let scalar = values.scalar.canonical().printable();
        let (texts, numbers): (Vec<_>, Vec<_>) = ranking
            .values()
            .zip(1_u32..)
            .flat_map(|(value, rank)| {
                scalar
                    .spellings(value)
                    .into_iter()
                    .map(move |text| (string(&text), rank.to_string()))
            })
            .unzip();
        let rank = if texts.is_empty() {
            "materialize(toInt64(0))".into()
        } else {
            format!(
                "toInt64(transform(toString({}), [{}], [{}], 0))",
                scalar.value,
                texts.join(","),
                numbers.join(",")
            )
        };
        let first = match values.map(&rank) {
            Some(all) => format!(
                "arrayReduce('{}', arrayFilter(filters_rank -> filters_rank != 0, {all}))",
                first_of(step)
            ),
            None => format!("if({}, {rank}, 0)", scalar.is_there),
        };
        let name = format!("filters_rank_{}", ranks.len());
        ranks.push(format!("{first} AS {name}"));
        Ok(Scalar {
            is_there: format!("({name} != 0)"),
            value: name,
            encoding: Encoding::Ticks(Ticks::INT64),
            kind: ValueType::Integer,
            zone: self.zone,
            nullable: None,
        })
    }

    /// A list sorts by the item that would come first.
    fn first_value(
        &self,
        attribute: &Attribute,
        step: &SortStep,
    ) -> Result<Scalar<'a>, FilterError> {
        let values = self.values(attribute, step.items.as_ref())?;
        let is_as_stored = self
            .table
            .mapping
            .sorted_as_stored
            .iter()
            .any(|name| name == attribute.field());
        let key = values.scalar.canonical().ordered();
        let key = if is_as_stored {
            key
        } else {
            key.lowered(self.table.catalog.engine)
        };
        let Some(keys) = values.map(&key.value) else {
            return Ok(key);
        };
        let first = first_of(step);
        Ok(Scalar {
            value: format!("arrayReduce('{first}', {keys})"),
            is_there: format!("notEmpty({keys})"),
            ..key
        })
    }
}

fn first_of(step: &SortStep) -> &'static str {
    if step.by.direction() == Direction::Ascending {
        "min"
    } else {
        "max"
    }
}

/// A statement has no room for the ranks of a large lookup, so such a field sorts by its values.
pub(super) fn without_large_rankings(plan: &RowPlan) -> RowPlan {
    const MAX_RANKED_VALUES: usize = 5000;
    let mut plan = plan.clone();
    for step in &mut plan.order {
        step.ranking
            .take_if(|ranking| ranking.values().len() > MAX_RANKED_VALUES);
    }
    plan
}

impl Ordering<'_> {
    /// What the `SELECT` must start with.
    pub(super) fn with_clause(&self) -> String {
        if self.ranks.is_empty() {
            String::new()
        } else {
            format!("WITH {} ", self.ranks.join(", "))
        }
    }

    pub(super) fn clause(&self) -> String {
        let nulls = if self.plan.is_backward {
            " NULLS FIRST"
        } else {
            " NULLS LAST"
        };
        let column = |(scalar, direction): &(Scalar<'_>, Direction)| {
            let direction = if *direction == Direction::Ascending {
                "ASC"
            } else {
                "DESC"
            };
            format!(
                "{} {direction}{}",
                scalar.or_null(&scalar.value),
                if scalar.is_there == TRUE { "" } else { nulls }
            )
        };
        self.columns
            .iter()
            .map(column)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The condition for the rows past the plan's cursor position.
    pub(super) fn past(&self) -> Result<String, FilterError> {
        let Some(place) = &self.plan.past_by_rank() else {
            return Ok(TRUE.into());
        };
        let suits = |((scalar, _), value): (&(Scalar<'_>, _), &Option<Value>)| match value {
            Some(Value::Integer(_)) => scalar.kind.is_number(),
            other => other
                .as_ref()
                .is_none_or(|value| value.value_type() == Some(scalar.kind)),
        };
        if place.len() != self.columns.len() || !self.columns.iter().zip(place).all(suits) {
            return Err(self.plan.bad_cursor());
        }
        let past =
            |later: String,
             ((scalar, direction), value): (&(Scalar<'_>, Direction), &Option<Value>)| {
                let missing = scalar.passes(&Test::Missing);
                let Some(value) = value.clone() else {
                    return any([all([missing, later])]
                        .into_iter()
                        .chain(self.plan.is_backward.then(|| scalar.is_there.clone())));
                };
                let same = all([scalar.passes(&Test::Eq(value.clone())), later]);
                let beyond = scalar.passes(&if *direction == Direction::Ascending {
                    Test::Gt(value)
                } else {
                    Test::Lt(value)
                });
                any([beyond, same]
                    .into_iter()
                    .chain((!self.plan.is_backward).then_some(missing)))
            };
        Ok(self
            .columns
            .iter()
            .zip(place)
            .rev()
            .fold(FALSE.into(), past))
    }

    /// A row's cursor position, as an array of strings.
    pub(super) fn place(&self) -> String {
        format!(
            "[{}]",
            self.columns
                .iter()
                .map(|(scalar, _)| scalar.cell())
                .collect::<Vec<_>>()
                .join(", ")
        )
    }

    /// Reads a cursor position. `None` if a value would not compare equal to what is stored, since
    /// paging would then skip or duplicate rows.
    pub(super) fn read_place(&self, cells: &[String]) -> Option<Place> {
        let value = |index: usize, text: &str, scalar: &Scalar<'_>| {
            let value = scalar.read(text)?;
            let is_exact = match scalar.encoding {
                Encoding::Ticks(ticks) => ticks.scale() <= 6 || scalar.kind == ValueType::Decimal,
                // Invalid UTF-8 has already been replaced by U+FFFD.
                _ => !text.contains(char::REPLACEMENT_CHARACTER),
            };
            let is_spelt = || {
                scalar
                    .spellings(&value)
                    .iter()
                    .any(|spelling| spelling == text)
            };
            let is_exact = is_exact
                && (!scalar.is_number()
                    || matches!(scalar.encoding, Encoding::Rank(_))
                    || is_spelt());
            // A `UInt64` of the key is read as a decimal, since it may be too large for an integer.
            let whole = text
                .parse()
                .ok()
                .filter(|_| index >= self.plan.order.len() && scalar.kind.is_number());
            is_exact.then(|| whole.map_or(value, Value::Integer))
        };
        let each =
            cells
                .iter()
                .zip(&self.columns)
                .enumerate()
                .map(|(index, (cell, (scalar, _)))| {
                    cell.strip_prefix('=')
                        .map_or(Some(None), |text| value(index, text, scalar).map(Some))
                });
        each.collect::<Option<Place>>()
            .filter(|place| place.len() == self.columns.len())
            .map(|place| self.plan.place_by_value(place))
    }
}
