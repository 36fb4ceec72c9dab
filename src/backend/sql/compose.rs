//! Pieces that many statements are made of.

use sea_query::{Asterisk, Expr, ExprTrait, Func, SelectStatement};

use super::Dialect;

pub(super) fn from(select: SelectStatement, alias: &'static str) -> SelectStatement {
    SelectStatement::new().from_subquery(select, alias).take()
}

pub(super) fn count_all() -> Expr {
    Func::count(Expr::col(Asterisk)).into()
}

/// Joins `parts` as a balanced tree. A chain of a thousand `OR`s would be too deep for SQLite to
/// parse.
pub(super) fn balanced(mut parts: Vec<Expr>, join: fn(Expr, Expr) -> Expr) -> Option<Expr> {
    if parts.len() <= 8 {
        return parts.into_iter().reduce(join);
    }
    let right = balanced(parts.split_off(parts.len() / 2), join)?;
    Some(join(balanced(parts, join)?, Expr::Tuple(vec![right])))
}

/// SQL's `NOT` would lose the rows where the operand is NULL.
pub(super) fn not(dialect: Dialect, operand: Expr) -> Expr {
    match operand {
        // This is never NULL, and planners know `NOT EXISTS` as an anti-join.
        Expr::SubQuery(..) => operand.not(),
        _ => dialect.sql("{0} IS NOT TRUE", &[operand]),
    }
}

/// The text's bytes as hexadecimal digits in upper case, which need no escaping.
pub(super) fn hex(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02X}")).collect()
}
