//! The outer statement that keeps only the values which each facet lists.
//!
//! Shards send all their groups, and only the merged groups are cut down, so that counts are exact.

use super::letters;
use super::parts::{Part, Top, VALUE, Work, number_literal};
use super::syntax::{FALSE, TRUE, all, any, is_in, not};

/// The number of the part that a group belongs to.
const PART: &str = "filters_fact[1]";

/// `groups` is the statement that gives every group of these parts.
pub(super) fn select(groups: String, parts: &[(usize, &Part)]) -> String {
    let facets = Facets::of(parts);
    // An outer statement takes as long to plan as 200,000 rows take to scan.
    if facets.0.is_empty() {
        return groups;
    }
    let condition = facets.is_kept();
    let limit = facets.order_and_limit().unwrap_or_default();
    format!("SELECT filters_fact FROM ({groups}) WHERE {condition}{limit}")
}

/// The parts that list only some of their values, each with its number.
struct Facets<'a>(Vec<(usize, &'a Top)>);

impl<'a> Facets<'a> {
    fn of(parts: &[(usize, &'a Part)]) -> Self {
        let facets = parts.iter().filter_map(|(number, part)| match &part.work {
            Work::Groups(_, Some(top)) => Some((*number, top)),
            _ => None,
        });
        Self(facets.collect())
    }

    /// The condition that a group belongs to one of the facets that `choose` picks.
    fn belongs_to(&self, choose: impl Fn(&Top) -> bool) -> String {
        let chosen = self.0.iter().filter(|(_, top)| choose(top));
        let numbers: Vec<_> = chosen.map(|(number, _)| number_literal(*number)).collect();
        is_in(PART, &numbers)
    }

    /// The condition that a group passes the test of its own facet.
    fn passes(&self, test_of: impl Fn(&Top) -> &String) -> String {
        any(self.0.iter().map(|(number, top)| {
            let is_own = format!("{PART} = {}", number_literal(*number));
            all([is_own, test_of(top).clone()])
        }))
    }

    fn is_kept(&self) -> String {
        let is_searched = self.belongs_to(|top| top.is_wanted != TRUE);
        let is_wanted = any([not(&is_searched), self.passes(|top| &top.is_wanted)]);
        // A blank value would take the place of a value that is listed.
        let is_listed = all([letters::is_not_blank(VALUE), is_wanted]);
        any([not(&self.belongs_to(|_| true)), is_listed])
    }

    /// Keeps the groups with the most rows in each facet, and all selected values.
    fn order_and_limit(&self) -> Option<String> {
        let limit = self.0.iter().filter_map(|(_, top)| top.limit).max()?.max(1);
        let has_limit = self.belongs_to(|top| top.limit.is_some());
        let is_selected = self.passes(|top| &top.is_ticked);
        let can_be_cut = all([has_limit, not(&is_selected)]);
        let by_number = self.order_of_numbers();
        Some(format!(
            " ORDER BY toUInt64OrZero(filters_fact[3]) DESC, {by_number}{VALUE} \
             LIMIT {limit} BY {PART}, if({can_be_cut}, '', {VALUE})"
        ))
    }

    /// Among numbers with equal counts, the smallest comes first. Their text breaks ties that a
    /// float cannot.
    fn order_of_numbers(&self) -> String {
        match self.belongs_to(|top| top.is_number).as_str() {
            FALSE => String::new(),
            is_number => format!(
                "if({is_number}, toFloat64OrZero({VALUE}), 0), \
                 if({is_number} AND {VALUE} < '0', {VALUE}, '') DESC, "
            ),
        }
    }
}
