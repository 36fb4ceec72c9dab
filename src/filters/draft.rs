//! Values that are being edited, for a link or by a hook.

use serde::{Deserialize, Serialize};

use super::{Entry, Origin, State, inactive, read_as};
use crate::error::{Code, Fault, FilterError, Refusal};
use crate::expr::{self, Voice};
use crate::input::Input;
use crate::schema::{FieldDef, FilterConfig, NameList, Schema, SortDef, Target};
use crate::syntax::split;
use crate::text::{Text, trim};
use crate::value::{Item, ValueType};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edit {
    Set,
    /// As `Set`, but an empty value changes nothing.
    Fill,
    Add,
    Remove,
    Toggle,
    Reset,
}

impl Edit {
    /// Whether what was there goes first.
    fn replaces(self, has_values: bool) -> bool {
        matches!(self, Self::Set | Self::Reset) || self == Self::Fill && has_values
    }

    /// Applies itself to a sorted set, for one value.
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

/// What an edit can name besides fields.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Sort,
    Page,
    PerPage,
    Select,
    Include,
    Where,
}

impl Setting {
    fn named(schema: &Schema, name: &str) -> Option<Self> {
        let (setting, is_on) = match name {
            "sort" => (Self::Sort, schema.sort.is_some()),
            "page" => (Self::Page, schema.paging().is_some()),
            "per_page" => (Self::PerPage, schema.paging().is_some()),
            "select" => (Self::Select, schema.select.is_some()),
            "include" => (Self::Include, schema.include.is_some()),
            "where" => (Self::Where, schema.syntaxes.has_terms() && schema.by_name.get(name).is_none()),
            _ => return None,
        };
        is_on.then_some(setting)
    }
}

/// The typed values of a URL, as a hook after resolving sees them and may change them.
///
/// Its edits are those of [`FilterUrl`](crate::FilterUrl), but they leave the page as it is.
///
/// ```
/// use axum_filters::{Field, FilterConfig, FilterError};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::text("city"))
///     .field(Field::text("country"))
///     .after_resolve(|draft| match draft.get::<&str>("city")? {
///         Some("Atlantis") => Err(FilterError::invalid("city", "we do not ship there")),
///         Some(_) => draft.clear("country"),
///         None => Ok(()),
///     })
///     .build()?;
///
/// assert_eq!(cfg.parse("/?country=fr&city=Lyon")?.canonical()?, "/?city=Lyon");
/// assert_eq!(cfg.parse("/?city=Atlantis").unwrap_err().status(), 400);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Draft {
    pub(crate) config: FilterConfig,
    pub(crate) state: State,
}

impl Draft {
    /// One field as any serde type, as [`Filters::get`](crate::Filters::get) gives it.
    pub fn get<'a, T: Deserialize<'a>>(&'a self, name: &str) -> Result<Option<T>, FilterError> {
        read_as(&self.config.0, &self.state, name)
    }

    /// Replaces the field's value.
    pub fn set(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Set, name, &capture(name, &value)?)
    }

    /// Adds a value to a `many` field, and replaces that of another.
    pub fn add(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Add, name, &capture(name, &value)?)
    }

    /// Removes one value, if it is there.
    pub fn remove(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Remove, name, &capture(name, &value)?)
    }

    /// Leaves the field with no value, not even its default.
    pub fn clear(&mut self, name: &str) -> Result<(), FilterError> {
        self.edit(Edit::Set, name, &Input::Null)
    }

    /// Returns the field to its default.
    pub fn reset(&mut self, name: &str) -> Result<(), FilterError> {
        self.edit(Edit::Reset, name, &Input::Null)
    }

    pub(crate) fn edit(&mut self, edit: Edit, name: &str, input: &Input) -> Result<(), FilterError> {
        let schema = &*self.config.0;
        let mistake = |refusal: Refusal| FilterError::from_app(refusal.of(name));
        if let Some(setting) = Setting::named(schema, name) {
            return self.state.edit_setting(schema, edit, setting, input).map_err(mistake);
        }
        let members: Vec<String> = match schema.valued(name) {
            Ok(target) if target.key.is_some() || !schema.field(target.field).family => {
                let field = schema.field(target.field);
                self.state.change(field, &target, edit, &field.items_from(input, &schema.zone).map_err(mistake)?);
                return Ok(());
            }
            Ok(family) => {
                let entries = &self.state.entries[self.state.span(family.field)];
                entries.iter().map(|entry| entry.target.under(name)).collect()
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
            members.iter().try_for_each(|member| self.edit(edit, member, &Input::Null))?;
        }
        match input {
            Input::Map(entries) => {
                entries.iter().try_for_each(|(key, value)| self.edit(edit, &format!("{name}.{key}"), value))
            }
            input if input.is_empty() => Ok(()),
            _ => {
                Err(mistake(Refusal::invalid(format!("expected a map, or one of its parts by name, as `{name}.part`"))))
            }
        }
    }

    /// Applies the rules between fields again. A value that an edit gave to a field that does not
    /// exist is a mistake, while one that was there before is dropped.
    pub(crate) fn settle(&mut self) -> Result<(), FilterError> {
        let schema = &*self.config.0;
        let mut mistake = None;
        self.state.settle(schema, |field, origin| {
            if origin == Origin::Edit {
                mistake = Some(FilterError::from_app(inactive(schema, field).of(&field.name)));
            }
        });
        for entry in self.state.entries.iter_mut().filter(|entry| entry.origin == Origin::Edit) {
            entry.origin = Origin::Query;
        }
        mistake.map_or(Ok(()), Err)
    }

    pub(crate) fn run_hooks(&mut self) -> Result<(), FilterError> {
        for hook in &self.config.clone().0.source.after {
            hook(self)?;
            self.settle()?;
        }
        Ok(())
    }

    pub(crate) fn missing(&self) -> Option<Fault> {
        let schema = &*self.config.0;
        let (field, refusal) = self.state.missing(schema).into_iter().next()?;
        Some(refusal.of(&schema.field(field).name))
    }
}

pub(crate) fn capture(name: &str, value: &(impl Serialize + ?Sized)) -> Result<Input, FilterError> {
    Input::of(value).map_err(|refusal| FilterError::from_app(refusal.of(name)))
}

impl State {
    /// `given` is sorted.
    pub(crate) fn change(&mut self, field: &FieldDef, target: &Target, edit: Edit, given: &[Item]) {
        let span = self.span_of(target);
        let before: Vec<_> = super::items(&self.entries[span.clone()]).cloned().collect();
        let replaces = edit.replaces(!given.is_empty());
        let mut after: smallvec::SmallVec<[Item; 4]> = before.iter().filter(|_| !replaces).cloned().collect();
        for item in given {
            edit.apply(&mut after, item.clone(), field.many);
        }
        if !replaces && *after == *before {
            return;
        }
        let origin = |item: &Item| if given.binary_search(item).is_ok() { Origin::Edit } else { Origin::Query };
        let entry = |origin, item| Entry { target: target.clone(), item, origin };
        let mut entries: Vec<_> = after.into_iter().map(|item| entry(origin(&item), Some(item))).collect();
        match edit {
            // Later edits of the same link must see the default.
            Edit::Reset => entries.extend(field.default.iter().map(|item| entry(Origin::Default, Some(item.clone())))),
            _ if entries.is_empty() => entries.push(entry(Origin::Edit, None)),
            _ => {}
        }
        self.entries.splice(span, entries);
    }

    fn edit_setting(&mut self, schema: &Schema, edit: Edit, setting: Setting, input: &Input) -> Result<(), Refusal> {
        let texts = input
            .as_list()
            .iter()
            .filter(|input| !input.is_empty())
            .map(|input| input.text().ok_or_else(|| Refusal::invalid("expected a value or a list of values")));
        let texts = texts.collect::<Result<Vec<Text>, _>>()?;
        let words = texts.iter().flat_map(|text| split(text, b',')).map(trim).filter(|word| !word.is_empty());
        match (setting, &schema.sort, &schema.select, &schema.include) {
            _ if texts.is_empty() && !edit.replaces(false) => Ok(()),
            (Setting::Select, _, Some(list), _) => edit_names(&mut self.select, list, edit, words),
            (Setting::Include, .., Some(list)) => edit_names(&mut self.include, list, edit, words),
            _ if matches!(edit, Edit::Remove | Edit::Toggle) => {
                Err(Refusal::invalid("it cannot be removed from or toggled; use `set` or `clear`"))
            }
            (Setting::Sort, Some(sort), ..) => {
                self.sort.clear();
                words
                    .map(|word| sort.key_from_app(word))
                    .try_for_each(|key| key.map(|key| SortDef::add(&mut self.sort, key)))
            }
            (Setting::Where, ..) => {
                if edit != Edit::Add {
                    self.terms.clear();
                }
                texts.iter().try_for_each(|text| self.add_text(schema, text))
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
        expr::read_text(schema, text, Voice::Link).map_err(first)?.into_iter().for_each(|expr| self.add_term(expr));
        Ok(())
    }

    fn set_paging(&mut self, schema: &Schema, setting: Setting, texts: &[Text]) -> Result<(), Refusal> {
        let Some(paging) = schema.paging() else { return Ok(()) };
        let (slot, least, most) = match setting {
            Setting::Page => (&mut self.page, 1, paging.max_page),
            _ => (&mut self.per_page, 0, paging.max_per_page),
        };
        let number = match texts {
            [] => least,
            [text] => ValueType::Integer.read(trim(text), &schema.zone)?.as_i64().unwrap_or(least),
            [first, second, ..] => return Err(crate::schema::conflict(first, second)),
        };
        if number < least || number > most.into() {
            let code = if number < least { Code::InvalidValue } else { Code::Limit };
            return Err(Refusal::new(code, format!("{number} is out of bounds; expected 1 to {most}")));
        }
        *slot = number as u32;
        Ok(())
    }
}

fn edit_names<'a>(
    chosen: &mut Vec<usize>,
    list: &NameList,
    edit: Edit,
    words: impl Iterator<Item = &'a str>,
) -> Result<(), Refusal> {
    let kept = if edit.replaces(true) { &[] } else { chosen.as_slice() };
    let mut set = smallvec::SmallVec::<[usize; 4]>::from_slice(kept);
    for word in words {
        edit.apply(&mut set, list.find(word)?, true);
    }
    *chosen = set.into_vec();
    Ok(())
}
