use serde::Serialize;

use crate::api::Link;
use crate::backend::Results;
use crate::error::FilterError;
use crate::state::PageStart;

/// Links to other pages of a list.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pager {
    /// The current page number, from 1.
    pub page: u32,
    /// The number of pages.
    pub pages: u32,
    /// Whether this page is after the last one.
    pub is_past_end: bool,
    /// The link to the previous page, or to the last page if this page is past the end.
    pub previous: Option<Link>,
    /// The link to the next page.
    pub next: Option<Link>,
    /// Links to the first page, the last page and the pages around this one. Empty if this is the
    /// only page.
    pub window: Vec<PageLink>,
}

/// One numbered link of a [`Pager`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PageLink {
    /// The page number.
    pub number: u32,
    /// Whether this is the current page.
    pub is_current: bool,
    /// Whether pages before it are left out, where a template shows `…`.
    pub follows_gap: bool,
    /// The link to the page.
    pub link: Option<Link>,
}

impl<T> Results<T> {
    /// Links to the first and the last page, and to `around` pages on each side of this one.
    ///
    /// # Errors
    ///
    /// The same as for [`view`](Self::view).
    pub fn pager(&self, around: u32) -> Result<Pager, FilterError> {
        let filters = self.filters();
        let info = self.page_info();
        let link = |start: Option<PageStart>| {
            start.map_or(Ok(None), |start| {
                filters.optional(filters.url().start_at(start).link())
            })
        };
        let [previous, next] = self.neighbours();
        let centre = info.page.min(info.pages);
        // A gap of one page would take as much room as that page's link.
        let first = Some(centre.saturating_sub(around))
            .filter(|first| *first > 3)
            .unwrap_or(1);
        let last = Some(centre.saturating_add(around))
            .filter(|last| last.saturating_add(2) < info.pages)
            .unwrap_or(info.pages);
        let numbers = (first > 1)
            .then_some(1)
            .into_iter()
            .chain(first..=last)
            .chain((last < info.pages).then_some(info.pages));
        let mut window = Vec::<PageLink>::new();
        for number in numbers.filter(|_| info.pages > 1 || info.is_past_end) {
            let follows_gap = window
                .last()
                .is_some_and(|before| before.number + 1 < number);
            window.push(PageLink {
                number,
                is_current: number == info.page,
                follows_gap,
                link: link(Some(PageStart::Number(number)))?,
            });
        }
        Ok(Pager {
            page: info.page,
            pages: info.pages,
            is_past_end: info.is_past_end,
            previous: link(previous)?,
            next: link(next)?,
            window,
        })
    }
}
