//! A struct with `#[serde(flatten)]` asks for a map. What else it needs is found by trying.

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use serde_json::Value as Json;

use super::scalar::{Cause, Error};
use super::{Access, Name};
use crate::schema::Setting;
use crate::state::StateView;
use crate::value::{ValueType, is_flattened};

#[inline]
pub(super) fn deserialize<'a, T: Deserialize<'a>>(view: StateView<'a>) -> Result<T, Error> {
    match T::deserialize(Root { view, extras: None }) {
        Err(error) if error.cause() == Cause::Flattened => by_trying(view),
        read => read,
    }
}

/// `T` gets the settings unless it rejects them, as a catch-all map may. It also gets an empty list
/// for each list that it reports missing.
#[cold]
fn by_trying<'a, T: Deserialize<'a>>(view: StateView<'a>) -> Result<T, Error> {
    let settings = Setting::ALL
        .map(Setting::name)
        .into_iter()
        .filter(|name| view.schema.setting(name).is_some());
    let mut first_error = None;
    for (has_settings, has_floats) in [(true, false), (false, false), (true, true), (false, true)] {
        let mut extras = Extras {
            names: settings.clone().filter(|_| has_settings).collect(),
            has_floats,
        };
        loop {
            let error = match T::deserialize(Root {
                view,
                extras: Some(&extras),
            }) {
                Ok(read) => return Ok(read),
                Err(error) => error,
            };
            match error.cause() {
                Cause::Missing(name) if !extras.names.contains(&name) => extras.names.push(name),
                cause => {
                    // A value that does not fit is the visitor's to fix, and is a more useful error
                    // than one from a wrong attempt.
                    first_error = first_error
                        .filter(|_| cause != Cause::DoesNotFit || !has_floats)
                        .or(Some(error));
                    break;
                }
            }
        }
    }
    Err(first_error.unwrap_or_else(|| de::Error::custom("")))
}

struct Extras {
    /// The names to supply besides the fields that have a value.
    names: Vec<&'static str>,
    /// A flattened part cannot ask for a float, and refuses a decimal's text.
    has_floats: bool,
}

struct Root<'a, 'e> {
    view: StateView<'a>,
    extras: Option<&'e Extras>,
}

impl<'de> Deserializer<'de> for Root<'de, '_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        Access::Node(self.view.under("")).deserialize_any(visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        Access::Node(self.view.under("")).deserialize_struct(name, fields, visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let (view, Some(extras)) = (self.view, self.extras) else {
            return if is_flattened(&visitor) {
                Err(Error::new(Cause::Flattened, ""))
            } else {
                self.deserialize_any(visitor)
            };
        };
        let is_decimal = |name| {
            view.schema
                .by_name
                .get(name)
                .is_some_and(|id| view.schema.field(id).kind == ValueType::Decimal)
        };
        let valued = view.under("").members().map(|(name, node)| {
            match extras.has_floats && is_decimal(name) {
                true => (name, Member::Floats(floats(serde_json::json!(node)))),
                false => (name, Member::Plain(Access::Node(node))),
            }
        });
        let others = extras
            .names
            .iter()
            .filter_map(|name| Some((*name, Member::Plain(view.member(name)?))));
        visitor.visit_map(Members {
            rest: valued.chain(others),
            value: None,
        })
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit unit_struct seq tuple
        tuple_struct enum identifier ignored_any
    }
}

fn floats(json: Json) -> Json {
    match json {
        Json::String(digits) => digits.parse::<f64>().map_or(Json::Null, Json::from),
        Json::Array(items) => items.into_iter().map(floats).collect(),
        Json::Object(entries) => entries
            .into_iter()
            .map(|(key, value)| (key, floats(value)))
            .collect(),
        other => other,
    }
}

enum Member<'a> {
    Plain(Access<'a>),
    Floats(Json),
}

struct Members<'a, I> {
    rest: I,
    value: Option<Member<'a>>,
}

impl<'de, I: Iterator<Item = (&'de str, Member<'de>)>> de::MapAccess<'de> for Members<'de, I> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Error> {
        let Some((name, value)) = self.rest.next() else {
            return Ok(None);
        };
        self.value = Some(value);
        seed.deserialize(Name(name).into_deserializer()).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        match self.value.take().unwrap_or(Member::Floats(Json::Null)) {
            Member::Plain(access) => seed.deserialize(access),
            Member::Floats(json) => seed
                .deserialize(json)
                .map_err(|error| Error::new(Cause::WrongType, error)),
        }
    }
}
