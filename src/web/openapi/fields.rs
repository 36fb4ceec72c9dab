//! The parameters of one field: its own, and one for each operator.

use utoipa::openapi::path::{Parameter, ParameterStyle};
use utoipa::openapi::schema::{AnyOfBuilder, ArrayBuilder, ObjectBuilder, Schema, Type};
use utoipa::openapi::{RefOr, Required};

use super::values::{FieldValues, of_type};
use super::{query, typed};
use crate::condition::Operator;
use crate::schema::{Derivation, FieldDef};
use crate::value::{Value, ValueType};

pub(super) fn parameters(values: FieldValues<'_>) -> impl Iterator<Item = Parameter> {
    let operators = values
        .described
        .operators
        .iter()
        .filter(move |_| has_operator_keys(values));
    let operators = operators.filter_map(|name| Operator::named(values.schema, name));
    [own_parameter(values)]
        .into_iter()
        .chain(operators.map(move |op| operator_parameter(values, op)))
}

fn has_operator_keys(values: FieldValues<'_>) -> bool {
    values.schema.syntaxes.operators && !values.field.family
}

/// A client sends nothing for an empty list, which does not mean the same as an empty list.
fn list(values: FieldValues<'_>, item: Schema) -> ArrayBuilder {
    let list = ArrayBuilder::new().items(RefOr::T(item));
    list.min_items(Some(1))
        .max_items(Some(values.schema.limits.values))
}

fn own_parameter(values: FieldValues<'_>) -> Parameter {
    let (field, mut name, (schema, mut help)) = (
        values.field,
        values.described.url.clone(),
        own_schema(values),
    );
    let parameter = if field.family || field.objects.is_some() {
        if field.family && field.many {
            help +=
                &format!(" Repeat a key for each of its values: `{name}[key]=a&{name}[key]=b`.");
        }
        help.extend(
            field
                .split
                .iter()
                .map(|separator| format!(" A value is cut at each `{separator}`.")),
        );
        if let Some(first) = values.described.fields.first() {
            help += &format!(
                " A list of objects, each under its number: `{name}[0][{}]`.",
                first.url
            );
        }
        query(&name, help, schema)
            .style(Some(ParameterStyle::DeepObject))
            .explode(Some(true))
    } else {
        // A value under `name[]` is never cut.
        name.extend(field.split.is_some().then_some("[]"));
        query(&name, help, schema)
    };
    parameter
        .required(if is_required(field) {
            Required::True
        } else {
            Required::False
        })
        .build()
}

fn is_required(field: &FieldDef) -> bool {
    field.required && field.default.is_empty() && field.when.is_empty()
}

/// The schema of everything that the field accepts, and its description.
fn own_schema(values: FieldValues<'_>) -> (Schema, String) {
    let field = values.field;
    let mut help = help(values);
    let mut default = values.default();
    if let Some(schema) = &field.objects {
        return (objects(values, schema), help);
    }
    // Some clients send every default. These would be refused while `when` is not met, beside `[gte]`, or
    // beside the same value in the opposite field.
    let may_clash = !field.when.is_empty()
        || field.range && has_operator_keys(values)
        || field.opposite.is_some();
    if let Some(default) = default.take_if(|_| may_clash) {
        help += &format!(" The default is `{default}`.");
    }
    let item: Schema = if field.default.is_empty() || field.param || field.required {
        values.item()
    } else {
        help += " An empty value clears the default.";
        let empty = typed(Type::String).enum_values(Some([""]));
        AnyOfBuilder::new().item(values.item()).item(empty).into()
    };
    let schema = if field.many {
        list(values, item).default(default).into()
    } else {
        with_default(item, default)
    };
    if !field.family {
        return (schema, help);
    }
    let keys = typed(Type::String).pattern(Some(r"^[\p{L}\p{M}\p{N}_-]+$"));
    let members = ObjectBuilder::new()
        .property_names(Some(keys))
        .additional_properties(Some(schema));
    (
        members
            .min_properties(is_required(field).then_some(1))
            .into(),
        help,
    )
}

fn objects(values: FieldValues<'_>, schema: &crate::schema::Schema) -> Schema {
    let mut object = typed(Type::Object);
    for (field, described) in schema.visible().zip(&values.described.fields) {
        let (mut property, help) = own_schema(FieldValues {
            schema,
            field,
            described,
        });
        match &mut property {
            Schema::Object(it) => it.description = Some(help),
            Schema::Array(it) => it.description = Some(help),
            Schema::AnyOf(it) => it.description = Some(help),
            _ => {}
        }
        object = object.property(&described.url, property);
        if is_required(field) {
            object = object.required(&described.url);
        }
    }
    let count = |bound: &Option<Value>| usize::try_from(bound.as_ref()?.as_i64()?).ok();
    let most = count(&values.described.max).unwrap_or(values.schema.limits.values);
    list(values, object.into())
        .min_items(count(&values.described.min).max(Some(1)))
        .max_items(Some(most))
        .into()
}

fn with_default(mut schema: Schema, default: Option<serde_json::Value>) -> Schema {
    match &mut schema {
        Schema::Object(object) => object.default = default,
        Schema::AnyOf(any) => any.default = default,
        _ => {}
    }
    schema
}

/// Describes what a schema cannot express.
fn help(values: FieldValues<'_>) -> String {
    let FieldValues {
        schema,
        field,
        described,
    } = values;
    let mut help = format!("{}.", field.label);
    if field.range {
        help += &format!(
            " A range of {}s that includes its ends, the lesser first: `a..b`, `a..`, `..b`, or one value.",
            field.kind
        );
    }
    if field.kind.has_days() && field.choices.is_none() {
        help += " A date may be relative, as `today-7d`.";
        help.extend(
            field
                .range
                .then_some(" A month or a year, as `2024-03`, stands for all of its days."),
        );
    }
    help += &matching_help(values);
    if field.kind != ValueType::Text && (field.range || !field.kind.is_number()) {
        help.extend(described.min.iter().map(|min| format!(" At least {min}.")));
        help.extend(described.max.iter().map(|max| format!(" At most {max}.")));
    }
    if field.ordered {
        help += " The values keep their order and their repeats.";
    }
    if field.all {
        help += " A row must match each value.";
    }
    for (other, wanted) in &field.when {
        let other = schema.field(*other);
        let spelled = |value: &Value| {
            other
                .slug(value)
                .map_or_else(|| format!("`{value}`"), |it| format!("`{it}`"))
        };
        let wanted: Vec<_> = wanted.iter().map(spelled).collect();
        help += &format!(
            " Only while `{}` is {}.",
            other.placement.url,
            wanted.join(" or ")
        );
    }
    help.extend(
        field
            .needs
            .iter()
            .map(|other| format!(" Needs `{}` too.", schema.field(*other).placement.url)),
    );
    if field.choices.is_none() {
        help += json_help(values, field.kind);
    }
    help
}

/// Describes which rows match, if the match is not plain equality.
fn matching_help(FieldValues { schema, field, .. }: FieldValues<'_>) -> String {
    let mut help = String::from(match &field.derivation {
        Some(Derivation::Search(_)) if field.matching.is_some() => {
            " A search by words. `\"two words\"` is a phrase, and a row must not have a `-word`. The response's `search` tells if the text was repaired."
        }
        Some(Derivation::Search(_)) => {
            " A search: a row must hold each word. `\"two words\"` is one word, and a row must not hold a `-word`."
        }
        Some(Derivation::Buckets { .. }) => {
            " Each choice is a bucket, which holds its lower end and not its upper."
        }
        Some(Derivation::Excludes(_)) => " A row must have none of these values.",
        Some(Derivation::Means(_)) | None => "",
    });
    if field.tree().is_some() {
        help +=
            " A node of a tree, by its path from the root. It stands for the nodes below it too.";
    }
    if let Some(other) = field
        .opposite
        .map(|other| schema.field(other))
        .filter(|other| !other.hidden)
    {
        help += &format!(" No value may be in `{}` too.", other.placement.url);
    }
    help
}

fn json_help(values: FieldValues<'_>, kind: ValueType) -> &'static str {
    match values.reads_json() && kind == ValueType::Text {
        true => {
            " Text that is a JSON string, list or object is read as JSON. Send such text as a JSON string."
        }
        false => "",
    }
}

fn operator_parameter(values: FieldValues<'_>, op: Operator) -> Parameter {
    let FieldValues {
        schema,
        field,
        described,
    } = values;
    let mut name = format!("{}[{}]", described.url, op.name(schema));
    let mut help = format!("{}, with the operator `{}`.", field.label, op.name(schema));
    if field.range && !field.many && matches!(op, Operator::Gte | Operator::Lte) {
        help += &format!(
            " It is an end of `{}`, so give only one of the two.",
            described.url
        );
    }
    let (operand, kind) = match op {
        Operator::Custom(index) => {
            let kind = schema.operators[index as usize].operand;
            (of_type(kind), kind)
        }
        _ if op.takes_no_value() => (of_type(ValueType::Boolean), ValueType::Boolean),
        _ if op.is_equality() => (values.one(), field.kind),
        _ => (values.bound(), field.kind),
    };
    if field.choices.is_none() || !op.is_equality() {
        help += json_help(values, kind);
    }
    if !op.takes_list() {
        return query(&name, help, operand).build();
    }
    // `name[in]` is cut at commas, escaped ones too.
    name += "[]";
    query(&name, help, list(values, operand)).build()
}
