//! Lists of objects. The pairs of each are gathered, and then read as a URL of its own.

use std::mem::take;

use super::{Reader, Reading};
use crate::error::{Fault, Refusal};
use crate::schema::stated::Unknown;
use crate::schema::{FieldDef, FieldId, Schema, Target};
use crate::state::{Origin, State};
use crate::syntax::cut::Pair;
use crate::syntax::escape::{Plus, UrlPart, decode_lossy, encoded};
use crate::syntax::query::{is_index, pair};
use crate::value::text::trim;
use crate::value::{Item, Value};

/// One parameter of one object.
pub(super) struct ObjectPair<'a> {
    list: FieldId,
    number: u64,
    /// Empty for `rooms[0]=`, which is an object with no values.
    key: String,
    value: String,
    /// A form input that was left blank. A row of only blank inputs is not an object.
    is_unfilled: bool,
    /// It came in a payload or out of JSON, so its value is not JSON again.
    is_payload: bool,
    pointer: Option<&'a str>,
}

/// What the pairs of one object say.
#[derive(Default)]
struct Object {
    state: State,
    warnings: Vec<Fault>,
    undeclared: String,
}

impl Object {
    fn reading(&mut self) -> Reading<'_> {
        Reading {
            state: &mut self.state,
            warnings: &mut self.warnings,
            undeclared: &mut self.undeclared,
        }
    }
}

/// What the last part of a key stands for.
#[derive(PartialEq)]
enum KeyEnd {
    Value,
    Object,
}

impl<'a> Reader<'a> {
    /// `parts` follow the list's name in the key.
    pub(super) fn object_pair(
        &mut self,
        target: &Target,
        schema: &Schema,
        parts: &[&str],
        given: Pair<'_>,
    ) {
        let is_blank = trim(&decode_lossy(given.value.text, Plus::Space)).is_empty();
        let is_number =
            |part: &str| is_index(part) && (part.is_empty() || part.parse::<u64>().is_ok());
        let (number, key) = match parts {
            [] | [""] if is_blank => return,
            [number, name, rest @ ..] if is_number(number) => (
                *number,
                rest.iter()
                    .fold(name.to_string(), |key, part| format!("{key}[{part}]")),
            ),
            [number] if is_number(number) && is_blank => (*number, String::new()),
            _ => {
                let url = &self.schema.field(target.field).placement.url;
                let first = &schema.fields[0].placement.url;
                return self.bad_value_of(
                    Refusal::invalid(format!(
                        "it is a list of objects; expected keys like `{url}.0.{first}`"
                    )),
                    target,
                );
            }
        };
        let is_unfilled = match self.key_end(schema, &parts[1..]) {
            Ok(end) => is_blank && end == KeyEnd::Value && !self.is_payload,
            Err(refusal) => {
                let name = format!("{}.{}", self.url_name(target), parts.join("."));
                let is_refused = self.schema.unknown == Unknown::Reject || self.is_in_json;
                return if is_refused {
                    self.refuse(refusal, &name)
                } else {
                    self.undeclared(&name, given)
                };
            }
        };
        if !self.count() {
            return;
        }
        let list = target.field;
        let is_payload = self.is_payload;
        let pointer = self.pointer;
        let pairs = &mut self.deferred().object_pairs;
        let number = number
            .parse()
            .unwrap_or_else(|_| implied_number(pairs, list, &key));
        pairs.push(ObjectPair {
            list,
            number,
            key,
            value: given.value.text.into(),
            is_unfilled,
            is_payload,
            pointer,
        });
    }

    /// Follows the parts after an object's number, through any lists inside it. An error if they name no field.
    fn key_end(&self, schema: &Schema, parts: &[&str]) -> Result<KeyEnd, Refusal> {
        let Some(name) = parts.first() else {
            return Ok(KeyEnd::Object);
        };
        let mut object = Object::default();
        let inner = Reader::new(schema, self.now, self.is_payload, object.reading());
        let parts = inner.respelled(parts);
        let Ok((target, rest)) = inner
            .find(&parts)
            .ok_or_else(|| schema.unknown_url_name(name))?
        else {
            return Ok(KeyEnd::Value);
        };
        match (schema.field(target.field).objects.as_deref(), rest) {
            (Some(schema), [number, rest @ ..])
                if is_index(number) && (!number.is_empty() || !rest.is_empty()) =>
            {
                self.key_end(schema, rest)
            }
            _ => Ok(KeyEnd::Value),
        }
    }

    pub(super) fn read_objects(&mut self, mut pairs: Vec<ObjectPair<'_>>) {
        pairs.sort_by_key(|pair| (pair.list, pair.number));
        for list in pairs.chunk_by(|a, b| a.list == b.list) {
            let field = self.schema.field(list[0].list);
            let Some(schema) = field.objects.as_deref() else {
                continue;
            };
            let rows = list.chunk_by(|a, b| a.number == b.number);
            let rows: Vec<_> = rows
                .filter(|pairs| !pairs.iter().all(|pair| pair.is_unfilled))
                .collect();
            if let Err(refusal) = field.check_count(rows.len()) {
                self.bad_value_of(refusal, &field.id.into());
                continue;
            }
            let objects: Vec<_> = rows
                .iter()
                .filter_map(|pairs| self.read_object(field, schema, pairs))
                .collect();
            if !objects.is_empty() {
                self.push(
                    &field.id.into(),
                    Some(Item::One(Value::Integer(objects.len() as i64))),
                );
                self.state.replace_objects(field.id, objects);
            }
        }
    }

    fn read_object(
        &mut self,
        field: &FieldDef,
        schema: &Schema,
        pairs: &[ObjectPair<'_>],
    ) -> Option<State> {
        let mut object = Object::default();
        let mut inner = Reader::new(schema, self.now, self.is_payload, object.reading());
        inner.origin = Origin::Query;
        // Each pair was counted when it came, and is counted again as it is read.
        inner.budget = take(&mut self.budget)
            .less_values(pairs.iter().filter(|pair| !pair.key.is_empty()).count());
        for given in pairs.iter().filter(|pair| !pair.key.is_empty()) {
            (inner.pointer, inner.is_payload) = (given.pointer, given.is_payload);
            inner.pair(pair(&format!(
                "{}={}",
                encoded(&given.key, UrlPart::Query),
                given.value
            )));
        }
        (inner.pointer, inner.is_payload) = (None, self.is_payload);
        let read = inner.finish(None);
        self.budget = take(&mut inner.budget);

        let place = format!("{}.{}", field.placement.url, pairs[0].number);
        let within = |reader: &Self, fault: Fault| {
            let pointer = fault
                .pointer()
                .filter(|pointer| pairs.iter().any(|pair| pair.pointer == Some(pointer)))
                .map(str::to_owned);
            let fault = fault.within(&place).of("");
            let by_name = || super::payload::pointer("", fault.parameter().split('.'));
            let pointer = pointer.or_else(|| reader.is_payload.then(by_name));
            fault.with_pointer(pointer.as_deref())
        };
        match read {
            Ok(()) => {
                let warnings: Vec<_> = object
                    .warnings
                    .into_iter()
                    .map(|fault| within(self, fault))
                    .collect();
                self.warnings.extend(warnings);
                Some(object.state)
            }
            Err(refused) => {
                let faults: Vec<_> = refused
                    .error
                    .faults()
                    .iter()
                    .filter(|_| !self.stopped)
                    .map(|fault| within(self, fault.clone()))
                    .collect();
                self.faults.extend(faults);
                self.faulty.push(field.id);
                self.stopped |= inner.stopped;
                None
            }
        }
    }
}

/// With `rooms[][adults]`, a repeated key starts the next object, unless the key names a list.
fn implied_number(pairs: &[ObjectPair<'_>], list: FieldId, key: &str) -> u64 {
    let earlier = || pairs.iter().rev().filter(|pair| pair.list == list);
    let Some(last) = earlier().next() else {
        return 0;
    };
    let is_again = earlier()
        .take_while(|pair| pair.number == last.number)
        .any(|pair| pair.key == key);
    last.number
        .saturating_add((is_again && !key.contains("[]")).into())
}
