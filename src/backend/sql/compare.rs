//! Translates one test of one stored value to SQL that gives the same result as in memory.

use jiff::SignedDuration;
use rust_decimal::Decimal;
use sea_query::BinOper::{self, GreaterThan, GreaterThanOrEqual, SmallerThan, SmallerThanOrEqual};
use sea_query::{Expr, ExprTrait};

use super::Dialect;
use super::compose::balanced;
use super::encoding::{Encoding, Stored};
use crate::backend::database::floats::{LARGEST, Precision};
use crate::condition::{Pattern, Test};
use crate::error::{Code, FilterError};
use crate::value::letters::WHITE_SPACE;
use crate::value::{Value, ValueType};

/// A longer list, such as the nodes of a large tree, is written as literals, since a statement can
/// bind only a limited number of values.
const MAX_BOUND_INTEGERS: usize = 1000;

impl Stored {
    /// True if the value passes, and otherwise false or NULL. Code that negates the result must
    /// treat false and NULL alike.
    pub(super) fn passes(&self, test: &Test) -> Result<Expr, FilterError> {
        let both = |min, max, below| {
            self.against(GreaterThanOrEqual, min)
                .and(self.against(below, max))
        };
        let (exact, least, greatest) = match test {
            Test::Eq(value) => (
                self.is_among(std::slice::from_ref(value)),
                Some(value),
                Some(value),
            ),
            Test::In(values) => (
                self.is_among(values),
                values.iter().min(),
                values.iter().max(),
            ),
            Test::Gt(bound) => (self.against(GreaterThan, bound), Some(bound), None),
            Test::Gte(bound) => (self.against(GreaterThanOrEqual, bound), Some(bound), None),
            Test::Lt(bound) => (self.against(SmallerThan, bound), None, Some(bound)),
            Test::Lte(bound) => (self.against(SmallerThanOrEqual, bound), None, Some(bound)),
            Test::Between(min, max) => (both(min, max, SmallerThanOrEqual), Some(min), Some(max)),
            Test::HalfOpen(min, max) => (both(min, max, SmallerThan), Some(min), Some(max)),
            Test::HasWord(word) => return self.dialect.has_word(self.text(), &self.charset, word),
            Test::Missing => return Ok(self.dialect.is_null(self.or_null())),
            Test::Present => return Ok(self.is_present()),
            text_test => {
                let unknown = || FilterError::app("", Code::UnknownOperator, "the test has no SQL");
                return self.dialect.matches(
                    self.text(),
                    &self.charset,
                    &Pattern::of(text_test).ok_or_else(unknown)?,
                );
            }
        };
        let exact = if self.may_be_empty_text() {
            exact.and(self.sql("{0} <> ''"))
        } else {
            exact
        };
        let wall_clock = match &self.encoding {
            Encoding::Day(stored) => stored,
            own => own,
        };
        let is_clock = matches!(self.kind, ValueType::Time | ValueType::DateTime)
            || matches!(self.encoding, Encoding::Day(_));
        if self.dialect != Dialect::Sqlite || !is_clock || self.is_unix_time() {
            return Ok(exact);
        }
        // No index covers the exact form, but one can narrow the rows by how the text starts.
        let start = |value: Value| match (value, wall_clock) {
            (Value::DateTime(instant), Encoding::WallClock(zone)) => {
                zone.local(instant).date().to_string()
            }
            (value, _) => value
                .to_string()
                .chars()
                .take(if self.kind == ValueType::Time { 5 } else { 10 })
                .collect(),
        };
        let from = least.map(|value| {
            self.stored
                .clone()
                .gte(start(self.zone.first_instant(value)))
        });
        let to = greatest.map(|value| {
            self.stored
                .clone()
                .lt(start(self.zone.last_instant(value)) + "~")
        });
        Ok(from.into_iter().chain(to).fold(exact, ExprTrait::and))
    }

    /// NULL exactly where the value is missing.
    pub(super) fn or_null(&self) -> Expr {
        if self.encoding.has_non_numbers() {
            self.comparable()
        } else if self.may_be_empty_text() {
            self.sql("nullif({0}, '')")
        } else {
            self.stored.clone()
        }
    }

    /// Imports often store an empty string for a missing value, and SQLite allows that in any
    /// column.
    fn may_be_empty_text(&self) -> bool {
        let is_text_column = matches!(self.encoding, Encoding::AsText | Encoding::AsDigits);
        let is_loose = self.dialect == Dialect::Sqlite
            && self.kind != ValueType::Text
            && !matches!(self.encoding, Encoding::Json);
        // A number is cheap to tell from text in other ways, and a rank or a bucket is never text.
        let is_number = self.kind.is_number() && !matches!(self.stored, Expr::Column(_))
            || self.encoding.has_non_numbers();
        is_text_column || is_loose && !is_number
    }

    pub(super) fn is_present(&self) -> Expr {
        if self.kind != ValueType::Text {
            return self.or_null().is_not_null();
        }
        let set = match self.dialect {
            Dialect::Sqlite => WHITE_SPACE.into(),
            _ => format!(
                "[^{}]",
                WHITE_SPACE
                    .chars()
                    .map(|c| self.dialect.in_regex(c))
                    .collect::<String>()
            ),
        };
        let templates = [
            "trim({0}, {1}) <> ''",
            "CAST({0} AS text) COLLATE \"C\" ~ {1}",
            "CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin REGEXP {1}",
        ];
        self.dialect.pick(templates, &[self.text(), set.into()])
    }

    /// Whether the value can be bound, and compared with the column for equality.
    pub(super) fn is_plain(&self, value: &Value) -> bool {
        match &self.encoding {
            Encoding::Enum(labels) => labels.position(value).is_some(),
            Encoding::Flag | Encoding::DateAndRest | Encoding::Day(_) | Encoding::Instant(_) => {
                false
            }
            Encoding::Year => value
                .as_i64()
                .is_some_and(|year| (1901..=2155).contains(&year)),
            Encoding::WallClock(_) => self.before_repeat(value).is_none(),
            Encoding::Unix { .. } => self.between_ticks(value).is_none(),
            _ => {
                self.as_bytes(value).is_none()
                    && self
                        .floats(value)
                        .is_none_or(|(least, greatest)| least == greatest)
            }
        }
    }

    pub(super) fn is_among(&self, values: &[Value]) -> Expr {
        let (plain, others): (Vec<_>, Vec<_>) =
            values.iter().partition(|value| self.is_plain(value));
        let bind = |value: &Value| match value {
            Value::Integer(number) if values.len() > MAX_BOUND_INTEGERS => {
                Expr::Constant((*number).into())
            }
            _ => self.bind(value),
        };
        // In MySQL, `IN` finds no time of day among parameters.
        let listed =
            if plain.len() <= 1 || (self.dialect, self.kind) == (Dialect::Mysql, ValueType::Time) {
                plain.into_iter().map(|value| self.equals(value)).collect()
            } else {
                vec![self.indexed().is_in(plain.into_iter().map(bind))]
            };
        let others = others
            .into_iter()
            .map(|value| match (&self.encoding, self.as_bytes(value)) {
                (_, Some((column, bytes))) => column.eq(bytes),
                (Encoding::Flag, _) => self.sql(if *value == Value::Boolean(true) {
                    "{0} <> 0"
                } else {
                    "{0} = 0"
                }),
                // The label may have been added since the catalog was read.
                (Encoding::Enum(_), _) => self.text().eq(Self {
                    encoding: Encoding::Native,
                    ..self.clone()
                }
                .bind(value)),
                _ => self
                    .against(GreaterThanOrEqual, value)
                    .and(self.against(SmallerThanOrEqual, value)),
            });
        balanced(listed.into_iter().chain(others).collect(), ExprTrait::or)
            .unwrap_or(Expr::Constant(false.into()))
    }

    fn equals(&self, plain: &Value) -> Expr {
        let has_fraction = match plain {
            Value::Decimal(number) => !number.is_integer(),
            Value::Time(time) => time.subsec_nanosecond() != 0,
            Value::DateTime(instant) => instant.subsec_nanosecond() != 0,
            _ => false,
        };
        // To look a value up in an index, MySQL rounds it to the column's type.
        if has_fraction && self.dialect == Dialect::Mysql {
            return self.indexed().between(self.bind(plain), self.bind(plain));
        }
        self.indexed().eq(self.bind(plain))
    }

    /// How many of the edges are not above the value, by a binary search. NULL for a missing value.
    pub(super) fn bucket(&self, edges: &[Value]) -> Expr {
        fn search(value: &Stored, edges: &[Value], first: usize) -> Expr {
            let (below, [edge, above @ ..]) = edges.split_at(edges.len() / 2) else {
                return Expr::Constant((first as i32).into());
            };
            Expr::case(
                value.against(SmallerThan, edge),
                search(value, below, first),
            )
            .finally(search(value, above, first + below.len() + 1))
            .into()
        }
        self.bucket_of_float(edges).unwrap_or_else(|| {
            Expr::case(self.or_null().is_not_null(), search(self, edges, 0)).into()
        })
    }

    /// PostgreSQL has the binary search built in. The edges are a constant, since bound text would
    /// be parsed for each row.
    fn bucket_of_float(&self, edges: &[Value]) -> Option<Expr> {
        if self.dialect != Dialect::Postgres || !matches!(self.encoding, Encoding::Float(_)) {
            return None;
        }
        let least = edges
            .iter()
            .map(|edge| Some(format!("{:e}", self.floats(edge)?.0)));
        let edges = format!("{{{}}}", least.collect::<Option<Vec<_>>>()?.join(","));
        let parts = [self.comparable(), Expr::Constant(edges.into())];
        Some(self.dialect.sql(
            "width_bucket(CAST({0} AS float8), CAST({1} AS _float8))",
            &parts,
        ))
    }

    /// What a bound value is compared with.
    fn indexed(&self) -> Expr {
        if self.encoding.has_non_numbers() {
            self.stored.clone()
        } else {
            self.comparable()
        }
    }

    /// Compares the value with `bound`. `operator` is `<`, `<=`, `>` or `>=`.
    fn against(&self, operator: BinOper, bound: &Value) -> Expr {
        let is_upward = matches!(operator, GreaterThan | GreaterThanOrEqual);
        // A bound can stand for a span of stored values. These operators compare with the last
        // value of the span.
        let takes_last = matches!(operator, GreaterThan | SmallerThanOrEqual);
        if let Some(last) = self.before_repeat(bound) {
            return self.against(
                if is_upward {
                    GreaterThan
                } else {
                    SmallerThanOrEqual
                },
                &last,
            );
        }
        let passes = match (&self.encoding, self.floats(bound), self.as_bytes(bound)) {
            (Encoding::Day(stored) | Encoding::Instant(stored), ..) => {
                let instant = if takes_last {
                    self.zone.last_instant(bound)
                } else {
                    self.zone.first_instant(bound)
                };
                self.instants(stored).against(operator, &instant)
            }
            (Encoding::Unix { .. }, ..) => {
                let rounded = self.between_ticks(bound).map(|number| {
                    if takes_last {
                        number.floor()
                    } else {
                        number.ceil()
                    }
                });
                let bound = rounded.map_or_else(
                    || self.bind(bound),
                    |whole| self.dialect.bind(&whole.into()),
                );
                self.stored.clone().binary(operator, bound)
            }
            (Encoding::DateAndRest, ..) => self.stored.clone().binary(
                operator,
                format!("{bound}{}", if takes_last { "~" } else { "" }),
            ),
            (Encoding::Year, ..) if !self.is_plain(bound) => {
                self.sql("({0} + 0)").binary(operator, self.bind(bound))
            }
            (Encoding::Enum(labels), ..) if labels.may_be_misspelt() && self.is_plain(bound) => {
                self.clone().for_sorting(true).against(operator, bound)
            }
            (Encoding::Enum(labels), ..) => {
                let sides = labels
                    .position(bound)
                    .map(|at| labels.labels.split_at(at + usize::from(takes_last)));
                let side = sides.map_or(
                    &[][..],
                    |(below, above)| if is_upward { above } else { below },
                );
                self.is_among(
                    &side
                        .iter()
                        .map(|label| label.as_str().into())
                        .collect::<Vec<_>>(),
                )
            }
            (_, Some((least, greatest)), _) => self
                .stored
                .clone()
                .binary(operator, if takes_last { greatest } else { least }),
            (.., Some((column, bytes))) => column.binary(operator, bytes),
            _ => self.indexed().binary(operator, self.bind(bound)),
        };
        if !self.encoding.has_non_numbers() {
            return passes;
        }
        passes.and(self.sql(&if is_upward {
            format!("{{0}} < {LARGEST}")
        } else {
            format!("{{0}} > -{LARGEST}")
        }))
    }

    /// The instant as Unix time, if it has a fraction that the column cannot hold. Binding the
    /// fraction would prevent index use.
    fn between_ticks(&self, value: &Value) -> Option<Decimal> {
        let (
            Encoding::Unix {
                unit,
                has_fraction: false,
            },
            Value::DateTime(instant),
        ) = (&self.encoding, value)
        else {
            return None;
        };
        Some(unit.number(*instant))
            .filter(|number| !number.is_integer() && self.dialect != Dialect::Sqlite)
    }

    /// When clocks go back, a stored local time that occurs twice means the first occurrence. If
    /// `value` is in the second occurrence, returns the last instant before the clocks changed.
    fn before_repeat(&self, value: &Value) -> Option<Value> {
        let (Encoding::WallClock(zone), Value::DateTime(instant)) = (&self.encoding, value) else {
            return None;
        };
        let day_before = instant.saturating_sub(SignedDuration::from_hours(24));
        let change = zone
            .changes(day_before..instant.saturating_add(SignedDuration::from_micros(1)))
            .last()?;
        let last = change.saturating_sub(SignedDuration::from_micros(1));
        (zone.local(*instant) <= zone.local(last)).then_some(Value::DateTime(last))
    }

    /// The least and greatest floats that stand for the value, if it is stored as a float. SQLite
    /// stores all decimals as floats, except whole numbers.
    fn floats(&self, value: &Value) -> Option<(f64, f64)> {
        let Value::Decimal(number) = value else {
            return None;
        };
        let is_whole = number.is_integer() && !number.is_zero() && i64::try_from(*number).is_ok();
        match self.encoding {
            Encoding::Float(precision) => Some(precision.span(*number)),
            _ => (self.dialect == Dialect::Sqlite && !is_whole)
                .then(|| Precision::Double.span(*number)),
        }
    }

    /// The column and the value in UTF-8, if the value cannot be sent as text.
    fn as_bytes(&self, value: &Value) -> Option<(Expr, Expr)> {
        let text = value
            .as_str()
            .filter(|text| !text.chars().all(|c| self.charset.can_bind(c)))?;
        Some((
            self.sql("convert_to(CAST({0} AS text), 'UTF8')"),
            Expr::val(text.as_bytes().to_vec()),
        ))
    }
}
