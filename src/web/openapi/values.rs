//! The schemas of the values that a field reads.

use serde_json::{Value as Json, json};
use utoipa::openapi::schema::{
    AnyOfBuilder, KnownFormat, ObjectBuilder, Schema as JsonSchema, SchemaFormat, Type,
};

use super::typed;
use crate::api::config::describe::FieldDescription;
use crate::schema::{FieldDef, Schema};
use crate::syntax::json::is_json;
use crate::value::{Item, Value, ValueType, nearest_float};

/// The schema of one value of a type, without any field rules.
pub(super) fn of_type(kind: ValueType) -> JsonSchema {
    if !kind.has_days() {
        return fixed(kind).into();
    }
    // Two schemas, so that a generated client still takes its language's own dates.
    let relative = typed(Type::String).pattern(Some(format!("^{}$", relative_date(kind))));
    AnyOfBuilder::new().item(fixed(kind)).item(relative).into()
}

fn relative_date(kind: ValueType) -> &'static str {
    match kind {
        ValueType::Date => "today([+-][0-9]+(d|w|mo|y))?",
        _ => "(today|now)([+-][0-9]+(min|h|d|w|mo|y))?",
    }
}

/// Like [`of_type`], but without relative dates.
fn fixed(kind: ValueType) -> ObjectBuilder {
    let string = |format| typed(Type::String).format(Some(format));
    match kind {
        // Empty text is read as no value at all.
        ValueType::Text => typed(Type::String).min_length(Some(1)),
        ValueType::Integer => {
            typed(Type::Integer).format(Some(SchemaFormat::KnownFormat(KnownFormat::Int64)))
        }
        ValueType::Decimal => typed(Type::Number),
        ValueType::Boolean => typed(Type::Boolean),
        ValueType::Date => string(SchemaFormat::KnownFormat(KnownFormat::Date)),
        ValueType::DateTime => string(SchemaFormat::KnownFormat(KnownFormat::DateTime)),
        // JSON Schema's `time` has an offset, and ours has none.
        ValueType::Time => string(SchemaFormat::Custom("time-local".into())),
        ValueType::Uuid => string(SchemaFormat::Custom("uuid".into())),
    }
}

fn range_of(kind: ValueType) -> ObjectBuilder {
    const DATE: &str = "[0-9]{4}-[0-9]{2}-[0-9]{2}";
    const YEAR_OR_MONTH: &str = "[0-9]{4}(-[0-9]{2})?";
    const TIME: &str = r"[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?";
    let end = match kind {
        ValueType::Integer => "-?[0-9]+".into(),
        ValueType::Decimal => r"-?[0-9]+(\.[0-9]+)?".into(),
        ValueType::Date => format!("({DATE}|{YEAR_OR_MONTH}|{})", relative_date(kind)),
        ValueType::DateTime => {
            format!(
                "({DATE}(T{TIME}(Z|[+-][0-9]{{2}}:[0-9]{{2}})?)?|{YEAR_OR_MONTH}|{})",
                relative_date(kind)
            )
        }
        ValueType::Time => TIME.into(),
        ValueType::Text | ValueType::Boolean | ValueType::Uuid => ".+".to_owned(),
    };
    typed(Type::String).pattern(Some(format!(r"^({end}(\.\.({end})?)?|\.\.{end})$")))
}

#[derive(Clone, Copy)]
pub(super) struct FieldValues<'a> {
    pub schema: &'a Schema,
    pub field: &'a FieldDef,
    pub described: &'a FieldDescription,
}

impl FieldValues<'_> {
    fn has_slugs(self) -> bool {
        self.described
            .choices
            .iter()
            .any(|choice| choice.slug != choice.value.to_string())
    }

    /// Whether a value is read as JSON where it can be.
    pub(super) fn reads_json(self) -> bool {
        self.schema.syntaxes.json && !self.field.is_search()
    }

    /// What a client sends for the value, in the type that [`Self::one`] has.
    fn sent(self, value: &Value) -> Json {
        match (
            self.field
                .slug(value)
                .filter(|_| self.has_slugs())
                .or(value.as_str()),
            value,
        ) {
            (Some(text), _) if self.reads_json() && is_json(text) => json!(text).to_string().into(),
            (Some(text), _) => text.into(),
            (None, Value::Decimal(number)) => nearest_float(*number).into(),
            (None, _) => json!(value),
        }
    }

    pub(super) fn default(self) -> Option<Json> {
        let mut items = self.field.default.iter().map(|item| match item {
            Item::One(value) if !self.field.range => self.sent(value),
            range => range.to_string().into(),
        });
        if self.field.many && items.len() > 0 {
            Some(items.collect())
        } else {
            items.next()
        }
    }

    /// One value or range, as the field's own key takes it.
    pub(super) fn item(self) -> JsonSchema {
        if self.field.range {
            range_of(self.field.kind).into()
        } else {
            self.one()
        }
    }

    /// One value under all of the field's rules.
    pub(super) fn one(self) -> JsonSchema {
        let described = self.described;
        if !described.choices.is_empty() {
            let is_relative = described
                .choices
                .iter()
                .any(|choice| matches!(choice.value, Value::Relative(_)));
            let is_text = self.has_slugs() || is_relative || self.field.kind == ValueType::Text;
            let values = described
                .choices
                .iter()
                .map(|choice| self.sent(&choice.value));
            return if is_text {
                typed(Type::String)
            } else {
                fixed(self.field.kind)
            }
            .enum_values(Some(values))
            .into();
        }
        if self.field.kind != ValueType::Text {
            return self.bound();
        }
        let length = |bound: &Option<Value>| usize::try_from(bound.as_ref()?.as_i64()?).ok();
        let pattern = described
            .pattern
            .as_ref()
            .map(|pattern| format!("^(?:{pattern})$"));
        let text = typed(Type::String).pattern(pattern);
        text.min_length(length(&described.min).max(Some(1)))
            .max_length(length(&described.max))
            .into()
    }

    /// The operand of `gt` and similar operators, which need not be a choice.
    pub(super) fn bound(self) -> JsonSchema {
        if !self.field.kind.is_number() {
            return of_type(self.field.kind);
        }
        let number = |bound: &Option<Value>| match bound.as_ref()? {
            Value::Integer(number) => Some(utoipa::Number::from(*number)),
            other => other
                .as_decimal()
                .map(|number| nearest_float(number).into()),
        };
        fixed(self.field.kind)
            .minimum(number(&self.described.min))
            .maximum(number(&self.described.max))
            .into()
    }
}
