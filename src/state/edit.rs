//! Edits of a state, for a link or by a hook.

use std::borrow::Cow;

use super::{Cursor, Entry, Items, Origin, PageStart, State, inactive, items};
use crate::error::{Code, Fault, FilterError, Refusal};
use crate::schema::expr::{self, Author};
use crate::schema::{FieldDef, NameList, Schema, Setting, SortDef, Target};
use crate::syntax::split;
use crate::value::text::{Text, trim};
use crate::value::{Input, Item, ValueType};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    Set,
    /// Like `Set`, but an empty value changes nothing.
    Fill,
    Add,
    Remove,
    Toggle,
    Reset,
}

impl Edit {
    /// Whether the existing values are removed first.
    fn replaces(self, has_values: bool) -> bool {
        matches!(self, Self::Set | Self::Reset) || self == Self::Fill && has_values
    }

    /// Applies the edit to a list that keeps its order and its duplicates.
    pub(super) fn apply_to_list<T: PartialEq>(self, list: &mut Vec<T>, given: Vec<T>) {
        if self.replaces(!given.is_empty()) {
            list.clear();
        }
        for item in given {
            match (list.iter().position(|other| *other == item), self) {
                (Some(at), Self::Remove | Self::Toggle) => drop(list.remove(at)),
                (None, Self::Remove) => {}
                _ => list.push(item),
            }
        }
    }

    /// Applies the edit to a sorted set, for one value.
    #[inline]
    pub(crate) fn apply<T: Ord, A: smallvec::Array<Item = T>>(
        self,
        set: &mut smallvec::SmallVec<A>,
        item: T,
        many: bool,
    ) {
        match (set.binary_search(&item), self) {
            (Ok(at), Self::Remove | Self::Toggle) => drop(set.remove(at)),
            (Ok(_), _) | (Err(_), Self::Remove) => {}
            (Err(at), _) if many => set.insert(at, item),
            (Err(_), _) => {
                set.clear();
                set.push(item);
            }
        }
    }
}

impl State {
    pub(crate) fn edit(
        &mut self,
        schema: &Schema,
        edit: Edit,
        name: &str,
        input: &Input,
    ) -> Result<(), FilterError> {
        let mistake = |refusal: Refusal| FilterError::from_app(refusal.of(name));
        if let Some(setting) = schema.setting(name) {
            return self
                .edit_setting(schema, edit, setting, input)
                .map_err(mistake);
        }
        if let Some((list, part)) = schema.list_of_objects(name) {
            return self.edit_objects(list, edit, part, input);
        }
        let members: Vec<String> = match schema.valued(name) {
            Ok(target) if target.key.is_some() || !schema.field(target.field).family => {
                let field = schema.field(target.field);
                self.change(
                    field,
                    &target,
                    edit,
                    &field
                        .items_from(input, schema.calendar(&self.now))
                        .map_err(mistake)?,
                );
                if let Some(other) = field.opposite {
                    let taken: Vec<_> = self.items(&target).cloned().collect();
                    self.change(schema.field(other), &other.into(), Edit::Remove, &taken);
                }
                return Ok(());
            }
            Ok(family) => {
                let entries = &self.entries[self.span(family.field)];
                entries
                    .iter()
                    .map(|entry| entry.target.under(name))
                    .collect()
            }
            Err(unknown) => {
                let stem = schema.stem(name).ok_or(unknown)?;
                schema
                    .visible()
                    .filter(|field| field.name.starts_with(stem))
                    .map(|field| field.name.to_string())
                    .collect()
            }
        };
        if edit.replaces(false) {
            members
                .iter()
                .try_for_each(|member| self.edit(schema, edit, member, &Input::Null))?;
        }
        match input {
            Input::Map(entries) => entries.iter().try_for_each(|(key, value)| {
                self.edit(schema, edit, &format!("{name}.{key}"), value)
            }),
            input if input.is_empty() => Ok(()),
            _ => Err(mistake(Refusal::invalid(format!(
                "expected a map, or one of its parts by name, as `{name}.part`"
            )))),
        }
    }

    /// Applies the rules between fields again. If a field does not exist now, a value from an edit
    /// is an error, while an earlier value is dropped.
    pub(crate) fn settle_edits(&mut self, schema: &Schema) -> Result<(), FilterError> {
        let mut mistake = None;
        self.settle(schema, |field, origin| {
            if origin == Origin::Edit {
                mistake = Some(FilterError::from_app(
                    inactive(schema, field).of(&field.name),
                ));
            }
        });
        for entry in self
            .entries
            .iter_mut()
            .filter(|entry| entry.origin == Origin::Edit)
        {
            entry.origin = Origin::Query;
        }
        mistake.map_or(Ok(()), Err)
    }

    /// The state that a link to a value of `target` leads to, if no `when` names that value.
    /// The field's own entries then mean nothing.
    pub(crate) fn with_another_value(&self, schema: &Schema, target: &Target) -> Cow<'_, Self> {
        let field = schema.field(target.field);
        if field.many || schema.values_in_when(field.id).next().is_none() {
            return Cow::Borrowed(self);
        }
        let mut state = self.clone();
        state.change(field, target, Edit::Set, &[]);
        state.settle(schema, |_, _| {});
        Cow::Owned(state)
    }

    /// `given` is sorted, unless the field is `ordered`.
    pub(crate) fn change(&mut self, field: &FieldDef, target: &Target, edit: Edit, given: &[Item]) {
        let span = self.span_of(target);
        let before: Vec<_> = super::items(&self.entries[span.clone()]).cloned().collect();
        let replaces = edit.replaces(!given.is_empty());
        let mut after: smallvec::SmallVec<[Item; 4]> =
            before.iter().filter(|_| !replaces).cloned().collect();
        if field.ordered {
            let mut list = before.clone();
            edit.apply_to_list(&mut list, given.to_vec());
            after = list.into();
        } else {
            given
                .iter()
                .for_each(|item| edit.apply(&mut after, item.clone(), field.many));
        }
        if !replaces && *after == *before {
            return;
        }
        let origin = |item: &Item| {
            if field.ordered && !given.is_empty() || given.binary_search(item).is_ok() {
                Origin::Edit
            } else {
                Origin::Query
            }
        };
        let entry = |origin, item| Entry {
            target: target.clone(),
            item,
            origin,
        };
        let mut entries: Vec<_> = after
            .into_iter()
            .map(|item| entry(origin(&item), Some(item)))
            .collect();
        match edit {
            // Later edits of the same link must see the default.
            Edit::Reset => entries.extend(
                field
                    .default
                    .iter()
                    .map(|item| entry(Origin::Default, Some(item.clone()))),
            ),
            _ if entries.is_empty() => entries.push(entry(Origin::Edit, None)),
            _ => {}
        }
        self.entries.splice(span, entries);
    }

    fn edit_setting(
        &mut self,
        schema: &Schema,
        edit: Edit,
        setting: Setting,
        input: &Input,
    ) -> Result<(), Refusal> {
        let texts = input
            .as_list()
            .iter()
            .filter(|input| !input.is_empty())
            .map(|input| {
                input
                    .text()
                    .ok_or_else(|| Refusal::invalid("expected a value or a list of values"))
            });
        let texts = texts.collect::<Result<Vec<Text>, _>>()?;
        let words = texts
            .iter()
            .flat_map(|text| split(text, b','))
            .map(trim)
            .filter(|word| !word.is_empty());
        match (setting, &schema.sort, &schema.select, &schema.include) {
            _ if texts.is_empty() && !edit.replaces(false) => Ok(()),
            (Setting::Select, _, Some(list), _) => edit_names(&mut self.select, list, edit, words),
            (Setting::Include, .., Some(list)) => edit_names(&mut self.include, list, edit, words),
            _ if matches!(edit, Edit::Remove | Edit::Toggle) => Err(Refusal::invalid(
                "it cannot be removed from or toggled; use `set` or `clear`",
            )),
            (Setting::Sort, Some(sort), ..) => {
                self.sort.clear();
                words
                    .map(|word| sort.key_from_app(word))
                    .try_for_each(|key| key.map(|key| SortDef::add(&mut self.sort, key)))
            }
            (Setting::Where, ..) => {
                self.disown_defaults(schema);
                if edit != Edit::Add {
                    self.terms.clear();
                }
                texts
                    .iter()
                    .try_for_each(|text| self.add_text(schema, text))
            }
            (Setting::After | Setting::Before, ..) => {
                let cursor = texts
                    .first()
                    .map(|text| Cursor::read(trim(text), &schema.time.zone))
                    .transpose()?;
                self.start = cursor.map_or(PageStart::FIRST, |cursor| {
                    PageStart::beside(cursor, setting)
                });
                Ok(())
            }
            _ => self.set_paging(schema, setting, &texts),
        }
    }

    fn add_text(&mut self, schema: &Schema, text: &str) -> Result<(), Refusal> {
        let first = |faults: Vec<Fault>| {
            faults.first().map_or_else(
                || Refusal::syntax("it is not an expression"),
                |fault| Refusal::new(fault.code(), fault.detail()),
            )
        };
        expr::read_text(schema, text, Author::Link, &self.now)
            .map_err(first)?
            .into_iter()
            .for_each(|expr| self.add_term(expr));
        Ok(())
    }

    fn set_paging(
        &mut self,
        schema: &Schema,
        setting: Setting,
        texts: &[Text],
    ) -> Result<(), Refusal> {
        let Some(paging) = &schema.paging else {
            return Ok(());
        };
        let (least, most) = match setting {
            Setting::Page => (1, paging.max_page.into()),
            Setting::PerPage => (0, paging.max_per_page.into()),
            _ => (0, i64::MAX),
        };
        let number = match texts {
            [] => least,
            [text] => ValueType::Integer
                .read(trim(text), &schema.time.zone)?
                .as_i64()
                .unwrap_or(least),
            [first, second, ..] => return Err(crate::schema::conflict(first, second)),
        };
        if number < least || number > most {
            let code = if number < least {
                Code::InvalidValue
            } else {
                Code::Limit
            };
            return Err(Refusal::new(
                code,
                format!("{number} is out of bounds; expected {least} to {most}"),
            ));
        }
        match setting {
            Setting::Page => self.start = PageStart::Number(number as u32),
            Setting::PerPage => {
                self.per_page = if number == 0 {
                    paging.per_page
                } else {
                    number as u32
                }
            }
            _ => self.start = PageStart::checked(number.unsigned_abs(), self.per_page, paging)?,
        }
        Ok(())
    }

    /// Values that only spell out their default count as that default, so that a term displaces
    /// them too, and equal filters give equal links.
    pub(crate) fn disown_defaults(&mut self, schema: &Schema) {
        for field in schema.dependency_order.iter().map(|id| schema.field(*id)) {
            let span = self.span(field.id);
            if self
                .to_write(
                    field,
                    &items(&self.entries[span.clone()]).collect::<Items<'_>>(),
                )
                .is_none()
            {
                let unedited = self.entries[span]
                    .iter_mut()
                    .filter(|entry| entry.origin != Origin::Edit);
                unedited.for_each(|entry| entry.origin = Origin::Default);
            }
        }
    }
}

fn edit_names<'a>(
    chosen: &mut Vec<usize>,
    list: &NameList,
    edit: Edit,
    words: impl Iterator<Item = &'a str>,
) -> Result<(), Refusal> {
    let kept = if edit.replaces(true) {
        &[]
    } else {
        chosen.as_slice()
    };
    let mut set = smallvec::SmallVec::<[usize; 4]>::from_slice(kept);
    for word in words {
        edit.apply(&mut set, list.find(word)?, true);
    }
    *chosen = set.into_vec();
    Ok(())
}
