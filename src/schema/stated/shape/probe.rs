//! A deserializer that notes what it is asked for, and answers with samples.

use std::fmt;

use serde::de::value::{BorrowedStrDeserializer, U32Deserializer};
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::{Member, SAMPLES, Shape};
use crate::value::{Bounds, ValueType, is_flattened};

/// A type that holds itself would go on for ever.
const MAX_DEPTH: usize = 12;

/// Why one try ended.
#[derive(Debug)]
pub(super) enum Stop {
    /// Something was learned, and the next try gets further.
    Again,
    Missing(&'static str),
    Twice(&'static str),
    Refused,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self::Refused
    }

    fn missing_field(name: &'static str) -> Self {
        Self::Missing(name)
    }

    fn duplicate_field(name: &'static str) -> Self {
        Self::Twice(name)
    }
}

pub(super) struct Probe<'a> {
    pub shape: &'a mut Shape,
    pub depth: usize,
}

impl<'a> Probe<'a> {
    /// Notes a shape that wraps another, and gives the probe for that.
    fn inner(self, wrap: fn(Box<Shape>) -> Shape) -> Result<Self, Stop> {
        if let Shape::Unknown = self.shape {
            *self.shape = if self.depth < MAX_DEPTH {
                wrap(Box::default())
            } else {
                Shape::Unusable("its type holds itself")
            };
        }
        match self.shape {
            Shape::Optional(shape)
            | Shape::List(shape)
            | Shape::Map(shape)
            | Shape::Range(shape) => Ok(Probe {
                shape,
                depth: self.depth + 1,
            }),
            _ => Err(Stop::Refused),
        }
    }

    fn unusable<T>(self, reason: &'static str) -> Result<T, Stop> {
        *self.shape = Shape::Unusable(reason);
        Err(Stop::Refused)
    }
}

macro_rules! scalars {
    ($($method:ident => $kind:ident, $min:expr, $max:expr, $visit:ident($sample:expr);)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
            *self.shape = Shape::Scalar { kind: ValueType::$kind, bounds: Bounds { min: $min, max: $max } };
            visitor.$visit($sample)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Stop;

    scalars! {
        deserialize_bool => Boolean, None, None, visit_bool(true);
        deserialize_i8 => Integer, Some(-128), Some(127), visit_i8(1);
        deserialize_i16 => Integer, Some(-32_768), Some(32_767), visit_i16(1);
        deserialize_i32 => Integer, None, None, visit_i32(1);
        deserialize_i64 => Integer, None, None, visit_i64(1);
        deserialize_i128 => Integer, None, None, visit_i128(1);
        deserialize_u8 => Integer, Some(0), Some(255), visit_u8(1);
        deserialize_u16 => Integer, Some(0), Some(65_535), visit_u16(1);
        deserialize_u32 => Integer, Some(0), None, visit_u32(1);
        deserialize_u64 => Integer, Some(0), None, visit_u64(1);
        deserialize_u128 => Integer, Some(0), None, visit_u128(1);
        deserialize_f32 => Decimal, None, None, visit_f32(1.0);
        deserialize_f64 => Decimal, None, None, visit_f64(1.0);
        deserialize_char => Text, None, Some(1), visit_char('a');
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        let at = if let Shape::Parsed(at) = self.shape {
            *at
        } else {
            0
        };
        let read = visitor.visit_str::<Stop>(SAMPLES.get(at).ok_or(Stop::Refused)?.0);
        *self.shape = Shape::Parsed(at + usize::from(read.is_err()));
        read.map_err(|_| Stop::Again)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_some(self.inner(Shape::Optional)?)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_seq(Repeated {
            probe: self.inner(Shape::List)?,
            keys: &["0"],
        })
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        match length {
            2 => visitor.visit_seq(Repeated {
                probe: self.inner(Shape::Range)?,
                keys: &["min", "max"],
            }),
            _ => self.unusable("only a pair is read, as a range"),
        }
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        if is_flattened(&visitor) {
            return self
                .unusable("`#[serde(flatten)]` hides the names of its fields; declare them from each of its parts");
        }
        visitor.visit_map(Repeated {
            probe: self.inner(Shape::Map)?,
            keys: &["1"],
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        // With aliases there are more names than variants, so the last name's index is not a
        // variant.
        let has_aliases = matches!(self.shape, Shape::Enum([]));
        let number = if has_aliases {
            0
        } else {
            variants.len().saturating_sub(1) as u32
        };
        let read = visitor.visit_enum(Variant(number));
        let learned = !has_aliases && matches!(read, Err(Stop::Again));
        *self.shape = Shape::Enum(if has_aliases || learned {
            &[]
        } else {
            variants
        });
        read.map_err(|_| if learned { Stop::Again } else { Stop::Refused })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        match (name, names) {
            ("Bounds", ["min", "max"]) | ("RangeInclusive", ["start", "end"]) => {
                return visitor.visit_map(Repeated {
                    probe: self.inner(Shape::Range)?,
                    keys: names,
                });
            }
            ("Range", ["start", "end"]) => {
                return self.unusable("a range includes its end; use `Bounds` or `RangeInclusive`");
            }
            _ => {}
        }
        if let Shape::Unknown = self.shape {
            let member = |name: &&'static str| Member {
                name,
                aliases: Vec::new(),
                shape: Shape::Unknown,
                is_required: false,
                is_stuck: false,
            };
            *self.shape = Shape::Struct {
                members: names.iter().map(member).collect(),
                knows_required: false,
            };
        }
        let Shape::Struct {
            members,
            knows_required,
        } = self.shape
        else {
            return Err(Stop::Refused);
        };
        // At first the struct gets only the members that it reported missing, which reveals the
        // required members. Then it gets all members.
        let mut given = Members {
            members,
            gives_all: *knows_required,
            depth: self.depth + 1,
            last: None,
            before: None,
            has_failed: false,
        };
        let read = visitor.visit_map(&mut given);
        match read {
            Err(ref stop) if given.learn(stop) => Err(Stop::Again),
            _ if !std::mem::replace(knows_required, true) => Err(Stop::Again),
            read => read.map_err(|_| Stop::Refused),
        }
    }

    serde::forward_to_deserialize_any! { str string bytes byte_buf unit unit_struct identifier ignored_any }
}

/// The same probe under each of some keys.
struct Repeated<'a> {
    probe: Probe<'a>,
    keys: &'static [&'static str],
}

impl<'de> de::SeqAccess<'de> for Repeated<'_> {
    type Error = Stop;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Stop> {
        self.keys
            .split_off_first()
            .map(|_| de::MapAccess::next_value_seed(self, seed))
            .transpose()
    }
}

impl<'de> de::MapAccess<'de> for Repeated<'_> {
    type Error = Stop;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Stop> {
        self.keys
            .split_off_first()
            .map(|key| seed.deserialize(BorrowedStrDeserializer::new(key)))
            .transpose()
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Stop> {
        seed.deserialize(Probe {
            shape: self.probe.shape,
            depth: self.probe.depth,
        })
    }
}

struct Variant(u32);

impl<'de> de::EnumAccess<'de> for Variant {
    type Error = Stop;
    type Variant = <U32Deserializer<Stop> as de::EnumAccess<'de>>::Variant;

    fn variant_seed<T: DeserializeSeed<'de>>(
        self,
        seed: T,
    ) -> Result<(T::Value, Self::Variant), Stop> {
        de::EnumAccess::variant_seed(U32Deserializer::<Stop>::new(self.0), seed)
            .map_err(|_| Stop::Again)
    }
}

struct Members<'a> {
    members: &'a mut Vec<Member>,
    gives_all: bool,
    depth: usize,
    /// The member that was given last, and the one before it.
    last: Option<usize>,
    before: Option<usize>,
    /// Whether the last one's value was refused.
    has_failed: bool,
}

impl Members<'_> {
    /// False if the refusal tells nothing new.
    fn learn(&mut self, stop: &Stop) -> bool {
        match (stop, self.before, self.last) {
            (Stop::Again, ..) => true,
            (_, _, Some(last)) if self.has_failed => {
                !std::mem::replace(&mut self.members[last].is_stuck, true)
            }
            (Stop::Missing(name), ..) => {
                let member = self.members.iter_mut().find(|member| member.name == *name);
                member.is_some_and(|member| !std::mem::replace(&mut member.is_required, true))
            }
            // The names of one field are adjacent, and `name` is its real name rather than an
            // alias.
            (Stop::Twice(name), Some(before), Some(last)) => {
                let duplicate = self.members.remove(last);
                let kept = &mut self.members[before];
                kept.aliases.extend([kept.name, duplicate.name]);
                kept.aliases.retain(|alias| alias != name);
                kept.aliases.dedup();
                (kept.name, kept.is_required) = (name, kept.is_required || duplicate.is_required);
                true
            }
            _ => false,
        }
    }
}

impl<'de> de::MapAccess<'de> for Members<'_> {
    type Error = Stop;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Stop> {
        let is_given = |at: &usize| {
            !self.members[*at].is_stuck && (self.gives_all || self.members[*at].is_required)
        };
        let Some(next) = (self.last.map_or(0, |last| last + 1)..self.members.len()).find(is_given)
        else {
            return Ok(None);
        };
        self.before = self.last.replace(next);
        seed.deserialize(BorrowedStrDeserializer::new(self.members[next].name))
            .map(Some)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Stop> {
        let shape = &mut self.members[self.last.ok_or(Stop::Refused)?].shape;
        seed.deserialize(Probe {
            shape,
            depth: self.depth,
        })
        .inspect_err(|_| self.has_failed = true)
    }
}
