//! The template functions, whichever engine calls them.

use serde_json::{Value as Json, json};

use crate::api::{FilterConfig, FilterUrl, Filters};
use crate::error::{Code, FilterError, suggestion};
use crate::state::Edit;
use crate::value::{Input, Text};

pub(super) struct Function {
    pub name: &'static str,
    /// The leading parameters may be given by position, if the engine allows it.
    pub parameters: &'static [&'static str],
    run: fn(&Call<'_>) -> Result<Json, FilterError>,
}

/// Listed in the order they are applied, since keyword arguments have no order.
const LINK: &[&str] = &[
    "values",
    "reset",
    "clear",
    "set",
    "add",
    "remove",
    "toggle",
    "sort",
    "toggle_sort",
    "page",
    "base",
    "origin",
    "canonical",
    "fragment",
];

pub(super) const FUNCTIONS: &[Function] = &[
    Function {
        name: "url_for",
        parameters: LINK,
        run: |call| Ok(call.url()?.build()?.into()),
    },
    Function {
        name: "link_for",
        parameters: LINK,
        run: |call| Ok(json!(call.url()?.link()?)),
    },
    Function {
        name: "filter_value",
        parameters: &["name"],
        run: |call| call.current()?.value_as_json(&call.text("name")?),
    },
    Function {
        name: "is_ticked",
        parameters: &["name", "value"],
        run: |call| {
            Ok(call
                .current()?
                .contains_input(&call.text("name")?, call.required("value")?)?
                .into())
        },
    },
    Function {
        name: "filter_form",
        parameters: &["name"],
        run: |call| {
            Ok(json!(
                call.current()?
                    .form(texts("name", call.required("name")?)?)?
            ))
        },
    },
    Function {
        name: "active_filters",
        parameters: &[],
        run: |call| Ok(json!(call.current()?.active_filters()?)),
    },
    Function {
        name: "breadcrumbs",
        parameters: &[],
        run: |call| Ok(json!(call.current()?.breadcrumbs()?)),
    },
    Function {
        name: "sort_links",
        parameters: &[],
        run: |call| Ok(json!(call.current()?.sort_links()?)),
    },
];

struct Call<'a> {
    config: &'a FilterConfig,
    current: Option<&'a Filters>,
    arguments: Input,
}

impl Function {
    /// The error is the message for the template's author.
    pub(super) fn call(
        &self,
        config: &FilterConfig,
        current: Option<&Filters>,
        arguments: Vec<(Text, Input)>,
    ) -> Result<Json, String> {
        if let Some((name, _)) = arguments
            .iter()
            .find(|(name, _)| !self.parameters.contains(&name.as_str()))
        {
            return Err(format!(
                "{}: `{name}` is not an argument; {}",
                self.name,
                suggestion(name, self.parameters.iter().copied())
            ));
        }
        (self.run)(&Call {
            config,
            current,
            arguments: Input::Map(arguments),
        })
        .map_err(|error| format!("{}: {error}", self.name))
    }
}

fn mistake(argument: &str, detail: &str) -> FilterError {
    FilterError::app(argument, Code::InvalidValue, detail)
}

fn texts(argument: &str, input: &Input) -> Result<Vec<Text>, FilterError> {
    input
        .as_list()
        .iter()
        .map(|name| {
            name.text()
                .ok_or_else(|| mistake(argument, "expected a name or a list of names"))
        })
        .collect()
}

impl Call<'_> {
    fn current(&self) -> Result<&Filters, FilterError> {
        self.current
            .ok_or_else(|| mistake("", "the template was not given the current filters"))
    }

    fn required(&self, argument: &str) -> Result<&Input, FilterError> {
        self.arguments
            .get(argument)
            .ok_or_else(|| mistake(argument, "this argument is missing"))
    }

    fn text(&self, argument: &str) -> Result<Text, FilterError> {
        self.required(argument)?
            .text()
            .ok_or_else(|| mistake(argument, "expected text"))
    }

    fn url(&self) -> Result<FilterUrl, FilterError> {
        let start = match (self.arguments.get("values"), self.current) {
            // A link from a map alone still belongs to this request's language and base.
            (Some(_), Some(current)) => current
                .base()
                .into_iter()
                .fold(current.config().url(), FilterUrl::base),
            (Some(_), None) => self.config.url(),
            (None, _) => self.current()?.url(),
        };
        let mut given = LINK
            .iter()
            .filter_map(|argument| Some((*argument, self.arguments.get(argument)?)));
        given.try_fold(start, |url, (argument, input)| {
            self.edit(url, argument, input)
        })
    }

    fn edit(
        &self,
        url: FilterUrl,
        argument: &str,
        input: &Input,
    ) -> Result<FilterUrl, FilterError> {
        let each = |url: FilterUrl, edit| match input {
            Input::Map(entries) => Ok(entries.iter().fold(url, |url, (name, value)| {
                url.edit(edit, name, Ok(value.clone()))
            })),
            _ => Err(mistake(
                argument,
                "expected a map, as `{\"color\": \"red\"}`",
            )),
        };
        Ok(match argument {
            "values" => url.edit_each(Edit::Fill, Ok(input.clone())),
            "reset" => texts(argument, input)?
                .iter()
                .fold(url, |url, name| url.reset(name)),
            "clear" => texts(argument, input)?
                .iter()
                .fold(url, |url, name| url.clear(name)),
            "set" => each(url, Edit::Set)?,
            "add" => each(url, Edit::Add)?,
            "remove" => each(url, Edit::Remove)?,
            "toggle" => each(url, Edit::Toggle)?,
            "toggle_sort" => url.toggle_sort(&self.text(argument)?),
            "base" => url.base(&self.text(argument)?),
            "fragment" => url.fragment(&self.text(argument)?),
            "origin" => url.origin(&self.text(argument)?),
            "canonical" if *input == Input::Boolean(false) => url,
            "canonical" => url.canonical(),
            sort_or_page => url.edit(Edit::Set, sort_or_page, Ok(input.clone())),
        })
    }
}
