//! A field's type and rules, applied to one value from any source.

use super::choices::Choices;
use super::field::{FieldDef, Rules};
use crate::error::{Code, Echo, Refusal};
use crate::input::Input;
use crate::text::{Text, trim, without_nul};
use crate::value::{Bounds, Item, Value, ValueType, Zone, cut_range};

impl FieldDef {
    /// Reads a value, or a range where the field takes one. `text` is trimmed and not empty.
    #[inline(always)]
    pub(crate) fn read_item(&self, text: &str, zone: &Zone) -> Result<Item, Refusal> {
        if self.range { self.read_range(text, zone) } else { self.read_value(text, zone).map(Item::One) }
    }

    #[inline(never)]
    fn read_range(&self, text: &str, zone: &Zone) -> Result<Item, Refusal> {
        match cut_range(text, self.kind.is_number()) {
            Some((min, max)) => self.read_ends(min, max, zone)?.ok_or_else(|| {
                Refusal::invalid(format!("{} has no ends; expected `a..b`, `a..` or `..b`", Echo(text)))
            }),
            None => self.read_value(text, zone).map(|value| Item::Range(Bounds::between(value.clone(), value))),
        }
    }

    #[inline(always)]
    fn read_ends(&self, min: &str, max: &str, zone: &Zone) -> Result<Option<Item>, Refusal> {
        let end = |text| match trim(text) {
            "" => Ok(None),
            text => self.read_value(text, zone).map(Some),
        };
        self.range_of(Bounds { min: end(min)?, max: end(max)? }, zone)
    }

    /// `None` if both ends are open.
    #[inline(always)]
    pub(crate) fn range_of(&self, bounds: Bounds<Value>, zone: &Zone) -> Result<Option<Item>, Refusal> {
        match (&bounds.min, &bounds.max) {
            (None, None) => Ok(None),
            (Some(min), Some(max)) if self.is_after(min, max, zone) => {
                Err(Refusal::invalid(format!("the range from {min} to {max} is reversed; put the lesser end first")))
            }
            _ => Ok(Some(Item::Range(bounds))),
        }
    }

    /// Whether all of `a` lies after all of `b`, either of which may be a whole day.
    #[inline]
    pub(super) fn is_after(&self, a: &Value, b: &Value, zone: &Zone) -> bool {
        if self.kind == ValueType::DateTime { zone.first_instant(a) > zone.last_instant(b) } else { a > b }
    }

    #[inline(always)]
    pub(crate) fn read_value(&self, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        let Some(choices) = &self.choices else { return self.read_ruled(text, zone) };
        match choices.spelled(text) {
            Some(choice) => Ok(choice.value.clone()),
            None => self.read_choice(choices, text, zone),
        }
    }

    #[cold]
    fn read_choice(&self, choices: &Choices, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        // `007` is the choice `7`, and a transform may lead to a choice.
        let value = self.read_ruled(text, zone).ok();
        let choice = value.and_then(|value| choices.spelled(&value.to_string()));
        choice.map(|choice| choice.value.clone()).ok_or_else(|| choices.refuse(text))
    }

    /// Applies all but `choices`.
    #[inline(always)]
    pub(crate) fn read_ruled(&self, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        match &self.rules {
            Some(rules) => self.apply(rules, text, zone),
            None => self.kind.read(text, zone),
        }
    }

    #[inline(never)]
    fn apply(&self, rules: &Rules, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        let mut value = self.kind.read(text, zone)?;
        for transform in &rules.transforms {
            // Reading the result again holds it to the type, and to what a URL can carry.
            let was_blank = value.is_blank();
            let changed = transform(value).to_string();
            if trim(&changed).is_empty() && !was_blank {
                return Err(Refusal::invalid("nothing is left of the value once it is cleaned up"));
            }
            value = self.kind.read(without_nul(trim(&changed))?, zone)?;
        }
        self.check_bounds(&rules.bounds, &value, zone)?;
        #[cfg(feature = "regex")]
        if let (Some((regex, source)), Some(text)) = (&rules.pattern, value.as_str())
            && !regex.is_match(text)
        {
            return Err(Refusal::invalid(format!("{} does not match the pattern `{source}`", Echo(text))));
        }
        rules.checks.iter().try_for_each(|check| check(&value)).map_err(Refusal::invalid)?;
        Ok(value)
    }

    fn check_bounds(&self, bounds: &Bounds<Value>, value: &Value, zone: &Zone) -> Result<(), Refusal> {
        let length = value.as_str().map(|text| Value::Integer(text.chars().count() as i64));
        let measure = length.as_ref().unwrap_or(value);
        let (side, bound) = match bounds {
            Bounds { min: Some(min), .. } if self.is_after(min, measure, zone) => ("least", min),
            Bounds { max: Some(max), .. } if self.is_after(measure, max, zone) => ("most", max),
            _ => return Ok(()),
        };
        let text = value.to_string();
        Err(Refusal::invalid(match length {
            Some(length) => format!("{} has {length} characters; expected at {side} {bound}", Echo(&text)),
            None => format!("{} is out of bounds; expected at {side} {bound}", Echo(&text)),
        }))
    }

    /// Reads a scalar, or `{min, max}`, from the app. `None` if it is empty.
    #[inline]
    pub(crate) fn item_from(&self, input: &Input, zone: &Zone) -> Result<Option<Item>, Refusal> {
        let read = |text: &str| match trim(text) {
            "" => Ok(None),
            text => self.read_item(without_nul(text)?, zone).map(Some),
        };
        match input {
            Input::Text(text) => read(text),
            Input::Map(entries) if self.range && entries.iter().all(|(key, _)| *key == "min" || *key == "max") => {
                let end = |name| match input.get(name) {
                    None | Some(Input::Null) => Ok(Text::default()),
                    Some(end) => end.text().ok_or_else(|| self.wrong_shape()),
                };
                self.read_ends(without_nul(&end("min")?)?, without_nul(&end("max")?)?, zone)
            }
            Input::List(_) | Input::Map(_) => Err(self.wrong_shape()),
            scalar => read(&scalar.text().unwrap_or_default()),
        }
    }

    /// The sorted set that one value or a list of them from the app stands for.
    pub(crate) fn items_from(&self, input: &Input, zone: &Zone) -> Result<Vec<Item>, Refusal> {
        let items = input.as_list().iter().filter_map(|input| self.item_from(input, zone).transpose());
        let mut items = items.collect::<Result<Vec<_>, _>>()?;
        items.sort();
        items.dedup();
        match items.as_slice() {
            [first, second, ..] if !self.many => Err(conflict(first, second)),
            _ => Ok(items),
        }
    }

    fn wrong_shape(&self) -> Refusal {
        Refusal::invalid(match self.range {
            true => "expected a value, or a range that includes its ends: `{min, max}`, `a..=b` or `a..`".into(),
            false => format!("expected a value of type {}, not a map or a list of lists", self.kind),
        })
    }
}

pub(crate) fn conflict(first: &impl ToString, second: &impl ToString) -> Refusal {
    let (first, second) = (first.to_string(), second.to_string());
    Refusal::new(Code::Conflict, format!("takes one value, but got {} and {}", Echo(&first), Echo(&second)))
}
