//! From `Filters` to what a backend needs: the condition and the ordering.

use std::sync::Arc;

use http::StatusCode;
use serde::Serialize;

use super::{Filters, items};
use crate::condition::{Attribute, Condition, Direction, Order};
use crate::error::{Code, Fault, FilterError};
use crate::expr::{self, Lowering, Voice};
use crate::input::Input;
use crate::schema::{FieldDef, FieldId, FilterConfig, Schema, Target};
use crate::value::{Item, Value, ValueType};

impl Filters {
    /// Everything that a row must meet, as one tree.
    pub fn condition(&self) -> Condition {
        self.condition_without(None)
    }

    /// The sort, with named sorts expanded. A backend ends it with [`FilterConfig::key`], ascending.
    pub fn ordering(&self) -> Vec<Order> {
        let schema = self.schema();
        let Some(sort) = &schema.sort else { return Vec::new() };
        let mut ordering = Vec::new();
        for key in &self.state().sort {
            let option = sort.option(*key);
            if option.by.is_empty() {
                ordering.push(Order::Custom(option.name.clone(), key.direction));
            }
            for (field, direction) in &option.by {
                let direction = if key.direction == Direction::Descending { direction.reversed() } else { *direction };
                ordering.push(Order::Attribute(schema.field(*field).attribute(None), direction));
            }
        }
        ordering
    }

    fn lower<T>(&self, with: impl FnOnce(Lowering<'_>) -> T) -> T {
        let value_of = |field: FieldId| self.state().items(&field.into()).cloned().collect();
        with(Lowering::new(self.schema(), &value_of))
    }

    /// The condition that the field would have with this value.
    pub(crate) fn condition_of(&self, target: &Target, item: Item) -> Condition {
        self.lower(|lowering| lowering.field(target, vec![item]))
    }

    /// The conditions of the fields' values, each with the `same_item` path that it falls under.
    pub(crate) fn value_conditions(&self, without: Option<&Target>) -> Vec<(Option<&str>, Condition)> {
        let schema = self.schema();
        let condition = |group: &[super::Entry]| {
            let target = &group[0].target;
            let field = schema.field(target.field);
            let items: Vec<_> = items(group).cloned().collect();
            (!field.param && !items.is_empty() && without != Some(target))
                .then(|| (schema.shared_item(field), self.lower(|lowering| lowering.field(target, items))))
        };
        self.state().groups().filter_map(condition).collect()
    }

    pub(crate) fn condition_without(&self, without: Option<&Target>) -> Condition {
        let mut parts = Vec::new();
        let mut shared: Vec<(&str, Vec<Condition>)> = Vec::new();
        for (path, condition) in self.value_conditions(without) {
            match (path, shared.iter_mut().find(|(known, _)| Some(*known) == path)) {
                (None, _) => parts.push(condition),
                (Some(_), Some((_, conditions))) => conditions.push(condition),
                (Some(path), None) => shared.push((path, vec![condition])),
            }
        }
        parts.extend(
            shared.into_iter().map(|(path, inner)| Condition::SameItem(path.into(), Box::new(Condition::all(inner)))),
        );
        self.lower(|lowering| parts.extend(self.state().terms.iter().map(|term| lowering.expr(term))));
        Condition::all(parts)
    }
}

impl Schema {
    /// The `same_item` path of a field. With `all` it has none, since each value needs an item of its own.
    pub(crate) fn shared_item<'a>(&self, field: &'a FieldDef) -> Option<&'a str> {
        field.item_path().filter(|path| !field.all && self.source.same_item.iter().any(|shared| shared == path))
    }
}

impl FilterConfig {
    /// Every attribute that a condition or an ordering can name, for a backend of your own to check
    /// at start-up. Those of hidden fields count. A family's has the key `*`.
    pub fn attributes(&self) -> impl Iterator<Item = Attribute> {
        let fields = self.0.fields.iter().filter(|field| field.has_column());
        fields.map(|field| field.attribute(field.family.then(|| Arc::new("*".into())).as_ref()))
    }

    /// Reads a scalar of the app's data as a value of one type, as filtering in memory does, for a
    /// backend of your own. No field's rules apply. `None` if it is missing.
    pub fn stored_value(&self, value_type: ValueType, data: &impl Serialize) -> Result<Option<Value>, FilterError> {
        let value = Input::of(data).and_then(|input| input.stored_as(value_type, &self.0.zone));
        value.map_err(|refusal| FilterError::from_app(refusal.of("")))
    }

    /// Reads an expression over the app's names and values, with no URL. Blank text lets every row pass.
    ///
    /// It reads whatever a [`Condition`] prints, so it reaches hidden fields and ignores `operators`,
    /// the rules and the limits. For a visitor's text use [`resolve`](Self::resolve) with `{"filter": text}`.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("stock")).build()?;
    /// let condition = cfg.parse_condition("NOT (stock lte '007')")?;
    ///
    /// assert_eq!(condition.to_string(), "not stock le 7");
    /// assert_eq!(cfg.parse_condition(&condition.to_string())?, condition);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse_condition(&self, text: &str) -> Result<Condition, FilterError> {
        let refused = |faults| FilterError::new(StatusCode::BAD_REQUEST, faults);
        let Some(expr) = expr::read_text(&self.0, text, Voice::App).map_err(refused)? else {
            return Ok(Condition::And(Vec::new()));
        };
        if let Some((by, needed)) = expr::needs(&self.0, &expr).first() {
            let detail = format!("`{by}` needs this field's value, which only a URL or a payload has");
            return Err(refused(vec![Fault::new(&self.0.field(*needed).name, Code::Required, detail)]));
        }
        Ok(Lowering::new(&self.0, &|_| Vec::new()).expr(&expr))
    }
}
