//! Reads a row as the app's own type.
//!
//! Databases differ in how they give the same data: a boolean may be 0 or 1, and a decimal a number or text. So
//! each member of a struct is read as whatever it asks for, where the cell allows that.

use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;
use serde_json::{Error, Number, Value as Json};

use crate::error::FetchError;

/// The member names that `T` deserializes. Empty if `T` is not a plain struct.
pub(crate) fn members_of<T: DeserializeOwned>() -> &'static [&'static str] {
    let mut members: &'static [&'static str] = &[];
    _ = T::deserialize(Probe(&mut members));
    members
}

/// `members` are what [`members_of`] gives for `T`.
pub(crate) fn read_row<T: DeserializeOwned>(
    mut row: Json,
    members: &[&str],
) -> Result<T, FetchError> {
    let refused = |problem: String| {
        FetchError::backend(format!(
            "a row is not a `{}`: {problem}",
            std::any::type_name::<T>()
        ))
    };
    let Some(cells) = row.as_object_mut().filter(|_| !members.is_empty()) else {
        return T::deserialize(row).map_err(|error| refused(error.to_string()));
    };
    let last_read = std::cell::Cell::new(None);
    let cells = members
        .iter()
        .filter_map(|name| Some((*name, Cell(cells.remove(*name)?))));
    let cells = cells.map(Some).chain([None]).map_while(|cell| {
        last_read.set(cell.as_ref().map(|(name, _)| *name));
        cell
    });
    T::deserialize(MapDeserializer::new(cells)).map_err(|error: Error| match last_read.get() {
        Some(name) => refused(format!("`{name}`: {error}")),
        None => refused(error.to_string()),
    })
}

/// Notes the members that a struct asks for, and then fails.
struct Probe<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("a probe has no data"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        members: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        *self.0 = members;
        self.deserialize_any(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

struct Cell(Json);

impl Cell {
    /// The only item of a list, or else the cell itself.
    fn single(self) -> Json {
        match self.0 {
            Json::Array(mut items) if items.len() == 1 => items.remove(0),
            other => other,
        }
    }

    fn number(self) -> Json {
        let cell = self.single();
        let number = cell.as_str().and_then(|text| text.parse::<Number>().ok());
        number.map_or(cell, Json::Number)
    }

    fn text(self) -> Json {
        match self.single() {
            Json::Number(number) => number.to_string().into(),
            other => other,
        }
    }

    fn boolean(self) -> Json {
        let cell = self.single();
        cell.as_i64().map_or(cell, |number| (number != 0).into())
    }
}

impl IntoDeserializer<'_, Error> for Cell {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! read_as {
    ($form:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.$form().$method(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Cell {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.0.deserialize_any(visitor)
    }

    read_as!(boolean: deserialize_bool);
    read_as!(text: deserialize_str deserialize_string);
    read_as!(number: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128 deserialize_f32);
    read_as!(number: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128 deserialize_f64);

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.0.is_null() || self.0.as_array().is_some_and(Vec::is_empty) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let items = match self.0 {
            Json::Array(items) => items,
            Json::Null => Vec::new(),
            only => vec![only],
        };
        items
            .into_iter()
            .map(Self)
            .collect::<Vec<_>>()
            .into_deserializer()
            .deserialize_seq(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.0.deserialize_newtype_struct(name, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.single().deserialize_enum(name, variants, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.0.deserialize_map(visitor)
    }

    forward_to_deserialize_any! { char bytes byte_buf unit unit_struct tuple tuple_struct struct identifier ignored_any }
}
