//! The other spellings of a key: with dots, with a suffix, after `&amp;`, and those that stay undeclared.

use super::Reader;
use crate::condition::Operator;
use crate::error::{Code, Echo, Refusal};
use crate::schema::stated::Unknown;
use crate::schema::{Key, Setting, unknown_name};
use crate::syntax::cut::Pair;
use crate::syntax::escape::{Buffer, Plus, decode, decode_lossy};
use crate::syntax::operators::{is_end, suffix_cuts};
use crate::syntax::page_request::PageRequest;
use crate::syntax::query::{KeyParts, is_index, key_parts};

impl Reader<'_> {
    #[inline(never)]
    pub(super) fn any_key(&mut self, pair: Pair<'_>) {
        let mut buffer = Buffer::new();
        let Ok(whole) = decode(pair.key, Plus::Space, &mut buffer) else {
            return self.malformed_key(pair);
        };
        let name = whole.trim_start_matches("amp;");
        let Ok(parts) = key_parts(name) else {
            return self.malformed_key(pair);
        };
        let parts = self.respelled(&parts);
        let key = self.key(parts[0]);
        let is_declared = key.is_some() || self.names_field(parts[0]);
        if name.len() < whole.len() && !is_declared {
            return self.undeclared(whole, pair);
        }
        if !(is_declared && self.read_json(key, name, &parts, pair)) {
            self.keyed(key, &parts, pair);
        }
        if name.len() < whole.len() {
            self.warn(
                Refusal::syntax("`&amp;` is read as `&`; the link was escaped for HTML twice"),
                name,
            );
        }
    }

    /// A payload may call a setting by the app's name too.
    fn key(&self, name: &str) -> Option<Key> {
        self.schema.layout.keys.get(name).or_else(|| {
            let setting =
                Setting::named(&name.to_ascii_lowercase()).filter(|setting| setting.fits_in_path());
            setting
                .filter(|setting| self.is_payload && self.schema.is_on(*setting))
                .map(Key::Setting)
        })
    }

    fn names_field(&self, name: &str) -> bool {
        let by_app_name = || {
            self.schema
                .by_name
                .get(name)
                .is_some_and(|id| !self.schema.field(id).hidden)
        };
        self.schema.by_url_name(name).is_some() || self.is_payload && by_app_name()
    }

    /// The parts of the key with brackets that `price.gte` or `price_gte` stands for. A declared name wins.
    pub(super) fn respelled<'k>(&self, parts: &[&'k str]) -> KeyParts<'k> {
        let name = parts[0];
        let rest = &parts[1..];
        let is_declared =
            self.key(name).is_some() || self.is_payload && self.schema.by_name.get(name).is_some();
        let mut spelled = KeyParts::new();
        if is_declared {
            spelled.push(name);
        } else if let Some((name, operator)) = self
            .cut_suffix(name)
            .filter(|_| rest.iter().all(|part| is_index(part)))
        {
            spelled = self.undotted(name);
            spelled.push(operator);
        } else {
            spelled = self.undotted(name);
        }
        spelled.extend_from_slice(rest);
        spelled
    }

    fn undotted<'k>(&self, name: &'k str) -> KeyParts<'k> {
        // A family accepts any text as its key, so only a key with no dot counts.
        let is_whole = |start: &str| match self.key(start) {
            Some(key) => key != Key::Stem,
            None => {
                self.names_field(start) && !matches!(self.schema.by_url_name(start), Some(Err(_)))
            }
        };
        let dots = name
            .match_indices('.')
            .take(self.schema.layout.most_name_parts + 1)
            .map(|(at, _)| at);
        match dots
            .filter(|at| is_whole(&name[..*at]))
            .last()
            .filter(|_| !is_whole(name))
        {
            Some(at) => [&name[..at]]
                .into_iter()
                .chain(name[at + 1..].split('.'))
                .collect(),
            None => KeyParts::from_slice(&[name]),
        }
    }

    /// `logged_in` must stay an ordinary key, so a single underscore needs a field before it and an
    /// operator after it. With a double underscore either is enough, and the unknown half is then a
    /// fault.
    fn cut_suffix<'k>(&self, key: &'k str) -> Option<(&'k str, &'k str)> {
        let is_operator = |word| is_end(word) || Operator::named(self.schema, word).is_some();
        let is_field = |name| {
            let is_family =
                matches!(self.key(name), Some(Key::Field(id)) if self.schema.field(id).family);
            let inner = self.undotted(name);
            let is_nested =
                matches!(self.key(inner[0]), Some(Key::Filter | Key::Filters)) && inner.len() > 1;
            !is_family
                && self.names_field(if is_nested {
                    &name[inner[0].len() + 1..]
                } else {
                    name
                })
        };
        let cuts = || {
            suffix_cuts(key).filter(|(name, word, _)| {
                self.schema.syntaxes.suffixes && !name.is_empty() && !word.is_empty()
            })
        };
        let cut = cuts().find(|(name, word, _)| is_field(name) && is_operator(word));
        // In `a__b.ne`, `a__b` may be declared.
        let is_meant =
            |name, word| (is_field(name) || is_operator(word)) && self.undotted(key).len() == 1;
        let cut =
            cut.or_else(|| cuts().find(|(name, word, doubled)| *doubled && is_meant(name, word)));
        cut.map(|(name, word, _)| (name, word))
    }

    /// A key with bad bytes or unpaired brackets is refused only where its name is declared.
    #[cold]
    fn malformed_key(&mut self, pair: Pair<'_>) {
        let key = decode_lossy(pair.key, Plus::Space);
        let name = key.split('[').next().unwrap_or_default();
        if self.schema.layout.keys.get(name).is_none() && self.schema.family_member(name).is_none()
        {
            return self.undeclared(name, pair);
        }
        let refusal = decode(pair.key, Plus::Space, &mut Buffer::new()).err();
        self.refuse(
            refusal.unwrap_or_else(|| {
                Refusal::syntax(format!("the brackets of {} do not pair up", Echo(&key)))
            }),
            &key,
        );
    }

    pub(super) fn undeclared(&mut self, name: &str, pair: Pair<'_>) {
        let key = || decode_lossy(pair.key, Plus::Space);
        let is_refused = self.schema.unknown == Unknown::Reject || self.is_in_json;
        match self.near_miss(name) {
            _ if PageRequest::read(pair.whole).is_some() => {}
            Some(refusal) if is_refused => return self.refuse(refusal, &key()),
            Some(refusal) => self.warn(refusal, &key()),
            None if is_refused => {
                let placements = self
                    .schema
                    .visible()
                    .map(|field| &field.placement)
                    .chain(&self.schema.layout.settings);
                let names = placements
                    .map(|placement| placement.url.as_str())
                    .filter(|url| !url.is_empty());
                return self.refuse(unknown_name("a parameter", name, names), &key());
            }
            None => {}
        }
        if !self.undeclared.is_empty() {
            self.undeclared.push('&');
        }
        self.undeclared.push_str(pair.whole);
    }

    /// Explains why a key is not read, if it was clearly meant to be a declared key.
    fn near_miss(&self, key: &str) -> Option<Refusal> {
        let is_declared = |name: &str| {
            let first = self.respelled(&[name.split('[').next().unwrap_or(name)])[0];
            self.key(first).is_some() || self.names_field(first)
        };
        let cause = match key.split_once(':') {
            _ if key.contains('%') && is_declared(&decode_lossy(key, Plus::Itself)) => {
                "it was escaped twice".into()
            }
            Some((name, _)) if is_declared(name) => {
                format!("a colon follows the name; write {}", Echo(name))
            }
            _ => return None,
        };
        Some(Refusal::new(
            Code::UnknownField,
            format!("{} is not read, since {cause}", Echo(key)),
        ))
    }
}
