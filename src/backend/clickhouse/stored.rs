//! Columns in the forms that `stored` and `fold` describe.

use super::catalog::Engine;
use super::column_type::ColumnType;
use super::letters;
use super::location::Location;
use super::scalar::{Encoding, Scalar};
use super::syntax::string;
use crate::value::stored::PADDING;
use crate::value::{StoredAs, ValueType};

impl Location {
    /// Converts data stored in `form` to the type that it represents.
    pub(super) fn read_as(
        self,
        form: StoredAs,
        kind: ValueType,
        engine: Engine,
    ) -> Result<Self, String> {
        if form == StoredAs::Plain {
            return Ok(self);
        }
        if self.depth > 0 {
            return Err(
                "`stored` cannot be read inside an array; convert it with `.expression`".into(),
            );
        }
        let (is_nullable, element) = match &self.element {
            ColumnType::Nullable(inner) => (true, &**inner),
            other => (false, other),
        };
        if form.is_list() != matches!(element, ColumnType::String) {
            return Err("that `stored` does not suit the column's type; remove it, or convert the column with `.expression`".into());
        }
        let own = &self.sql;
        let (sql, column_type) = match (form, kind) {
            (StoredAs::UnixSeconds, ValueType::Date) => (format!("toDateTime({own})"), "DateTime"),
            (StoredAs::UnixMillis, ValueType::Date) => {
                (format!("toDateTime(intDiv({own}, 1000))"), "DateTime")
            }
            (StoredAs::UnixMillis, _) => {
                (format!("(toDecimal128({own}, 3) / 1000)"), "Decimal(38, 3)")
            }
            (StoredAs::UnixSeconds, _) => return Ok(self),
            _ => return self.list(form, kind, engine),
        };
        let column_type = if is_nullable {
            format!("Nullable({column_type})")
        } else {
            column_type.into()
        };
        Ok(Self {
            has_key: self.has_key,
            ..Self::new(sql, &column_type)
        })
    }

    fn list(&self, form: StoredAs, kind: ValueType, engine: Engine) -> Result<Self, String> {
        let text = format!("ifNull({}, '')", self.sql);
        let items = match (form, engine) {
            (StoredAs::CommaList, _) => {
                let items = format!("arrayMap(filters_item -> {}, splitByChar(',', {text}))", trimmed("filters_item"));
                format!("arrayFilter(filters_item -> filters_item != '', {items})")
            }
            (_, Engine::Current) => {
                let list = format!("if(JSONType({text}) = 'Array', {text}, concat('[', {text}, ']'))");
                let scalars = format!(
                    "arrayFilter(filters_item -> JSONType(filters_item) NOT IN ('Array', 'Object', 'Null'), JSONExtractArrayRaw({list}))"
                );
                format!("arrayMap(filters_item -> JSONExtract(filters_item, 'String'), {scalars})")
            }
            (_, Engine::Old) => return Err("`stored = \"json\"` needs ClickHouse 25 or later; use an `Array`, or `.expression`".into()),
        };
        let (sql, element) = match kind {
            ValueType::Integer => (
                format!("arrayMap(filters_item -> toInt64OrNull(filters_item), {items})"),
                "Nullable(Int64)",
            ),
            ValueType::Decimal => (
                format!("arrayMap(filters_item -> toFloat64OrNull(filters_item), {items})"),
                "Nullable(Float64)",
            ),
            _ => (items, "String"),
        };
        Ok(Self::new(sql, &format!("Array({element})")))
    }
}

impl Scalar<'_> {
    /// The text in lower case, without the white space around it.
    pub(super) fn folded(self, engine: Engine) -> Self {
        let lowered = letters::lowered(&trimmed(&self.value), engine);
        Self {
            value: format!("replaceAll({lowered}, 'ς', 'σ')"),
            encoding: Encoding::Text,
            nullable: None,
            ..self
        }
    }
}

/// Old versions have no `trim`.
fn trimmed(text: &str) -> String {
    let padding = String::from_iter(PADDING);
    format!(
        "extract({text}, {})",
        string(&format!("(?s)^[{padding}]*(.*?)[{padding}]*$"))
    )
}
