//! Typed access through serde.

mod flatten;
mod node;
mod scalar;

use serde::Deserialize;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};

use self::node::{Node, Owner};
use self::scalar::{Cause, Error, Scalar, Shape, visit_range};
use super::{Entry, StateView, items};
use crate::error::FilterError;
use crate::schema::{NameList, Setting, SortDef, SortKey};
use crate::value::Item;

#[derive(Clone, Copy)]
enum Access<'a> {
    Node(Node<'a>),
    /// A list or a map with no values, in a struct.
    Empty,
    Number(u64),
    Text(&'a str),
    Sort(&'a SortDef, &'a [SortKey]),
    Names(&'a NameList, &'a [usize]),
}

impl<'a> StateView<'a> {
    pub(crate) fn get<T: Deserialize<'a>>(self, name: &str) -> Result<Option<T>, FilterError> {
        Option::deserialize(self.access(name)?).map_err(Error::into_filter_error)
    }

    pub(crate) fn deserialize<T: Deserialize<'a>>(self) -> Result<T, FilterError> {
        flatten::deserialize(self).map_err(Error::into_filter_error)
    }

    /// Several names as a tuple, or one as itself. `None` if one that the type needs has no value.
    pub(crate) fn get_all<T: Deserialize<'a>>(
        self,
        names: &[String],
    ) -> Result<Option<T>, FilterError> {
        let mut parts = names
            .iter()
            .map(|name| self.access(name))
            .collect::<Result<Vec<_>, _>>()?;
        let read = match parts.len() {
            0 => T::deserialize(().into_deserializer()),
            1 => T::deserialize(parts.remove(0)),
            _ => T::deserialize(SeqDeserializer::new(parts.into_iter())),
        };
        match read {
            Err(error) if error.cause() == Cause::Absent => Ok(None),
            read => read.map(Some).map_err(Error::into_filter_error),
        }
    }

    fn access(self, name: &str) -> Result<Access<'a>, FilterError> {
        self.setting(name)
            .map_or_else(|| self.named(name).map(Access::Node), Ok)
    }

    #[inline]
    fn setting(self, name: &str) -> Option<Access<'a>> {
        let Self { schema, state } = self;
        Some(match schema.setting(name)? {
            Setting::Page => Access::Number(state.page().into()),
            Setting::PerPage => Access::Number(state.per_page.into()),
            Setting::Offset => Access::Number(state.offset()),
            Setting::Sort => Access::Sort(schema.sort.as_ref()?, &state.sort),
            Setting::Select => Access::Names(schema.select.as_ref()?, &state.select),
            Setting::Include => Access::Names(schema.include.as_ref()?, &state.include),
            setting @ (Setting::After | Setting::Before) => state
                .start
                .cursor_of(setting)
                .map_or(Access::Node(Node::Absent), Access::Text),
            Setting::Where => return None,
        })
    }

    /// The sort keys by the app's names, as `-price`.
    pub(crate) fn sort(self) -> Vec<String> {
        self.schema
            .sort
            .iter()
            .flat_map(|sort| self.state.sort.iter().map(|key| sort.text(*key)))
            .collect()
    }

    /// What a struct's field gets: a value, a setting, an empty list, or a group.
    #[inline(always)]
    fn member(self, name: &str) -> Option<Access<'a>> {
        let Some(field) = self
            .schema
            .by_name
            .get(name)
            .map(|id| self.schema.field(id))
        else {
            let setting = self
                .setting(name)
                .filter(|access| !matches!(access, Access::Node(Node::Absent)));
            return setting.or_else(|| Some(Access::Node(self.under(self.schema.stem(name)?))));
        };
        match self.whole(field) {
            Node::Absent => {
                (field.many || field.family || field.objects.is_some()).then_some(Access::Empty)
            }
            node => Some(Access::Node(node)),
        }
    }

    #[inline(never)]
    fn inner_member(self, prefix: &str, name: &str) -> Option<Access<'a>> {
        self.member(&[prefix, name].concat())
    }
}

/// The fields that the app's struct asks for, under a prefix.
struct StructFields<'a> {
    source: StateView<'a>,
    prefix: &'a str,
    names: &'static [&'static str],
    value: Access<'a>,
}

impl<'de> de::MapAccess<'de> for StructFields<'de> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Error> {
        while let Some(name) = self.names.split_off_first() {
            let member = match self.prefix {
                "" => self.source.member(name),
                prefix => self.source.inner_member(prefix, name),
            };
            if let Some(value) = member {
                self.value = value;
                return seed.deserialize(Name(name).into_deserializer()).map(Some);
            }
        }
        Ok(None)
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        // A type may refuse a value once it has it, as with `try_from`.
        seed.deserialize(self.value)
            .map_err(|error| match self.value {
                Access::Node(Node::Item(owner, _)) => error.of(owner),
                _ => error,
            })
    }
}

impl<'de> Access<'de> {
    /// What is common to all shapes. `scalar` asks a single value for the shape that was wanted.
    #[inline(always)]
    fn visit<V: Visitor<'de>>(
        self,
        shape: Shape,
        visitor: V,
        scalar: impl FnOnce(Scalar<'de>, V) -> Result<V::Value, Error>,
    ) -> Result<V::Value, Error> {
        let node = match self {
            Self::Node(node) => node,
            Self::Empty => {
                return visitor.visit_seq(SeqDeserializer::new(std::iter::empty::<Self>()));
            }
            Self::Text(text) => return visitor.visit_borrowed_str(text),
            Self::Number(number) => return visitor.visit_u64(number),
            Self::Sort(sort, keys) => {
                return visit_words(keys.iter().map(|key| sort.text(*key)), visitor);
            }
            Self::Names(list, chosen) => {
                return visit_words(
                    chosen.iter().map(|index| list.names[*index].to_string()),
                    visitor,
                );
            }
        };
        match (node, shape) {
            (Node::Absent, _) => Err(Error::new(Cause::Absent, "there is no value")),
            (Node::Item(owner, Item::One(value)), _) => {
                scalar(Scalar::new(owner, Some(value), false), visitor).map_err(|e| e.of(owner))
            }
            (Node::Item(owner, Item::Range(bounds)), shape) => {
                visit_range(owner, bounds, shape, visitor).map_err(|e| e.of(owner))
            }
            (Node::Objects(owner), _) => visit_objects(owner, visitor),
            (Node::Set(owner, entries), _) => visit_set(owner, entries, visitor),
            (Node::Group(source, prefix), Shape::Struct(_, names @ [_, ..])) => visitor
                .visit_map(StructFields {
                    source,
                    prefix,
                    names,
                    value: Self::Empty,
                })
                .map_err(|error| error.in_group(source, prefix)),
            (Node::Family(..) | Node::Group(..), _) => visit_members(node, visitor),
        }
    }
}

// These functions are separate so that `visit` is small enough to inline, where the kind of node is
// mostly known.

#[inline(never)]
fn visit_words<'de, V: Visitor<'de>>(
    words: impl Iterator<Item = String>,
    visitor: V,
) -> Result<V::Value, Error> {
    visitor.visit_seq(SeqDeserializer::new(words))
}

#[inline(never)]
fn visit_set<'de, V: Visitor<'de>>(
    owner: Owner<'de>,
    entries: &'de [Entry],
    visitor: V,
) -> Result<V::Value, Error> {
    // Every entry of a set has an item. Skipping the filter gives serde's visitor an exact length.
    let nodes = entries.iter().map(|entry| {
        entry
            .item
            .as_ref()
            .map_or(Node::Absent, |item| Node::Item(owner, item))
    });
    SeqDeserializer::new(nodes.map(Access::Node))
        .deserialize_any(visitor)
        .map_err(|error| error.of(owner))
}

#[inline(never)]
fn visit_objects<'de, V: Visitor<'de>>(owner: Owner<'de>, visitor: V) -> Result<V::Value, Error> {
    SeqDeserializer::new(node::objects(owner).map(Access::Node)).deserialize_any(visitor)
}

#[inline(never)]
fn visit_members<'de, V: Visitor<'de>>(node: Node<'de>, visitor: V) -> Result<V::Value, Error> {
    visitor.visit_map(MapDeserializer::new(
        node.members()
            .map(|(name, node)| (Name(name), Access::Node(node))),
    ))
}

const ANY_SHAPE: Shape = Shape::Struct("", &[]);

macro_rules! ask_scalar {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.visit(ANY_SHAPE, visitor, Scalar::$method)
        }
    )*};
}

impl<'de> Deserializer<'de> for Access<'de> {
    type Error = Error;

    ask_scalar!(deserialize_any deserialize_str deserialize_string deserialize_f32 deserialize_f64);

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match &self {
            Self::Empty | Self::Node(Node::Absent) | Self::Sort(_, []) | Self::Names(_, []) => {
                visitor.visit_none()
            }
            Self::Node(group @ Node::Group(_, prefix))
                if !prefix.is_empty() && group.members().next().is_none() =>
            {
                visitor.visit_none()
            }
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.visit(Shape::Pair, visitor, Scalar::deserialize_any)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self {
            Self::Empty => {
                visitor.visit_map(MapDeserializer::new(std::iter::empty::<(Name<'_>, Self)>()))
            }
            other => other.visit(
                Shape::Struct(name, fields),
                visitor,
                Scalar::deserialize_any,
            ),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.visit(ANY_SHAPE, visitor, |scalar, visitor| {
            scalar.deserialize_enum(name, variants, visitor)
        })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char bytes byte_buf unit unit_struct seq identifier
    }
}

impl<'de> IntoDeserializer<'de, Error> for Access<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// A map's key, which the app's type may borrow.
struct Name<'a>(&'a str);

impl<'de> IntoDeserializer<'de, Error> for Name<'de> {
    type Deserializer = de::value::BorrowedStrDeserializer<'de, Error>;

    fn into_deserializer(self) -> Self::Deserializer {
        Self::Deserializer::new(self.0)
    }
}
