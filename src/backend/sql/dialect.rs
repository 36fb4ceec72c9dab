//! How values reach each database, and come back from it.
//!
//! Only integers, floats, booleans, text and bytes are bound. Any other kind of value would need
//! a `with-*` feature of sea-query, which every driver crate of the app would then have to match.

use jiff::civil::{self, DateTime, Time};
use sea_query::QueryBuilder;
use sea_query::{
    BinOper, Expr, ExprTrait, Func, MysqlQueryBuilder, PostgresQueryBuilder, SelectStatement,
    SqliteQueryBuilder, Values,
};

use crate::value::{Value, ValueType, nearest_float};

/// The database that statements are written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL or MariaDB.
    Mysql,
}

impl Dialect {
    /// Binds a value as a parameter of its own SQL type. Use it in the code of a scope or an
    /// operator.
    pub fn bind(self, value: &Value) -> Expr {
        let text = || Expr::val(value.to_string());
        match (value, self) {
            (Value::Integer(number), _) => Expr::val(*number),
            (Value::Boolean(value), _) => Expr::val(*value),
            (Value::Decimal(number), _) => match (
                i64::try_from(*number).ok().filter(|_| number.is_integer()),
                self,
            ) {
                (Some(whole), _) => Expr::val(whole),
                (None, Self::Sqlite) => Expr::val(nearest_float(*number)),
                (None, Self::Postgres) => self.sql("CAST({0} AS numeric)", &[text()]),
                (None, Self::Mysql) => self.sql("CAST({0} AS DECIMAL(65, 30))", &[text()]),
            },
            // PostgreSQL would cast text to a date once per row, but it evaluates arithmetic only
            // once.
            (Value::Date(day), Self::Postgres) => {
                self.sql("DATE '1970-01-01' + {0}", &[days(*day)])
            }
            (Value::Time(time), Self::Postgres) => self.sql(
                "TIME '00:00' + {0} * INTERVAL '1 microsecond'",
                &[micros(*time)],
            ),
            (Value::DateTime(instant), Self::Postgres) => {
                self.sql("{0} AT TIME ZONE 'UTC'", &[self.bind_wall_clock(*instant)])
            }
            (Value::Uuid(_), Self::Postgres) => self.sql("CAST({0} AS uuid)", &[text()]),
            (Value::Date(_), Self::Mysql) => self.sql("CAST({0} AS DATE)", &[text()]),
            // MySQL 9.6 misreads `00:00:00` as a bare parameter.
            (Value::Time(_), Self::Mysql) => self.sql("CAST(CONCAT({0}) AS TIME(6))", &[text()]),
            (Value::DateTime(instant), _) => self.bind_wall_clock(*instant),
            _ => text(),
        }
    }

    /// A timestamp with no zone.
    pub(super) fn bind_wall_clock(self, time: DateTime) -> Expr {
        match self {
            Self::Sqlite => Expr::val(spaced(time)),
            Self::Postgres => self.sql(
                "DATE '1970-01-01' + {0} + {1} * INTERVAL '1 microsecond'",
                &[days(time.date()), micros(time.time())],
            ),
            Self::Mysql => self.sql("CAST({0} AS DATETIME(6))", &[Expr::val(spaced(time))]),
        }
    }

    /// Quotes a name from the config as a string literal.
    pub(super) fn literal(self, text: &str) -> String {
        match self {
            Self::Sqlite => SqliteQueryBuilder.value_to_string(&text.into()),
            Self::Postgres => PostgresQueryBuilder.value_to_string(&text.into()),
            Self::Mysql => MysqlQueryBuilder.value_to_string(&text.into()),
        }
    }

    /// Escapes a character for a regex class. For PostgreSQL the result is ASCII, since the
    /// database's encoding may support nothing else.
    pub(super) fn in_regex(self, c: char) -> String {
        match (self, u32::from(c)) {
            _ if c.is_ascii_alphanumeric() => c.to_string(),
            (Self::Postgres, code @ ..0x1_0000) => format!("\\u{code:04x}"),
            (Self::Postgres, code) => format!("\\U{code:08x}"),
            (_, code @ ..0x80) => format!("\\x{{{code:x}}}"),
            _ => c.to_string(),
        }
    }

    /// Combines texts into one JSON list, as text.
    pub(super) fn json_list(self, texts: impl IntoIterator<Item = Expr>) -> Expr {
        self.to_text(
            Func::cust(if self == Self::Postgres {
                "json_build_array"
            } else {
                "json_array"
            })
            .args(texts)
            .into(),
            None,
        )
    }

    /// Renders a statement as this database's SQL, and returns it with the values to bind.
    pub fn build(self, statement: &SelectStatement) -> (String, Values) {
        match self {
            Self::Sqlite => statement.build(SqliteQueryBuilder),
            Self::Postgres => statement.build(PostgresQueryBuilder),
            Self::Mysql => statement.build(MysqlQueryBuilder),
        }
    }

    /// Builds SQL from a template with `{0}`, `{1}` and so on for `parts`. Never put a visitor's
    /// text in `template`.
    pub(super) fn sql(self, template: &str, parts: &[Expr]) -> Expr {
        let mut text = String::new();
        let mut values = Vec::new();
        let mut rest = template;
        while let Some(at) = rest
            .as_bytes()
            .windows(3)
            .position(|mark| matches!(mark, [b'{', b'0'..=b'9', b'}']))
        {
            values.push(match &parts[usize::from(rest.as_bytes()[at + 1] - b'0')] {
                part @ (Expr::Column(_)
                | Expr::Value(_)
                | Expr::Constant(_)
                | Expr::Tuple(_)
                | Expr::SubQuery(None, _)) => part.clone(),
                part => Expr::Tuple(vec![part.clone()]),
            });
            text += &rest[..at];
            text += &if self == Self::Postgres {
                format!("${}", values.len())
            } else {
                "?".into()
            };
            rest = &rest[at + 3..];
        }
        Expr::cust_with_exprs(text + rest, values)
    }

    /// In MySQL, `IS NULL` also finds `0000-00-00` in a `NOT NULL` column, and so does its negation.
    pub(super) fn is_null(self, value: Expr) -> Expr {
        if self == Self::Mysql {
            self.sql("{0} <=> NULL", &[value])
        } else {
            value.is_null()
        }
    }

    /// Casts to a type named in the catalog.
    pub(super) fn cast(self, value: Expr, name: &str) -> Expr {
        self.sql(&format!("CAST({{0}} AS {name})"), &[value])
    }

    /// Picks this database's spelling, from those of SQLite, PostgreSQL and MySQL.
    pub(super) fn pick(self, [sqlite, postgres, mysql]: [&'static str; 3], parts: &[Expr]) -> Expr {
        let template = match self {
            Self::Sqlite => sqlite,
            Self::Postgres => postgres,
            Self::Mysql => mysql,
        };
        self.sql(template, parts)
    }

    /// Facets of all types share one column, so each value comes back as text.
    pub(super) fn to_text(self, value: Expr, kind: Option<ValueType>) -> Expr {
        match (self, kind) {
            (Self::Postgres, Some(ValueType::Date)) => self.calendar_text("to_char({0}, 'YYYY-MM-DD')", value),
            (Self::Postgres, Some(ValueType::DateTime)) => self.calendar_text(
                "to_char(CAST({0} AS timestamptz) AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US')",
                value,
            ),
            // A cast rounds to 15 digits, or adds digits. `quote` gives digits that round-trip.
            // Adding 0 would turn non-numeric text into 0.
            (Self::Sqlite, Some(ValueType::Decimal)) => self.sql(
                "CASE WHEN CAST({0} AS NUMERIC) = {0} THEN quote({0} + 0) WHEN {0} IS NOT NULL THEN '?' END",
                &[value],
            ),
            _ => self.pick(["CAST({0} AS TEXT)", "CAST({0} AS text)", "CAST({0} AS CHAR)"], &[value]),
        }
    }

    /// The template for whether a date or a timestamp is of the years 1 to 9999.
    pub(super) fn in_calendar(self) -> &'static str {
        match self {
            // MySQL 8 fails a comparison with a constant that the column's type cannot hold.
            Self::Mysql => "TO_DAYS({0}) > 365",
            _ => "{0} BETWEEN '0001-01-01' AND '9999-12-31T23:59:59.999999'",
        }
    }

    /// `to_char` would turn `infinity` into NULL, and a BC year into an AD year. A cursor would
    /// then point to the wrong row.
    pub(super) fn calendar_text(self, template: &str, value: Expr) -> Expr {
        let is_dated = self.in_calendar();
        self.sql(
            &format!("CASE WHEN {is_dated} THEN {template} WHEN {{0}} IS NOT NULL THEN '?' END"),
            &[value],
        )
    }

    pub(super) fn comma_joined(self, numbers: Vec<Expr>) -> Expr {
        let joined = match self {
            Self::Sqlite => numbers
                .into_iter()
                .reduce(|a, b| a.binary(BinOper::Custom("|| ',' ||"), b))
                .unwrap_or(Expr::cust("''")),
            _ => Func::cust("concat_ws")
                .args([Expr::cust("','")].into_iter().chain(numbers))
                .into(),
        };
        self.to_text(joined, None)
    }

    /// The most parameters that one statement may bind.
    pub(super) fn max_parameters(self) -> usize {
        if self == Self::Sqlite { 32_766 } else { 65_535 }
    }

    /// The most parameters in a statement that combines several statements. SQLite's time to
    /// prepare a statement grows with the square of its parameters, and it has no round trip to
    /// save.
    pub(super) fn batch_parameters(self) -> usize {
        if self == Self::Sqlite {
            2_000
        } else {
            self.max_parameters()
        }
    }
}

fn micros(time: Time) -> Expr {
    Expr::val(time.duration_since(Time::midnight()).as_micros() as i64)
}

fn days(day: civil::Date) -> Expr {
    Expr::val((day.duration_since(civil::date(1970, 1, 1)).as_hours() / 24) as i32)
}

fn spaced(instant: DateTime) -> String {
    format!("{} {}", instant.date(), instant.time())
}
