//! Writes a list of objects, each as the query of a state with the object's name before every key.

use super::piece::Piece;
use crate::schema::{FieldDef, Parameter, Schema};
use crate::state::{Entry, Items, State, items};

/// Returns the number of values written.
pub(super) fn write(
    prefix: &str,
    field: &FieldDef,
    schema: &Schema,
    state: &State,
    out: &mut String,
) -> usize {
    let mut values = 0;
    for (number, object) in state.objects(field.id).enumerate() {
        let name = format!("{prefix}{}.{number}", field.placement.escaped);
        let start = out.len();
        let mut groups: Vec<_> = object
            .groups()
            .map(|group| (schema.field(group[0].target.field), group))
            .collect();
        groups.sort_by_key(|(field, _)| field.placement.query_rank);
        let is_written = |(field, group): &&(&FieldDef, &[Entry])| {
            object
                .to_write(field, &items(group).collect::<Items<'_>>())
                .is_some()
        };
        // An object that has only its defaults must still be there.
        let written: Vec<_> = groups.iter().filter(is_written).collect();
        for (field, group) in if written.is_empty() {
            groups.iter().take(1).collect()
        } else {
            written
        } {
            if let Some(inner) = &field.objects {
                values += write(&format!("{name}."), field, inner, object, out);
                continue;
            }
            let items = items(group).collect::<Items<'_>>();
            let mut pairs = String::new();
            let key = group[0].target.key.as_deref().map(|key| key.as_str());
            Piece {
                schema,
                parameter: Parameter::Field(field.id),
                key,
                items: &items,
            }
            .write_query(&mut pairs);
            out.extend(
                pairs
                    .split_inclusive('&')
                    .flat_map(|pair| [&name, ".", pair]),
            );
            values += items.len();
        }
        if out.len() == start {
            out.extend([&name, "=&"]);
            values += 1;
        }
    }
    values
}
