//! Takes the wanted members of a row from serde, and their scalars with no copy. All else goes through an `Input`.

use std::fmt;
use std::fmt::Write;

use serde::Serialize;
use serde::ser::{self, Impossible, Serializer};

use super::builder::{ColumnBuilder, Scalar};
use super::member::Member;
use crate::error::{Code, FilterError, Refusal};
use crate::value::{Input, Text};

/// Signals that the fast path cannot handle a value.
#[derive(Debug)]
pub(super) struct Unusual;

impl fmt::Display for Unusual {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it is neither a scalar nor a list of them")
    }
}

impl std::error::Error for Unusual {}

impl ser::Error for Unusual {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

type Outcome<T = ()> = Result<T, Unusual>;

pub(super) struct RowReader {
    pub members: Vec<Member>,
    row: u32,
    /// The name and the member of each field of the last struct. The next struct most likely has
    /// the same fields.
    fields: Vec<(&'static str, Option<usize>)>,
    next_field: usize,
    /// The member whose key a map gave last.
    entry: Option<usize>,
    is_struct: bool,
    failure: Option<Refusal>,
    text: String,
}

impl RowReader {
    pub(super) fn new(members: Vec<Member>) -> Self {
        Self {
            members,
            row: 0,
            fields: Vec::new(),
            next_field: 0,
            entry: None,
            is_struct: false,
            failure: None,
            text: String::new(),
        }
    }

    /// Reads one row. A struct that lacks an attribute could never match, so that is an error
    /// unless the attribute is part of the `key`.
    #[inline]
    pub(super) fn read(
        &mut self,
        position: usize,
        row: &impl Serialize,
        key: &[Text],
    ) -> Result<(), FilterError> {
        (self.row, self.next_field, self.is_struct) = (position as u32, 0, false);
        if row.serialize(&mut *self).is_err() {
            self.read_slowly(row)?;
        }
        match self.members.iter().find(|member| {
            member.last_row != Some(self.row)
                && self.is_struct
                && key.iter().all(|key| **key != member.name)
        }) {
            Some(Member { name, .. }) => Err(FilterError::app(
                name,
                Code::UnknownField,
                format!("the rows have no attribute `{name}`; set the field's `column`"),
            )),
            None => Ok(()),
        }
    }

    #[cold]
    fn read_slowly(&mut self, row: &impl Serialize) -> Result<(), FilterError> {
        let names: Vec<_> = self
            .members
            .iter()
            .map(|member| member.name.as_str())
            .collect();
        let input = self
            .failure
            .take()
            .map_or_else(|| Input::pick(row, &names), Err);
        let input = input.map_err(|refusal| FilterError::from_app(refusal.of("")))?;
        if !matches!(input, Input::Map(_)) {
            return Err(FilterError::app(
                "",
                Code::InvalidValue,
                "a row is neither a struct nor a map",
            ));
        }
        for member in self
            .members
            .iter_mut()
            .filter(|member| member.last_row != Some(self.row))
        {
            input
                .get(&member.name)
                .into_iter()
                .for_each(|data| member.read(self.row, data));
        }
        Ok(())
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.members.iter().position(|member| member.name == name)
    }

    #[inline(always)]
    fn member<T: Serialize + ?Sized>(&mut self, index: usize, value: &T) -> Outcome {
        let member = &mut self.members[index];
        let row = self.row;
        if member.last_row.replace(row) == Some(row) {
            return Ok(());
        }
        if let Some(column) = member.only_column() {
            let before = column.entries.len();
            if value
                .serialize(Scalars {
                    column,
                    row,
                    text: &mut self.text,
                    is_in_list: false,
                })
                .is_ok()
            {
                return Ok(());
            }
            column.entries.truncate(before);
        }
        self.nested_member(index, value)
    }

    #[inline(never)]
    fn nested_member<T: Serialize + ?Sized>(&mut self, index: usize, value: &T) -> Outcome {
        let data = Input::of(value).map_err(|refusal| self.failure = Some(refusal));
        data.map(|data| self.members[index].read(self.row, &data))
            .map_err(|()| Unusual)
    }
}

/// Defines the serializer methods that have no fast path.
macro_rules! unusual {
    ($($method:ident($($argument:ty),*) $(-> $gives:ident)?;)*) => {$(
        fn $method(self, $(_: $argument),*) -> Outcome<$(Self::$gives)?> {
            Err(Unusual)
        }
    )*};
}

/// What both serializers do alike.
macro_rules! common {
    () => {
        type Ok = ();
        type Error = Unusual;
        type SerializeTuple = Impossible<(), Unusual>;
        type SerializeTupleStruct = Impossible<(), Unusual>;
        type SerializeTupleVariant = Impossible<(), Unusual>;
        type SerializeStructVariant = Impossible<(), Unusual>;

        unusual! {
            serialize_char(char);
            serialize_bytes(&[u8]);
            serialize_unit_struct(&'static str);
            serialize_tuple(usize) -> SerializeTuple;
            serialize_tuple_struct(&'static str, usize) -> SerializeTupleStruct;
            serialize_tuple_variant(&'static str, u32, &'static str, usize) -> SerializeTupleVariant;
            serialize_struct_variant(&'static str, u32, &'static str, usize) -> SerializeStructVariant;
        }

        #[inline]
        fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
            value.serialize(self)
        }

        #[inline]
        fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Outcome {
            value.serialize(self)
        }

        fn serialize_newtype_variant<T: Serialize + ?Sized>(
            self,
            _: &'static str,
            _: u32,
            _: &'static str,
            _: &T,
        ) -> Outcome {
            Err(Unusual)
        }
    };
}

impl Serializer for &mut RowReader {
    type SerializeSeq = Impossible<(), Unusual>;
    type SerializeMap = Self;
    type SerializeStruct = Self;

    common!();
    unusual! {
        serialize_bool(bool); serialize_i8(i8); serialize_i16(i16); serialize_i32(i32); serialize_i64(i64);
        serialize_u8(u8); serialize_u16(u16); serialize_u32(u32); serialize_u64(u64); serialize_f32(f32); serialize_f64(f64);
        serialize_str(&str); serialize_none(); serialize_unit(); serialize_unit_variant(&'static str, u32, &'static str);
        serialize_seq(Option<usize>) -> SerializeSeq;
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Self> {
        Ok(self)
    }

    #[inline]
    fn serialize_struct(self, _: &'static str, _: usize) -> Outcome<Self> {
        self.is_struct = true;
        Ok(self)
    }
}

impl ser::SerializeStruct for &mut RowReader {
    type Ok = ();
    type Error = Unusual;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome {
        if !self
            .fields
            .get(self.next_field)
            .is_some_and(|(known, _)| std::ptr::eq(*known, name))
        {
            let member = self.position(name);
            self.fields.truncate(self.next_field);
            self.fields.push((name, member));
        }
        let (_, member) = self.fields[self.next_field];
        self.next_field += 1;
        // A closure would not be inlined.
        let Some(member) = member else { return Ok(()) };
        self.member(member, value)
    }

    fn skip_field(&mut self, name: &'static str) -> Outcome {
        self.serialize_field(name, &())
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}

impl ser::SerializeMap for &mut RowReader {
    type Ok = ();
    type Error = Unusual;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome {
        self.entry = self.position(
            &Input::of(key)
                .ok()
                .and_then(|key| key.text())
                .ok_or(Unusual)?,
        );
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        self.entry
            .take()
            .map_or(Ok(()), |member| self.member(member, value))
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}

/// Puts a scalar, or a list of them, into a column.
struct Scalars<'a> {
    column: &'a mut ColumnBuilder,
    row: u32,
    text: &'a mut String,
    is_in_list: bool,
}

macro_rules! scalars {
    ($($method:ident($type:ty) => $variant:ident,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Outcome {
            self.column.push(self.row, Scalar::$variant(value.into()));
            Ok(())
        }
    )*};
}

impl Serializer for Scalars<'_> {
    type SerializeSeq = Self;
    type SerializeMap = Impossible<(), Unusual>;
    type SerializeStruct = Impossible<(), Unusual>;

    common!();
    unusual! {
        serialize_map(Option<usize>) -> SerializeMap;
        serialize_struct(&'static str, usize) -> SerializeStruct;
    }
    scalars! {
        serialize_bool(bool) => Boolean, serialize_str(&str) => Text, serialize_f32(f32) => Single, serialize_f64(f64) => Double,
        serialize_i8(i8) => Integer, serialize_i16(i16) => Integer, serialize_i32(i32) => Integer, serialize_i64(i64) => Integer,
        serialize_u8(u8) => Integer, serialize_u16(u16) => Integer, serialize_u32(u32) => Integer,
    }

    #[inline]
    fn serialize_u64(self, value: u64) -> Outcome {
        self.serialize_i64(value.try_into().map_err(|_| Unusual)?)
    }

    fn serialize_none(self) -> Outcome {
        Ok(())
    }

    fn serialize_unit(self) -> Outcome {
        Ok(())
    }

    #[inline]
    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Outcome {
        self.serialize_str(variant)
    }

    fn collect_str<T: fmt::Display + ?Sized>(self, value: &T) -> Outcome {
        self.text.clear();
        write!(self.text, "{value}").map_err(|_| Unusual)?;
        self.column.push(self.row, Scalar::Text(self.text));
        Ok(())
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Outcome<Self> {
        if self.is_in_list {
            Err(Unusual)
        } else {
            Ok(self)
        }
    }
}

impl ser::SerializeSeq for Scalars<'_> {
    type Ok = ();
    type Error = Unusual;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
        value.serialize(Scalars {
            column: self.column,
            row: self.row,
            text: self.text,
            is_in_list: true,
        })
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}
