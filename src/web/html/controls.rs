//! The links around the rows: breadcrumbs, chips, sorts and the pager.

use super::PageHtml;
use super::markup::{Markup, anchor, current, markup, nav, spoken, text_link};
use super::words::fill;
use crate::api::Link;
use crate::condition::Direction;
use crate::schema::{SortBy, SortOptionDef};
use crate::web::view::{ActiveFilter, PageLink, SortLink};

/// One step of the breadcrumbs.
pub(super) struct Step<'a> {
    pub label: &'a str,
    pub link: Option<Link>,
    is_current: bool,
}

/// One way to sort the page.
pub(super) struct SortChoice<'a> {
    pub option: &'a SortOptionDef,
    links: &'a SortLink,
    /// The current direction, if the rows are sorted by this option.
    pub direction: Option<Direction>,
}

impl SortChoice<'_> {
    /// Reverses the sort if it is active, and otherwise selects it.
    pub(super) fn turning_link(&self) -> Option<&Link> {
        self.link(
            self.direction
                .map_or(self.option.first, Direction::reversed),
        )
    }

    /// The direction of the rows' values. It is the opposite of the sort's direction if the sort is
    /// `by` a descending field.
    pub(super) fn direction_of_values(&self) -> Option<Direction> {
        match &self.option.by {
            SortBy::Fields(keys) if matches!(keys[..], [(_, Direction::Descending), ..]) => {
                self.direction.map(Direction::reversed)
            }
            _ => self.direction,
        }
    }

    fn link(&self, direction: Direction) -> Option<&Link> {
        match direction {
            Direction::Ascending => self.links.ascending.as_ref(),
            Direction::Descending => self.links.descending.as_ref(),
        }
    }
}

impl PageHtml {
    /// Renders the breadcrumbs, from the unfiltered list to the selected node of a tree.
    pub fn breadcrumbs(&self) -> String {
        self.breadcrumbs_of(&self.words.all)
    }

    /// `name` is the name of the unfiltered list.
    pub(super) fn breadcrumbs_of(&self, name: &str) -> String {
        let item = |step: &Step<'_>| {
            let link = anchor(
                step.link.as_ref(),
                current(step.is_current, "page"),
                markup!("{}", step.label),
            );
            markup!("<li>{}</li>", link)
        };
        nav(
            "af-breadcrumbs",
            &self.words.breadcrumbs,
            "ol",
            self.trail(name).iter().map(item).collect(),
        )
    }

    /// Empty if no node is selected.
    pub(super) fn trail<'a>(&'a self, name: &'a str) -> Vec<Step<'a>> {
        let crumbs = &self.view.breadcrumbs;
        if crumbs.is_empty() {
            return Vec::new();
        }
        let whole_list = crumbs
            .iter()
            .fold(self.filters.url(), |url, crumb| url.clear(&crumb.name));
        let root = whole_list.link().ok().map(|link| Step {
            label: name,
            link: Some(link),
            is_current: false,
        });
        let nodes = crumbs.iter().map(|crumb| Step {
            label: &crumb.label,
            link: crumb.link.clone(),
            is_current: crumb.is_current,
        });
        root.into_iter().chain(nodes).collect()
    }

    /// Renders each active filter as a link that removes it, and a link that removes all filters.
    pub fn chips(&self) -> String {
        let chips = self.view.active.iter().map(|chip| self.chip(chip));
        let clear_all = self.view.clear_all.as_ref();
        let clear_all = clear_all.map(|link| {
            markup!(
                r#"<li class="af-clear-all">{}</li>"#,
                text_link(link, &self.words.clear_all)
            )
        });
        nav(
            "af-chips",
            &self.words.active_filters,
            "ul",
            chips.chain(clear_all).collect(),
        )
    }

    pub(super) fn chip(&self, chip: &ActiveFilter) -> Markup {
        let cross = chip.link.as_ref().map(|_| {
            markup!(
                r#" <span aria-hidden="true">×</span>{}"#,
                spoken(&self.words.remove)
            )
        });
        let link = anchor(
            chip.link.as_ref(),
            Markup::default(),
            markup!("{}{}", self.chip_text(chip), cross),
        );
        markup!(r#"<li class="af-chip">{}</li>"#, link)
    }

    /// Renders a link for each sort. If the rows are sorted by a field, that field's link reverses
    /// the order.
    pub fn sorts(&self) -> String {
        if !self.has_rows && self.view.total == 0 {
            return String::new();
        }
        let items = self.sort_choices().into_iter().map(|choice| {
            let (link, content) = if self.is_named_order(choice.option) {
                (choice.link(choice.option.first), self.named_order(&choice))
            } else {
                let arrow = choice
                    .direction_of_values()
                    .map(|direction| self.arrow(direction));
                (
                    choice.turning_link(),
                    markup!("{}{}", choice.option.label, arrow),
                )
            };
            let link = anchor(link, current(choice.direction.is_some(), "true"), content);
            markup!(r#"<li data-value="{}">{}</li>"#, choice.option.name, link)
        });
        nav("af-sorts", &self.words.sort, "ul", items.collect())
    }

    /// Whether the option's label implies a direction, as "Newest" does and "Price" does not.
    fn is_named_order(&self, option: &SortOptionDef) -> bool {
        match &option.by {
            SortBy::Search(_) => true,
            SortBy::Fields(keys) => keys
                .first()
                .is_none_or(|(field, _)| self.filters.schema().field(*field).name != option.name),
            SortBy::Code => false,
        }
    }

    fn named_order(&self, choice: &SortChoice<'_>) -> Markup {
        if choice.direction == Some(choice.option.first.reversed()) {
            markup!("{}", fill(&self.words.reversed, &choice.option.label))
        } else {
            markup!("{}", choice.option.label)
        }
    }

    fn arrow(&self, direction: Direction) -> Markup {
        let (sign, word) = match direction {
            Direction::Ascending => ("↑", &self.words.ascending),
            Direction::Descending => ("↓", &self.words.descending),
        };
        markup!(
            r#" <span aria-hidden="true">{}</span>{}"#,
            sign,
            spoken(word)
        )
    }

    /// Relevance is left out while its search box is empty, since it has no effect then.
    pub(super) fn sort_choices(&self) -> Vec<SortChoice<'_>> {
        let Some(sort) = &self.filters.schema().sort else {
            return Vec::new();
        };
        let state = self.filters.state();
        let acts = |option: &SortOptionDef| match option.by {
            SortBy::Search(field) => state.has_value(field),
            _ => true,
        };
        let in_force = state.sort.iter().find(|key| acts(sort.option(**key)));
        let choices =
            sort.options
                .iter()
                .zip(&self.view.sorts)
                .zip(0..)
                .map(|((option, links), index)| SortChoice {
                    option,
                    links,
                    direction: in_force
                        .filter(|key| key.option == index)
                        .map(|key| key.direction),
                });
        choices.filter(|choice| acts(choice.option)).collect()
    }

    /// Renders links to the previous page, the numbered pages and the next page.
    pub fn pager(&self) -> String {
        let pager = &self.view.pager;
        let step = |link: &Option<Link>, class: &str, word: &str| {
            link.as_ref()
                .map(|link| markup!(r#"<li class="{}">{}</li>"#, class, text_link(link, word)))
        };
        let previous = step(&pager.previous, "af-previous", &self.words.previous);
        let numbers = pager.window.iter().map(|page| self.page_number(page));
        let next = step(&pager.next, "af-next", &self.words.next);
        nav(
            "af-pager",
            &self.words.pages,
            "ul",
            previous.into_iter().chain(numbers).chain(next).collect(),
        )
    }

    fn page_number(&self, page: &PageLink) -> Markup {
        let gap = page
            .follows_gap
            .then(|| markup!(r#"<li class="af-gap" aria-hidden="true">…</li>"#));
        let number = self.words.number(page.number);
        let attributes = markup!(
            r#" aria-label="{}"{}"#,
            fill(&self.words.page, &number),
            current(page.is_current, "page")
        );
        markup!(
            "{}<li>{}</li>",
            gap,
            anchor(page.link.as_ref(), attributes, markup!("{}", number))
        )
    }
}
