//! Checks one field by itself. What it says about other fields is left to `derived` and `dependencies`.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rust_decimal::Decimal;

use super::names::check_name;
use crate::condition::DataForm;
use crate::error::{Echo, suggestion};
use crate::schema::Interval;
use crate::schema::field::{FacetDef, FieldDef, FieldId, Rules};
use crate::schema::layout::Placement;
use crate::schema::stated::{Choice, FacetOptions, Field, Lookup, StatedValue};
use crate::schema::{ChoiceDef, Choices};
use crate::value::text::trim;
use crate::value::{Bounds, Calendar, Input, Value, ValueType, Zone};

pub(super) fn build(
    source: &Field,
    id: FieldId,
    calendar: Calendar<'_>,
) -> Result<FieldDef, String> {
    check_keys(source)?;
    check_options(source)?;
    check_form(source)?;
    let mut field = FieldDef {
        id,
        name: source.name.as_str().into(),
        label: source.label.as_deref().unwrap_or(&source.name).into(),
        unit: source.unit.as_deref().map(Box::from),
        decimals: source.decimals,
        column: source.column.as_deref().unwrap_or(&source.name).into(),
        placement: Placement::named(source.url.as_deref().unwrap_or(&source.name)),
        also: source.also.clone(),
        kind: source.kind,
        form: DataForm {
            stored: source.stored,
            is_folded: source.fold,
        },
        has_warned_of_spelling: AtomicBool::new(false),
        ordered: source.ordered,
        objects: None,
        many: source.many || source.all || source.ordered || source.excludes.is_some(),
        all: source.all,
        range: source.range,
        family: source.family,
        param: source.param,
        hidden: source.hidden || source.from_app || source.is_withheld,
        from_app: source.from_app,
        is_withheld: source.is_withheld,
        required: source.required,
        split: source.split.as_deref().map(Into::into),
        cuts_commas: false,
        is_independent: false,
        choices: None,
        rules: rules(source, calendar)?,
        default: Vec::new(),
        when: Vec::new(),
        app_when: Vec::new(),
        item_filter: None,
        lookup: None,
        operators: None,
        is_derived: source.means.is_some()
            || source.buckets.is_some()
            || source.excludes.is_some()
            || source.search.is_some()
            || source.choices.as_ref().is_some_and(|list| {
                !list.is_empty() && list.iter().all(|choice| choice.means.is_some())
            }),
        derivation: None,
        matching: None,
        choice_means: Vec::new(),
        opposite: None,
        facet: FacetDef::default(),
        needs: Vec::new(),
    };
    if let Some(Rules {
        bounds: Bounds {
            min: Some(min),
            max: Some(max),
        },
        ..
    }) = field.rules.as_deref()
        && field.is_after(min, max, calendar)
    {
        return Err(format!("`min` ({min}) is above `max` ({max}); swap them"));
    }
    if source.buckets.is_none() && source.excludes.is_none() {
        field.choices = source
            .choices
            .as_deref()
            .map(|list| choices(&field, list, calendar))
            .transpose()?
            .map(Arc::new)
            .or_else(|| source.loaded.clone());
        finish(&mut field, source, calendar)?;
    }
    Ok(field)
}

fn check_form(source: &Field) -> Result<(), String> {
    let is_derived = source.means.is_some()
        || source.buckets.is_some()
        || source.excludes.is_some()
        || source.search.is_some();
    let problem = match source.stored {
        _ if source.fold && source.kind != ValueType::Text => "`fold` needs a field of text",
        _ if source.fold && source.from_app => {
            "`fold` would make one tenant of two; remove it from a `from_app` field"
        }
        stored if (stored.is_some() || source.fold) && (is_derived || source.param) => {
            "`fold` and `stored` need a field with a column of its own"
        }
        Some(_) if source.family => "a family's values are JSON already; remove `stored`",
        Some(form) if form.unix_unit().is_some() && !source.kind.has_days() => {
            "that `stored` needs the type `date` or `datetime`"
        }
        _ => return Ok(()),
    };
    Err(problem.into())
}

/// Runs the checks that need the field's type and choices, which may come from another field.
pub(super) fn finish(
    field: &mut FieldDef,
    source: &Field,
    calendar: Calendar<'_>,
) -> Result<(), String> {
    field.cuts_commas = field.many && field.holds_no_comma();
    if let Some(default) = &source.default {
        let items = default
            .input()
            .and_then(|input| field.items_from(input, calendar));
        field.default = items
            .map_err(|refusal| format!("`default` breaks the field's own rules: {refusal}"))?;
    }
    if let Some(options) = &source.facet {
        field.facet = facet(field, options, calendar.zone())
            .map_err(|problem| format!("`facet`: {problem}"))?;
    }
    Ok(())
}

fn facet(field: &FieldDef, options: &FacetOptions, zone: &Zone) -> Result<FacetDef, String> {
    let FacetOptions {
        order,
        zeros,
        limit,
        interval,
    } = options.clone();
    match interval {
        Some(_) if !field.range || !field.has_column() => {
            Err("`interval` needs `range`, on a field with a column".into())
        }
        Some(_) if field.kind == ValueType::Time => Err("`interval` needs numbers or dates".into()),
        _ if field.range && (order.is_some() || zeros || limit.is_some()) => {
            Err("a range takes only `interval`".into())
        }
        interval => {
            let interval = interval
                .map(|interval| Interval::read(&scalar(&interval)?, field.kind, zone))
                .transpose()?;
            Ok(FacetDef {
                order,
                zeros,
                limit,
                interval,
            })
        }
    }
}

fn check_keys(source: &Field) -> Result<(), String> {
    if let Some(key) = source.unknown_keys.keys().next() {
        return Err(format!(
            "unknown key {}; {}",
            Echo(key),
            suggestion(key, Field::KEYS.split_whitespace())
        ));
    }
    for name in [&source.name]
        .into_iter()
        .chain(&source.url)
        .chain(&source.also)
    {
        check_name(name)?;
    }
    match &source.column {
        Some(column) if column.split('.').any(str::is_empty) || column.contains('\0') => {
            Err(format!(
                "{} is not a column; expected a name, or names with dots between them",
                Echo(column)
            ))
        }
        _ => Ok(()),
    }
}

fn check_options(field: &Field) -> Result<(), String> {
    let kind = field.kind;
    let unsuited = [
        ("range", field.range && !kind.takes_ranges()),
        ("unit", field.unit.is_some() && !kind.is_number()),
        (
            "decimals",
            field.decimals.is_some() && kind != ValueType::Decimal,
        ),
        (
            "pattern",
            field.pattern.is_some() && kind != ValueType::Text,
        ),
        (
            "min",
            field.min.is_some() && matches!(kind, ValueType::Boolean | ValueType::Uuid),
        ),
        (
            "max",
            field.max.is_some() && matches!(kind, ValueType::Boolean | ValueType::Uuid),
        ),
    ];
    if let Some((option, _)) = unsuited.iter().find(|(_, wrong)| *wrong) {
        return Err(format!(
            "`{option}` does not suit the type {kind}; remove it, or change `type`"
        ));
    }
    if field.unit.as_ref().is_some_and(|unit| !unit.contains("{}")) {
        return Err("`unit` needs `{}` for the number, as in `{} kg`".into());
    }
    if field
        .decimals
        .is_some_and(|digits| digits > Decimal::MAX_SCALE)
    {
        return Err(format!("`decimals` is more than {}", Decimal::MAX_SCALE));
    }
    let has_default = field.default.is_some();
    let has_means = field.means.is_some();
    let choices = || field.choices.as_deref().into_iter().flatten();
    let lookup = field.lookup.as_ref();
    let is_tree =
        choices().any(|choice| choice.parent.is_some()) || lookup.is_some_and(Lookup::is_tree);
    let has_choice_means = choices().any(|choice| choice.means.is_some());
    let clashes = [
        ("range", "choices", field.range && field.choices.is_some()),
        ("family", "default", field.family && has_default),
        ("family", "means", field.family && has_means),
        ("param", "means", field.param && has_means),
        ("param", "all", field.param && field.all),
        ("param", "column", field.param && field.column.is_some()),
        (
            "param",
            "operators",
            field.param && field.operators.is_some(),
        ),
        ("means", "column", has_means && field.column.is_some()),
        ("hidden", "param", field.hidden && field.param),
        ("hidden", "default", field.hidden && has_default),
        ("hidden", "required", field.hidden && field.required),
        ("from_app", "hidden", field.from_app && field.hidden),
        ("from_app", "default", field.from_app && has_default),
        ("from_app", "lookup", field.from_app && lookup.is_some()),
        ("from_app", "family", field.from_app && field.family),
        ("from_app", "url", field.from_app && field.url.is_some()),
        ("from_app", "ordered", field.from_app && field.ordered),
        (
            "from_app",
            "fields",
            field.from_app && field.fields.is_some(),
        ),
        (
            "from_app",
            "excludes",
            field.from_app && field.excludes.is_some(),
        ),
        (
            "from_app",
            "search",
            field.from_app && field.search.is_some(),
        ),
        (
            "lookup",
            "choices",
            lookup.is_some() && field.loaded.is_none() && field.choices.is_some(),
        ),
        ("lookup", "range", lookup.is_some() && field.range),
        ("parent", "many", is_tree && (field.many || field.all)),
        (
            "parent",
            "means",
            is_tree && (has_means || has_choice_means),
        ),
        ("parent", "family", is_tree && field.family),
        ("choices", "family", has_choice_means && field.family),
        ("choices", "param", has_choice_means && field.param),
    ];
    let derivations = [
        ("buckets", field.buckets.is_some()),
        ("excludes", field.excludes.is_some()),
        ("search", field.search.is_some()),
    ];
    let of_derived = derivations
        .iter()
        .filter(|(_, is_given)| *is_given)
        .flat_map(|(key, _)| {
            let others = [
                ("means", has_means || has_choice_means),
                ("column", field.column.is_some()),
                ("param", field.param),
                ("lookup", lookup.is_some()),
                ("family", field.family),
                ("range", field.range && *key != "excludes"),
                ("all", field.all && *key == "excludes"),
                ("choices", field.choices.is_some() && *key == "excludes"),
                // It has the rules of the field that it excludes.
                ("min", field.min.is_some() && *key == "excludes"),
                ("max", field.max.is_some() && *key == "excludes"),
                ("pattern", field.pattern.is_some() && *key == "excludes"),
                (
                    "transform",
                    !field.transforms.is_empty() && *key == "excludes",
                ),
                ("check", !field.checks.is_empty() && *key == "excludes"),
                ("type", kind != ValueType::Text && *key == "search"),
            ];
            others
                .into_iter()
                .chain(derivations)
                .map(move |(other, is_given)| (*key, other, is_given && other != *key))
        });
    if let Some((one, other, _)) = clashes
        .into_iter()
        .chain(of_derived)
        .find(|(.., clash)| *clash)
    {
        return Err(format!(
            "`{one}` and `{other}` do not go together; remove one"
        ));
    }
    match field.split.as_deref() {
        Some("") => Err("`split` is empty; give it a separator, as `,`".into()),
        Some(_) if !field.many && !field.all && !field.ordered && field.excludes.is_none() => {
            Err("`split` gives several values; add `many`".into())
        }
        _ => Ok(()),
    }
}

pub(super) fn scalar(given: &StatedValue) -> Result<String, String> {
    let input = given.input().map_err(|refusal| refusal.to_string())?;
    input
        .text()
        .map(|text| text.to_string())
        .ok_or_else(|| "expected a single value".into())
}

fn rules(source: &Field, calendar: Calendar<'_>) -> Result<Option<Box<Rules>>, String> {
    let bound = |key: &str, given: &Option<StatedValue>| -> Result<Option<Value>, String> {
        let Some(given) = given else { return Ok(None) };
        let text = scalar(given).map_err(|problem| format!("`{key}`: {problem}"))?;
        match source.kind {
            ValueType::Text => match text.parse::<u32>() {
                Ok(length) => Ok(Some(Value::Integer(length.into()))),
                Err(_) => Err(format!(
                    "`{key}` of text is a length, but is {}; is `type` missing?",
                    Echo(&text)
                )),
            },
            kind => kind
                .read(trim(&text), calendar.zone())
                .map(Some)
                .map_err(|refusal| format!("`{key}`: {refusal}")),
        }
    };
    #[cfg(not(feature = "regex"))]
    if source.pattern.is_some() {
        return Err("`pattern` needs the `regex` feature of axum-filters".into());
    }
    let rules = Rules {
        bounds: Bounds {
            min: bound("min", &source.min)?,
            max: bound("max", &source.max)?,
        },
        #[cfg(feature = "regex")]
        pattern: source
            .pattern
            .as_deref()
            .map(whole_text_regex)
            .transpose()?,
        transforms: source.transforms.clone(),
        checks: source.checks.clone(),
    };
    let none = rules.bounds == Bounds::default()
        && source.pattern.is_none()
        && rules.transforms.is_empty()
        && rules.checks.is_empty();
    Ok((!none).then(|| Box::new(rules)))
}

#[cfg(feature = "regex")]
fn whole_text_regex(pattern: &str) -> Result<(regex::Regex, crate::value::Text), String> {
    // Under `(?x)` it may end in a comment, which a line break must close.
    let anchored = |end| regex::Regex::new(&format!(r"\A(?:{pattern}{end})\z"));
    // Compiled alone first, since `a)|(b` would pass inside the group and escape the anchors.
    regex::Regex::new(pattern)
        .and_then(|_| anchored("").or_else(|_| anchored("\n")))
        .map(|regex| (regex, pattern.into()))
        .map_err(|error| format!("`pattern` is not a regular expression: {error}"))
}

fn choices(field: &FieldDef, list: &[Choice], calendar: Calendar<'_>) -> Result<Choices, String> {
    let value = |given: &StatedValue| {
        field
            .read_ruled(&scalar(given)?, calendar)
            .map_err(|refusal| refusal.to_string())
    };
    let build = || {
        let values = list
            .iter()
            .map(|choice| value(&choice.value))
            .collect::<Result<Vec<_>, _>>()?;
        let positions: foldhash::HashMap<_, _> = values.iter().zip(0..).collect();
        let position = |parent| {
            let parent = value(parent)?;
            positions
                .get(&parent)
                .copied()
                .ok_or_else(|| format!("the `parent` `{parent}` is not the value of a choice"))
        };
        let built = list.iter().zip(&values).map(|(choice, value)| {
            let built = ChoiceDef::new(
                value.clone(),
                choice.slug.as_deref(),
                choice.label.as_deref(),
            );
            let parent = choice
                .parent
                .as_ref()
                .filter(|parent| parent.input() != Ok(&Input::Null));
            Ok(ChoiceDef {
                also: choice.also.clone(),
                parent: parent.map(position).transpose()?,
                ..built
            })
        });
        Choices::new(built.collect::<Result<_, String>>()?)
    };
    build().map_err(|problem| format!("`choices`: {problem}"))
}
