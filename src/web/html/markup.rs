//! HTML that is kept apart from text by its type, so that nothing is left unescaped by oversight.

use std::borrow::Cow;

use crate::api::{Form, Link};
use crate::value::{Text, Value};

/// Escapes text for use in an HTML element or a quoted attribute.
///
/// ```
/// assert_eq!(axum_filters::html::escape("<b> & \"c\""), "&lt;b&gt; &amp; &quot;c&quot;");
/// ```
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            c => escaped.push(c),
        }
    }
    escaped
}

#[derive(Default)]
pub(super) struct Markup(pub String);

impl FromIterator<Self> for Markup {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// What may fill a `{}` of [`markup!`].
pub(super) trait Part {
    fn html(&self) -> String;
}

impl Part for Markup {
    fn html(&self) -> String {
        self.0.clone()
    }
}

impl<T: Part> Part for Option<T> {
    fn html(&self) -> String {
        self.as_ref().map(Part::html).unwrap_or_default()
    }
}

impl<T: Part + ?Sized> Part for &T {
    fn html(&self) -> String {
        T::html(self)
    }
}

macro_rules! texts {
    ($($type:ty),*) => {$(
        impl Part for $type {
            fn html(&self) -> String {
                escape(&self.to_string())
            }
        }
    )*};
}

texts!(str, String, Cow<'_, str>, Text, Value, u32, u64, usize);

/// Like `format!`, but escapes each argument unless it is markup.
macro_rules! markup {
    ($template:literal $(, $part:expr)* $(,)?) => {
        Markup(format!($template $(, $crate::web::html::markup::Part::html(&$part))*))
    };
}

pub(super) use markup;

/// A link, or where there is none, its content alone. `attributes` start with a space.
pub(super) fn anchor(link: Option<&Link>, attributes: Markup, content: Markup) -> Markup {
    anchor_to(link, "", attributes, content)
}

/// Like [`anchor`], but links to a fragment of the page. `fragment` starts with `#`.
pub(super) fn anchor_to(
    link: Option<&Link>,
    fragment: &str,
    attributes: Markup,
    content: Markup,
) -> Markup {
    let Some(link) = link else {
        return markup!("<span>{}</span>", content);
    };
    let rel = link.nofollow.then(|| markup!(r#" rel="nofollow""#));
    markup!(
        r#"<a href="{}{}"{}{}>{}</a>"#,
        link.href,
        fragment,
        rel,
        attributes,
        content
    )
}

/// A link with only text in it.
pub(super) fn text_link(link: &Link, text: &str) -> Markup {
    anchor(Some(link), Markup::default(), markup!("{}", text))
}

/// The attribute that marks the current link.
pub(super) fn current(is_current: bool, what: &str) -> Markup {
    if is_current {
        markup!(r#" aria-current="{}""#, what)
    } else {
        Markup::default()
    }
}

/// Text for screen readers only.
pub(super) fn spoken(text: &str) -> Markup {
    markup!(r#"<span class="af-spoken"> {}</span>"#, text)
}

/// `content` has the inputs and the button. Without `autocomplete`, Back would show entries that are not applied.
pub(super) fn form(form: &Form, fragment: &str, attributes: Markup, content: Markup) -> Markup {
    let hidden: Markup = form
        .hidden
        .iter()
        .map(|input| {
            markup!(
                r#"<input type="hidden" name="{}" value="{}">"#,
                input.name,
                input.value
            )
        })
        .collect();
    markup!(
        r#"<form{} action="{}{}" method="get" autocomplete="off">{}{}</form>"#,
        attributes,
        form.action,
        fragment,
        hidden,
        content
    )
}

/// Empty if there are no items.
pub(super) fn nav(class: &str, label: &str, list: &str, items: Markup) -> String {
    if items.0.is_empty() {
        String::new()
    } else {
        markup!(
            r#"<nav class="{}" aria-label="{}"><{}>{}</{}></nav>"#,
            class,
            label,
            list,
            items,
            list
        )
        .0
    }
}
