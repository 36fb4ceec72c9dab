//! The `json` syntax: a value that is JSON is read as a payload's would be.

use super::query::Found;
use super::{Reader, payload};
use crate::schema::{Key, Setting};
use crate::syntax::binding::section;
use crate::syntax::cut::Pair;
use crate::syntax::escape::{Buffer, Plus};
use crate::syntax::{self, json};
use crate::value::Input;

impl Reader<'_> {
    /// False if the value is not JSON. `name` is the whole key, decoded.
    pub(super) fn read_json(
        &mut self,
        key: Option<Key>,
        name: &str,
        parts: &[&str],
        pair: Pair<'_>,
    ) -> bool {
        if !self.schema.syntaxes.json
            || self.is_payload
            || key == Some(Key::PageRange)
            || self.names_search(key, parts)
        {
            return false;
        }
        let mut buffer = Buffer::new();
        let Some(text) = pair
            .value
            .decode(Plus::Space, &mut buffer)
            .ok()
            .filter(|text| json::is_json(text))
        else {
            return false;
        };
        let is_bare = self.schema.layout.keys.get(name).is_some();
        let payload = json::input(text).map(|input| match (key, input) {
            (Some(Key::Filter), payload @ Input::Map(_)) if is_bare => payload,
            (Some(Key::Setting(Setting::Sort)), keys) if is_bare => {
                Input::Map(vec![(name.into(), self.joined(keys))])
            }
            (_, value) => Input::Map(vec![(name.into(), value)]),
        });
        match payload.and_then(|payload| payload::flatten(payload, &self.schema.limits)) {
            Ok(pairs) => {
                (self.is_payload, self.is_in_json) = (true, true);
                pairs
                    .iter()
                    .for_each(|inner| self.pair(syntax::query::pair(&inner.text)));
                (self.is_payload, self.is_in_json) = (false, false);
            }
            Err(refusal) => self.refuse(refusal, name),
        }
        true
    }

    /// Quotes in a search box are search syntax rather than JSON, however the key is spelled.
    fn names_search(&self, key: Option<Key>, parts: &[&str]) -> bool {
        let inner = match (key, parts) {
            (Some(Key::Filter), [_, part, rest @ ..])
                if self.schema.syntaxes.binding && section(part).is_some() =>
            {
                rest
            }
            (Some(Key::Filter | Key::Filters), [_, rest @ ..]) => rest,
            _ => parts,
        };
        let is_search = |(target, _): Found<'_, '_>| self.schema.field(target.field).is_search();
        !inner.is_empty()
            && self
                .find(&self.respelled(inner))
                .is_some_and(|found| found.is_ok_and(is_search))
    }

    /// Makes one key of `["price","DESC"]`, alone or in a list.
    fn joined(&self, keys: Input) -> Input {
        let is_sort = |word: &str| {
            self.schema
                .sort
                .as_ref()
                .is_some_and(|sort| sort.key_from_url(word).is_ok())
        };
        let join = |keys: Input| match keys.as_list() {
            [Input::Text(name), Input::Text(word)]
                if syntax::sort::direction(word).is_ok() && !is_sort(word) =>
            {
                Input::Map(vec![(name.clone(), Input::Text(word.clone()))])
            }
            _ => keys,
        };
        match join(keys) {
            Input::List(keys) => Input::List(keys.into_iter().map(join).collect()),
            other => other,
        }
    }
}
