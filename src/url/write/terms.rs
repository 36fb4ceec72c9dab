//! Writes the expression: as `filter=`, or as `field[op]=` where that syntax is off.

use super::beyond_limits;
use super::piece::{write_name, write_pair};
use crate::condition::Logic;
use crate::error::{Code, FilterError};
use crate::schema::expr::{self, Budget, Compare, Expr, Operand, Term};
use crate::schema::{Naming, Schema, Setting};
use crate::syntax::operators::{Suffix, suffix};
use crate::value::Text;

pub(super) struct WrittenTerms {
    /// Escaped pairs, each with its rank in the query.
    pub pairs: Vec<(u32, String)>,
    pub values: usize,
}

pub(super) fn write(schema: &Schema, terms: &[Expr]) -> Result<WrittenTerms, FilterError> {
    let limits = &schema.limits;
    let printed = expr::print(schema, terms, Naming::Url);
    if printed.terms > limits.terms {
        return Err(beyond_limits(Budget::too_many(limits.terms, "comparisons")));
    }
    if !schema.syntaxes.expression {
        return as_keys(schema, terms).ok_or_else(|| {
            FilterError::app(
                "where",
                Code::Syntax,
                "operator keys cannot say this; add `expression` to `syntaxes`",
            )
        });
    }
    if printed.depth > limits.depth {
        return Err(beyond_limits(Budget::too_many(
            limits.depth,
            "levels of parentheses and negations",
        )));
    }
    let mut pair = String::new();
    write_pair(
        schema.syntaxes.json,
        &schema.layout.setting(Setting::Where).escaped,
        &printed.text,
        &mut pair,
    );
    Ok(WrittenTerms {
        pairs: vec![(schema.layout.setting(Setting::Where).query_rank, pair)],
        values: printed.values,
    })
}

/// `None` if a term cannot be written as a key that reads back. Only an app's edit can make such a
/// term.
fn as_keys(schema: &Schema, terms: &[Expr]) -> Option<WrittenTerms> {
    let mut pairs = Vec::new();
    let mut values = 0;
    let mut listed_keys = Vec::new();
    for term in terms {
        let (compare, texts) = key_values(schema, term)?;
        let field = schema.field(compare.target.field);
        let operator = compare.op.name(schema);
        let reads_back = matches!(
            suffix(&[operator], field.range),
            Some(Suffix::Operator { .. })
        ) && compare.op.is_allowed(schema, field)
            && texts
                .iter()
                .all(|text| !text.is_empty() && text.trim() == text);
        let mut key = String::new();
        write_name(
            schema,
            &field.placement,
            compare.target.key.as_deref().map(Text::as_str),
            &mut key,
        );
        key += &format!("%5B{operator}%5D");
        if compare.op.takes_list() {
            // All of a field's `[in]` are read as one list.
            listed_keys.push(Some(key.clone()).filter(|key| !listed_keys.contains(key))?);
        }
        let mut pair = String::new();
        let reads_json = schema.syntaxes.json && !field.is_search();
        if compare.op.takes_list() && texts.iter().any(|text| text.contains(',')) {
            texts
                .iter()
                .for_each(|text| write_pair(reads_json, &format!("{key}%5B%5D"), text, &mut pair));
        } else {
            write_pair(reads_json, &key, &texts.join(","), &mut pair);
        }
        values += texts.len();
        pairs.push(reads_back.then_some((field.placement.query_rank + 1, pair))?);
    }
    pairs.sort();
    Some(WrittenTerms { pairs, values })
}

fn key_values<'a>(schema: &Schema, term: &'a Expr) -> Option<(&'a Compare, Vec<String>)> {
    let (inner, holds) = if let Logic::Not(inner) = term {
        (&**inner, false)
    } else {
        (term, true)
    };
    let Logic::Term(Term::Compare(compare)) = inner else {
        return None;
    };
    if compare.op.takes_no_value() {
        return Some((compare, vec![holds.to_string()]));
    }
    let field = schema.field(compare.target.field);
    let texts = compare
        .operands
        .iter()
        .filter_map(Operand::value)
        .map(|value| {
            field
                .slug(value)
                .filter(|_| compare.op.is_equality())
                .map_or_else(|| value.to_string(), str::to_owned)
        });
    holds.then(|| (compare, texts.collect()))
}
