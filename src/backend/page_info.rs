//! Where a page stands among the others, and where its neighbours start.

use serde::Serialize;

use super::Results;
use crate::schema::Setting;
use crate::schema::stated::Paging;
use crate::state::{Cursor, PageStart, Place};

/// Pagination details: the current page, the number of pages, and the neighbouring pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PageInfo {
    /// The number of this page, from 1.
    pub page: u32,
    /// The page size. `None` while paging is off.
    pub per_page: Option<u32>,
    /// The number of pages that have rows, up to `max_page`. A lower bound if the total is not
    /// exact.
    pub pages: u32,
    /// The number of the previous page. If this page is past the end, the number of the last page.
    pub previous: Option<u32>,
    /// The page after this one.
    pub next: Option<u32>,
    /// Whether the page is after the last one. Page 1 never is.
    pub is_past_end: bool,
}

struct Position {
    has_previous: bool,
    has_next: bool,
    is_past_end: bool,
}

impl<T> Results<T> {
    /// The number of pages, and the neighbours of this one.
    ///
    /// See [`Results`] for an example.
    pub fn page_info(&self) -> PageInfo {
        let page = self.filters().page();
        let position = match self.has_more {
            Some(has_more) => self.position_by_rows(has_more),
            None => self.position_by_total(),
        };
        let mut pages = self.counted_pages();
        if !self.counts().total_is_exact() && !self.rows().is_empty() {
            let last_seen = page.saturating_add(position.has_next.into());
            pages = pages.max(last_seen.min(self.max_page()));
        }
        // From past the end, the way back leads to the last page.
        let latest_previous = if position.is_past_end {
            pages.max(1)
        } else {
            page
        };
        PageInfo {
            page,
            per_page: self.filters().per_page(),
            pages,
            previous: position
                .has_previous
                .then(|| (page - 1).clamp(1, latest_previous)),
            next: position.has_next.then(|| page.saturating_add(1)),
            is_past_end: position.is_past_end,
        }
    }

    fn max_page(&self) -> u32 {
        let paging = self.filters().schema().paging.as_ref();
        paging.map_or(1, |paging| paging.max_page)
    }

    /// The pages that the total fills.
    fn counted_pages(&self) -> u32 {
        let page_size = self.filters().per_page().unwrap_or(1);
        let pages = self.total().div_ceil(page_size.into());
        pages.min(self.max_page().into()) as u32
    }

    fn position_by_total(&self) -> Position {
        let page = self.filters().page();
        let offset = self.filters().offset();
        let pages = self.counted_pages();
        Position {
            has_previous: offset > 0,
            has_next: page < pages,
            is_past_end: page > pages.max(1) || offset >= self.total().max(1),
        }
    }

    /// `has_more` says whether a row lies past the page, in the paging direction.
    fn position_by_rows(&self, has_more: bool) -> Position {
        let start = &self.filters().state().start;
        if self.rows().is_empty() {
            let is_past_end = *start != PageStart::FIRST;
            return Position {
                has_previous: is_past_end,
                has_next: false,
                is_past_end,
            };
        }
        let has_previous = match start {
            PageStart::Before(_) => has_more,
            PageStart::After(_) => true,
            _ => self.filters().offset() > 0,
        };
        let has_next = match start {
            PageStart::Before(_) => true,
            PageStart::After(_) => has_more,
            // Only a cursor leads beyond `max_page`.
            _ => {
                has_more && (self.filters().page() < self.max_page() || self.places.last.is_some())
            }
        };
        Position {
            has_previous,
            has_next,
            is_past_end: false,
        }
    }

    /// Where the previous and the next page start.
    pub(crate) fn neighbours(&self) -> [Option<PageStart>; 2] {
        let info = self.page_info();
        let paging = self.filters().schema().paging.as_ref();
        let Some(paging) = paging.filter(|_| !info.is_past_end) else {
            return [info.previous.map(PageStart::Number), None];
        };
        let offset = self.filters().offset();
        let page_size = u64::from(self.filters().state().per_page);

        let previous = info.previous.and_then(|_| {
            let offset = offset.saturating_sub(page_size);
            self.cursor_start(Setting::Before, &self.places.first, offset)
                .or_else(|| self.numbered_start(paging, offset))
        });
        let next = info.next.and_then(|_| {
            let offset = offset + page_size;
            if self.has_more.is_none() && offset >= self.total() {
                return None;
            }
            self.cursor_start(Setting::After, &self.places.last, offset)
                .or_else(|| self.numbered_start(paging, offset))
        });
        [previous, next]
    }

    /// `None` where the position is unknown, or no cursor can hold it.
    fn cursor_start(&self, side: Setting, place: &Option<Place>, offset: u64) -> Option<PageStart> {
        let place = place.clone()?;
        let cursor = Cursor::new(&self.filters().ordering(), offset, place)?;
        Some(PageStart::beside(cursor, side))
    }

    /// The offset itself where URLs may have one, or else the page that it lies on.
    fn numbered_start(&self, paging: &Paging, offset: u64) -> Option<PageStart> {
        let per_page = self.filters().state().per_page;
        let into_page = if paging.offset {
            0
        } else {
            offset % u64::from(per_page)
        };
        PageStart::checked(offset - into_page, per_page, paging).ok()
    }
}
