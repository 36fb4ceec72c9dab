//! One value, or one range, as whatever type the app asks for.

use std::fmt;

use http::StatusCode;
use serde::de::value::SeqDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use super::node::Owner;
use crate::error::{Code, Echo, Fault, FilterError};
use crate::state::StateView;
use crate::value::{Bounds, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// The type cannot hold any value of the field.
    WrongType,
    /// The type cannot hold this value: 300 for a `u8`, or a word that is no variant.
    DoesNotFit,
    /// The type needs a value, and the URL has none.
    Absent,
    /// A struct needs this field, and was not given it.
    Missing(&'static str),
    /// The URL has only some parts of an inner struct.
    Incomplete,
    /// A struct has `#[serde(flatten)]`, and so does not say which fields it wants.
    Flattened,
}

/// One word, so that the results of serde's many small calls stay in registers.
#[derive(Debug)]
pub(super) struct Error(Box<Failure>);

#[derive(Debug)]
struct Failure {
    cause: Cause,
    message: String,
    /// The name and the URL name of the field at fault.
    field: Option<(String, String)>,
}

impl Error {
    #[cold]
    pub(super) fn new(cause: Cause, message: impl fmt::Display) -> Self {
        Self(Box::new(Failure {
            cause,
            message: message.to_string(),
            field: None,
        }))
    }

    pub(super) fn cause(&self) -> Cause {
        self.0.cause
    }

    #[cold]
    pub(super) fn of(mut self, (_, field): Owner<'_>) -> Self {
        // With choices, the app knew every value that could come.
        if field.choices.is_some() {
            self.0.cause = Cause::WrongType;
        }
        self.0
            .field
            .get_or_insert_with(|| (field.name.to_string(), field.placement.url.to_string()));
        self
    }

    /// If a URL gives some parts of a struct but omits a required part, the error is the visitor's
    /// to fix.
    #[cold]
    pub(super) fn in_group(self, view: StateView<'_>, prefix: &str) -> Self {
        let Cause::Missing(name) = self.cause() else {
            return self;
        };
        let field = view
            .schema
            .by_name
            .get(&format!("{prefix}{name}"))
            .map(|id| view.schema.field(id));
        match field.filter(|_| !prefix.is_empty() && view.under(prefix).members().next().is_some())
        {
            Some(field) => Self(Box::new(Failure {
                cause: Cause::Incomplete,
                message: format!(
                    "a value is required with the others of `{}`",
                    prefix.trim_end_matches('.')
                ),
                field: Some((field.name.to_string(), field.placement.url.to_string())),
            })),
            None => self,
        }
    }

    pub(super) fn into_filter_error(self) -> FilterError {
        let Failure {
            cause,
            message,
            field,
        } = *self.0;
        let (name, url) = field.unwrap_or_default();
        match cause {
            Cause::DoesNotFit => FilterError::invalid(&url, message),
            Cause::Incomplete => FilterError::new(
                StatusCode::BAD_REQUEST,
                vec![Fault::new(&url, Code::Required, message)],
            ),
            _ => FilterError::app(
                &name,
                Code::InvalidValue,
                format!("the app's type does not suit: {message}"),
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        // The type accepted the value's shape and then rejected the value, as a timestamp does with
        // a distant year.
        Self::new(
            Cause::DoesNotFit,
            message.to_string().chars().take(200).collect::<String>(),
        )
    }

    fn invalid_type(came: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::new(
            Cause::WrongType,
            format_args!("invalid type: {came}, expected {expected}"),
        )
    }

    fn invalid_value(came: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        let came = if let de::Unexpected::Str(text) = came {
            Echo(text).to_string()
        } else {
            came.to_string()
        };
        Self::new(
            Cause::DoesNotFit,
            format_args!("{came} does not fit; expected {expected}"),
        )
    }

    fn unknown_variant(came: &str, expected: &'static [&'static str]) -> Self {
        let hint = crate::error::suggestion(came, expected.iter().copied());
        Self::new(
            Cause::DoesNotFit,
            format_args!("{} is not allowed; {hint}", Echo(came)),
        )
    }

    fn missing_field(name: &'static str) -> Self {
        Self::new(
            Cause::Missing(name),
            format_args!(
                "`{name}` has no value; make it an `Option`, or give the field `default` or `required`"
            ),
        )
    }
}

/// A value, or the open end of a range.
#[derive(Clone, Copy)]
pub(super) struct Scalar<'a> {
    owner: Owner<'a>,
    value: Option<&'a Value>,
    is_upper_end: bool,
}

impl<'a> Scalar<'a> {
    #[inline]
    pub(super) fn new(owner: Owner<'a>, value: Option<&'a Value>, is_upper_end: bool) -> Self {
        Self {
            owner,
            value,
            is_upper_end,
        }
    }

    #[inline]
    fn value(&self) -> Result<&'a Value, Error> {
        self.value.ok_or_else(|| {
            Error::new(
                Cause::DoesNotFit,
                "the range is open; expected both its ends",
            )
        })
    }

    /// A relative date is resolved, and a whole day among datetimes becomes an instant, since that is what the app's datetime type reads.
    fn text(&self) -> Result<String, Error> {
        let ((view, field), value) = (self.owner, self.value()?);
        Ok(match value {
            Value::Date(_) | Value::Relative(_) if self.is_upper_end => {
                view.calendar().last(field.kind, value).to_string()
            }
            Value::Date(_) | Value::Relative(_) => {
                view.calendar().first(field.kind, value).to_string()
            }
            _ => value.to_string(),
        })
    }
}

impl<'de> IntoDeserializer<'de, Error> for Scalar<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Scalar<'de> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value {
            None => visitor.visit_none(),
            Some(Value::Integer(number)) => visitor.visit_i64(*number),
            Some(Value::Boolean(value)) => visitor.visit_bool(*value),
            Some(_) => self.deserialize_str(visitor),
        }
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value {
            Some(Value::Text(text)) => visitor.visit_borrowed_str(text),
            _ => visitor.visit_string(self.text()?),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value()? {
            Value::Decimal(number) => visitor.visit_f64(crate::value::nearest_float(*number)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.value.is_some() {
            visitor.visit_some(self)
        } else {
            visitor.visit_none()
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.value()? {
            Value::Text(text) => visitor.visit_enum(text.as_str().into_deserializer()),
            _ => visitor.visit_enum(self.text()?.into_deserializer()),
        }
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char bytes byte_buf unit unit_struct seq tuple tuple_struct
        map struct identifier ignored_any
    }
}

/// How the app's type wants a range.
pub(super) enum Shape {
    Pair,
    /// The name and the fields of a struct.
    Struct(&'static str, &'static [&'static str]),
}

pub(super) fn visit_range<'de, V: Visitor<'de>>(
    owner: Owner<'de>,
    bounds: &'de Bounds<Value>,
    shape: Shape,
    visitor: V,
) -> Result<V::Value, Error> {
    let ends = [
        Scalar::new(owner, bounds.min.as_ref(), false),
        Scalar::new(owner, bounds.max.as_ref(), true),
    ];
    let names = match shape {
        Shape::Pair => return visitor.visit_seq(SeqDeserializer::new(ends.into_iter())),
        Shape::Struct("RangeInclusive", ["start", "end"]) => {
            ends.iter().try_for_each(|end| end.value().map(|_| ()))?;
            ["start", "end"]
        }
        Shape::Struct(_, ["start", "end"]) => {
            return Err(Error::new(
                Cause::WrongType,
                "a range includes its end; use `Bounds` or `RangeInclusive`",
            ));
        }
        Shape::Struct(..) => ["min", "max"],
    };
    visitor.visit_map(Ends {
        names: &names,
        ends: &ends,
    })
}

/// The ends of a range that are still to be read, as a map.
struct Ends<'a, 'de> {
    names: &'a [&'static str],
    ends: &'a [Scalar<'de>],
}

impl<'de> de::MapAccess<'de> for Ends<'_, 'de> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Error> {
        self.names
            .split_off_first()
            .map(|name| seed.deserialize(name.into_deserializer()))
            .transpose()
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(
            *self
                .ends
                .split_off_first()
                .ok_or_else(|| Error::new(Cause::WrongType, "a range has two ends"))?,
        )
    }
}
