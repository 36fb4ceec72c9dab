//! Completes a word on a full-text index. The index has only stems, so the words are read from some rows that it finds.

use sea_query::{Expr, ExprTrait, Func, SelectStatement};

use crate::backend::plan::{Similarity, WordPlan};
use crate::backend::sql::Query;
use crate::backend::sql::compose::{balanced, from};
use crate::backend::sql::full_text::Index;
use crate::error::FilterError;

const SAMPLED_ROWS: u64 = 100;
/// The most characters to read from each column.
const SAMPLED_CHARS: i32 = 2000;
/// The stem of `running` is shorter than `runnin`, so the index is asked for this many letters fewer.
const ENDING_LETTERS: usize = 4;
const MIN_PREFIX_LETTERS: usize = 3;

/// Builds a statement that returns each row's text as `fact`. `None` if there is nothing to look
/// up.
pub(super) fn statement(
    query: &Query,
    plan: &WordPlan,
) -> Result<Option<SelectStatement>, FilterError> {
    let table = &*query.table.0;
    let is_one_word = !plan.text.is_empty() && plan.text.chars().all(char::is_alphanumeric);
    let indexed = table.indexed_boxes.get(plan.search.field());
    let Some(indexed) =
        indexed.filter(|_| is_one_word && plan.similarity == Similarity::Completion)
    else {
        return Ok(None);
    };
    let dialect = table.mapping.dialect;
    let mut texts = Vec::from_iter(indexed.text_columns.iter().map(|name| table.column(name)));
    let mut prefix = plan.text.clone();
    match &indexed.index.0 {
        _ if !texts.is_empty() => {
            let letters = plan.text.chars().count().saturating_sub(ENDING_LETTERS);
            prefix = plan
                .text
                .chars()
                .take(letters.max(MIN_PREFIX_LETTERS))
                .collect();
        }
        Index::Tsvector { column, .. } => texts.push(dialect.sql(
            "array_to_string(tsvector_to_array({0}), ' ')",
            &[table.column(column)],
        )),
        _ => return Ok(None),
    }
    let charset = table.mapping.text_charset();
    let has_start = texts
        .iter()
        .map(|text| dialect.has_word(text.clone(), &charset, &plan.text));
    let has_start = balanced(has_start.collect::<Result<_, _>>()?, ExprTrait::or);
    let starts = texts.into_iter().map(|text| {
        let arguments = [
            dialect.to_text(text, None),
            Expr::Constant(1.into()),
            Expr::Constant(SAMPLED_CHARS.into()),
        ];
        Func::cust("substr").args(arguments).into()
    });

    let mut rows = query.start_without_columns();
    query.translator().restrict(&mut rows, &plan.rows)?;
    rows.expr_as(dialect.json_list(starts), "fact")
        .and_where(
            indexed
                .index
                .matches(table, indexed.index.prefix_query(&prefix)),
        )
        .and_where_option(has_start)
        .limit(SAMPLED_ROWS);
    let statement = from(rows, "filters_rows").column("fact").take();
    query.parameters(&statement)?;
    Ok(Some(statement))
}

pub(super) fn read(plan: &WordPlan, facts: Vec<String>) -> Vec<(String, u64)> {
    let rows = facts
        .iter()
        .map(|fact| serde_json::from_str::<Vec<Option<String>>>(fact).unwrap_or_default());
    let rows: Vec<_> = rows.collect();
    plan.answer_from(
        rows.iter()
            .map(|texts| texts.iter().flatten().map(String::as_str)),
    )
}
