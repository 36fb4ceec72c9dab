//! Captures any `Serialize` value as an [`Input`].

use std::fmt;

use serde::ser::{self, Impossible, Serialize};

use super::Input;
use crate::error::Refusal;
use crate::value::Text;

#[derive(Debug)]
pub(super) struct Error(Refusal);

impl Error {
    pub(super) fn into_refusal(self) -> Refusal {
        self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

impl ser::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Refusal::invalid(message.to_string()))
    }
}

type Result<T = Input> = std::result::Result<T, Error>;

#[derive(Clone, Copy)]
pub(super) struct Capture<'a> {
    only: Option<&'a [&'a str]>,
}

impl<'a> Capture<'a> {
    pub(super) fn all() -> Self {
        Self { only: None }
    }

    pub(super) fn only(wanted: &'a [&'a str]) -> Self {
        Self { only: Some(wanted) }
    }

    fn wants(self, key: &str) -> bool {
        self.only.is_none_or(|wanted| wanted.contains(&key))
    }
}

fn variant_with_data<T>(name: &str, variant: &str) -> Result<T> {
    Err(ser::Error::custom(format_args!(
        "`{name}::{variant}` holds several values; use a struct or a list"
    )))
}

macro_rules! scalars {
    ($($method:ident($type:ty) => $make:expr,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result {
            Ok($make(value))
        }
    )*};
}

impl<'a> ser::Serializer for Capture<'a> {
    type Ok = Input;
    type Error = Error;
    type SerializeSeq = List;
    type SerializeTuple = List;
    type SerializeTupleStruct = List;
    type SerializeTupleVariant = Impossible<Input, Error>;
    type SerializeMap = Map<'a>;
    type SerializeStruct = Map<'a>;
    type SerializeStructVariant = Impossible<Input, Error>;

    scalars! {
        serialize_bool(bool) => Input::Boolean,
        serialize_i8(i8) => Input::number,
        serialize_i16(i16) => Input::number,
        serialize_i32(i32) => Input::number,
        serialize_i64(i64) => Input::number,
        serialize_i128(i128) => Input::number,
        serialize_u8(u8) => Input::number,
        serialize_u16(u16) => Input::number,
        serialize_u32(u32) => Input::number,
        serialize_u64(u64) => Input::number,
        serialize_u128(u128) => Input::number,
        serialize_f32(f32) => Input::display,
        serialize_f64(f64) => Input::display,
        serialize_char(char) => Input::display,
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result {
        Ok(Input::Text(value.into()))
    }

    fn serialize_bytes(self, value: &[u8]) -> Result {
        self.serialize_str(str::from_utf8(value).map_err(ser::Error::custom)?)
    }

    fn serialize_none(self) -> Result {
        Ok(Input::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result {
        Ok(Input::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result {
        Ok(Input::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Result {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result {
        Ok(Input::Map(vec![(
            variant.into(),
            value.serialize(Capture::all())?,
        )]))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List> {
        Ok(List(Vec::new()))
    }

    fn serialize_tuple(self, _: usize) -> Result<List> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<List> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        variant_with_data(name, variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Map<'a>> {
        Ok(Map {
            capture: self,
            name: "",
            entries: Vec::new(),
            key: None,
        })
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Map<'a>> {
        Ok(Map {
            capture: self,
            name,
            entries: Vec::new(),
            key: None,
        })
    }

    fn serialize_struct_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        variant_with_data(name, variant)
    }
}

pub(super) struct List(Vec<Input>);

macro_rules! lists {
    ($($trait:ident::$method:ident),*) => {$(
        impl ser::$trait for List {
            type Ok = Input;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.0.push(value.serialize(Capture::all())?);
                Ok(())
            }

            fn end(self) -> Result {
                Ok(Input::List(self.0))
            }
        }
    )*};
}

lists!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field
);

pub(super) struct Map<'a> {
    capture: Capture<'a>,
    name: &'static str,
    entries: Vec<(Text, Input)>,
    key: Option<Text>,
}

impl Map<'_> {
    fn push<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) -> Result<()> {
        if self.capture.wants(key) {
            self.entries
                .push((key.into(), value.serialize(Capture::all())?));
        }
        Ok(())
    }
}

impl ser::SerializeMap for Map<'_> {
    type Ok = Input;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.key = key.serialize(Capture::all())?.text();
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self
            .key
            .take()
            .ok_or_else(|| ser::Error::custom("a map's key must be text or a number"))?;
        self.push(&key, value)
    }

    fn end(self) -> Result {
        Ok(Input::map(self.entries))
    }
}

impl ser::SerializeStruct for Map<'_> {
    type Ok = Input;
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        key: &'static str,
        value: &T,
    ) -> Result<()> {
        // The inclusive ranges of std are `Bounds` with other field names. `a..b` is not.
        let key = match (self.name, key, self.capture.only) {
            ("RangeInclusive" | "RangeFrom", "start", None) => "min",
            ("RangeInclusive", "end", None) => "max",
            _ => key,
        };
        self.push(key, value)
    }

    fn end(self) -> Result {
        Ok(Input::map(self.entries))
    }
}
