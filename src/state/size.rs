//! The limits on how far a state expands.

use super::{State, StateView, items};
use crate::error::{Code, Refusal};
use crate::schema::expr::{Amount, Budget, Sizing, Term};
use crate::schema::{FieldDef, Schema, expr};

/// In SQL each character becomes a class of all its accented forms, which takes over a hundred
/// bytes.
const MAX_SEARCHED_CHARS: usize = 2000;

impl State {
    /// Refuses values whose `means` would multiply into far more comparisons than there are values.
    #[inline]
    pub(crate) fn check_size(&self, schema: &Schema) -> Result<(), Refusal> {
        if schema.expands {
            self.measure(schema).and_then(|()| self.count_words(schema))
        } else {
            Ok(())
        }
    }

    fn measure(&self, schema: &Schema) -> Result<(), Refusal> {
        let amount = |entries| {
            items(entries)
                .map(|item| Amount::of(item.value()))
                .sum::<Amount>()
        };
        let amounts: Vec<_> = self
            .groups()
            .map(|group| (group[0].target.field, amount(group)))
            .collect();
        let amount_of = |field| {
            amounts
                .binary_search_by_key(&field, |(id, _)| *id)
                .map_or_else(|_| Amount::default(), |at| amounts[at].1)
        };
        let sizing = Sizing::new(schema, &amount_of);
        let sizes = amounts
            .iter()
            .map(|(field, values)| sizing.field(schema.field(*field), *values));
        let size = sizes
            .chain(self.terms.iter().map(|term| sizing.expr(term, &[])))
            .fold(0, usize::saturating_add);
        let operands = self
            .terms
            .iter()
            .flat_map(expr::leaves)
            .flat_map(Term::operands);
        let values = amount(&self.entries).weight
            + operands
                .map(|it| Amount::of(it.value()).weight)
                .sum::<usize>();
        match Sizing::ALLOWANCE + Sizing::PER_VALUE * values {
            most if size <= most => Ok(()),
            most => Err(Refusal::new(
                Code::Limit,
                format!("together these values make more than {most} comparisons; give fewer"),
            )),
        }
    }

    /// The words of search boxes count as comparisons. They may come through `means`, so they are
    /// counted in the condition.
    fn count_words(&self, schema: &Schema) -> Result<(), Refusal> {
        let may_search = !self.terms.is_empty()
            || self
                .entries
                .iter()
                .any(|entry| schema.field(entry.target.field).may_search());
        if !may_search || !schema.fields.iter().any(FieldDef::is_search) {
            return Ok(());
        }
        let condition = StateView {
            schema,
            state: self,
        }
        .condition_without(None);
        let words = Vec::from_iter(
            condition
                .searches()
                .into_iter()
                .flat_map(|search| &search.words),
        );
        if words
            .iter()
            .map(|word| word.text.chars().count())
            .sum::<usize>()
            > MAX_SEARCHED_CHARS
        {
            return Err(Budget::too_many(
                MAX_SEARCHED_CHARS,
                "characters to search for",
            ));
        }
        let words = words.len();
        let terms: usize = self.terms.iter().map(|term| expr::leaves(term).len()).sum();
        match schema.limits.terms {
            most if words > 0 && words + terms > most => {
                Err(Budget::too_many(most, "words and comparisons"))
            }
            _ => Ok(()),
        }
    }
}
