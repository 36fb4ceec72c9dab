//! Finds what each key of the query stands for, and hands its value on.

use std::borrow::Cow;

use super::Reader;
use super::values::Splitting;
use crate::condition::Operator;
use crate::error::{Code, Echo, Refusal};
use crate::schema::{FieldId, Key, Setting, Target};
use crate::syntax::cut::Pair;
use crate::syntax::escape::{Buffer, Plus, decode_lossy};
use crate::syntax::operators::{Suffix, suffix};
use crate::syntax::query::is_index;
use crate::syntax::{binding, json, nested};
use crate::value::names::keyword;
use crate::value::text::trim;

/// A field, and the parts of the key that follow its name.
pub(super) type Found<'p, 'k> = (Target, &'p [&'k str]);

impl Reader<'_> {
    #[inline(always)]
    pub(super) fn pair(&mut self, pair: Pair<'_>) {
        if self.stopped {
            return;
        }
        self.values_before_pair = self.budget.values();
        let mut buffer = Buffer::new();
        // Most keys are a declared name as it is, and most values are plain.
        match self
            .schema
            .layout
            .keys
            .get_exact(pair.key)
            .filter(|_| !self.schema.syntaxes.json)
        {
            Some(Key::Field(field))
                if !self.schema.field(field).family
                    && self.schema.field(field).objects.is_none() =>
            {
                match pair.value.decode(Plus::Space, &mut buffer) {
                    Ok(text) => self.values(
                        &field.into(),
                        text,
                        Splitting::query(self.schema.field(field), pair.value),
                    ),
                    Err(refusal) => self.bad_value_of(refusal, &field.into()),
                }
            }
            Some(Key::Filter) => self.filter(true, &[pair.key], pair),
            Some(Key::Setting(setting)) => self.setting_pair(setting, pair.key, pair),
            _ => self.any_key(pair),
        }
    }

    #[inline(always)]
    fn setting_pair(&mut self, setting: Setting, name: &str, pair: Pair<'_>) {
        match pair.value.decode(Plus::Space, &mut Buffer::new()) {
            Ok(text) => self.setting(setting, text),
            Err(refusal) => self.bad_value(refusal, name),
        }
    }

    /// Reads a pair whose key is cut into its parts. `key` is what the first stands for.
    pub(super) fn keyed(&mut self, key: Option<Key>, parts: &[&str], pair: Pair<'_>) {
        let name = parts[0];
        let rest = &parts[1..];
        let key = match key {
            None | Some(Key::Field(_) | Key::Stem) => return self.plain(parts, pair),
            Some(Key::Filter | Key::Filters) => {
                return self.filter(key == Some(Key::Filter), parts, pair);
            }
            Some(key) => key,
        };
        let mut buffer = Buffer::new();
        let text = match pair.value.decode(Plus::Space, &mut buffer) {
            Ok(text) => text,
            Err(refusal) => return self.bad_value(refusal, name),
        };
        let is_plain = rest.len() <= 1 && rest.iter().all(|part| is_index(part));
        if let (Key::Setting(Setting::Page), [part]) = (key, rest)
            && let Some(setting) = self.part_of_page(part)
        {
            return self.setting(setting, text);
        }
        match (key, rest) {
            (Key::Setting(setting), _) if is_plain => self.setting(setting, text),
            (Key::Directions, _) if is_plain => self.directions(name, text),
            (Key::PageEnd, _) if is_plain => self.page_end(name, text),
            (Key::PageRange, []) => self.page_range(name, text),
            (Key::Pairs, _) if is_plain => {
                self.deferred().pairs_had_plus |= pair.value.text.contains('+');
                self.pairs(text);
            }
            (Key::Setting(Setting::Sort), _) if trim(text).is_empty() => {}
            (Key::Setting(Setting::Sort), _) if !rest.iter().all(|part| is_index(part)) => {
                let name: Vec<_> = rest
                    .iter()
                    .copied()
                    .skip_while(|part| is_index(part))
                    .collect();
                self.sort_key(&name.join("."), Some(trim(text)));
            }
            _ => self.bad_value(
                Refusal::new(
                    Code::UnknownField,
                    format!("`{name}` has no part {}", Echo(rest[0])),
                ),
                name,
            ),
        }
    }

    /// What `page[part]` stands for.
    fn part_of_page(&self, part: &str) -> Option<Setting> {
        let by_name = || {
            Setting::named(&part.to_ascii_lowercase())
                .filter(|setting| setting.is_page_start() && *setting != Setting::Page)
        };
        let is_limit = part.eq_ignore_ascii_case("limit") && self.schema.is_on(Setting::Offset);
        keyword(
            part,
            &[("number", Setting::Page), ("size", Setting::PerPage)],
        )
        .or(is_limit.then_some(Setting::PerPage))
        .or_else(|| by_name().filter(|setting| self.schema.is_on(*setting)))
    }

    fn plain(&mut self, parts: &[&str], pair: Pair<'_>) {
        let names_operator = |part: &&str| {
            Operator::named(self.schema, part).is_some_and(|op| !op.is_for_app_only())
        };
        match self.find(parts) {
            Some(Ok((target, rest))) => self.field(&target, rest, pair),
            Some(Err(refusal)) => self.bad_value(refusal, &decode_lossy(pair.key, Plus::Space)),
            None if self.schema.syntaxes.operators && parts[1..].iter().any(names_operator) => {
                self.unknown_field(parts)
            }
            None => self.undeclared(&parts.join("."), pair),
        }
    }

    /// `filter` and `filters`, which the `expression`, `binding` and `nested` syntaxes share.
    fn filter(&mut self, is_singular: bool, parts: &[&str], pair: Pair<'_>) {
        let syntaxes = &self.schema.syntaxes;
        let section = parts
            .get(1)
            .and_then(|part| binding::section(part))
            .filter(|_| is_singular && syntaxes.binding);
        let is_expression = is_singular
            && syntaxes.expression
            && parts.len() <= 2
            && parts[1..].iter().all(|part| is_index(part));
        let mut buffer = Buffer::new();
        let text = pair.value.decode(Plus::Space, &mut buffer);
        match (section, text) {
            (Some(section), Ok(text)) => self.binding_section(section, &parts[2..], text),
            (Some(_), Err(refusal)) => self.refuse(refusal, parts[0]),
            (None, Ok(text)) if is_expression => self.expression(text),
            (None, Err(refusal)) if is_expression => self.refuse(refusal, parts[0]),
            (None, Ok(text)) if parts.len() == 1 && trim(text).is_empty() => {}
            (None, _) if !syntaxes.nested => {
                let expected = match syntaxes.expression {
                    true => "expected an expression, as `filter=name eq 'value'`, with no brackets",
                    false => "expected a JSON object, as `filter={\"name\":\"value\"}`",
                };
                self.refuse(Refusal::syntax(expected), parts[0]);
            }
            (None, text) => match nested::inner(parts, text.unwrap_or(pair.value.text)) {
                Ok(inner) => {
                    if let Some((target, rest)) = self.find_or_refuse(&self.respelled(inner)) {
                        self.field(&target, rest, pair);
                    }
                }
                Err(refusal) => self.refuse(refusal, parts[0]),
            },
        }
    }

    /// Follows the parts of a key down to a field. `None` if they name none.
    pub(super) fn find<'p, 'k>(
        &self,
        parts: &'p [&'k str],
    ) -> Option<Result<Found<'p, 'k>, Refusal>> {
        let (first, mut rest) = parts.split_first()?;
        let mut name = Cow::Borrowed(*first);
        let field = loop {
            match (self.schema.layout.keys.get(&name), rest) {
                (Some(Key::Field(field)), _) => break field,
                (Some(Key::Stem), [part, after @ ..]) => {
                    (name, rest) = (format!("{name}.{part}").into(), after)
                }
                _ => match self.schema.family_member(&name) {
                    Some((family, key)) => {
                        return Some(Target::member(family, key).map(|target| (target, rest)));
                    }
                    None => {
                        let (field, used) = self.find_by_app_name(parts)?;
                        rest = &parts[used..];
                        break field;
                    }
                },
            }
        };
        Some(match rest {
            [key, rest @ ..] if self.schema.field(field).family => {
                Target::member(field, key).map(|target| (target, rest))
            }
            _ => Ok((field.into(), rest)),
        })
    }

    fn find_by_app_name(&self, parts: &[&str]) -> Option<(FieldId, usize)> {
        let may_go_on =
            |used: &usize| *used == 1 || self.schema.stem(&parts[..used - 1].join(".")).is_some();
        let lengths = (1..=parts.len()).take_while(|used| self.is_payload && may_go_on(used));
        let mut found = lengths.filter_map(|used| {
            Some((
                self.schema.by_name.get(parts[..used].join(".").as_str())?,
                used,
            ))
        });
        found.find(|(field, _)| !self.schema.field(*field).hidden)
    }

    /// Inside a syntax, an undeclared name is a fault whatever `unknown` says.
    pub(super) fn find_or_refuse<'p, 'k>(&mut self, parts: &'p [&'k str]) -> Option<Found<'p, 'k>> {
        match self.find(parts) {
            Some(Ok(found)) => return Some(found),
            Some(Err(refusal)) => self.refuse(refusal, &parts.join(".")),
            None => self.unknown_field(parts),
        }
        None
    }

    #[cold]
    pub(super) fn unknown_field(&mut self, parts: &[&str]) {
        let is_stem = |used: &usize| {
            self.schema.layout.keys.get(&parts[..*used].join(".")) == Some(Key::Stem)
        };
        let name = parts[..parts
            .len()
            .min((1..parts.len()).take_while(is_stem).count() + 1)]
            .join(".");
        self.refuse(self.schema.unknown_url_name(&name), &name);
    }

    #[inline]
    fn field(&mut self, target: &Target, rest: &[&str], pair: Pair<'_>) {
        let field = self.schema.field(target.field);
        if let Some(objects) = &field.objects {
            return self.object_pair(target, objects, rest, pair);
        }
        let mut buffer = Buffer::new();
        let text = match pair.value.decode(Plus::Space, &mut buffer) {
            Ok(text) => text,
            Err(refusal) => return self.bad_value_of(refusal, target),
        };
        let splitting = Splitting::query(field, pair.value);
        let listed = Splitting {
            at_commas: false,
            at_split: false,
            ..splitting
        };
        match suffix(rest, field.range) {
            _ if field.family && target.key.is_none() => self.family_object(target, text),
            Some(Suffix::Plain) => self.values(target, text, splitting),
            Some(Suffix::Listed)
                if field.range && !field.many || field.ordered && !rest[0].is_empty() =>
            {
                self.listed_end(target, rest[0], text, listed)
            }
            Some(Suffix::Listed) => self.values(target, text, listed),
            Some(Suffix::End { index, end }) => self.range_end(target, index, end, text),
            Some(Suffix::Operator { name, listed })
                if self.schema.syntaxes.operators && !matches!(name, "min" | "max") =>
            {
                self.operator_key(target, name, listed, text)
            }
            _ => {
                let takes = if field.range {
                    "`[]`, `[min]` or `[max]`"
                } else {
                    "`[]`"
                };
                let operators = if self.schema.syntaxes.operators {
                    ", or one operator, as `[gte]`"
                } else {
                    ""
                };
                let detail = format!(
                    "{} cannot follow the name; expected {takes}{operators}",
                    Echo(&format!("[{}]", rest.join("][")))
                );
                self.bad_value_of(Refusal::new(Code::UnknownOperator, detail), target);
            }
        }
    }

    /// `spec={"fabric":"wool"}`
    fn family_object(&mut self, family: &Target, text: &str) {
        if trim(text).is_empty() {
            return;
        }
        let entries = json::object(text).map_err(|refusal| self.bad_value_of(refusal, family));
        for (key, texts) in entries.into_iter().flatten() {
            match Target::member(family.field, &key) {
                Ok(target) => texts
                    .iter()
                    .for_each(|text| self.values(&target, text, Splitting::NONE)),
                Err(_) if !self.count() => return,
                Err(refusal) => self.bad_value_of(refusal, family),
            }
        }
    }
}
