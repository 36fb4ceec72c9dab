//! A field's type and rules, applied to one value from any source.

use super::Naming;
use super::choices::{ChoiceDef, Choices};
use super::field::{FieldDef, Rules};
use crate::error::{Code, Echo, Refusal};
use crate::syntax::split_once;
use crate::value::text::{Text, trim, without_nul};
use crate::value::{
    Bounds, Calendar, EXCLUSIVE, End, Input, Item, Value, ValueType, ascii_digits, check_thousands,
    cut_range, just_below, read_period,
};

impl FieldDef {
    /// Reads a value, or a range where the field takes one. `text` is trimmed and not empty.
    ///
    /// The item is built in place, since returning it through results costs more than reading it.
    /// After an error, `item` is meaningless.
    #[inline(always)]
    pub(crate) fn read_into(
        &self,
        item: &mut Option<Item>,
        text: &str,
        naming: Naming,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        match self.range {
            true => self.read_range(item, text, calendar),
            false => self.read_with(text, naming, calendar, |value| {
                *item = Some(Item::One(value))
            }),
        }
    }

    #[inline(never)]
    fn read_range(
        &self,
        item: &mut Option<Item>,
        text: &str,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        if self.read_whole_range(item, text, calendar).is_some() {
            return Ok(());
        }
        let text = if self.kind.is_number() {
            &*ascii_digits(text)
        } else {
            text
        };
        let (min, max) = cut_range(text, self.kind.is_number()).unwrap_or((text, text));
        match self.read_ends(item, min, max, calendar) {
            Ok(()) if item.is_some() => Ok(()),
            Ok(()) => Err(Refusal::invalid(format!(
                "{} has no ends; expected `a..b`, `a..` or `..b`",
                Echo(text)
            ))),
            Err(refusal) => Err(self.comma_in_range(text, calendar).unwrap_or(refusal)),
        }
    }

    /// A fast path for the usual range, such as `10-50`. `None` leaves other ranges, and all
    /// errors, to the slow path.
    #[inline(always)]
    fn read_whole_range(
        &self,
        item: &mut Option<Item>,
        text: &str,
        calendar: Calendar<'_>,
    ) -> Option<()> {
        let (min, max) =
            split_once(text, b'-').filter(|_| self.kind.is_number() && self.choices.is_none())?;
        let (min, max) = min
            .parse::<u32>()
            .ok()
            .zip(max.parse().ok())
            .filter(|(min, max)| min <= max)?;
        let value = |end: u32| match self.kind {
            ValueType::Integer => Value::Integer(end.into()),
            _ => Value::Decimal(end.into()),
        };
        if let Some(rules) = &self.rules {
            let has_only_bounds = rules.transforms.is_empty() && rules.checks.is_empty();
            let is_within = |end| {
                self.check_bounds(&rules.bounds, &value(end), calendar)
                    .is_ok()
            };
            (has_only_bounds && is_within(min) && is_within(max)).then_some(())?;
        }
        *item = Some(Item::Range(Bounds::between(value(min), value(max))));
        Some(())
    }

    /// `20,50` is a range to some and a decimal to others, so the message offers both.
    #[cold]
    fn comma_in_range(&self, text: &str, calendar: Calendar<'_>) -> Option<Refusal> {
        let (min, max) = text
            .split_once(',')
            .map(|(min, max)| (trim(min), trim(max)))?;
        self.kind
            .read(min, calendar.zone())
            .and(self.kind.read(max, calendar.zone()))
            .ok()?;
        if self.kind.is_number()
            && let Err(refusal) = check_thousands(text)
        {
            return Some(refusal);
        }
        let one_number = match self.kind {
            ValueType::Decimal => format!(", or {} for one number", Echo(&format!("{min}.{max}"))),
            ValueType::Integer => format!(", or {} for one number", Echo(&format!("{min}{max}"))),
            _ => String::new(),
        };
        let thousands = if self.kind.is_number() {
            ", with no thousands separator"
        } else {
            ""
        };
        let range = format!("{min}..{max}");
        Some(Refusal::invalid(format!(
            "{} has a comma; write {} for a range{one_number}{thousands}",
            Echo(text),
            Echo(&range)
        )))
    }

    /// Leaves `item` empty if both ends are open.
    #[inline(always)]
    fn read_ends(
        &self,
        item: &mut Option<Item>,
        min: &str,
        max: &str,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        let min = trim(min);
        let max = trim(max);
        if !(min.is_empty() && max.is_empty())
            && let Item::Range(bounds) = item.insert(Item::Range(Bounds::default()))
        {
            for (slot, end, text) in [
                (&mut bounds.min, End::Min, min),
                (&mut bounds.max, End::Max, max),
            ] {
                if !text.is_empty() {
                    self.read_end(text, end, calendar, |value| *slot = Some(value))?;
                }
            }
            self.check_order(bounds, calendar)?;
        }
        Ok(())
    }

    /// Reads one end of a range, where a month or a year stands for its first or its last day.
    #[inline(always)]
    pub(crate) fn read_end<T>(
        &self,
        text: &str,
        end: End,
        calendar: Calendar<'_>,
        put: impl FnOnce(Value) -> T,
    ) -> Result<T, Refusal> {
        if self.kind == ValueType::Decimal
            && end == End::Max
            && let Some(limit) = text.strip_prefix(EXCLUSIVE)
        {
            return self.read_exclusive_end(limit, calendar).map(put);
        }
        let period = if self.kind.has_days() {
            read_period(text)
        } else {
            None
        };
        let day =
            period.map(|(first, last)| if end == End::Min { first } else { last }.to_string());
        self.read_with(day.as_deref().unwrap_or(text), Naming::Url, calendar, put)
    }

    #[cold]
    fn read_exclusive_end(&self, limit: &str, calendar: Calendar<'_>) -> Result<Value, Refusal> {
        let number = self.kind.read(limit, calendar.zone())?.as_decimal();
        let greatest = number.and_then(just_below).ok_or_else(|| {
            Refusal::invalid(format!(
                "{} has too many digits to follow `{EXCLUSIVE}`",
                Echo(limit)
            ))
        })?;
        self.read_value(&greatest.to_string(), Naming::Url, calendar)
    }

    #[inline(always)]
    pub(crate) fn check_order(
        &self,
        bounds: &Bounds<Value>,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        match (&bounds.min, &bounds.max) {
            (Some(min), Some(max)) if self.is_after(min, max, calendar) => Err(Refusal::invalid(
                format!("the range from {min} to {max} is reversed; put the lesser end first"),
            )),
            _ => Ok(()),
        }
    }

    /// Whether all of `a` lies after all of `b`, either of which may be a whole day.
    #[inline]
    pub(super) fn is_after(&self, a: &Value, b: &Value, calendar: Calendar<'_>) -> bool {
        if self.kind.has_days() {
            calendar.first(self.kind, a) > calendar.last(self.kind, b)
        } else {
            a > b
        }
    }

    pub(crate) fn read_value(
        &self,
        text: &str,
        naming: Naming,
        calendar: Calendar<'_>,
    ) -> Result<Value, Refusal> {
        self.read_with(text, naming, calendar, |value| value)
    }

    /// Reads one value and hands it to `put`.
    #[inline(always)]
    pub(crate) fn read_with<T>(
        &self,
        text: &str,
        naming: Naming,
        calendar: Calendar<'_>,
        put: impl FnOnce(Value) -> T,
    ) -> Result<T, Refusal> {
        match (&self.choices, &self.rules) {
            (None, None) => self.kind.read_with(text, calendar.zone(), put),
            (None, Some(rules)) => self.apply(rules, text, calendar).map(put),
            (Some(choices), _) => {
                let is_plain = naming == Naming::Url || !choices.any_slug_shadows;
                let choice = choices.spelled(text).filter(|_| is_plain);
                let choice =
                    choice.map_or_else(|| self.read_choice(choices, text, naming, calendar), Ok)?;
                Ok(put(choice.value.clone()))
            }
        }
    }

    #[cold]
    fn read_choice<'c>(
        &self,
        choices: &'c Choices,
        text: &str,
        naming: Naming,
        calendar: Calendar<'_>,
    ) -> Result<&'c ChoiceDef, Refusal> {
        // `007` is the choice `7`, and a transform may lead to a choice.
        let value = self.read_ruled(text, calendar).ok();
        let choice = (value
            .as_ref()
            .filter(|_| naming == Naming::App)
            .and_then(|value| choices.with_value(value)))
        .or_else(|| choices.spelled(text))
        .or_else(|| choices.spelled(&value?.to_string()))
        .or_else(|| choices.spelled_loosely(text))
        .or_else(|| choices.walk(text))
        .or_else(|| choices.labelled(text))
        .or_else(|| choices.by_ending(text));
        choice.ok_or_else(|| choices.refuse(text))
    }

    /// Applies every rule except `choices`.
    #[inline(always)]
    pub(crate) fn read_ruled(&self, text: &str, calendar: Calendar<'_>) -> Result<Value, Refusal> {
        match &self.rules {
            Some(rules) => self.apply(rules, text, calendar),
            None => self.kind.read(text, calendar.zone()),
        }
    }

    #[inline(never)]
    fn apply(&self, rules: &Rules, text: &str, calendar: Calendar<'_>) -> Result<Value, Refusal> {
        let written = self.kind.read(text, calendar.zone())?;
        if rules.transforms.is_empty() && !matches!(written, Value::Relative(_)) {
            return self.check(rules, &written, calendar).map(|()| written);
        }
        // The rules see a relative date resolved, and it stays relative unless a transform changes it.
        let relative = matches!(written, Value::Relative(_))
            .then(|| (written.clone(), calendar.resolve(&written)));
        let mut value = relative
            .as_ref()
            .map_or(written, |(_, resolved)| resolved.clone());
        for transform in &rules.transforms {
            // Parsing the result again checks that it fits the type and that a URL can carry it.
            let was_blank = value.is_blank();
            let changed = transform(value).to_string();
            if trim(&changed).is_empty() && !was_blank {
                return Err(Refusal::invalid(
                    "nothing is left of the value once it is cleaned up",
                ));
            }
            value = self
                .kind
                .read(without_nul(trim(&changed))?, calendar.zone())?;
        }
        self.check(rules, &value, calendar)?;
        Ok(relative
            .filter(|(_, resolved)| *resolved == value)
            .map_or(value, |(written, _)| written))
    }

    #[inline(always)]
    fn check(&self, rules: &Rules, value: &Value, calendar: Calendar<'_>) -> Result<(), Refusal> {
        self.check_bounds(&rules.bounds, value, calendar)?;
        #[cfg(feature = "regex")]
        if let (Some((regex, source)), Some(text)) = (&rules.pattern, value.as_str())
            && !regex.is_match(text)
        {
            return Err(Refusal::invalid(format!(
                "{} does not match the pattern `{source}`",
                Echo(text)
            )));
        }
        rules
            .checks
            .iter()
            .try_for_each(|check| check(value))
            .map_err(Refusal::invalid)
    }

    fn check_bounds(
        &self,
        bounds: &Bounds<Value>,
        value: &Value,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        let length = value
            .as_str()
            .map(|text| Value::Integer(text.chars().count() as i64));
        let measure = length.as_ref().unwrap_or(value);
        let (side, bound) = match bounds {
            Bounds { min: Some(min), .. } if self.is_after(min, measure, calendar) => {
                ("least", min)
            }
            Bounds { max: Some(max), .. } if self.is_after(measure, max, calendar) => ("most", max),
            _ => return Ok(()),
        };
        let text = value.to_string();
        Err(Refusal::invalid(match length {
            Some(length) => format!(
                "{} has {length} characters; expected at {side} {bound}",
                Echo(&text)
            ),
            None => format!(
                "{} is out of bounds; expected at {side} {bound}",
                Echo(&text)
            ),
        }))
    }

    /// Reads a scalar, or `{min, max}`, from the app. `None` if it is empty.
    pub(crate) fn item_from(
        &self,
        input: &Input,
        calendar: Calendar<'_>,
    ) -> Result<Option<Item>, Refusal> {
        let mut item = None;
        self.input_into(&mut item, input, calendar).map(|()| item)
    }

    #[inline]
    pub(crate) fn input_into(
        &self,
        item: &mut Option<Item>,
        input: &Input,
        calendar: Calendar<'_>,
    ) -> Result<(), Refusal> {
        let scalar;
        let text = match input {
            Input::Text(text) => text,
            Input::Map(entries)
                if self.range
                    && entries
                        .iter()
                        .all(|(key, _)| *key == "min" || *key == "max") =>
            {
                let end = |name| match input.get(name) {
                    None | Some(Input::Null) => Ok(Text::default()),
                    Some(end) => end.text().ok_or_else(|| self.wrong_shape()),
                };
                return self.read_ends(
                    item,
                    without_nul(&end("min")?)?,
                    without_nul(&end("max")?)?,
                    calendar,
                );
            }
            Input::List(_) | Input::Map(_) => return Err(self.wrong_shape()),
            other => {
                scalar = other.text().unwrap_or_default();
                &scalar
            }
        };
        match trim(text) {
            "" => Ok(()),
            text => self.read_into(item, without_nul(text)?, Naming::App, calendar),
        }
    }

    /// Reads one value or a list of values from the app. The result is sorted unless the field is
    /// `ordered`.
    pub(crate) fn items_from(
        &self,
        input: &Input,
        calendar: Calendar<'_>,
    ) -> Result<Vec<Item>, Refusal> {
        let items = input
            .as_list()
            .iter()
            .filter_map(|input| self.item_from(input, calendar).transpose());
        let mut items = items.collect::<Result<Vec<_>, _>>()?;
        if !self.ordered {
            items.sort();
            items.dedup();
        }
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
    let first = first.to_string();
    let second = second.to_string();
    Refusal::new(
        Code::Conflict,
        format!(
            "takes one value, but got {} and {}",
            Echo(&first),
            Echo(&second)
        ),
    )
}
