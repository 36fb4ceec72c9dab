//! The facets, in a sidebar that is a panel on a phone.

use std::cmp::Reverse;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::labels::Labels;
use super::markup::{Markup, anchor_to, current, form, markup, spoken};
use super::words::fill;
use super::{PageHtml, Words};
use crate::api::Link;
use crate::web::view::{FacetOption, FacetSearch, FacetView};

/// How many options of a long list are in view, besides the selected ones.
const FIRST_OPTIONS: usize = 6;
/// A list of no more than this many is shown whole, since "show more" would save too little.
const SHORT_LIST: usize = 12;

impl PageHtml {
    /// Renders each facet that has something to select: its options as links, or for a range its
    /// histogram and form. On a narrow screen, [`STYLE`](super::STYLE) turns the sidebar into a
    /// button that opens a panel.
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
        let panel = markup!(
            r#"<div class="af-panel" id="af-filters" tabindex="-1">{}{}{}{}</div>"#,
            self.panel_head(),
            late,
            facets,
            self.panel_foot()
        );
        markup!(
            r#"<nav class="af-sidebar" aria-label="{}">{}{}</nav>"#,
            self.words.filters,
            self.panel_button(),
            panel
        )
        .0
    }

    // The controls of the panel are `hidden`, so that only a style sheet which has a panel shows them.
    fn panel_button(&self) -> Markup {
        let active = self.view.active.iter();
        let count = active
            .filter(|chip| !chip.is_default && !self.is_search(chip))
            .count();
        let badge = (count > 0).then(|| markup!(r#" <span class="af-badge">{}</span>"#, count));
        markup!(
            r##"<a class="af-open" href="#af-filters" hidden>{}{}</a>"##,
            self.words.filters,
            badge
        )
    }

    fn panel_head(&self) -> Markup {
        markup!(
            r##"<div class="af-panel-head" hidden>{}<a class="af-close" href="#af-results" aria-label="{}"></a></div>"##,
            self.words.filters,
            self.words.close
        )
    }

    fn panel_foot(&self) -> Markup {
        let clear_all = self.view.clear_all.as_ref();
        let clear_all = clear_all.map(|link| {
            anchor_to(
                Some(link),
                "#af-filters",
                Markup::default(),
                markup!("{}", self.words.clear_all),
            )
        });
        let show = match self.view.total {
            0 => self.total_text(),
            _ => fill(&self.words.show, self.total_text()),
        };
        markup!(
            r##"<div class="af-panel-foot" hidden>{}<a class="af-close" href="#af-results">{}</a></div>"##,
            clear_all,
            show
        )
    }

    fn facet(&self, view: &FacetView) -> Option<Markup> {
        let id = format!(
            "af-facet-{}",
            utf8_percent_encode(&view.name, NON_ALPHANUMERIC)
        )
        .replace('%', "_");
        let facet = FacetHtml {
            view,
            labels: self.labels(&view.name)?,
            fragment: format!("#{id}"),
            has_alternatives: view
                .options
                .iter()
                .filter(|option| option.count > 0)
                .count()
                > 1
                || view
                    .options
                    .iter()
                    .any(|option| !option.children.is_empty()),
        };
        let (kind, body) = match &view.range {
            Some(range)
                if range.available.min.is_none()
                    && view.clear.is_none()
                    && range.refused.is_none() =>
            {
                return None;
            }
            Some(range) => ("range", facet.range(range)),
            None if view.options.is_empty() && view.search.is_none() => return None,
            None if facet.labels.field.tree().is_some() => ("tree", facet.values()),
            // A radio button on its own would offer no choice.
            None if view.many || view.options.len() == 1 => ("checkboxes", facet.values()),
            None => ("radios", facet.values()),
        };
        let clear = view.clear.as_ref().map(|link| {
            facet.link(
                Some(link),
                markup!(r#" class="af-clear""#),
                markup!("{}{}", self.words.clear, spoken(&view.label)),
            )
        });
        Some(markup!(
            r#"<section class="af-facet" data-name="{}" data-kind="{}" id="{}"><h2>{}</h2>{}{}</section>"#,
            view.name,
            kind,
            id,
            view.label,
            clear,
            body
        ))
    }
}

/// Writes one facet.
pub(super) struct FacetHtml<'a> {
    pub view: &'a FacetView,
    pub labels: Labels<'a>,
    /// The facet's links and forms lead back to this fragment, which keeps the panel open and
    /// scrolled to the facet without a script.
    pub fragment: String,
    /// Whether at least two options have rows. Excluding the only such option would leave no rows.
    has_alternatives: bool,
}

impl FacetHtml<'_> {
    pub(super) fn words(&self) -> &Words {
        self.labels.words
    }

    pub(super) fn link(&self, link: Option<&Link>, attributes: Markup, content: Markup) -> Markup {
        anchor_to(link, &self.fragment, attributes, content)
    }

    pub(super) fn label_and_count(&self, label: &str, state: Option<Markup>, count: u64) -> Markup {
        markup!(
            r#"<span class="af-label">{}</span>{} <span class="af-count">{}</span>"#,
            label,
            state,
            self.words().number(count)
        )
    }

    fn values(&self) -> Markup {
        let note = |text: &str| markup!(r#"<p class="af-note">{}</p>"#, text);
        let search = self.view.search.as_ref();
        let has_others = self.view.has_more && search.is_some();
        let others = has_others.then(|| note(&self.words().find_others));
        let options = match self.view.options.as_slice() {
            [] => note(&self.words().none_found),
            options => self.options(options, others),
        };
        markup!(
            r#"{}<div class="af-values">{}</div>"#,
            search.map(|search| self.search(search)),
            options
        )
    }

    fn search(&self, search: &FacetSearch) -> Markup {
        let label = fill(&self.words().find, &self.view.label);
        let content = markup!(
            r#"<input type="search" name="{}" value="{}" placeholder="{}" aria-label="{}"><button aria-label="{}"></button>"#,
            search.input,
            search.text,
            label,
            label,
            label
        );
        form(
            &search.form,
            &self.fragment,
            markup!(r#" class="af-find""#),
            content,
        )
    }

    /// A long list shows the selected options and those with the most rows, and folds the others away.
    fn options(&self, options: &[FacetOption], ending: Option<Markup>) -> Markup {
        let mut by_count: Vec<_> = (0..options.len())
            .filter(|at| !is_selected(&options[*at]))
            .collect();
        // The first result of a search may be the one whose whole label was typed.
        let is_searched = self
            .view
            .search
            .as_ref()
            .is_some_and(|search| !search.text.is_empty());
        if !is_searched {
            by_count.sort_by_key(|at| Reverse(options[*at].count));
        }
        let in_view = if options.len() <= SHORT_LIST || is_searched {
            SHORT_LIST
        } else {
            FIRST_OPTIONS
        };
        let mut is_folded = vec![false; options.len()];
        for at in by_count.into_iter().skip(in_view) {
            is_folded[at] = true;
        }
        let items = |folded: bool| {
            let chosen = options
                .iter()
                .zip(&is_folded)
                .filter(move |(_, is_folded)| **is_folded == folded);
            Vec::from_iter(chosen.map(|(option, _)| self.option(option)))
        };
        let others = items(true);
        if others.is_empty() {
            return markup!("{}{}", list(items(false)), ending);
        }
        let summary = fill(&self.words().more, self.words().number(others.len()));
        markup!(
            "{}{}",
            list(items(false)),
            self.folded(&summary, markup!("{}{}", list(others), ending))
        )
    }

    pub(super) fn folded(&self, summary: &str, content: Markup) -> Markup {
        markup!(
            r#"<details class="af-more"><summary><span>{}</span><span hidden>{}</span></summary>{}</details>"#,
            summary,
            self.words().fewer,
            content
        )
    }

    fn option(&self, option: &FacetOption) -> Markup {
        let words = self.words();
        let label = self.labels.value(&option.value);
        let state = option.excluded.then(|| spoken(&words.excluded));
        let content = self.label_and_count(&label, state, option.count);
        let link = self.link(
            option.link.as_ref(),
            current(option.ticked, "true"),
            content,
        );
        let exclude = option
            .exclude
            .as_ref()
            .filter(|_| option.excluded || self.has_alternatives);
        let exclude = exclude.map(|link| {
            let (action, sign) = if option.excluded {
                (&words.stop_excluding, "+")
            } else {
                (&words.exclude, "−")
            };
            let action = fill(action, &label);
            self.link(
                Some(link),
                markup!(
                    r#" class="af-exclude" aria-label="{}" title="{}""#,
                    action,
                    action
                ),
                markup!("{}", sign),
            )
        });
        let class = match option {
            FacetOption { ticked: true, .. } => " af-ticked",
            FacetOption { excluded: true, .. } => " af-excluded",
            FacetOption { link: None, .. } => " af-empty",
            _ => "",
        };
        let children = self.options(&option.children, None);
        markup!(
            r#"<li class="af-option{}" data-value="{}">{}{}{}</li>"#,
            class,
            option.value,
            link,
            exclude,
            children
        )
    }
}

/// In a tree, the ancestors of the selected node have their children listed, and count as selected
/// too.
fn is_selected(option: &FacetOption) -> bool {
    option.ticked || option.excluded || !option.children.is_empty()
}

/// `None` if there are no items.
pub(super) fn list(items: Vec<Markup>) -> Option<Markup> {
    (!items.is_empty()).then(|| {
        markup!(
            r#"<ul class="af-options">{}</ul>"#,
            Markup::from_iter(items)
        )
    })
}
