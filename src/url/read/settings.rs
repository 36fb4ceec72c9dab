//! Sort, `select` and `include`.

use super::Reader;
use crate::condition::Direction;
use crate::error::{Code, Refusal};
use crate::schema::{NameList, Setting, SortDef, SortKey, conflict};
use crate::state::Origin;
use crate::syntax;
use crate::syntax::split;
use crate::value::text::trim;

/// For a sort whose directions come under a key of their own.
#[derive(Default)]
pub(super) struct Directions {
    /// The key's name as it came.
    parameter: String,
    given: Vec<Option<Direction>>,
    /// Each word of the query's sort, with whether it names its own direction. A dropped word keeps
    /// its slot, so that the directions still line up.
    keys: Vec<Option<(SortKey, bool)>>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    split(text, b',').map(trim).filter(|word| !word.is_empty())
}

fn turned(key: SortKey, is_named: bool, direction: Direction) -> Result<SortKey, Refusal> {
    match (key.direction, direction) {
        (Direction::Descending, Direction::Ascending) => Err(conflict(&"desc", &"asc")),
        (Direction::Ascending, Direction::Descending) if is_named => Err(conflict(&"asc", &"desc")),
        _ => Ok(SortKey { direction, ..key }),
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub(super) fn setting(&mut self, setting: Setting, text: &str) {
        match setting {
            Setting::Sort => self.sort(text),
            Setting::Page => self.page(text),
            Setting::PerPage => self.per_page(text),
            Setting::Offset => self.offset(text),
            Setting::After | Setting::Before => self.cursor(setting, text),
            Setting::Select => self.select(text),
            Setting::Include => self.include(text),
            Setting::Where => self.expression(text),
        }
    }

    pub(super) fn sort(&mut self, text: &str) {
        if self.schema.sort.is_none() {
            return self.refuse(
                Refusal::new(Code::UnknownField, "sorting is off"),
                "filter[order]",
            );
        }
        if trim(text).is_empty() {
            self.start_sort();
        }
        words(text).for_each(|word| self.sort_key(word, None));
    }

    fn start_sort(&mut self) {
        if self.sort_origin.replace(self.origin) != Some(self.origin) {
            self.state.sort.clear();
        }
    }

    /// Reads one sort key, with its direction if that is given separately, as in
    /// `sort[price]=desc`.
    #[inline(always)]
    pub(super) fn sort_key(&mut self, word: &str, direction: Option<&str>) {
        let schema = self.schema;
        let Some(sort) = schema.sort.as_ref().filter(|_| self.count()) else {
            return;
        };
        let mut key = sort.key_from_url(word);
        if self.is_payload {
            key = key.or_else(|refusal| sort.key_from_app(word).or(Err(refusal)));
        }
        if let Some(direction) = direction {
            key = key.and_then(|key| turned(key, false, syntax::sort::direction(direction)?));
        }
        if sort.has_direction_keys && self.origin == Origin::Query {
            let is_named = direction.is_some()
                || syntax::sort::key(word).0 != word
                    && sort.key_from_url(syntax::sort::key(word).0).is_ok();
            self.deferred()
                .directions
                .keys
                .push(key.as_ref().ok().map(|key| (*key, is_named)));
        }
        match key {
            Ok(key) => {
                self.start_sort();
                SortDef::add(&mut self.state.sort, key);
            }
            Err(refusal) => self.bad_value(refusal, &schema.layout.setting(Setting::Sort).url),
        }
    }

    pub(super) fn directions(&mut self, parameter: &str, text: &str) {
        // An empty direction leaves its key unchanged.
        for word in split(trim(text).trim_end_matches(','), b',')
            .map(trim)
            .filter(|_| words(text).next().is_some())
        {
            if !self.count() {
                return;
            }
            let direction = (!word.is_empty()).then(|| {
                syntax::sort::direction(word).map_err(|refusal| self.bad_value(refusal, parameter))
            });
            let directions = &mut self.deferred().directions;
            directions.parameter = parameter.into();
            directions.given.push(direction.and_then(Result::ok));
        }
    }

    /// If the query has no sort, the directions apply to the path's sort, or else to the default.
    pub(super) fn apply_directions(
        &mut self,
        Directions {
            parameter,
            given,
            mut keys,
        }: Directions,
    ) {
        let Some(sort) = self.schema.sort.as_ref().filter(|_| !given.is_empty()) else {
            return;
        };
        if keys.is_empty() {
            let in_force = if self.state.sort.is_empty() {
                &sort.default
            } else {
                &self.state.sort
            };
            let unturned = |(at, key): (usize, &SortKey)| match given.get(at) {
                Some(Some(_)) => Some((
                    SortKey {
                        direction: Direction::Ascending,
                        ..*key
                    },
                    false,
                )),
                _ => Some((*key, false)),
            };
            keys = in_force.iter().enumerate().map(unturned).collect();
        }
        if given.len() > keys.len() {
            self.warn(
                Refusal::invalid("there are more directions than keys to sort by"),
                &parameter,
            );
        }
        self.state.sort.clear();
        for (key, direction) in keys
            .into_iter()
            .zip(given.into_iter().chain(std::iter::repeat(None)))
        {
            match key.map(|(key, is_named)| {
                direction.map_or(Ok(key), |direction| turned(key, is_named, direction))
            }) {
                Some(Ok(key)) => SortDef::add(&mut self.state.sort, key),
                Some(Err(refusal)) => self.bad_value(refusal, &parameter),
                None => {}
            }
        }
    }

    fn select(&mut self, text: &str) {
        let chosen = std::mem::take(&mut self.state.select);
        self.state.select = self.choose(
            chosen,
            self.schema.select.as_ref(),
            &self.schema.layout.setting(Setting::Select).url,
            text,
        );
    }

    fn include(&mut self, text: &str) {
        let chosen = std::mem::take(&mut self.state.include);
        self.state.include = self.choose(
            chosen,
            self.schema.include.as_ref(),
            &self.schema.layout.setting(Setting::Include).url,
            text,
        );
    }

    fn choose(
        &mut self,
        mut chosen: Vec<usize>,
        list: Option<&NameList>,
        url: &str,
        text: &str,
    ) -> Vec<usize> {
        for (word, list) in words(text).filter_map(|word| Some((word, list?))) {
            match self.count().then(|| list.find(word)) {
                Some(Ok(index)) => {
                    _ = chosen
                        .binary_search(&index)
                        .map_err(|at| chosen.insert(at, index))
                }
                Some(Err(refusal)) => self.bad_value(refusal, url),
                None => break,
            }
        }
        chosen
    }
}
