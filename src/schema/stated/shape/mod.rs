//! The fields that an app's struct asks for, found by letting it deserialize from samples.

mod probe;

use serde::de::DeserializeOwned;

use self::probe::{Probe, Stop};
use super::Field;
use crate::value::{Bounds, ValueType};

/// What a type asks serde for.
#[derive(Default)]
pub(crate) enum Shape {
    #[default]
    Unknown,
    Scalar {
        kind: ValueType,
        bounds: Bounds<i64>,
    },
    /// Parsed from text. The number is the index of the first sample that the type has not
    /// rejected.
    Parsed(usize),
    /// With no variants if some are aliases, since serde does not say which.
    Enum(&'static [&'static str]),
    Optional(Box<Shape>),
    List(Box<Shape>),
    Map(Box<Shape>),
    Range(Box<Shape>),
    Struct {
        members: Vec<Member>,
        knows_required: bool,
    },
    /// With the reason.
    Unusable(&'static str),
}

pub(crate) struct Member {
    pub name: &'static str,
    pub aliases: Vec<&'static str>,
    pub shape: Shape,
    is_required: bool,
    /// No sample suits it.
    is_stuck: bool,
}

/// Ordered so that each type rejects the samples before its own.
const SAMPLES: [(&str, ValueType); 6] = [
    ("some text", ValueType::Text),
    ("1.5", ValueType::Decimal),
    ("f81d4fae-7dec-11d0-a765-00a0c91e6bf6", ValueType::Uuid),
    ("2024-01-31T09:30:00Z", ValueType::DateTime),
    ("2024-01-31", ValueType::Date),
    ("09:30:00", ValueType::Time),
];

/// A value of the type, as text.
pub(crate) fn sample(kind: ValueType) -> &'static str {
    SAMPLES
        .iter()
        .find(|(_, other)| *other == kind)
        .map_or("1", |(text, _)| text)
}

impl Shape {
    pub(crate) fn of<T: DeserializeOwned>() -> Self {
        let mut shape = Self::Unknown;
        // The loop ends, since each retry has learned something and there is only so much to learn.
        while let Err(Stop::Again) = T::deserialize(Probe {
            shape: &mut shape,
            depth: 0,
        }) {}
        shape
    }

    /// The members of a struct, also behind an `Option`.
    pub(crate) fn members(&self) -> Option<&[Member]> {
        match self {
            Self::Struct { members, .. } => Some(members),
            Self::Optional(inner) => inner.members(),
            _ => None,
        }
    }
}

impl Member {
    /// Adds the member's field, or for a struct the fields of its parts. The error names the
    /// member.
    pub(crate) fn declare(
        &self,
        prefix: &str,
        may_require: bool,
        fields: &mut Vec<Field>,
    ) -> Result<(), (String, &'static str)> {
        let name = format!("{prefix}{}", self.name);
        if let Some(parts) = self.shape.members() {
            return parts.iter().try_for_each(|part| {
                part.declare(&format!("{name}."), may_require && self.is_required, fields)
            });
        }
        let field =
            Field::text(&name).also(self.aliases.iter().map(|alias| format!("{prefix}{alias}")));
        let field = shaped(field, &self.shape).map_err(|reason| (name, reason))?;
        // A list or a map with no values is empty.
        let is_required = may_require
            && self.is_required
            && !field.many
            && !field.family
            && field.fields.is_none();
        fields.push(if is_required { field.required() } else { field });
        Ok(())
    }
}

fn shaped(field: Field, shape: &Shape) -> Result<Field, &'static str> {
    const NESTED: &str = "no field has lists, maps or structs nested so";
    let is_plain = !field.many && !field.range;
    match shape {
        Shape::Scalar { kind, bounds } => {
            let field = bounds.min.into_iter().fold(
                Field {
                    kind: *kind,
                    ..field
                },
                Field::min,
            );
            Ok(bounds.max.into_iter().fold(field, Field::max))
        }
        // A type that rejects every sample has its own rules for text.
        Shape::Parsed(at) => Ok(Field {
            kind: SAMPLES.get(*at).map_or(ValueType::Text, |(_, kind)| *kind),
            ..field
        }),
        Shape::Enum([]) => Ok(field),
        Shape::Enum(variants) => Ok(field.choices(variants.iter().copied())),
        Shape::Optional(inner) => shaped(field, inner),
        Shape::List(inner) if is_plain => match inner.members() {
            Some(members) if !field.family => {
                let mut fields = Vec::new();
                members
                    .iter()
                    .try_for_each(|member| member.declare("", true, &mut fields))
                    .map_err(|(_, reason)| reason)?;
                Ok(field.fields(fields))
            }
            _ => shaped(field.many(), inner),
        },
        Shape::Map(inner) if is_plain && !field.family => shaped(field.family(), inner),
        Shape::Range(inner) if !field.range => shaped(field.range(), inner),
        Shape::Unusable(reason) => Err(reason),
        Shape::Unknown => Err("its type does not say what it reads"),
        _ => Err(NESTED),
    }
}
