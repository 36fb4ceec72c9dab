//! The methods of `Field` that say which data it stands for.

use serde::Serialize;

use super::Matching;
use super::{Buckets, Field, Lookup, StatedValue, strings};
use crate::value::StoredAs;

impl Field {
    /// Where the data is. The default is the name. Dots reach into objects or related rows.
    ///
    /// See [`many`](Self::many) for an example.
    pub fn column(self, column: impl Into<String>) -> Self {
        Self {
            column: Some(column.into()),
            ..self
        }
    }

    /// The field's condition, as an expression over the app's field names. `$1` is its value,
    /// and `$other` that of another field, which is then required with it.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("stock").hidden())
    ///     .field(Field::integer("at_least").means("stock ge $1"))
    ///     .field(Field::text("view").param())
    ///     .build()?;
    /// assert_eq!(cfg.parse("/?at_least=3&view=grid")?.condition().to_string(), "stock ge 3");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn means(self, expression: impl Into<String>) -> Self {
        Self {
            means: Some(expression.into()),
            ..self
        }
    }

    /// Makes choices that cut the field `of` at these values: with 50 and 100 they are `50-`, `50-100`
    /// and `100+`. Each holds its lower end and not its upper. [`choices`](Self::choices) of those
    /// names give them other slugs and labels.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("price"))
    ///     .field(Field::text("band").buckets("price", [50, 100]))
    ///     .build()?;
    /// let rows = [json!({"price": 50}), json!({"price": 100})];
    ///
    /// assert_eq!(cfg.parse("/?band=50-100")?.apply(&rows)?.rows(), [&rows[0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn buckets(
        self,
        of: impl Into<String>,
        at: impl IntoIterator<Item = impl Serialize>,
    ) -> Self {
        Self {
            buckets: Some(Buckets {
                of: of.into(),
                at: at.into_iter().map(StatedValue::of).collect(),
            }),
            ..self
        }
    }

    /// Makes a `many` field with the type and the choices of `other`. A row matches if it has none of the values.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("color").many())
    ///     .field(Field::text("without").excludes("color"))
    ///     .build()?;
    /// let rows = [json!({"color": "red"}), json!({"color": "teal"})];
    ///
    /// assert_eq!(cfg.parse("/?without=red")?.apply(&rows)?.rows(), [&rows[1]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn excludes(self, other: impl Into<String>) -> Self {
        Self {
            excludes: Some(other.into()),
            ..self
        }
    }

    /// Makes a search box over these text fields, the weightiest first. A row matches if each word
    /// is in one of them, in any letter case and with any accents.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("name").hidden())
    ///     .field(Field::text("q").search(["name"]))
    ///     .build()?;
    /// let rows = [json!({"name": "Crêpe pan"}), json!({"name": "Crêpe mix"})];
    ///
    /// assert_eq!(cfg.parse("/?q=crepe+-mix")?.apply(&rows)?.rows(), [&rows[0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search(self, fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            search: Some(strings(fields)),
            ..self
        }
    }

    /// Has the search box match words in place of substrings.
    ///
    /// See [`Matching`] for an example.
    pub fn matching(self, matching: Matching) -> Self {
        Self {
            matching: Some(matching),
            ..self
        }
    }

    /// Takes the choices from a table.
    ///
    /// See [`Lookup`] for an example.
    pub fn lookup(self, lookup: Lookup) -> Self {
        Self {
            lookup: Some(lookup),
            loaded: None,
            ..self
        }
    }

    /// Carried and typed, but no condition, as `view=grid`.
    ///
    /// See [`means`](Self::means) for an example.
    pub fn param(self) -> Self {
        Self {
            param: true,
            ..self
        }
    }

    /// Usable by `means` and by sorts, but unknown to URLs.
    ///
    /// See [`means`](Self::means) for an example.
    pub fn hidden(self) -> Self {
        Self {
            hidden: true,
            ..self
        }
    }

    /// Takes the value from the app for each request, and never from the URL: the tenant, say, or the user's role.
    ///
    /// It restricts the rows as any field does, whatever the URL says. See [`AppValues`](crate::AppValues).
    pub fn from_app(self) -> Self {
        Self {
            from_app: true,
            ..self
        }
    }

    /// Matches stored text whatever its case and the white space around it. The facet has one option for all
    /// spellings of a text, in the commonest one.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("color").fold()).build()?;
    /// let rows = [json!({"color": "Teal"}), json!({"color": "teal "}), json!({"color": "red"})];
    /// assert_eq!(cfg.parse("/?color=teal")?.apply(&rows)?.total(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fold(self) -> Self {
        Self { fold: true, ..self }
    }

    /// Says what form the column has, where its type does not tell. This overrides what a sample shows.
    pub fn stored(self, form: StoredAs) -> Self {
        Self {
            stored: Some(form),
            ..self
        }
    }

    /// Keeps only the items of a list or related table whose `column` has this value, or one of a list of
    /// values. `"$name"` stands for the value of a [`from_app`](Self::from_app) field. In a file it is `where`.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let os = Field::text("os").column("details.value").where_eq("name", "os");
    /// let cfg = FilterConfig::builder().field(os).build()?;
    /// let rows = [
    ///     json!({"details": [{"name": "os", "value": "linux"}]}),
    ///     json!({"details": [{"name": "topic", "value": "linux"}]}),
    /// ];
    /// assert_eq!(cfg.parse("/?os=linux")?.apply(&rows)?.rows(), [&rows[0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn where_eq(mut self, column: impl Into<String>, value: impl Serialize) -> Self {
        self.item_filter
            .insert(column.into(), StatedValue::of(value));
        self
    }
}
