//! Lists of objects. Each object is a state of the list's own schema.

use std::sync::LazyLock;

use super::{Edit, State, StateView};
use crate::error::{Code, Echo, FilterError, Refusal};
use crate::schema::{FieldDef, FieldId, Schema};
use crate::value::{Input, Item, Value};

impl State {
    pub(crate) fn objects(&self, field: FieldId) -> impl Iterator<Item = &Self> {
        self.objects
            .iter()
            .filter(move |(owner, _)| *owner == field)
            .map(|(_, object)| object)
    }

    pub(crate) fn set_objects(&mut self, field: &FieldDef, objects: Vec<Self>) {
        let count =
            (!objects.is_empty()).then_some(Item::One(Value::Integer(objects.len() as i64)));
        self.change(field, &field.id.into(), Edit::Set, count.as_slice());
        self.replace_objects(field.id, objects);
    }

    pub(crate) fn replace_objects(&mut self, field: FieldId, objects: Vec<Self>) {
        self.objects.retain(|(owner, _)| *owner != field);
        self.objects
            .extend(objects.into_iter().map(|object| (field, object)));
        self.objects.sort_by_key(|(owner, _)| *owner);
    }

    /// `part` is what follows the list's name: nothing, the number of an object, or that and a name in it.
    pub(super) fn edit_objects(
        &mut self,
        (field, schema): (&FieldDef, &Schema),
        edit: Edit,
        part: &str,
        input: &Input,
    ) -> Result<(), FilterError> {
        let place = |at: usize| format!("{}.{at}", field.name);
        let changed =
            |mut object: Self, at: usize, edit: Edit, name: Option<&str>, input: &Input| {
                let edited = match (name, input) {
                    (Some(name), _) => object.edit(schema, edit, name, input),
                    (None, Input::Map(entries)) => entries
                        .iter()
                        .try_for_each(|(name, value)| object.edit(schema, Edit::Fill, name, value)),
                    _ => Err(FilterError::app(
                        "",
                        Code::InvalidValue,
                        "expected an object, as a map or a struct",
                    )),
                };
                let edited = edited.and_then(|()| object.settle_edits(schema));
                edited.map(|()| object).map_err(|error| {
                    FilterError::from_app(error.faults()[0].clone().within(&place(at)).of(""))
                })
            };
        let new = || Self {
            now: self.now.clone(),
            ..Self::default()
        };
        let is_given = |input: &Input| matches!(input, Input::Map(_)) || !input.is_empty();
        let mut objects: Vec<_> = self.objects(field.id).cloned().collect();
        if part.is_empty() {
            let given = input.as_list().iter().filter(|input| is_given(input));
            let given = given
                .enumerate()
                .map(|(at, input)| changed(new(), at, edit, None, input))
                .collect::<Result<Vec<_>, _>>()?;
            edit.apply_to_list(&mut objects, given);
        } else {
            let (number, name) = part
                .split_once('.')
                .map_or((part, None), |(number, name)| (number, Some(name)));
            let Some(at) = number.parse().ok().filter(|at| *at <= objects.len()) else {
                let detail = format!(
                    "{} is not the number of one of its {} objects, nor of the next",
                    Echo(number),
                    objects.len()
                );
                return Err(FilterError::app(&field.name, Code::UnknownField, detail));
            };
            let old = (at < objects.len()).then(|| objects.remove(at));
            let edited = match (name, old) {
                (Some(_), None) if input.is_empty() || edit == Edit::Remove => None,
                (Some(_), old) => Some(changed(old.unwrap_or_else(new), at, edit, name, input)?),
                // Behaves like a field that takes one value.
                (None, old) => {
                    let given = is_given(input)
                        .then(|| changed(new(), at, edit, None, input))
                        .transpose()?;
                    let mut one = Vec::from_iter(old);
                    edit.apply_to_list(&mut one, Vec::from_iter(given));
                    one.pop()
                }
            };
            objects.splice(at..at, edited);
        }
        self.set_objects(field, objects);
        Ok(())
    }

    /// Adds the lists whose number of objects is out of bounds, and those with an object that lacks a value.
    pub(super) fn check_objects(&self, schema: &Schema, faults: &mut Vec<(FieldId, Refusal)>) {
        for list in self.objects.chunk_by(|a, b| a.0 == b.0) {
            let field = schema.field(list[0].0);
            faults.extend(
                field
                    .check_count(list.len())
                    .err()
                    .map(|refusal| (field.id, refusal)),
            );
            for ((_, object), (at, schema)) in
                list.iter().zip((0..).zip(field.objects.iter().cycle()))
            {
                let missing = object
                    .missing(schema)
                    .into_iter()
                    .map(|(part, refusal)| refusal.of(&schema.field(part).placement.url));
                faults.extend(missing.map(|fault| {
                    (
                        field.id,
                        fault.within(&format!("{}.{at}", field.placement.url)),
                    )
                }));
            }
        }
    }
}

impl FieldDef {
    /// Checks the number of objects against `min` and `max`. `required` decides whether the list
    /// may be empty.
    pub(crate) fn check_count(&self, count: usize) -> Result<(), Refusal> {
        let Some(rules) = self.rules.as_ref().filter(|_| count > 0) else {
            return Ok(());
        };
        let count = Value::Integer(count as i64);
        let (side, bound) = match (&rules.bounds.min, &rules.bounds.max) {
            (Some(min), _) if count < *min => ("least", min),
            (_, Some(max)) if count > *max => ("most", max),
            _ => return Ok(()),
        };
        Err(Refusal::invalid(format!(
            "expected at {side} {bound} objects, and not {count}"
        )))
    }
}

impl StateView<'_> {
    /// For `rooms.1.adults`, that object and `adults`. Any other name stays as it is.
    pub(crate) fn owner_of(self, name: &str) -> (Self, &str) {
        static ABSENT: LazyLock<State> = LazyLock::new(State::default);
        let within = || {
            let ((field, schema), part) = name
                .contains('.')
                .then(|| self.schema.list_of_objects(name))??;
            let (number, name) = part.split_once('.')?;
            let state = self
                .state
                .objects(field.id)
                .nth(number.parse().ok()?)
                .unwrap_or(&ABSENT);
            Some(Self { schema, state }.owner_of(name))
        };
        within().unwrap_or((self, name))
    }
}

impl Schema {
    /// The list of objects that an app's name starts with, with its schema and the rest of the name.
    pub(crate) fn list_of_objects<'n>(
        &self,
        name: &'n str,
    ) -> Option<((&FieldDef, &Self), &'n str)> {
        let ends = name
            .match_indices('.')
            .map(|(at, _)| at)
            .chain([name.len()]);
        ends.into_iter().find_map(|end| {
            let field = self.field(self.by_name.get(&name[..end])?);
            Some((
                (field, field.objects.as_deref()?),
                name.get(end + 1..).unwrap_or_default(),
            ))
        })
    }
}
