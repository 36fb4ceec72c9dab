//! The parts around the rows.

use super::PageHtml;
use super::markup::{Markup, anchor, current, form, markup, nav, spoken};
use super::words::fill;
use crate::api::Link;
use crate::condition::Direction;
use crate::schema::{SortBy, SortOptionDef};
use crate::value::{Item, ValueType};
use crate::web::view::{ActiveFilter, PageLink, SortLink};

impl PageHtml {
    /// A form for each field that has `search`. It keeps the other filters.
    pub fn search(&self) -> String {
        let each = self.searches.iter().map(|(id, own)| {
            let field = self.filters.schema().field(*id);
            let label = if field.label == field.name {
                &*self.words.search
            } else {
                &field.label
            };
            let text = self
                .filters
                .state()
                .items(&(*id).into())
                .find_map(Item::value);
            let input = markup!(
                r#"<input type="search" name="{}" value="{}" aria-label="{}">"#,
                field.placement.url,
                text,
                label
            );
            form(
                own,
                markup!(r#" class="af-search" role="search" aria-label="{}""#, label),
                input,
                &self.words.search,
            )
        });
        each.collect::<Markup>().0
    }

    /// The way from the root of a tree to its chosen node.
    pub fn breadcrumbs(&self) -> String {
        let crumbs = self.view.breadcrumbs.iter();
        let items = crumbs.map(|crumb| {
            markup!(
                "<li>{}</li>",
                anchor(
                    crumb.link.as_ref(),
                    current(crumb.is_current, "page"),
                    markup!("{}", crumb.label)
                )
            )
        });
        nav(
            "af-breadcrumbs",
            &self.words.breadcrumbs,
            "ol",
            items.collect(),
        )
    }

    /// Each filter in force as a link that removes it, and one that removes them all.
    pub fn chips(&self) -> String {
        let chip = |chip: &ActiveFilter| {
            let remove = chip.link.as_ref().map(|_| {
                markup!(
                    r#" <span aria-hidden="true">×</span>{}"#,
                    spoken(&self.words.remove)
                )
            });
            markup!(
                r#"<li class="af-chip">{}</li>"#,
                anchor(
                    chip.link.as_ref(),
                    Markup::default(),
                    markup!("{}{}", self.chip_text(chip), remove)
                )
            )
        };
        let all = self.view.clear_all.iter();
        let all = all.map(|link| {
            markup!(
                r#"<li class="af-clear-all">{}</li>"#,
                anchor(
                    Some(link),
                    Markup::default(),
                    markup!("{}", *self.words.clear_all)
                )
            )
        });
        nav(
            "af-chips",
            &self.words.active_filters,
            "ul",
            self.view.active.iter().map(chip).chain(all).collect(),
        )
    }

    pub(super) fn chip_text(&self, chip: &ActiveFilter) -> String {
        let schema = self.filters.schema();
        let Ok(field) = schema
            .by_app_name(&chip.name)
            .map(|target| schema.field(target.field))
        else {
            return chip.text.clone();
        };
        let text = chip.comparison.as_ref().map_or_else(
            || {
                self.value_label(&chip.text, field.kind == ValueType::Boolean)
                    .into()
            },
            |it| self.words.comparison(it),
        );
        format!(
            "{}: {text}",
            if field.is_search() && field.label == field.name {
                &self.words.search
            } else {
                chip.label.as_str()
            }
        )
    }

    /// A link for each sort. That of the one in force reverses it.
    pub fn sorts(&self) -> String {
        let (schema, state) = (self.filters.schema(), self.filters.state());
        // Relevance does nothing while its box is empty.
        let acts = |by: &SortBy| {
            if let SortBy::Search(field) = by {
                state.has_value(*field)
            } else {
                true
            }
        };
        let options = || schema.sort.iter().flat_map(|sort| &sort.options);
        let in_force = schema
            .sort
            .as_ref()
            .and_then(|sort| state.sort.iter().find(|key| acts(&sort.option(**key).by)));
        let item = |(index, (option, sort)): (usize, (&SortOptionDef, &SortLink))| {
            let direction = in_force
                .filter(|key| key.option as usize == index)
                .map(|key| key.direction);
            let is_ranked = matches!(option.by, SortBy::Search(_));
            let arrow = direction.filter(|_| !is_ranked).map(|direction| {
                let (sign, words) = if direction == Direction::Ascending {
                    ("↑", &self.words.ascending)
                } else {
                    ("↓", &self.words.descending)
                };
                markup!(
                    r#" <span aria-hidden="true">{}</span>{}"#,
                    sign,
                    spoken(words)
                )
            });
            let link = match direction.map_or(option.first, Direction::reversed) {
                Direction::Descending if !is_ranked => &sort.descending,
                _ => &sort.ascending,
            };
            let link = anchor(
                link.as_ref(),
                current(direction.is_some(), "true"),
                markup!("{}{}", sort.label, arrow),
            );
            acts(&option.by).then(|| markup!("<li>{}</li>", link))
        };
        nav(
            "af-sorts",
            &self.words.sort,
            "ul",
            options()
                .zip(&self.view.sorts)
                .enumerate()
                .filter_map(item)
                .collect(),
        )
    }

    /// Links to the previous page, the numbered ones and the next.
    pub fn pager(&self) -> String {
        let pager = &self.view.pager;
        let step = |link: &Option<Link>, class: &str, words: &str| {
            link.as_ref().map(|link| {
                markup!(
                    r#"<li class="{}">{}</li>"#,
                    class,
                    anchor(Some(link), Markup::default(), markup!("{}", words))
                )
            })
        };
        let number = |page: &PageLink| {
            let gap = page
                .follows_gap
                .then(|| markup!(r#"<li class="af-gap" aria-hidden="true">…</li>"#));
            let attributes = markup!(
                r#" aria-label="{}"{}"#,
                fill(&self.words.page, page.number),
                current(page.is_current, "page")
            );
            markup!(
                "{}<li>{}</li>",
                gap,
                anchor(page.link.as_ref(), attributes, markup!("{}", page.number))
            )
        };
        let items = step(&pager.previous, "af-previous", &self.words.previous)
            .into_iter()
            .chain(pager.window.iter().map(number));
        nav(
            "af-pager",
            &self.words.pages,
            "ul",
            items
                .chain(step(&pager.next, "af-next", &self.words.next))
                .collect(),
        )
    }
}
