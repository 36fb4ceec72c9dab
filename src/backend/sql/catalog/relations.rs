//! A step along a foreign key.

use super::{ForeignKey, TableFacts};
use crate::backend::sql::{Catalog, Dialect};
use crate::error::suggestion;

pub(in crate::backend::sql) struct Relation<'a> {
    pub to: &'a TableFacts,
    /// The join columns: each column of `to`, with the column that it equals in the previous table.
    pub on: Vec<(String, String)>,
    /// Whether it leads to one row at most.
    pub is_outward: bool,
    pub is_vouched: bool,
}

impl Catalog {
    /// Finds the foreign key that `step` names. An outgoing key is named by its column without
    /// `_id`, or by its target table if it has several columns. An incoming key is named by the
    /// table that holds it.
    pub(in crate::backend::sql) fn relation<'a>(
        &'a self,
        dialect: Dialect,
        from: &'a TableFacts,
        step: &str,
    ) -> Result<Relation<'a>, String> {
        let mut named = Vec::new();
        for key in &from.foreign_keys {
            let name = match key.columns.as_slice() {
                [column] => column
                    .strip_suffix("_id")
                    .or(column.strip_suffix("_ID"))
                    .unwrap_or(column),
                _ => &key.to_table,
            };
            let to = self
                .tables
                .iter()
                .find(|table| self.leads_to(dialect, key, table));
            named.extend(to.map(|to| {
                (
                    name,
                    key,
                    Relation {
                        to,
                        on: pairs(key, to).collect(),
                        is_outward: true,
                        is_vouched: false,
                    },
                )
            }));
        }
        for table in &self.tables {
            for key in table
                .foreign_keys
                .iter()
                .filter(|key| self.leads_to(dialect, key, from))
            {
                let on = pairs(key, from)
                    .map(|(target, column)| (column, target))
                    .collect();
                named.push((
                    table.name.as_str(),
                    key,
                    Relation {
                        to: table,
                        on,
                        is_outward: false,
                        is_vouched: key.is_vouched,
                    },
                ));
            }
        }
        let names: Vec<_> = named.iter().map(|(name, ..)| *name).collect();
        named.retain(|(name, _, relation)| {
            dialect.is_same_name(name, step) && !relation.on.is_empty()
        });
        if named.iter().any(|(name, ..)| *name == step) {
            named.retain(|(name, ..)| *name == step);
        }
        // Tables of other schemas may have the same name, as where each tenant has a schema.
        let is_near = |relation: &Relation<'_>| {
            relation.is_outward || relation.to.is_visible || relation.to.schema == from.schema
        };
        if named.iter().any(|(.., relation)| is_near(relation)) {
            named.retain(|(.., relation)| is_near(relation));
        }
        let columns = |(_, key, relation): &(_, &ForeignKey, Relation<'_>)| {
            format!(
                "{}.{}",
                if relation.is_outward {
                    &from.name
                } else {
                    &relation.to.name
                },
                key.columns.join(", ")
            )
        };
        match named.as_slice() {
            [a, b, ..] => Err(format!(
                "`{step}` names two foreign keys of `{}`, those on `{}` and on `{}`; say which with `.related`, or make a view",
                from.name,
                columns(a),
                columns(b)
            )),
            _ => named.pop().map(|(.., relation)| relation).ok_or_else(|| {
                let hint = if names.is_empty() {
                    "it has no foreign keys, so add `.related`".into()
                } else {
                    suggestion(step, names)
                };
                format!(
                    "`{step}` is neither a JSON column of `{}` nor a foreign key; {hint}",
                    from.name
                )
            }),
        }
    }
}

impl Catalog {
    /// A key may spell its table in another case, unless a table has exactly that name.
    fn leads_to(&self, dialect: Dialect, key: &ForeignKey, table: &TableFacts) -> bool {
        let is_exact =
            |table: &TableFacts| key.to_schema == table.schema && key.to_table == table.name;
        let is_alike =
            key.to_schema == table.schema && dialect.is_same_name(&key.to_table, &table.name);
        is_alike && (is_exact(table) || !self.tables.iter().any(is_exact))
    }
}

/// Pairs each referenced column of `target` with the foreign key's column that refers to it.
fn pairs<'a>(
    key: &'a ForeignKey,
    target: &'a TableFacts,
) -> impl Iterator<Item = (String, String)> {
    let targets = if key.to_columns.is_empty() {
        &target.primary_key
    } else {
        &key.to_columns
    };
    targets.iter().cloned().zip(key.columns.iter().cloned())
}
