//! Puts the parameters of a state in the order of the URL, and then writes each once.

use smallvec::SmallVec;

use super::piece::{Piece, write_pair};
use super::{CanonicalUrl, QUERY, objects, terms};
use crate::condition::Direction;
use crate::error::FilterError;
use crate::schema::{FieldDef, FieldId, NameList, Placement, Schema, Setting, Target};
use crate::state::{State, items};
use crate::syntax::escape::{UrlPart, encode};
use crate::value::Item;

/// What is to be written for one parameter.
#[derive(Clone, Copy)]
enum Part<'a> {
    Field(&'a Target, &'a [&'a Item]),
    Setting(Setting, &'a [&'a Item]),
    Objects(&'a FieldDef, &'a Schema),
    SortInQuery,
    Names(Setting, &'a Option<NameList>, &'a [usize]),
    Written(&'a str),
}

impl CanonicalUrl {
    pub(crate) fn of(schema: &Schema, state: &State) -> Result<Box<Self>, FilterError> {
        const USUAL_BYTES: usize = 256;
        let mut url = Box::<Self>::default();
        url.text = String::with_capacity(USUAL_BYTES);
        let positioned = url.write_positions(schema, state);
        let mut all_items = SmallVec::<[&Item; 16]>::new();
        items(&state.entries).for_each(|item| all_items.push(item));
        let sort = schema
            .sort
            .as_ref()
            .filter(|sort| sort.default != state.sort)
            .map(|_| sort_in_path(schema, state));
        let sort_items = sort.as_ref().map(|keys| keys.iter().collect::<Vec<_>>());
        let per_page = [&Item::One(i64::from(state.per_page).into())];
        let terms = (!state.terms.is_empty())
            .then(|| terms::write(schema, &state.terms))
            .transpose()?;

        let mut parts = SmallVec::<[(u32, Part<'_>); 16]>::new();
        let mut rest = all_items.as_slice();
        for group in state.groups() {
            let target = &group[0].target;
            let own = rest.split_off(..items(group).count()).unwrap_or_default();
            let field = schema.field(target.field);
            if let Some(object) = &field.objects {
                parts.push((
                    QUERY + field.placement.query_rank,
                    Part::Objects(field, object),
                ));
                continue;
            }
            let Some(own) = state.to_write(field, own) else {
                continue;
            };
            url.values += own.len();
            if !positioned.contains(&target.field) {
                parts.push((
                    Piece::of_field(schema, target, own).rank(),
                    Part::Field(target, own),
                ));
            }
        }
        let in_query = |setting| QUERY + schema.layout.setting(setting).query_rank;
        if let Some(keys) = &sort_items {
            url.values += state.sort.len();
            match Piece::of_setting(schema, Setting::Sort, keys).rank() {
                rank @ ..QUERY => parts.push((rank, Part::Setting(Setting::Sort, keys))),
                rank if !state.sort.is_empty() => parts.push((rank, Part::SortInQuery)),
                _ => {}
            }
        }
        if schema
            .paging
            .as_ref()
            .is_some_and(|paging| paging.per_page != state.per_page)
        {
            url.values += 1;
            let rank = Piece::of_setting(schema, Setting::PerPage, &per_page).rank();
            parts.push((rank, Part::Setting(Setting::PerPage, &per_page)));
        }
        for (setting, list, chosen) in [
            (Setting::Select, &schema.select, &state.select),
            (Setting::Include, &schema.include, &state.include),
        ] {
            if !chosen.is_empty() {
                url.values += chosen.len();
                parts.push((in_query(setting), Part::Names(setting, list, chosen)));
            }
        }
        if let Some(terms) = &terms {
            url.values += terms.values;
            parts.extend(
                terms
                    .pairs
                    .iter()
                    .map(|(rank, pair)| (QUERY + rank, Part::Written(pair))),
            );
        }
        // Stable, since the keys of a family share a rank.
        parts.sort_by_key(|(rank, _)| *rank);
        for (rank, part) in &parts {
            url.write(schema, state, *rank, *part);
        }
        Ok(url)
    }

    #[inline]
    fn write(&mut self, schema: &Schema, state: &State, rank: u32, part: Part<'_>) {
        let out = &mut self.text;
        let mut write = |piece: Piece<'_>| {
            if rank < QUERY {
                piece.write_path(out)
            } else {
                piece.write_query(out)
            }
        };
        match part {
            Part::Field(target, items) => write(Piece::of_field(schema, target, items)),
            Part::Setting(setting, items) => write(Piece::of_setting(schema, setting, items)),
            Part::Objects(field, object) => {
                self.values += objects::write("", field, object, state, out)
            }
            Part::SortInQuery => {
                write_sort(schema, state, schema.layout.setting(Setting::Sort), out)
            }
            Part::Names(setting, list, chosen) => {
                let key = &schema.layout.setting(setting).escaped;
                let names = NameList::chosen(list, chosen);
                write_pair(schema.syntaxes.json, key, &names.join(","), out);
            }
            Part::Written(pair) => out.push_str(pair),
        }
        self.ends.push((rank, self.text.len()));
        if rank < QUERY {
            self.path_end = self.text.len();
        }
    }

    /// Returns the fields whose values have found room in their positions.
    #[inline]
    fn write_positions(&mut self, schema: &Schema, state: &State) -> SmallVec<[FieldId; 4]> {
        let mut positioned = SmallVec::new();
        for position in &schema.layout.positions {
            let target = position.field.into();
            let start = self.text.len();
            let own = state.items_of(position.field);
            let own = state.to_write(schema.field(position.field), &own);
            let fits = own.is_some_and(|own| {
                Piece::of_field(schema, &target, own).positional(position, &mut self.text)
            });
            if fits {
                positioned.push(position.field);
            } else {
                self.text.truncate(start);
                encode(&position.placeholder, schema.path_part(), &mut self.text);
            }
            self.text.push('/');
            if fits || position.always {
                self.positions_end = self.text.len();
            }
        }
        // Trailing placeholders are not needed.
        self.text.truncate(self.positions_end);
        self.path_end = self.positions_end;
        positioned
    }
}

/// The sort keys as a path writes them: `price-desc`. Empty if the sort does not go in the path.
fn sort_in_path(schema: &Schema, state: &State) -> Vec<Item> {
    let (Some(sort), Some(_)) = (&schema.sort, schema.layout.setting(Setting::Sort).path_rank)
    else {
        return Vec::new();
    };
    let suffix = |direction| {
        if direction == Direction::Descending {
            "-desc"
        } else {
            ""
        }
    };
    state
        .sort
        .iter()
        .map(|key| {
            Item::One(
                [&sort.option(*key).url, suffix(key.direction)]
                    .concat()
                    .into(),
            )
        })
        .collect()
}

/// `sort=-price,name&`. No name can be taken for JSON.
fn write_sort(schema: &Schema, state: &State, placement: &Placement, out: &mut String) {
    let Some(sort) = &schema.sort else { return };
    out.push_str(&placement.escaped);
    for (index, key) in state.sort.iter().enumerate() {
        out.push(if index == 0 { '=' } else { ',' });
        if key.direction == Direction::Descending {
            out.push('-');
        }
        encode(&sort.option(*key).url, UrlPart::Query, out);
    }
    out.push('&');
}
