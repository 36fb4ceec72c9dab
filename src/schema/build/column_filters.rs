//! `where`, on a field and on a lookup: columns that must hold a constant, or a value from the app.

use std::borrow::Cow;

use crate::condition::{Connective, Logic, Operator};
use crate::error::{ConfigError, suggestion};
use crate::schema::expr::{Compare, Expr, Operand, Term};
use crate::schema::stated::{Field, Lookup, LookupSource, Stated, StatedValue};
use crate::schema::{ColumnFilter, FieldDef, LookupDef, Schema};
use crate::value::{Input, ValueType};

/// Declares a hidden field for each column that a field's `where` names, so that backends find and check that
/// column as they do any other. These fields come last.
pub(super) fn with_helper_fields(stated: &Stated) -> Result<Cow<'_, Stated>, ConfigError> {
    let mut extended = Cow::Borrowed(stated);
    for field in &stated.fields {
        for (column, given) in &field.item_filter {
            let helper = helper_field(stated, field, column, given);
            let helper = helper.map_err(|problem| {
                ConfigError::field(&field.name, format!("`where`: {problem}"))
            })?;
            extended.to_mut().fields.push(helper);
        }
    }
    Ok(extended)
}

/// A name that a `path[…]` expression can hold, so that a condition still prints as text that reads back.
fn helper_name(field: &str, column: &str) -> String {
    let name = format!("{field}_where_{column}");
    name.replace(|c: char| !c.is_alphanumeric(), "_")
}

fn helper_field(
    stated: &Stated,
    field: &Field,
    column: &str,
    given: &StatedValue,
) -> Result<Field, String> {
    let own_column = field.column.as_deref().unwrap_or(&field.name);
    let Some((path, _)) = own_column.rsplit_once('.').filter(|_| !field.family) else {
        return Err("it needs a `column` in a list or a related table, as `detail.value`".into());
    };
    if column.contains('.') {
        return Err(format!(
            "`{column}` has a dot; name a column of `{path}` itself"
        ));
    }
    let whole = format!("{path}.{column}");
    let declared = stated
        .fields
        .iter()
        .find(|other| other.column.as_ref().unwrap_or(&other.name) == &whole);
    let kind = declared.map_or_else(|| kind_of(stated, given), |other| Ok(other.kind))?;
    Ok(Field::new(helper_name(&field.name, column), kind)
        .column(whole)
        .hidden())
}

/// The name after the `$` of a placeholder. `$$` starts a constant with a dollar sign.
fn placeholder(input: &Input) -> Option<&str> {
    let Input::Text(text) = input else {
        return None;
    };
    text.strip_prefix('$').filter(|name| !name.starts_with('$'))
}

fn inputs(given: &StatedValue) -> Result<&[Input], String> {
    match given
        .input()
        .map_err(|refusal| refusal.to_string())?
        .as_list()
    {
        [] => Err("a column has no value; give one, or a list of them".into()),
        inputs => Ok(inputs),
    }
}

/// The type of the first value.
fn kind_of(stated: &Stated, given: &StatedValue) -> Result<ValueType, String> {
    let first = &inputs(given)?[0];
    Ok(match (placeholder(first), first) {
        (Some(name), _) => stated
            .fields
            .iter()
            .find(|field| field.name == name)
            .map_or(ValueType::Text, |field| field.kind),
        (None, Input::Boolean(_)) => ValueType::Boolean,
        (None, Input::Integer(_)) => ValueType::Integer,
        (None, _) => ValueType::Text,
    })
}

pub(super) fn build(schema: &mut Schema, stated: &Stated) -> Result<(), ConfigError> {
    for (index, source) in stated.fields.iter().enumerate() {
        let mistake = |problem| ConfigError::field(&source.name, problem);
        let field = &schema.fields[index];
        let item_filter = item_filter(schema, field, source).map_err(mistake)?;
        let lookup = source
            .lookup
            .as_ref()
            .map(|lookup| lookup_def(schema, stated, field, lookup));
        schema.fields[index].lookup = lookup.transpose().map_err(mistake)?;
        schema.fields[index].item_filter = item_filter;
    }
    Ok(())
}

fn item_filter(schema: &Schema, field: &FieldDef, source: &Field) -> Result<Option<Expr>, String> {
    let mut parts = Vec::new();
    for (column, given) in &source.item_filter {
        if !field.has_column() {
            return Err("`where` needs a field with a `column` of its own".into());
        }
        let target = schema
            .by_app_name(&helper_name(&source.name, column))
            .map_err(|refusal| refusal.to_string())?;
        let operands = operands(schema, schema.field(target.field).kind, given)?;
        parts.push(Logic::Term(Term::Compare(Compare {
            target,
            op: Operator::In,
            operands: operands.into(),
        })));
    }
    Ok(Logic::group(Connective::And, parts))
}

fn lookup_def(
    schema: &Schema,
    stated: &Stated,
    field: &FieldDef,
    lookup: &Lookup,
) -> Result<Box<LookupDef>, String> {
    let source = lookup.source()?;
    if let LookupSource::OwnValues { separator } = &source {
        if !field.has_column() || field.family {
            return Err("a `lookup` with no `table` needs a field with one column".into());
        }
        if separator.is_some() && field.kind != ValueType::Text {
            return Err("the `separator` of `lookup` needs a field of text".into());
        }
    }
    let column_filter = |(column, given): (&String, &StatedValue)| {
        let kind = kind_of(stated, given)?;
        Ok(ColumnFilter {
            column: column.clone(),
            kind,
            operands: operands(schema, kind, given)?,
        })
    };
    let filter = lookup.filter.as_ref().map(|filter| {
        filter
            .iter()
            .map(column_filter)
            .collect::<Result<_, String>>()
    });
    Ok(Box::new(LookupDef {
        source,
        is_permanent: lookup.permanent,
        filter: filter.transpose()?,
    }))
}

fn operands(schema: &Schema, kind: ValueType, given: &StatedValue) -> Result<Vec<Operand>, String> {
    let operands = inputs(given)?.iter().map(|input| match placeholder(input) {
        Some(name) => app_operand(schema, kind, name),
        None => constant(schema, kind, input),
    });
    operands
        .collect::<Result<_, _>>()
        .map_err(|problem| format!("`where`: {problem}"))
}

fn app_operand(schema: &Schema, kind: ValueType, name: &str) -> Result<Operand, String> {
    let app_fields = schema.app_fields.iter().map(|id| schema.field(*id));
    match app_fields.clone().find(|field| field.name == name) {
        Some(field) if field.kind == kind && !field.range => Ok(Operand::Field(field.id)),
        Some(_) => Err(format!(
            "`${name}` must be a value of the type {kind}, and no range"
        )),
        None => {
            let hint = suggestion(name, app_fields.map(|field| field.name.as_str()));
            Err(format!("`${name}` is no field with `from_app`; {hint}"))
        }
    }
}

fn constant(schema: &Schema, kind: ValueType, input: &Input) -> Result<Operand, String> {
    let text = input
        .text()
        .ok_or("expected a value, or a list of values")?;
    let text = text.strip_prefix('$').unwrap_or(&text);
    let value = kind.read(text, &schema.time.zone);
    value
        .map(Operand::Value)
        .map_err(|refusal| refusal.to_string())
}
