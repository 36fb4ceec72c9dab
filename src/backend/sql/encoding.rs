//! How a value is stored, and so how it is bound, grouped and read back.

use std::sync::Arc;

use rust_decimal::Decimal;
use sea_query::Expr;

use super::Dialect;
use crate::backend::database::floats::{LARGEST, Precision};
use crate::value::stored::UnixUnit;
use crate::value::{Text, Value, ValueType, Zone, nearest_float};

#[derive(Clone, Debug)]
pub(super) enum Encoding {
    /// The database's own type for it.
    Native,
    /// Taken out of JSON, where dates and UUIDs stay text.
    Json,
    /// A UUID as 16 bytes.
    Bytes,
    /// A UUID as text.
    AsText,
    /// A UUID as its 32 digits.
    AsDigits,
    /// Text that is compared as the type of this name.
    Cast(Text),
    Enum(Arc<EnumType>),
    /// A label's position from 1, which is what MySQL must sort by.
    EnumRank(Arc<EnumType>),
    /// MySQL's `SET`, which sorts by its bits and compares as text.
    Set,
    /// MySQL's `YEAR`, which converts any number that it is compared with to a year.
    Year,
    /// A decimal that is shown with this many places, but compared with more.
    Rounded(u8),
    Float(Precision),
    /// A number in SQLite, whose column may also hold text. Text counts as missing, but sorts as
    /// stored so that the index can be used.
    NumberOrText,
    /// A boolean as a number, where only 0 is false.
    Flag,
    /// An instant as the local time in this zone.
    WallClock(Zone),
    /// A date in SQLite, possibly followed by a time. It sorts as stored so that the index can be
    /// used.
    DateAndRest,
    /// An instant as a number that counts from 1970.
    Unix {
        unit: UnixUnit,
        has_fraction: bool,
    },
    /// A date as an instant, which has this encoding.
    Day(Box<Encoding>),
    /// Like `Day`, for when only the order matters, so the day need not be computed.
    Instant(Box<Encoding>),
}

impl Encoding {
    /// Whether a numeric column can hold non-numbers, which count as missing.
    pub(super) fn has_non_numbers(&self) -> bool {
        matches!(
            self,
            Self::Float(_)
                | Self::NumberOrText
                | Self::Unix {
                    has_fraction: true,
                    ..
                }
        )
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct EnumType {
    /// What a label is cast to, in PostgreSQL.
    pub name: Option<String>,
    pub labels: Vec<String>,
}

impl EnumType {
    /// MySQL's catalog shows an emoji as `?`, so labels may be misspelt or look like duplicates.
    pub(super) fn may_be_misspelt(&self) -> bool {
        self.name.is_none() && self.labels.iter().any(|label| label.contains('?'))
    }

    pub(super) fn position(&self, value: &Value) -> Option<usize> {
        self.labels
            .iter()
            .position(|label| value.as_str() == Some(label))
    }
}

/// Which text can be compared with a column. Other text would fail the statement.
#[derive(Clone, Debug)]
pub(super) enum Charset {
    Unicode,
    /// The charset of a MySQL column.
    OfColumn {
        name: Text,
        collation: Text,
    },
    /// The encoding of a PostgreSQL database. Text with a character above `last_safe` is sent as
    /// bytes.
    OfDatabase {
        last_safe: char,
    },
}

impl Charset {
    pub(super) fn can_bind(&self, c: char) -> bool {
        !matches!(self, Self::OfDatabase { last_safe } if c > *last_safe)
    }
}

/// A value in the database.
#[derive(Clone)]
pub(super) struct Stored {
    pub dialect: Dialect,
    pub stored: Expr,
    pub kind: ValueType,
    pub encoding: Encoding,
    pub charset: Charset,
    /// The config's time zone.
    pub zone: Zone,
}

impl Stored {
    pub(super) fn integer(dialect: Dialect, stored: Expr) -> Self {
        Self {
            dialect,
            stored,
            kind: ValueType::Integer,
            encoding: Encoding::Native,
            charset: Charset::Unicode,
            zone: Zone::UTC,
        }
    }

    pub(super) fn sql(&self, template: &str) -> Expr {
        self.dialect
            .sql(template, std::slice::from_ref(&self.stored))
    }

    /// Casts to the enum type, since a domain over an enum has no operators. The cast does not
    /// prevent index use.
    pub(super) fn without_domain(self) -> Self {
        let Encoding::Enum(labels) = &self.encoding else {
            return self;
        };
        let Some(name) = &labels.name else {
            return self;
        };
        Self {
            stored: self.dialect.cast(self.stored, name),
            ..self
        }
    }

    /// A form of the value that compares and groups correctly. This is nearly always the column
    /// itself.
    pub(super) fn comparable(&self) -> Expr {
        match (&self.encoding, self.dialect, self.kind) {
            (encoding, ..) if encoding.has_non_numbers() => {
                self.sql(&format!("CASE WHEN {{0}} > -{LARGEST} AND {{0}} < {LARGEST} THEN {{0}} END"))
            }
            (Encoding::Unix { .. }, ..) => self.stored.clone(),
(Encoding::Flag, Dialect::Sqlite, _) => self.sql("(nullif({0}, '') <> 0)"),
(Encoding::Flag, ..) => self.sql("({0} <> 0)"),
            (Encoding::Rounded(places), ..) => self.sql(&format!("ROUND({{0}}, {places})")),
            (Encoding::DateAndRest, ..) => self.sql("substr({0}, 1, 10)"),
            (Encoding::Day(stored), ..) => self.instants(stored).day(),
            (Encoding::Instant(stored), ..) => self.instants(stored).comparable(),
            // SQLite has only text for these: with `T` or a space, `Z` or `+00:00`, and any fraction or no seconds.
            (_, Dialect::Sqlite, ValueType::DateTime) => self.sql(
                "substr({0}, 1, 10) || ' ' || substr({0} || ' 00:00', 12, 5) || CASE WHEN substr({0}, 17, 1) = ':' \
                 THEN substr({0}, 17, 3) || rtrim('.' || substr({0}, 21, 6), '.0:+Z UTC') ELSE ':00' END",
            ),
            (_, Dialect::Sqlite, ValueType::Time) => {
                self.sql("substr({0} || ':00', 1, 8) || rtrim(substr({0}, 9, 7), '.0')")
            }
            // The collation of text from JSON ignores trailing spaces.
            (Encoding::Json, Dialect::Mysql, ValueType::Text) => self.sql("CAST({0} AS BINARY)"),
            _ => self.stored.clone(),
        }
    }

    /// The same value, read from an expression that is already in comparable form.
    pub(super) fn settled(&self, comparable: Expr) -> Self {
        let is_converted = matches!(
            self.encoding,
            Encoding::Flag | Encoding::Rounded(_) | Encoding::DateAndRest | Encoding::Day(_)
        );
        Self {
            stored: comparable,
            encoding: if is_converted {
                Encoding::Native
            } else {
                self.encoding.clone()
            },
            ..self.clone()
        }
    }

    /// The form to use when only order matters: for the minimum, the maximum and buckets.
    pub(super) fn for_order_only(self) -> Self {
        match self.encoding {
            Encoding::Day(stored) => Self {
                encoding: Encoding::Instant(stored),
                ..self
            },
            _ => self,
        }
    }

    /// Makes dates such as `infinity` or `0000-00-00` NULL, since they cannot bound a range or its
    /// histogram.
    pub(super) fn within_calendar(self) -> Self {
        if !self.kind.has_days() || matches!(self.encoding, Encoding::Json) || self.is_unix_time() {
            return self;
        }
        Self {
            stored: self.sql(&format!(
                "CASE WHEN {} THEN {{0}} END",
                self.dialect.in_calendar()
            )),
            ..self
        }
    }

    /// The timestamps that a date is stored as.
    pub(super) fn instants(&self, stored: &Encoding) -> Self {
        Self {
            kind: ValueType::DateTime,
            encoding: stored.clone(),
            ..self.clone()
        }
    }

    pub(super) fn is_unix_time(&self) -> bool {
        match &self.encoding {
            Encoding::Day(stored) | Encoding::Instant(stored) => {
                matches!(**stored, Encoding::Unix { .. })
            }
            own => matches!(own, Encoding::Unix { .. }),
        }
    }

    /// The text in lower case, without the white space around it.
    pub(super) fn folded(self) -> Self {
        let mut stored = self
            .dialect
            .lowered(self.dialect.trimmed(self.text(), &self.charset));
        if self.charset.can_bind('ς') {
            stored = self.dialect.sql("replace({0}, 'ς', 'σ')", &[stored]);
        }
        Self {
            stored,
            encoding: if matches!(self.encoding, Encoding::Json) {
                Encoding::Json
            } else {
                Encoding::Native
            },
            // MySQL has converted it.
            charset: if self.dialect == Dialect::Mysql {
                Charset::Unicode
            } else {
                self.charset
            },
            ..self
        }
    }

    /// The value in a form that SQL's text functions accept.
    pub(super) fn text(&self) -> Expr {
        match self.encoding {
            Encoding::Enum(_) => self.dialect.pick(
                ["{0}", "CAST({0} AS text)", "CONCAT({0})"],
                std::slice::from_ref(&self.stored),
            ),
            _ => self.stored.clone(),
        }
    }

    /// The value as rows are sorted by it.
    pub(super) fn for_sorting(self, as_stored: bool) -> Self {
        match &self.encoding {
            Encoding::Enum(labels) if labels.name.is_none() => Self {
                stored: self.sql("({0} + 0)"),
                encoding: Encoding::EnumRank(labels.clone()),
                ..self
            },
            Encoding::Enum(_) => self,
            Encoding::Set => Self {
                stored: self.sql("CONCAT({0})"),
                encoding: Encoding::Native,
                ..self
            }
            .for_sorting(as_stored),
            Encoding::Unix { unit, .. } if self.dialect == Dialect::Sqlite => Self {
                encoding: Encoding::Unix {
                    unit: *unit,
                    has_fraction: false,
                },
                ..self
            },
            Encoding::NumberOrText | Encoding::DateAndRest => Self {
                encoding: Encoding::Native,
                ..self
            },
            _ if self.kind != ValueType::Text || as_stored => self,
            Encoding::Cast(_) => Self {
                stored: self.dialect.lowered(self.stored.clone()),
                encoding: Encoding::Native,
                ..self
            },
            _ => Self {
                stored: self.dialect.lowered(self.stored.clone()),
                ..self
            },
        }
    }

    /// Binds `value` in the column's own type, so that the column's index can be used.
    pub(super) fn bind(&self, value: &Value) -> Expr {
        let dialect = self.dialect;
        let cast = |name: &str| dialect.cast(dialect.bind(value), name);
        match (value, &self.encoding, &self.charset) {
            (Value::Uuid(uuid), Encoding::Bytes, _) => Expr::val(uuid.as_bytes().to_vec()),
            (Value::Uuid(uuid), Encoding::AsDigits, _) => Expr::val(uuid.simple().to_string()),
            (Value::Uuid(_) | Value::Date(_), Encoding::Json | Encoding::AsText, _) => Expr::val(value.to_string()),
            (Value::Decimal(number), Encoding::Float(precision), _) => {
                Expr::val(precision.round(nearest_float(*number)))
            }
            (Value::DateTime(instant), Encoding::WallClock(zone), _) => dialect.bind_wall_clock(zone.local(*instant)),
            (Value::DateTime(instant), Encoding::Unix { unit, .. }, _) => dialect.bind(&unit.number(*instant).into()),
(_, Encoding::Cast(name), _) => cast(name),
            (_, Encoding::Enum(labels), _) if labels.name.is_some() => cast(labels.name.as_deref().unwrap_or_default()),
            (_, Encoding::EnumRank(labels), _) => Expr::val(labels.position(value).map_or(0, |at| at as i64 + 1)),
            // Text that the column cannot hold would become `?`, so it is made NULL instead. MySQL
            // rejects such text as a bare parameter.
            (Value::Text(_), _, Charset::OfColumn { name, collation }) => dialect.sql(
                &format!(
                    "IF(CAST(CONVERT(CONVERT({{0}} USING {name}) USING utf8mb4) AS BINARY) = CAST({{0}} AS BINARY), \
                     CONVERT({{0}} USING {name}), NULL) COLLATE {collation}"
                ),
                &[dialect.sql("CONVERT({0} USING utf8mb4)", &[dialect.bind(value)])],
            ),
            _ => dialect.bind(value),
        }
    }

    /// Converts `value`, the comparable form of `self`, to text for [`Self::read`].
    pub(super) fn to_text(&self, value: Expr) -> Expr {
        let dialect = self.dialect;
        match &self.encoding {
            Encoding::Bytes => dialect.to_text(dialect.sql("nullif(hex({0}), '')", &[value]), None),
            Encoding::Json if self.kind == ValueType::Date => dialect.to_text(value, None),
            // MySQL prints only six digits of it.
            Encoding::Float(Precision::Single) => {
                dialect.to_text(dialect.sql("{0} * 1", &[value]), None)
            }
            Encoding::WallClock(_) if dialect == Dialect::Postgres => {
                dialect.calendar_text("to_char({0}, 'YYYY-MM-DD HH24:MI:SS.US')", value)
            }
            Encoding::Unix { .. } => dialect.to_text(value, Some(ValueType::Decimal)),
            Encoding::Instant(stored) => self.instants(stored).to_text(value),
            _ => dialect.to_text(value, Some(self.kind)),
        }
    }

    /// The digits of a decimal that `to_text` gave.
    pub(super) fn digits(&self, text: &str) -> String {
        let precision = match self.encoding {
            Encoding::Float(precision) => Some(precision),
            _ => (self.dialect == Dialect::Sqlite && text.contains(['.', 'e']))
                .then_some(Precision::Double),
        };
        precision.zip(text.parse().ok()).map_or_else(
            || text.to_owned(),
            |(precision, float)| precision.digits(float),
        )
    }

    /// False for a `numeric` with more digits than a decimal in a URL can have, since no link could
    /// find its rows.
    pub(super) fn can_be_asked_for(&self, text: &str) -> bool {
        let is_numeric = self.kind == ValueType::Decimal
            && matches!(self.encoding, Encoding::Native)
            && self.dialect != Dialect::Sqlite;
        !is_numeric
            || !text.contains('.')
            || text.contains(['e', 'E'])
            || Decimal::from_str_exact(text.trim_end_matches('0').trim_end_matches('.')).is_ok()
    }

    /// `None` if the text is invalid for the type, such as NaN or the year 0.
    pub(super) fn read(&self, text: &str) -> Option<Value> {
        match (&self.encoding, self.kind) {
            (Encoding::EnumRank(labels), _) => {
                let at = text.parse::<usize>().ok()?.checked_sub(1)?;
                Some(labels.labels.get(at)?.as_str().into())
                    .filter(|label| labels.position(label) == Some(at))
            }
            (Encoding::Instant(stored), _) => match self.instants(stored).read(text)? {
                Value::DateTime(instant) => Some(self.zone.local(instant).date().into()),
                _ => None,
            },
            (Encoding::Unix { unit, .. }, kind) => unit.read(text, kind, &self.zone).ok(),
            (Encoding::WallClock(zone), kind) => kind.read_stored(text, zone).ok(),
            (_, ValueType::Decimal) => ValueType::Decimal
                .read_stored(&self.digits(text), &Zone::UTC)
                .ok(),
            // A date followed by a time sorts by that time too, so a cursor cannot hold its
            // position.
            (_, ValueType::Date) if text.len() > "2024-03-05".len() => None,
            (_, kind) => kind.read_stored(text, &Zone::UTC).ok(),
        }
    }
}
