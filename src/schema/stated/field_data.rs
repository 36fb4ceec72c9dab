//! The methods of `Field` that say which data it stands for.

use serde::Serialize;

use super::Matching;
use super::{Buckets, Field, Lookup, StatedValue, strings};
use crate::value::StoredAs;

impl Field {
    /// Sets the column that holds the data. The default is the field's name. Dots reach into
    /// objects or related rows.
    ///
    /// See [`many`](Self::many) for an example.
    pub fn column(self, column: impl Into<String>) -> Self {
        Self {
            column: Some(column.into()),
            ..self
        }
    }

    /// Defines the field's condition as an expression over the app's field names. `$1` is this
    /// field's value. `$other` is the value of the field `other`, which must then be given with
    /// this field.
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

    /// Makes choices that divide the field `of` into buckets at these values. With 50 and 100, the
    /// choices are `50-`, `50-100` and `100+`. Each bucket includes its lower end and excludes its
    /// upper end. To change a bucket's slug or label, pass a choice of that name to
    /// [`choices`](Self::choices).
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

    /// Makes a search box over these text fields, the most important first. A row matches if each
    /// word is in one of the fields, ignoring case and accents.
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

    /// Makes the search box match words instead of substrings.
    ///
    /// See [`Matching`] for an example.
    pub fn matching(self, matching: Matching) -> Self {
        Self {
            matching: Some(matching),
            ..self
        }
    }

    /// Loads the choices from a table, or from the field's own values.
    ///
    /// See [`Lookup`] for an example.
    pub fn lookup(self, lookup: Lookup) -> Self {
        Self {
            lookup: Some(lookup),
            loaded: None,
            ..self
        }
    }

    /// Makes the field a typed parameter that links carry but that does not filter rows, such as
    /// `view=grid`.
    ///
    /// See [`means`](Self::means) for an example.
    pub fn param(self) -> Self {
        Self {
            param: true,
            ..self
        }
    }

    /// Hides the field from URLs. `means` and sorts can still use it.
    ///
    /// See [`means`](Self::means) for an example.
    pub fn hidden(self) -> Self {
        Self {
            hidden: true,
            ..self
        }
    }

    /// Takes the value from the app for each request, and never from the URL. Use it for the tenant
    /// or the user's role, for example.
    ///
    /// It restricts the rows as any field does, whatever the URL says. See [`AppValues`](crate::AppValues).
    pub fn from_app(self) -> Self {
        Self {
            from_app: true,
            ..self
        }
    }

    /// Matches stored text regardless of its case and surrounding white space. The facet has one
    /// option for all spellings of a text, shown in the most common spelling.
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

    /// Declares how the column is stored, when its type does not show that. This overrides the form
    /// detected from a sample.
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
