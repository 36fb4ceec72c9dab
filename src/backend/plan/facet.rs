//! What one facet counts.

use std::collections::{BTreeMap, BTreeSet};

use http::StatusCode;

use super::listing::lists_only_choices;
use super::{Count, Measure, Tally};
use crate::api::Filters;
use crate::backend::Facet;
use crate::condition::{Attribute, Condition, Word};
use crate::error::{Code, Fault, FilterError};
use crate::schema::{Derivation, FieldDef, Target};
use crate::state::StateView;
use crate::value::folding::plain_text;
use crate::value::{Item, Value, ValueType};

/// How many values may each get a condition of their own, where they are not all needed.
pub(super) const MAX_TRIED: usize = 200;

/// What a backend says about its facets.
#[derive(Clone, Copy)]
pub(crate) struct FacetSettings<'a> {
    pub max_values: usize,
    /// Whether no row has two values of the attribute. The counts of a tree's nodes are then sums.
    pub is_single: &'a dyn Fn(&Attribute) -> bool,
}

pub(crate) struct FacetPlan {
    pub name: String,
    pub(super) target: Target,
    /// Sorted, as the next is.
    pub(super) ticked: Vec<Value>,
    pub(super) excluded: Vec<Value>,
    pub(super) max_values: usize,
    /// In a search within the facet, the folded text that a label must hold.
    pub(super) holding: Option<String>,
    /// For each count, the values that its cases or buckets stand for.
    labels: Vec<Vec<Value>>,
    /// Whether a node's count is the sum of those of the values below it.
    sums_nodes: bool,
}

impl FacetPlan {
    pub(crate) fn new(
        filters: &Filters,
        name: &str,
        max_values: usize,
    ) -> Result<Self, FilterError> {
        let target = filters.schema().declared(name)?;
        let field = filters.schema().field(target.field);
        if let Some(reason) = why_not(field, &target) {
            return Err(FilterError::app(
                name,
                Code::UnknownField,
                format!("`{name}` cannot be a facet: {reason}"),
            ));
        }
        let values = |target: &Target| {
            filters
                .state()
                .items(target)
                .filter_map(Item::value)
                .cloned()
                .collect()
        };
        let holding = filters
            .facet_search()
            .filter(|(searched, _)| *searched == name)
            .map(|(_, text)| plain_text(text.trim()));
        Ok(Self {
            name: name.into(),
            ticked: values(&target),
            excluded: field
                .opposite
                .map(|other| values(&other.into()))
                .unwrap_or_default(),
            max_values: field.facet.limit.unwrap_or(max_values),
            target,
            holding,
            labels: Vec::new(),
            sums_nodes: false,
        })
    }

    /// A value is counted under the filters that its link leads to. For most values those differ from
    /// the current ones in this field alone, so one count serves them. The others get counts of their own.
    pub(super) fn counts(
        &mut self,
        filters: &Filters,
        settings: FacetSettings<'_>,
    ) -> Result<Vec<Count>, FilterError> {
        /// Of all those counts together. A URL can ask for many, and each repeats the other filters.
        const MAX_SIZE: usize = 65_536;
        let (schema, field) = (filters.schema(), filters.schema().field(self.target.field));
        // Where another tick narrows the rows, the field's own value counts too.
        let without = (!field.all && !field.is_excluder()).then_some(&self.target);
        let usual = filters.state().with_another_value(schema, &self.target);
        let usual = StateView {
            schema,
            state: &usual,
        };
        let rows = usual.condition_without(without);
        let attribute = field.attribute(self.target.key.as_ref());
        self.sums_nodes =
            field.tree().is_some() && field.has_column() && (settings.is_single)(&attribute);

        let (mut cases, mut size) = (Vec::<(Option<Condition>, Vec<_>)>::new(), 0);
        for (value, reason) in self.special_values(filters, field) {
            let linked = reason
                .changes_others
                .then(|| filters.url().add(&self.name, &value).filters().ok())
                .flatten();
            let view = linked.as_ref().map_or(usual, Filters::view);
            let rest = linked
                .is_some()
                .then(|| view.condition_without(without))
                .filter(|rest| *rest != rows);
            if !reason.is_condition && rest.is_none() {
                continue;
            }
            let case = (
                value.clone(),
                view.condition_of(&self.target, Item::One(value)),
            );
            // The size of a subtree is the config's doing.
            size += rest.as_ref().map_or(0, Condition::size)
                + if field.tree().is_some() {
                    1
                } else {
                    case.1.size()
                };
            if size > MAX_SIZE {
                let detail = format!(
                    "counting `{}` takes more than {MAX_SIZE} comparisons; give fewer values",
                    field.label
                );
                return Err(FilterError::new(
                    StatusCode::BAD_REQUEST,
                    vec![Fault::new("", Code::Limit, detail)],
                ));
            }
            match cases.iter_mut().find(|(other, _)| *other == rest) {
                Some((_, values)) => values.push(case),
                None => cases.push((rest, vec![case])),
            }
        }

        let main = match &field.derivation {
            Some(Derivation::Buckets { of, edges }) => Some(Measure::Buckets {
                attribute: schema.field(*of).attribute(None),
                edges: edges.clone(),
            }),
            _ if field.is_derived => None,
            _ if field.range => Some(Measure::Range(attribute)),
            _ => Some(self.values(
                field,
                attribute,
                cases.iter().map(|(_, values)| values.len()).sum(),
            )),
        };
        let items = schema
            .shared_item(field)
            .map(|path| usual.item_condition(path, without));
        let mut counts = Vec::new();
        if let Some(measure) = main {
            self.labels.push(
                field
                    .is_derived
                    .then(|| field.known_values())
                    .flatten()
                    .unwrap_or_default(),
            );
            counts.push(Count {
                rows: rows.clone(),
                items,
                measure,
            });
        }
        for (rest, values) in cases {
            let rows = rest.unwrap_or_else(|| rows.clone());
            let (values, conditions) = values.into_iter().unzip();
            self.labels.push(values);
            counts.push(Count {
                rows,
                items: None,
                measure: Measure::Cases(conditions),
            });
        }
        Ok(counts)
    }

    /// The counts of up to `replaced` of the values will be replaced by others.
    fn values(&self, field: &FieldDef, attribute: Attribute, replaced: usize) -> Measure {
        let is_own_label = field.choices.is_none() && field.kind == ValueType::Text;
        let holding = self.holding.as_deref().filter(|_| is_own_label);
        // A longer text would be too large a pattern. The listing tests all of it.
        let holding = holding.map(|text| {
            text.chars()
                .take(Word::MAX_PIECE_CHARS)
                .collect::<String>()
                .into()
        });
        // Stored values that are no choice must not crowd out those that are.
        let is_long = lists_only_choices(field)
            && field
                .choices
                .as_ref()
                .is_some_and(|choices| choices.list.len() > MAX_TRIED);
        let needs_all =
            field.tree().is_some() || is_long || self.holding.is_some() && !is_own_label;
        let limit = if needs_all {
            usize::MAX
        } else {
            self.max_values.saturating_add(replaced)
        };
        let choices = (lists_only_choices(field) && !needs_all)
            .then(|| field.known_values())
            .flatten();
        let named = choices.as_ref().unwrap_or(&self.ticked);
        let ticked = named
            .iter()
            .filter(|value| value.value_type() == Some(field.kind))
            .cloned()
            .collect();
        Measure::Values {
            attribute,
            ticked,
            limit,
            holding,
        }
    }

    /// The values that the facet's main count may be wrong for.
    fn special_values(&self, filters: &Filters, field: &FieldDef) -> BTreeMap<Value, Special> {
        let schema = filters.schema();
        let mut special = BTreeMap::<Value, Special>::new();

        let when = schema
            .fields
            .iter()
            .flat_map(|other| &other.when)
            .filter(|(other, _)| *other == field.id);
        let mut needs = schema
            .fields
            .iter()
            .map(|other| &other.needs)
            .chain(schema.scopes.iter().map(|scope| &scope.needs));
        let is_read =
            needs.any(|needs| needs.contains(&field.id)) || filters.config().has_after_hooks();
        // A field may have many thousands of plain choices.
        let is_plain = !is_read
            && field.has_column()
            && field.tree().is_none()
            && field.choice_means.is_empty()
            && !field.kind.has_days();
        let listed = if is_plain {
            Vec::new()
        } else {
            self.candidates(field)
        };
        let shown: BTreeSet<_> = listed.iter().collect();
        let changing = when
            .flat_map(|(_, values)| values)
            .filter(|value| field.tree().is_none() || shown.contains(value));
        let changing = changing.chain(listed.iter().take(if is_read { MAX_TRIED } else { 0 }));
        // An option of the excluded field shows as excluded, and not with its link's rows.
        let changing = changing.filter(|value| !self.excluded.contains(value));
        for value in changing.chain(self.excluded.iter().filter(|_| field.is_excluder())) {
            special.entry(value.clone()).or_default().changes_others = true;
        }

        let has_children = |value| {
            field
                .tree()
                .and_then(|tree| tree.with_value(value))
                .is_some_and(|node| !node.children.is_empty())
        };
        let is_buckets = matches!(field.derivation, Some(Derivation::Buckets { .. }));
        let is_condition = |value| {
            field.is_derived && !is_buckets
                || field.means_of(value).is_some()
                || !self.sums_nodes && has_children(value)
                // A whole day among datetimes, or a relative date.
                || value.value_type() != Some(field.kind)
        };
        for value in self
            .ticked
            .iter()
            .chain(&listed)
            .filter(|value| is_condition(value))
        {
            special.entry(value.clone()).or_default().is_condition = true;
        }
        special
    }

    /// `tallies` answer this facet's counts.
    pub(super) fn finish(&self, filters: &Filters, tallies: impl Iterator<Item = Tally>) -> Facet {
        let field = filters.schema().field(self.target.field);
        // A later count of a value replaces an earlier one.
        let mut counts = BTreeMap::new();
        for (tally, labels) in tallies.zip(&self.labels) {
            match (tally, field.tree().filter(|_| self.sums_nodes)) {
                (Tally::Range(ends), _) => return Facet::Range(ends),
                (Tally::Rows(numbers), _) => counts.extend(labels.iter().cloned().zip(numbers)),
                (Tally::Values(values), None) => counts.extend(values),
                (Tally::Values(values), Some(tree)) => {
                    for (value, count) in values {
                        tree.ancestry(&value).for_each(|node| {
                            *counts.entry(node.value.clone()).or_default() += count
                        });
                    }
                }
            }
        }
        self.list(filters, counts)
    }
}

#[derive(Default)]
struct Special {
    /// Its link may change other fields.
    changes_others: bool,
    /// No row holds it as it is.
    is_condition: bool,
}

fn why_not(field: &FieldDef, target: &Target) -> Option<&'static str> {
    Some(match field {
        _ if field.param => "it is a `param`, which is no condition",
        _ if field.family && target.key.is_none() => "name one key of the family, after a dot",
        _ if !field.is_derived => return None,
        _ if !field.needs.is_empty() => "its `means` needs the value of another field",
        _ if field.known_values().is_none() && field.is_excluder() => {
            "name the field that it excludes"
        }
        _ if field.known_values().is_none() => {
            "it has `means` or `search`, so it needs `choices` to count"
        }
        _ => return None,
    })
}
