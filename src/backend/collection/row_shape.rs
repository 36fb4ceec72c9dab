//! Which members a row has: its columns, the values of fields that lie elsewhere, and labels.

use serde_json::{Map, Value as Json, json};

use super::Collection;
use crate::api::{FilterConfig, Filters};
use crate::backend::plan::{RowPlan, RowValues};
use crate::schema::{FieldDef, FieldId, Schema, Target};
use crate::value::{Item, Value};

const LABEL_SUFFIX: &str = "_label";

pub(super) struct RowShape {
    config: FilterConfig,
    added: Vec<Added>,
    /// The columns that only withheld fields have.
    withheld: Vec<String>,
}

/// The row members that are built from one of the plan's [`RowValues`].
struct Added {
    member: String,
    target: Target,
    names: Vec<(String, Shown)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    Value,
    Label,
}

/// The field that a member of a row is named after.
pub(super) fn field_of(schema: &Schema, name: &str) -> Option<(Target, Shown)> {
    let with_column = |name: &str| {
        let target = schema.by_app_name(name).ok()?;
        let field = schema.field(target.field);
        (field.has_column() && field.family == target.key.is_some()).then_some(target)
    };
    let labelled = || {
        let target = with_column(name.strip_suffix(LABEL_SUFFIX)?)?;
        let field = schema.field(target.field);
        (field.choices.is_some() || field.lookup.is_some()).then_some((target, Shown::Label))
    };
    with_column(name)
        .map(|target| (target, Shown::Value))
        .or_else(labelled)
}

impl RowShape {
    /// The shape and the plan of a page. `members` are the members of the app's struct. The URL's
    /// `select` and the collection's columns take precedence over them.
    pub(super) fn of_page(
        collection: &Collection,
        filters: &Filters,
        members: &[&str],
    ) -> (Self, RowPlan) {
        let mut shape = Self::new(collection, filters);
        let mut plan = RowPlan::new(filters);
        let is_own_column = |field: &FieldDef| {
            let is_related = field.column.contains('.')
                || collection
                    .related
                    .iter()
                    .any(|column| field.column == column.as_str());
            field.column == field.name
                && !field.family
                && !is_related
                && field.form.stored.is_none()
        };
        if !plan.columns.is_empty() {
            return (shape, plan);
        }
        if collection.columns.is_empty() {
            shape.add(&mut plan, members.iter().copied(), is_own_column);
            // A column takes precedence over a field or a label of the same name.
            let shown = members.iter().filter(|name| !shape.is_withheld(name));
            plan.members = shown.map(|name| (*name).to_owned()).collect();
            if !members.is_empty() {
                plan.members.extend(collection.key.iter().cloned());
            }
        } else {
            let names = collection
                .columns
                .iter()
                .filter(|name| !collection.key.contains(name));
            plan.columns = shape.add(&mut plan, names.map(String::as_str), is_own_column);
            plan.columns.extend(collection.key.iter().cloned());
        }
        (shape, plan)
    }

    /// Every field is read as its type here, so that its text is the same on each backend.
    #[cfg(feature = "csv")]
    pub(super) fn of_table(
        collection: &Collection,
        filters: &Filters,
        names: &[String],
    ) -> (Self, RowPlan) {
        let mut shape = Self::new(collection, filters);
        let mut plan = RowPlan::new(filters);
        plan.columns = shape.add(&mut plan, names.iter().map(String::as_str), |_| false);
        plan.columns.extend(collection.key.iter().cloned());
        (shape, plan)
    }

    fn new(collection: &Collection, filters: &Filters) -> Self {
        let fields = || {
            filters
                .schema()
                .fields
                .iter()
                .filter(|field| field.has_column())
        };
        let is_shown = |column: &str| {
            collection.key.iter().any(|key| key == column)
                || fields().any(|field| field.column == column && !field.is_withheld)
        };
        let withheld = fields().filter(|field| field.is_withheld && !is_shown(&field.column));
        Self {
            config: filters.config().clone(),
            added: Vec::new(),
            withheld: withheld.map(|field| field.column.to_string()).collect(),
        }
    }

    /// Whether this visitor may not see the member.
    pub(super) fn is_withheld(&self, name: &str) -> bool {
        let schema = self.config.schema();
        self.withheld.iter().any(|column| column == name)
            || field_of(schema, name)
                .is_some_and(|(target, _)| schema.field(target.field).is_withheld)
    }

    /// Asks for the values of each name that needs them. Returns the other names, which are columns.
    fn add<'a>(
        &mut self,
        plan: &mut RowPlan,
        names: impl Iterator<Item = &'a str>,
        is_own_column: impl Fn(&FieldDef) -> bool,
    ) -> Vec<String> {
        let config = self.config.clone();
        let mut columns = Vec::new();
        for name in names {
            match field_of(config.schema(), name) {
                _ if self.is_withheld(name) => {}
                Some((target, shown))
                    if shown == Shown::Label
                        || !is_own_column(config.schema().field(target.field)) =>
                {
                    self.added_for(plan, target)
                        .names
                        .push((name.into(), shown));
                }
                _ => columns.push(name.into()),
            }
        }
        columns
    }

    fn added_for(&mut self, plan: &mut RowPlan, target: Target) -> &mut Added {
        let known = self.added.iter().position(|added| added.target == target);
        let index = known.unwrap_or(self.added.len());
        if known.is_none() {
            let member = format!("filters_values_{index}");
            let attribute = self
                .config
                .schema()
                .field(target.field)
                .attribute(target.key.as_ref())
                .unfolded();
            let items = plan.filters().view().items_for(&attribute, None, None);
            plan.values.push(RowValues {
                member: member.clone(),
                attribute,
                items,
            });
            self.added.push(Added {
                member,
                target,
                names: Vec::new(),
            });
        }
        &mut self.added[index]
    }

    /// Removes withheld columns, and adds field values and labels. Values that their lookup lacks
    /// are pushed to `unknown`.
    pub(super) fn finish(&self, mut row: Json, unknown: &mut Vec<(FieldId, Value)>) -> Json {
        for column in &self.withheld {
            remove(&mut row, column);
        }
        if let Json::Object(members) = &mut row {
            for added in &self.added {
                self.name_values(added, members, unknown);
            }
        }
        row
    }

    fn name_values(
        &self,
        added: &Added,
        members: &mut Map<String, Json>,
        unknown: &mut Vec<(FieldId, Value)>,
    ) {
        let Some(given) = members.remove(&added.member) else {
            return;
        };
        let field = self.config.schema().field(added.target.field);
        let cells = given
            .as_array()
            .map_or(std::slice::from_ref(&given), Vec::as_slice);
        let read = |cell| self.config.stored_value(field.kind, cell).ok().flatten();
        let values = cells.iter().filter_map(read);
        let mut values: Vec<Value> = values
            .map(|value| field.as_chosen(&value).clone())
            .collect();
        let position = |value: &Value| field.choices.as_ref()?.position(value);
        values.sort_by_cached_key(|value| (position(value).unwrap_or(usize::MAX), value.clone()));
        values.dedup();
        let lacking = values.iter().filter(|value| field.lookup_lacks(value));
        unknown.extend(lacking.map(|value| (field.id, value.clone())));

        for (name, shown) in &added.names {
            let mut cells = values.iter().map(|value| match shown {
                Shown::Value => json!(value),
                Shown::Label => json!(field.label_of(&Item::One(value.clone()))),
            });
            let member = if given.is_array() {
                cells.collect()
            } else {
                cells.next().unwrap_or_default()
            };
            members.entry(name).or_insert(member);
        }
    }
}

/// Removes what lies at the end of a path with dots, in every item of any list on the way.
fn remove(data: &mut Json, path: &str) {
    match data {
        Json::Array(items) => items.iter_mut().for_each(|item| remove(item, path)),
        Json::Object(members) => {
            members.remove(path);
            if let Some((first, rest)) = path.split_once('.')
                && let Some(inner) = members.get_mut(first)
            {
                remove(inner, rest);
            }
        }
        _ => {}
    }
}
