//! What a column's declared type means, and how a field of some type is stored in it.

use std::sync::Arc;

use super::{Catalog, Column, ColumnType};
use crate::backend::database::floats::Precision;
use crate::backend::sql::Dialect;
use crate::backend::sql::encoding::{Charset, Encoding, EnumType};
use crate::value::{ValueType, Zone};

impl Catalog {
    pub(in crate::backend::sql) fn column_type(
        &self,
        dialect: Dialect,
        column: &Column,
    ) -> ColumnType {
        use ColumnType::*;
        let declared = column.declared.trim_end_matches("[]");
        let lower = declared.to_ascii_lowercase();
        let word = lower.split(['(', ' ']).next().unwrap_or_default();
        let is_sqlite = dialect == Dialect::Sqlite;
        if let Some(labels) = self.enums.get(declared) {
            return Enum(Arc::new(EnumType {
                name: Some(declared.into()),
                labels: labels.clone(),
            }));
        }
        // SeaORM's types for SQLite end in `_text`.
        let word = word
            .strip_suffix("_text")
            .filter(|_| is_sqlite)
            .unwrap_or(word);
        match word {
            "timestamp_with_timezone" => Timestamp { has_zone: true },
            "enum" if dialect == Dialect::Mysql => Enum(Arc::new(EnumType {
                name: None,
                labels: mysql_labels(declared),
            })),
            _ if word == "citext" || word.ends_with(".citext") => OwnText(declared.into()),
            "bpchar" | "char" | "character"
                if dialect == Dialect::Postgres && !lower.contains("varying") =>
            {
                OwnText("bpchar".into())
            }
            "text" | "varchar" | "char" | "character" | "name" | "tinytext" | "mediumtext"
            | "longtext" | "set" => Text,
            "smallint" | "int2" | "smallserial" => Integer { bits: 16 },
            "integer" | "int" | "int4" | "serial" => Integer { bits: 32 },
            "bigint" | "int8" | "bigserial" | "tinyint" | "mediumint" | "year" => {
                Integer { bits: 64 }
            }
            "bit" if dialect == Dialect::Mysql && lower == "bit(1)" => Boolean,
            "numeric" | "decimal" => Numeric {
                has_fraction: lower.contains(',') && !lower.replace(' ', "").contains(",0)"),
            },
            "real" | "float4" if dialect == Dialect::Postgres => Float(Precision::Single),
            "float" if dialect == Dialect::Mysql => Float(Precision::Single),
            "real" | "float" | "float8" | "double" => Float(Precision::Double),
            "boolean" | "bool" => Boolean,
            "date" => Date,
            "time" if !lower.contains("with time zone") => Time,
            "timestamptz" => Timestamp { has_zone: true },
            // MySQL gives a `TIMESTAMP` in the connection's zone, which must be UTC.
            "timestamp" => Timestamp {
                has_zone: dialect == Dialect::Mysql || lower.contains("with time zone"),
            },
            "datetime" => Timestamp { has_zone: false },
            "uuid" => Uuid,
            "binary" | "varbinary" | "blob" if dialect != Dialect::Postgres => Bytes,
            "bytea" => Bytes,
            "json" | "jsonb" => Json,
            "tsvector" => Tsvector,
            _ if is_sqlite && lower.contains("int") => Integer { bits: 64 },
            _ if is_sqlite
                && ["char", "clob", "text"]
                    .iter()
                    .any(|part| lower.contains(part)) =>
            {
                Text
            }
            _ if is_sqlite => Any,
            _ => Other,
        }
    }

    /// How the column stores values of `kind`. `zone` applies to timestamps without a time zone.
    /// The error says how to fix a mismatch.
    pub(in crate::backend::sql) fn encoding(
        &self,
        dialect: Dialect,
        column: &Column,
        kind: ValueType,
        zone: &Zone,
    ) -> Result<Encoding, String> {
        use {ColumnType as Is, ValueType as Field};
        let is_postgres = dialect == Dialect::Postgres;
        let stored = self.column_type(dialect, column);
        let is_mysql_type = |name| {
            dialect == Dialect::Mysql && column.declared.to_ascii_lowercase().starts_with(name)
        };
        Ok(match (kind, &stored) {
            (Field::Text | Field::Uuid, Is::OwnText(name)) => Encoding::Cast(name.as_str().into()),
            (Field::Text, Is::Enum(labels)) => Encoding::Enum(labels.clone()),
            (Field::Text, _)
                if column.declared.ends_with("_text") && dialect == Dialect::Sqlite =>
            {
                Encoding::Native
            }
            (Field::Text, Is::Text) if is_mysql_type("set") => Encoding::Set,
            (Field::Integer | Field::Decimal, Is::Integer { .. }) if is_mysql_type("year") => {
                Encoding::Year
            }
            (Field::Decimal, Is::Numeric { .. }) if dialect == Dialect::Mysql => column
                .rounded_places()
                .map_or(Encoding::Native, Encoding::Rounded),
            (Field::Decimal, Is::Float(precision)) => Encoding::Float(*precision),
            (Field::Boolean, Is::Integer { .. }) => Encoding::Flag,
            (Field::Boolean, Is::Boolean) if !is_postgres => Encoding::Flag,
            (Field::DateTime, Is::Timestamp { has_zone: false }) => {
                Encoding::WallClock(zone.clone())
            }
            (Field::Date, Is::Timestamp { has_zone: true }) => {
                Encoding::Day(Box::new(Encoding::Native))
            }
            (Field::Date, Is::Timestamp { .. }) => {
                Encoding::Day(Box::new(Encoding::WallClock(zone.clone())))
            }
            (Field::Uuid, Is::Bytes) if !is_postgres => Encoding::Bytes,
            (Field::Uuid, Is::Text) if column.declared.ends_with("(32)") => Encoding::AsDigits,
            (Field::Uuid, Is::Text) => Encoding::AsText,
            (Field::Decimal, Is::Integer { .. } | Is::Numeric { .. })
            | (
                Field::Integer,
                Is::Integer { .. }
                | Is::Numeric {
                    has_fraction: false,
                },
            ) if dialect == Dialect::Sqlite => Encoding::NumberOrText,
            (Field::Date, Is::Date | Is::Text | Is::Any) if dialect == Dialect::Sqlite => {
                Encoding::DateAndRest
            }
            (Field::Time | Field::DateTime, Is::Text) if dialect == Dialect::Sqlite => {
                Encoding::Native
            }
            (Field::Decimal, Is::Integer { .. })
            | (
                Field::Integer,
                Is::Numeric {
                    has_fraction: false,
                },
            )
            | (_, Is::Any) => Encoding::Native,
            _ if stored.value_type() == Some(kind) => Encoding::Native,
            _ => {
                let fix = match stored.value_type() {
Some(ValueType::Integer | ValueType::Decimal) if kind.has_days() => "set `stored` to `unix_seconds` or `unix_millis`, or convert it with `.expression`".into(),
                    Some(suits) => {
                        format!("set `type` to `{suits}`, or convert it with `.expression`")
                    }
                    None if stored == Is::Tsvector => {
                        "make the field `hidden`, and name it in a `search`".into()
                    }
                    None => "convert it with `.expression`".into(),
                };
                return Err(format!(
                    "the column `{}` is `{}`, which does not suit the type {kind}; {fix}",
                    column.name, column.declared
                ));
            }
        })
    }

    pub(in crate::backend::sql) fn charset(&self, column: Option<&Column>) -> Charset {
        let is_word = |name: &&str| {
            name.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        let own = column.and_then(|column| {
            column
                .charset
                .as_deref()
                .filter(is_word)
                .zip(column.collation.as_deref().filter(is_word))
        });
        match (own, self.encoding.as_deref()) {
            (Some((name, collation)), _) if name != "utf8mb4" => Charset::OfColumn {
                name: name.into(),
                collation: collation.into(),
            },
            (_, Some("UTF8" | "SQL_ASCII") | None) => Charset::Unicode,
            (_, Some("LATIN1")) => Charset::OfDatabase {
                last_safe: '\u{ff}',
            },
            _ => Charset::OfDatabase {
                last_safe: '\u{7f}',
            },
        }
    }
}

impl ColumnType {
    pub(in crate::backend::sql) fn value_type(&self) -> Option<ValueType> {
        Some(match self {
            Self::Text | Self::OwnText(_) | Self::Enum(_) => ValueType::Text,
            Self::Integer { .. } => ValueType::Integer,
            Self::Numeric { .. } | Self::Float(_) => ValueType::Decimal,
            Self::Boolean => ValueType::Boolean,
            Self::Date => ValueType::Date,
            Self::Time => ValueType::Time,
            Self::Timestamp { .. } => ValueType::DateTime,
            Self::Uuid => ValueType::Uuid,
            Self::Bytes | Self::Json | Self::Tsvector | Self::Any | Self::Other => return None,
        })
    }
}

/// Parses the labels of a type such as `enum('a','it''s')`.
fn mysql_labels(declared: &str) -> Vec<String> {
    let mut labels = Vec::new();
    let mut chars = declared.chars().peekable();
    while chars.any(|c| c == '\'') {
        let label = std::iter::from_fn(|| match chars.next()? {
            '\'' => chars.next_if_eq(&'\''),
            '\\' => chars.next().map(|c| if c == 'n' { '\n' } else { c }),
            c => Some(c),
        });
        labels.push(label.collect());
    }
    labels
}
