//! The page and its size: by number, by offset or by cursor.

use std::num::IntErrorKind;

use super::Reader;
use crate::error::{Code, Echo, Refusal};
use crate::schema::{Setting, conflict};
use crate::state::{Cursor, Origin, PageStart};
use crate::syntax::json;
use crate::value::parse_integer;
use crate::value::text::trim;

#[derive(Default)]
pub(super) struct GivenPaging {
    page: GivenNumber,
    per_page: GivenNumber,
    offset: GivenNumber,
    /// The row after the page.
    end: GivenNumber,
    cursor: Option<PageStart>,
}

/// A number that may be given more than once. A number in the query replaces one in the path.
#[derive(Clone, Copy, Default)]
struct GivenNumber {
    origin: Option<Origin>,
    value: Option<u64>,
    conflicts: bool,
}

impl GivenNumber {
    /// After a conflict, neither number counts.
    #[inline]
    fn give(&mut self, value: Option<u64>, origin: Origin) -> Result<(), Refusal> {
        if self.origin != Some(origin) {
            *self = Self {
                origin: Some(origin),
                value,
                conflicts: false,
            };
        } else if let (Some(earlier), Some(value)) =
            (self.value, value.filter(|_| value != self.value))
        {
            (self.value, self.conflicts) = (None, true);
            return Err(conflict(&earlier, &value));
        } else if !self.conflicts {
            self.value = self.value.or(value);
        }
        Ok(())
    }
}

#[inline(always)]
fn whole_number(text: &str, least: u64) -> Result<u64, Refusal> {
    text.parse()
        .ok()
        .filter(|number| *number >= least)
        .map_or_else(|| any_whole_number(text, least), Ok)
}

/// A number too long for any page is still a number, and so above the limit rather than malformed.
#[cold]
fn any_whole_number(text: &str, least: u64) -> Result<u64, Refusal> {
    let number = text.parse().or_else(|_| match parse_integer(text) {
        Err(error)
            if *error.kind() == IntErrorKind::PosOverflow && text.chars().all(char::is_numeric) =>
        {
            Ok(u64::MAX)
        }
        other => other
            .ok()
            .and_then(|number| number.try_into().ok())
            .ok_or(()),
    });
    let refuse = || {
        Refusal::invalid(format!(
            "{} is not a whole number of {least} or more",
            Echo(text)
        ))
    };
    number
        .ok()
        .filter(|number| *number >= least)
        .ok_or_else(refuse)
}

impl Reader<'_> {
    /// `None` for empty text, which stands for the default, and once a limit is passed.
    #[inline(always)]
    fn number(&mut self, text: &str, least: u64) -> Result<Option<u64>, Refusal> {
        let text = trim(text);
        (!text.is_empty() && self.count())
            .then(|| whole_number(text, least))
            .transpose()
    }

    #[cold]
    fn bad_setting(&mut self, refusal: Refusal, setting: Setting) {
        self.bad_value(refusal, &self.schema.layout.setting(setting).url);
    }

    pub(super) fn page(&mut self, text: &str) {
        let most = self
            .schema
            .paging
            .as_ref()
            .map_or(1, |paging| paging.max_page);
        let given = self.number(text, 1).and_then(|number| match number {
            Some(number) if number > most.into() => Err(Refusal::new(
                Code::Limit,
                format!("{} is past the last page allowed, {most}", Echo(trim(text))),
            )),
            number => self.paging.page.give(number, self.origin),
        });
        given.unwrap_or_else(|refusal| self.bad_setting(refusal, Setting::Page));
    }

    pub(super) fn per_page(&mut self, text: &str) {
        let given = self
            .number(text, 0)
            .and_then(|size| self.give_size(size.filter(|size| *size > 0)));
        given.unwrap_or_else(|refusal| self.bad_setting(refusal, Setting::PerPage));
    }

    #[inline]
    fn give_size(&mut self, size: Option<u64>) -> Result<(), Refusal> {
        let most = self
            .schema
            .paging
            .as_ref()
            .map_or(1, |paging| paging.max_per_page)
            .into();
        if size > Some(most) {
            let refusal = Refusal::new(
                Code::Limit,
                format!("the size is lowered to the largest page size, {most}"),
            );
            self.warn(refusal, &self.schema.layout.setting(Setting::PerPage).url);
        }
        self.paging.per_page.give(size.min(Some(most)), self.origin)
    }

    pub(super) fn offset(&mut self, text: &str) {
        let given = self
            .number(text, 0)
            .and_then(|offset| self.paging.offset.give(offset, self.origin));
        given.unwrap_or_else(|refusal| self.bad_setting(refusal, Setting::Offset));
    }

    pub(super) fn cursor(&mut self, setting: Setting, text: &str) {
        if trim(text).is_empty() || !self.count() {
            return;
        }
        match Cursor::read(trim(text), &self.schema.time.zone)
            .map(|cursor| PageStart::beside(cursor, setting))
        {
            Ok(start) if *self.paging.cursor.get_or_insert_with(|| start.clone()) == start => {}
            Ok(_) => self.bad_setting(
                Refusal::new(Code::Conflict, "a page takes one cursor, but got two"),
                setting,
            ),
            Err(refusal) => self.bad_setting(refusal, setting),
        }
    }

    /// `_end=10`
    pub(super) fn page_end(&mut self, parameter: &str, text: &str) {
        let given = self
            .number(text, 1)
            .and_then(|end| self.paging.end.give(end, self.origin));
        given.unwrap_or_else(|refusal| self.bad_value(refusal, parameter));
    }

    /// `range=[0,9]`
    pub(super) fn page_range(&mut self, parameter: &str, text: &str) {
        let mut give = || {
            let malformed = || {
                Refusal::invalid(format!(
                    "{} is not a first and a last row, as `[0,9]`",
                    Echo(text)
                ))
            };
            let [first, last] = json::pair(text).ok_or_else(malformed)?;
            let first = self.number(&first, 0)?;
            let last = self.number(&last, 0)?;
            self.paging.offset.give(first, self.origin)?;
            self.paging
                .end
                .give(last.map(|last| last.saturating_add(1)), self.origin)
        };
        if let Some(Err(refusal)) = (!trim(text).is_empty()).then(&mut give) {
            self.bad_value(refusal, parameter);
        }
    }

    #[inline]
    pub(super) fn finish_paging(&mut self) {
        let Some(paging) = &self.schema.paging else {
            return;
        };
        if self.paging.end.value.is_some() {
            self.size_from_end()
                .unwrap_or_else(|refusal| self.bad_setting(refusal, Setting::Offset));
        }
        // Both numbers were checked against 32-bit limits.
        self.state.per_page = self
            .paging
            .per_page
            .value
            .map_or(paging.per_page, |size| size as u32);
        self.state.start = PageStart::Number(self.paging.page.value.map_or(1, |page| page as u32));
        if let Some(offset) = self.paging.offset.value {
            let page = self
                .paging
                .page
                .value
                .filter(|_| self.paging.page.origin == Some(Origin::Query));
            match (
                PageStart::checked(offset, self.state.per_page, paging),
                page,
            ) {
                (Ok(start), Some(page)) if start != self.state.start => {
                    self.state.start = PageStart::FIRST;
                    self.bad_setting(
                        conflict(&format!("page {page}"), &format!("offset {offset}")),
                        Setting::Offset,
                    );
                }
                (Ok(start), _) => self.state.start = start,
                (Err(refusal), _) => self.bad_setting(refusal, Setting::Offset),
            }
        }
        if let Some(start) = self.paging.cursor.take() {
            let is_in_query = self.paging.page.origin == Some(Origin::Query)
                || self.paging.offset.value.is_some();
            match is_in_query && self.state.start != PageStart::FIRST {
                true => self.bad_setting(conflict(&"a page", &"a cursor"), start.parameter().0),
                false => self.state.start = start,
            }
        }
    }

    fn size_from_end(&mut self) -> Result<(), Refusal> {
        let start = self.paging.offset.value.unwrap_or(0);
        let end = self.paging.end.value.unwrap_or(0);
        if end <= start {
            return Err(Refusal::invalid(format!(
                "the page would end before row {start}, where it starts"
            )));
        }
        self.give_size(Some(end - start))
    }
}
