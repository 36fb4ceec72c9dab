//! The parameters that belong to no field: sort, paging, `select`, `include` and the syntaxes' own.

use utoipa::openapi::path::{Parameter, ParameterStyle};
use utoipa::openapi::schema::{ArrayBuilder, Type};

use super::{query, typed};
use crate::api::config::describe::{Description, PagingDescription, SortDescription};
use crate::schema::Schema;

pub(super) fn parameters(schema: &Schema, description: &Description) -> Vec<Parameter> {
    let mut parameters: Vec<_> = description.sort.iter().flat_map(sort).collect();
    parameters.extend(description.paging.iter().flat_map(paging));
    for (name, help, allowed) in [
        ("select", "The attributes to give.", &description.select),
        (
            "include",
            "The related data to give too.",
            &description.include,
        ),
    ] {
        parameters.extend(
            (!allowed.is_empty()).then(|| comma_list(name, help.into(), words(allowed.clone()))),
        );
    }
    if let Some(help) = filter_help(schema, description) {
        parameters.push(query("filter", help, typed(Type::String)).build());
    }
    if let Some(pairs) = &schema.syntaxes.pairs {
        let help = format!(
            "Pairs, as `name{0}a{1}b{2}other{0}null`.",
            pairs.after_name, pairs.between_values, pairs.between_pairs
        );
        parameters.push(query(&pairs.key, help, typed(Type::String)).build());
    }
    parameters
}

fn words(words: impl IntoIterator<Item = impl Into<serde_json::Value>>) -> ArrayBuilder {
    ArrayBuilder::new().items(typed(Type::String).enum_values(Some(words)))
}

fn comma_list(name: &str, help: String, list: ArrayBuilder) -> Parameter {
    query(name, help, list)
        .style(Some(ParameterStyle::Form))
        .explode(Some(false))
        .build()
}

fn sort(sort: &SortDescription) -> Vec<Parameter> {
    let keys = || {
        let signed = sort
            .options
            .iter()
            .flat_map(|option| ["", "-"].map(|sign| (sign, option)));
        signed.map(|(sign, option)| {
            (
                format!("{sign}{}", option.name),
                format!("{sign}{}", option.url),
            )
        })
    };
    let default: Vec<_> = sort
        .default
        .iter()
        .filter_map(|key| keys().find(|(name, _)| name == key))
        .map(|(_, url)| url)
        .collect();
    let mut help =
        "What to sort by. A minus sorts descending, and the first mention of a name wins."
            .to_owned();
    for option in sort.options.iter().filter(|option| option.search.is_some()) {
        help += &format!(
            " `{}` puts the best matches of the search first.",
            option.url
        );
    }
    let mut list = words(keys().map(|(_, url)| url));
    // Some clients send every default, and a default with a minus would conflict with the direction
    // `asc`.
    match (default.is_empty(), sort.direction.is_empty()) {
        (true, _) => {}
        (false, true) => list = list.default(Some(default.into())),
        (false, false) => help += &format!(" The default is `{}`.", default.join(",")),
    }
    let directions = sort.direction.iter().map(|name| {
        let help = format!(
            "The direction of each key of `{}`, in their order, in place of a minus.",
            sort.url
        );
        comma_list(
            name,
            help,
            words(["asc", "desc"]).max_items(Some(sort.options.len())),
        )
    });
    [comma_list(&sort.url, help, list)]
        .into_iter()
        .chain(directions)
        .collect()
}

fn paging(paging: &PagingDescription) -> Vec<Parameter> {
    let PagingDescription {
        url,
        per_page_url,
        per_page,
        max_page,
        max_per_page,
        offset,
        cursor,
        ..
    } = paging;
    let number = |name: &str, help: &str, default: u32, most: u32| {
        let number = typed(Type::Integer).minimum(Some(1)).maximum(Some(most));
        // Some clients send every default, and these would conflict with `offset` and `limit`.
        match offset {
            true => query(name, format!("{help} The default is {default}."), number).build(),
            false => query(name, help, number.default(Some(default.into()))).build(),
        }
    };
    let mut parameters = vec![
        number(url, "The page.", 1, *max_page),
        number(
            per_page_url,
            "The rows on a page.",
            *per_page,
            *max_per_page,
        ),
    ];
    if *offset {
        let help =
            format!("The rows to skip, in place of `{url}`. Fewer than {max_page} pages of them.");
        let most = u64::from(*max_page) * u64::from(*per_page) - 1;
        parameters.push(
            query(
                "offset",
                help,
                typed(Type::Integer).minimum(Some(0)).maximum(Some(most)),
            )
            .build(),
        );
        if !per_page_url.eq_ignore_ascii_case("limit") {
            let help = format!("The rows to give, in place of `{per_page_url}`.");
            parameters.push(number("limit", &help, *per_page, *max_per_page));
        }
    }
    if *cursor {
        for (name, page) in [("after", "next"), ("before", "previous")] {
            let help = format!(
                "The cursor of the {page} page, from an answer's `cursors.{name}` or its `Link` header. Send one \
                 cursor, in place of `{url}`, with the filters and the sort of that answer."
            );
            parameters.push(query(name, help, typed(Type::String).min_length(Some(1))).build());
        }
    }
    parameters
}

fn filter_help(schema: &Schema, description: &Description) -> Option<String> {
    const OBJECT: &str = "JSON object of parameters, as `{\"name\":\"value\"}`.";
    if !schema.syntaxes.expression {
        return schema.syntaxes.json.then(|| format!("A {OBJECT}"));
    }
    let mut help = "An expression, as `a eq 'x' and not (b gt 5 or c eq null)`.".to_owned();
    for scope in &description.scopes {
        let types: Vec<_> = scope.args.iter().map(ToString::to_string).collect();
        help += &format!(" It may call `{}({})`.", scope.name, types.join(", "));
    }
    help.extend(schema.syntaxes.json.then(|| format!(" Or a {OBJECT}")));
    Some(help)
}
