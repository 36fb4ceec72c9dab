//! The facet of a range: its histogram, its bars as a list, and its form.

use jiff::civil::Date;
use rust_decimal::{Decimal, RoundingStrategy};

use super::Words;
use super::markup::{Markup, current, form, markup, spoken};
use super::sidebar::{FacetHtml, list};
use crate::api::Form;
use crate::value::{Bounds, Value, ValueType};
use crate::web::view::{BarView, RangeView};

/// A list of more periods than this is folded away, and so is any list of several numeric bars.
const MOST_LISTED_PERIODS: usize = 6;

impl FacetHtml<'_> {
    pub(super) fn range(&self, range: &RangeView) -> Markup {
        let linked = || range.bars.iter().filter(|bar| bar.link.is_some());
        let most_listed = if self.labels.field.kind.has_days() {
            MOST_LISTED_PERIODS
        } else {
            1
        };
        let is_long = linked().count() > most_listed;
        let options = |is_folded: bool| {
            let bars = linked().filter(|bar| (is_long && !bar.ticked) == is_folded);
            list(bars.map(|bar| self.bar_option(range, bar)).collect())
        };
        let folded = options(true).map(|options| self.folded(&self.words().ranges, options));

        let written = |end: &Option<Value>| end.as_ref().map(Value::to_string);
        let current = Bounds {
            min: written(&range.current.min),
            max: written(&range.current.max),
        };
        let form = range.form.as_ref().map(|form| {
            let inputs = RangeForm {
                form,
                name: &self.view.url,
                label: &self.view.label,
                kind: self.labels.field.kind,
                entries: range.refused.as_ref().unwrap_or(&current),
                is_refused: range.refused.is_some(),
                hints: self.hints(&range.available),
            };
            inputs.markup(self.words(), &self.fragment)
        });
        // On a phone, the page's own warning is behind the panel.
        let fault = range.refused.as_ref().map(|_| {
            markup!(
                r#"<p class="af-note">{}</p>"#,
                self.words().bad_entry(self.labels.field)
            )
        });
        markup!(
            "{}{}{}{}{}",
            self.histogram(range),
            options(false),
            form,
            fault,
            folded
        )
    }

    /// A last bar that holds only its start value reads "5 stars", since "5 to under 5.5" would
    /// suggest higher values.
    fn bar_label(&self, range: &RangeView, bar: &BarView) -> String {
        if self.labels.field.kind.is_number() && range.available.max.as_ref() == Some(&bar.from) {
            self.labels.end(&bar.from)
        } else {
            self.labels.range(&bar.range)
        }
    }

    fn bar_option(&self, range: &RangeView, bar: &BarView) -> Markup {
        let content = self.label_and_count(&self.bar_label(range, bar), None, bar.count);
        let link = self.link(bar.link.as_ref(), current(bar.ticked, "true"), content);
        let class = if bar.ticked { " af-ticked" } else { "" };
        markup!(
            r#"<li class="af-option{}" data-value="{}">{}</li>"#,
            class,
            bar.from,
            link
        )
    }

    /// The list has the same links, so screen readers and the keyboard skip the histogram.
    fn histogram(&self, range: &RangeView) -> Option<Markup> {
        let bars = range.bars.as_slice();
        let [first, .., last] = bars else {
            return None;
        };
        let highest = bars
            .iter()
            .map(|bar| bar.count)
            .max()
            .filter(|highest| *highest > 0)?;
        let shapes = bars.iter().enumerate().filter(|(_, bar)| bar.count > 0);
        let shapes: Markup = shapes
            .map(|(at, bar)| self.bar_shape(bar, &self.bar_label(range, bar), at, highest))
            .collect();
        let end = |bar: &BarView, value: Option<Value>| match value.filter(|_| !bar.is_open) {
            Some(value) if !self.labels.field.kind.has_days() => self.labels.end(&value),
            _ => self.labels.range(&bar.range),
        };
        let greatest = match &range.available.max {
            Some(max) if *max == last.from => Some(max.clone()),
            _ => last
                .range
                .max
                .clone()
                .map(|max| max.exclusive_limit().unwrap_or(max)),
        };
        let scale = markup!(
            r#"<div class="af-scale" aria-hidden="true"><span>{}</span><span>{}</span></div>"#,
            end(first, Some(first.from.clone())),
            end(last, greatest)
        );
        Some(markup!(
            r#"<svg class="af-bars" viewBox="0 0 {} 100" preserveAspectRatio="none" aria-hidden="true">{}</svg>{}"#,
            bars.len(),
            shapes,
            scale
        ))
    }

    fn bar_shape(&self, bar: &BarView, label: &str, at: usize, highest: u64) -> Markup {
        /// In percent. A shorter bar would be invisible.
        const LEAST_HEIGHT: u64 = 3;

        let height = bar
            .count
            .saturating_mul(100)
            .div_ceil(highest)
            .clamp(LEAST_HEIGHT, 100);
        let class = match bar {
            BarView { ticked: true, .. } => " af-ticked",
            BarView {
                is_outside: true, ..
            } => " af-outside",
            _ => "",
        };
        // The unpainted rectangle makes the whole column a target.
        let shape = markup!(
            r#"<g class="af-bar{}" data-count="{}"><title>{}: {}</title><rect x="{}" width="1" height="100" fill="transparent"/><rect x="{}.06" y="{}" width="0.88" height="{}"/></g>"#,
            class,
            bar.count,
            label,
            self.words().number(bar.count),
            at,
            at,
            100 - height,
            height
        );
        match &bar.link {
            Some(link) => self.link(Some(link), markup!(r#" tabindex="-1""#), shape),
            None => shape,
        }
    }

    /// The available ends, rounded outward, for the inputs to show while they are empty.
    fn hints(&self, available: &Bounds<Value>) -> Bounds<String> {
        let hint = |end: &Option<Value>, outward| {
            let number = end.as_ref()?.as_decimal()?;
            let decimals = if number.abs() < Decimal::TEN {
                self.labels.field.decimals.unwrap_or(2)
            } else {
                0
            };
            Some(self.labels.end(&match end {
                Some(Value::Decimal(_)) => {
                    Value::Decimal(number.round_dp_with_strategy(decimals, outward))
                }
                _ => end.clone()?,
            }))
        };
        Bounds {
            min: hint(&available.min, RoundingStrategy::ToNegativeInfinity),
            max: hint(&available.max, RoundingStrategy::ToPositiveInfinity),
        }
    }
}

/// The form with the two ends of a range.
pub(super) struct RangeForm<'a> {
    pub form: &'a Form,
    /// The field's name in URLs.
    pub name: &'a str,
    pub label: &'a str,
    pub kind: ValueType,
    pub entries: &'a Bounds<String>,
    pub is_refused: bool,
    pub hints: Bounds<String>,
}

impl RangeForm<'_> {
    pub(super) fn markup(&self, words: &Words, fragment: &str) -> Markup {
        let content = markup!(
            "{}{}<button>{}</button>",
            self.input(&words.from, "min", &self.entries.min, &self.hints.min),
            self.input(&words.to, "max", &self.entries.max, &self.hints.max),
            words.apply
        );
        form(
            self.form,
            fragment,
            markup!(r#" class="af-range""#),
            content,
        )
    }

    fn input(
        &self,
        word: &str,
        end: &str,
        entry: &Option<String>,
        hint: &Option<String>,
    ) -> Markup {
        let entry = entry.as_deref().unwrap_or_default();
        let hint = hint
            .as_ref()
            .map(|hint| markup!(r#" placeholder="{}""#, hint));
        let invalid = self.is_refused.then(|| markup!(r#" aria-invalid="true""#));
        markup!(
            r#"<label>{}{} <input {} name="{}[{}]" value="{}"{}{}></label>"#,
            word,
            spoken(self.label),
            self.input_type(entry),
            self.name,
            end,
            entry,
            hint,
            invalid
        )
    }

    /// A browser drops an entry that does not suit the input's type, such as a relative date or a mistake.
    fn input_type(&self, entry: &str) -> Markup {
        let is_number = entry.is_empty() || entry.parse::<Decimal>().is_ok();
        let is_day = entry.is_empty()
            || entry
                .parse::<Date>()
                .is_ok_and(|day| day.to_string() == entry);
        match self.kind {
            ValueType::Integer if is_number => markup!(r#"type="number""#),
            ValueType::Decimal if is_number => markup!(r#"type="number" step="any""#),
            ValueType::Date | ValueType::DateTime if is_day => markup!(r#"type="date""#),
            _ => markup!(r#"type="text""#),
        }
    }
}
