//! The parts of a config that a custom backend needs.

use std::sync::Arc;

use http::StatusCode;
use serde::Serialize;

use crate::api::FilterConfig;
use crate::condition::{Attribute, Condition};
use crate::error::{Code, Fault, FilterError};
use crate::schema::expr;
use crate::schema::expr::{Author, Lowering};
use crate::value::{Input, Now, Value, ValueType};

impl FilterConfig {
    /// Lists every attribute that a condition or an ordering can name, for a custom backend to
    /// check at start-up. Hidden fields are included. A family's attribute has the key `*`.
    pub fn attributes(&self) -> impl Iterator<Item = Attribute> {
        let fields = self
            .whole_schema()
            .fields
            .iter()
            .filter(|field| field.has_column());
        fields.map(|field| field.attribute(field.family.then(|| Arc::new("*".into())).as_ref()))
    }

    /// Reads a scalar from the app's data as a value of the given type, the way in-memory filtering
    /// does. This is for custom backends. No field rules apply. Returns `None` for a missing value.
    ///
    /// # Errors
    ///
    /// A 500 if the data is not a value of that type.
    pub fn stored_value(
        &self,
        value_type: ValueType,
        data: &impl Serialize,
    ) -> Result<Option<Value>, FilterError> {
        let value =
            Input::of(data).and_then(|input| input.stored_as(value_type, &self.schema().time.zone));
        value.map_err(|refusal| FilterError::from_app(refusal.of("")))
    }

    /// Reads an expression over the app's names and values, with no URL. Blank text lets every row pass.
    ///
    /// It reads whatever a [`Condition`] prints, so it reaches hidden fields and ignores `operators`,
    /// the rules and the limits. For a visitor's text use [`resolve`](Self::resolve) with `{"filter": text}`.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("stock")).build()?;
    /// let condition = cfg.parse_condition("NOT (stock lte '007')")?;
    ///
    /// assert_eq!(condition.to_string(), "not stock le 7");
    /// assert_eq!(cfg.parse_condition(&condition.to_string())?, condition);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 400 if the text is malformed, has an unknown name, an unknown bucket or an unsuited value, or uses a `means`
    /// that needs another field's value.
    pub fn parse_condition(&self, text: &str) -> Result<Condition, FilterError> {
        let refused = |faults| FilterError::new(StatusCode::BAD_REQUEST, faults);
        let now = Now::default();
        let Some(expr) =
            expr::read_text(self.schema(), text, Author::App, &now).map_err(refused)?
        else {
            return Ok(Condition::ALWAYS);
        };
        if let Some((by, needed)) = expr::needs(self.schema(), &expr).first() {
            let detail =
                format!("`{by}` needs this field's value, which only a URL or a payload has");
            return Err(refused(vec![Fault::new(
                &self.schema().field(*needed).name,
                Code::Required,
                detail,
            )]));
        }
        let app_value = |field| {
            self.app_items()
                .map(|app| app.of(field).to_vec())
                .unwrap_or_default()
        };
        let lowering = Lowering::new(self.schema(), &now, &app_value);
        Ok(lowering.with_item_filters(lowering.expr(&expr)))
    }
}
