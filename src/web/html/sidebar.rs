//! The facets.

use super::PageHtml;
use super::markup::{Markup, anchor, current, form, markup, spoken};
use super::words::fill;
use crate::schema::{Interval, Period};
use crate::value::Value;
use crate::web::view::{BarView, FacetOption, FacetView, RangeView};

impl PageHtml {
    /// Each facet that has something to choose: its options as links, or for a range its bars and its form.
    pub fn sidebar(&self) -> String {
        let facets: Markup = self
            .view
            .facets
            .iter()
            .filter_map(|facet| self.facet(facet))
            .collect();
        let late = self
            .view
            .facets_are_late
            .then(|| markup!(r#"<p class="af-warning">{}</p>"#, self.words.late));
        if facets.0.is_empty() && late.is_none() {
            return String::new();
        }
        markup!(
            r#"<nav class="af-sidebar" aria-label="{}">{}{}</nav>"#,
            self.words.filters,
            late,
            facets
        )
        .0
    }

    fn facet(&self, facet: &FacetView) -> Option<Markup> {
        let body = match &facet.range {
            Some(range) if range.available.min.is_some() || facet.clear.is_some() => {
                self.range(facet, range)
            }
            _ => self.options(&facet.options)?,
        };
        let clear = facet.clear.as_ref().map(|link| {
            anchor(
                Some(link),
                markup!(r#" class="af-clear""#),
                markup!("{}{}", *self.words.clear, spoken(&facet.label)),
            )
        });
        Some(markup!(
            r#"<section class="af-facet" data-name="{}"><h2>{}</h2>{}{}</section>"#,
            facet.name,
            facet.label,
            clear,
            body
        ))
    }

    fn options(&self, options: &[FacetOption]) -> Option<Markup> {
        let item = |option: &FacetOption| {
            let label = self.value_label(&option.label, option.value.as_bool().is_some());
            let state = option.excluded.then(|| spoken(&self.words.excluded));
            let content = markup!(
                r#"<span class="af-label">{}</span>{} <span class="af-count">{}</span>"#,
                label,
                state,
                option.count
            );
            let exclude = option.exclude.as_ref().map(|link| {
                let (words, sign) = if option.excluded {
                    (&self.words.stop_excluding, "+")
                } else {
                    (&self.words.exclude, "−")
                };
                anchor(
                    Some(link),
                    markup!(r#" class="af-exclude" aria-label="{}""#, fill(words, label)),
                    markup!("{}", sign),
                )
            });
            let class = match option {
                FacetOption { ticked: true, .. } => " af-ticked",
                FacetOption { excluded: true, .. } => " af-excluded",
                FacetOption { link: None, .. } => " af-empty",
                _ => "",
            };
            let link = anchor(
                option.link.as_ref(),
                current(option.ticked, "true"),
                content,
            );
            markup!(
                r#"<li class="af-option{}">{}{}{}</li>"#,
                class,
                link,
                exclude,
                self.options(&option.children)
            )
        };
        (!options.is_empty()).then(|| {
            markup!(
                r#"<ul class="af-options">{}</ul>"#,
                options.iter().map(item).collect::<Markup>()
            )
        })
    }

    /// A boolean with no label of its own is yes or no.
    pub(super) fn value_label<'a>(&'a self, label: &'a str, is_boolean: bool) -> &'a str {
        match label {
            "true" if is_boolean => &self.words.yes,
            "false" if is_boolean => &self.words.no,
            label => label,
        }
    }

    fn range(&self, facet: &FacetView, range: &RangeView) -> Markup {
        let input = |words: &str, end: &str, value: &Option<Value>, available: &Option<Value>| {
            // An input for dates would lose a relative one, and one for times its seconds.
            let kind = match value.as_ref().or(available.as_ref()) {
                Some(Value::Integer(_)) => r#"type="number""#,
                Some(Value::Decimal(_)) => r#"type="number" step="any""#,
                Some(Value::Date(_)) => r#"type="date""#,
                None => r#"type="text""#,
                Some(Value::DateTime(_)) if value.is_none() => r#"type="date""#,
                Some(_) => r#"type="text""#,
            };
            let hint = available
                .as_ref()
                .filter(|_| !kind.contains("date"))
                .map(|value| markup!(r#" placeholder="{}""#, value));
            markup!(
                r#"<label>{}{} <input {} name="{}[{}]" value="{}"{}></label>"#,
                words,
                spoken(&facet.label),
                Markup(kind.into()),
                facet.url,
                end,
                value,
                hint
            )
        };
        let (current, available) = (&range.current, &range.available);
        let inputs = markup!(
            "{}{}",
            input(&self.words.from, "min", &current.min, &available.min),
            input(&self.words.to, "max", &current.max, &available.max)
        );
        let form = range.form.as_ref().map(|own| {
            form(
                own,
                markup!(r#" class="af-range""#),
                inputs,
                &self.words.apply,
            )
        });
        let schema = self.filters.schema();
        let interval = schema
            .by_app_name(&facet.name)
            .ok()
            .and_then(|it| schema.field(it.field).facet.interval);
        markup!(
            "{}{}{}",
            histogram(&range.bars),
            periods(&range.bars, interval),
            form
        )
    }
}

/// It only shows what the form and the links can choose, so screen readers skip it.
fn histogram(bars: &[BarView]) -> Option<Markup> {
    let highest = bars
        .iter()
        .map(|bar| bar.count)
        .max()
        .filter(|highest| *highest > 0 && bars.len() > 1)?;
    let rectangle = |(at, bar): (usize, &BarView)| {
        let height = (bar.count * 100).div_ceil(highest);
        markup!(
            r#"<rect x="{}" y="{}" width="0.9" height="{}"><title>{}: {}</title></rect>"#,
            at,
            100 - height,
            height,
            bar.from,
            bar.count
        )
    };
    let rectangles: Markup = bars
        .iter()
        .enumerate()
        .filter(|(_, bar)| bar.count > 0)
        .map(rectangle)
        .collect();
    Some(markup!(
        r#"<svg class="af-bars" viewBox="0 0 {} 100" preserveAspectRatio="none" aria-hidden="true">{}</svg>"#,
        bars.len(),
        rectangles
    ))
}

/// The bars of dates as links.
fn periods(bars: &[BarView], interval: Option<Interval>) -> Option<Markup> {
    // Where all start on the first of a month or a year, that part says nothing.
    let starts: Vec<_> = bars.iter().map(|bar| bar.from.to_string()).collect();
    // Many bars may be wider than the interval, and one alone does not show its width.
    let ends: &[_] = match (bars, interval) {
        ([_, _, ..], _) | (_, Some(Interval::Days(Period::Year))) => &["-01-01", "-01"],
        (_, Some(Interval::Days(Period::Month))) => &["-01"],
        _ => &[],
    };
    let shared = ends
        .iter()
        .find(|end| starts.iter().all(|start| start.ends_with(**end)))
        .unwrap_or(&"");
    let item = |(bar, start): (&BarView, &String)| {
        let content = markup!(
            r#"<span class="af-label">{}</span> <span class="af-count">{}</span>"#,
            start[..start.len() - shared.len()],
            bar.count
        );
        let link = anchor(
            Some(bar.link.as_ref()?),
            current(bar.ticked, "true"),
            content,
        );
        Some(markup!(
            r#"<li class="af-option{}">{}</li>"#,
            if bar.ticked { " af-ticked" } else { "" },
            link
        ))
    };
    let items: Markup = bars.iter().zip(&starts).filter_map(item).collect();
    (!items.0.is_empty()).then(|| markup!(r#"<ul class="af-options">{}</ul>"#, items))
}
