//! Prints a condition in the expression syntax, with the app's names and values.

use std::fmt::{self, Write};

use super::{Attribute, Condition, Test};
use crate::value::Value;

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_condition(self, "", f)
    }
}

/// `within` is the path of the enclosing brackets, which inner names leave out.
fn write_condition(condition: &Condition, within: &str, out: &mut impl Write) -> fmt::Result {
    match condition {
        Condition::And(parts) | Condition::Or(parts) => {
            let is_and = matches!(condition, Condition::And(_));
            for (index, part) in parts.iter().enumerate() {
                if index > 0 {
                    out.write_str(if is_and { " and " } else { " or " })?;
                }
                write_grouped(part, is_and && matches!(part, Condition::Or(_)), within, out)?;
            }
            Ok(())
        }
        Condition::Not(inner) => {
            out.write_str("not ")?;
            write_grouped(inner, matches!(**inner, Condition::And(_) | Condition::Or(_)), within, out)
        }
        Condition::Compare(attribute, test) => {
            write_name(attribute, within, out)?;
            write_test(test, out)
        }
        Condition::SameItem(path, inner) => {
            write!(out, "{path}[")?;
            write_condition(inner, path, out)?;
            out.write_char(']')
        }
        Condition::Scope(name, arguments) => {
            out.write_str(name)?;
            write_list(arguments, out, write_literal)
        }
    }
}

fn write_grouped(condition: &Condition, grouped: bool, within: &str, out: &mut impl Write) -> fmt::Result {
    out.write_str(if grouped { "(" } else { "" })?;
    write_condition(condition, within, out)?;
    out.write_str(if grouped { ")" } else { "" })
}

fn write_name(attribute: &Attribute, within: &str, out: &mut impl Write) -> fmt::Result {
    let name = attribute.field();
    out.write_str(name.strip_prefix(within).and_then(|rest| rest.strip_prefix('.')).unwrap_or(name))?;
    attribute.key().map_or(Ok(()), |key| write!(out, ".{key}"))
}

fn write_test(test: &Test, out: &mut impl Write) -> fmt::Result {
    let text = |text: &crate::Text| Value::Text(text.clone());
    let (operator, operand) = match test {
        Test::Present => return out.write_str(" pr"),
        Test::Missing => return out.write_str(" eq null"),
        Test::In(values) => return out.write_str(" in ").and_then(|()| write_list(values, out, write_literal)),
        Test::Between(min, max) => {
            return out.write_str(" between ").and_then(|()| write_list([min, max], out, write_literal));
        }
        Test::Eq(value) => ("eq", value.clone()),
        Test::Gt(value) => ("gt", value.clone()),
        Test::Gte(value) => ("ge", value.clone()),
        Test::Lt(value) => ("lt", value.clone()),
        Test::Lte(value) => ("le", value.clone()),
        Test::EqIgnoreCase(operand) => ("eq_ci", text(operand)),
        Test::Contains(operand) => ("co", text(operand)),
        Test::StartsWith(operand) => ("sw", text(operand)),
        Test::EndsWith(operand) => ("ew", text(operand)),
        Test::Like(operand) => ("like", text(operand)),
        Test::Custom(name, value) => (name.as_str(), value.clone()),
    };
    write!(out, " {operator} ")?;
    write_literal(&operand, out)
}

pub(crate) fn write_list<T, W: Write>(
    items: impl IntoIterator<Item = T>,
    out: &mut W,
    mut write: impl FnMut(T, &mut W) -> fmt::Result,
) -> fmt::Result {
    out.write_char('(')?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_str(if index == 0 { "" } else { ", " })?;
        write(item, out)?;
    }
    out.write_char(')')
}

pub(crate) fn write_literal<W: Write>(value: &Value, out: &mut W) -> fmt::Result {
    let text = match value {
        Value::Integer(_) | Value::Decimal(_) | Value::Boolean(_) => return value.write(out),
        Value::Text(text) => text,
        other => return write!(out, "'{other}'"),
    };
    out.write_char('\'')?;
    for c in text.chars() {
        match c {
            '\'' => out.write_str("''")?,
            '\\' => out.write_str("\\\\")?,
            c if c.is_control() => write!(out, "\\u{:04x}", u32::from(c))?,
            c => out.write_char(c)?,
        }
    }
    out.write_char('\'')
}
