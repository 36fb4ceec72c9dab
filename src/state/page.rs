//! Where a page starts.

use std::sync::Arc;

use super::{Cursor, State};
use crate::error::{Code, Refusal};
use crate::schema::Setting;
use crate::schema::stated::Paging;
use crate::value::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PageStart {
    /// From 1.
    Number(u32),
    /// After this many rows, which is not the start of a numbered page.
    Offset(u64),
    /// The rows after a cursor position.
    After(Arc<Cursor>),
    /// The rows before a cursor position.
    Before(Arc<Cursor>),
}

impl Default for PageStart {
    fn default() -> Self {
        Self::FIRST
    }
}

impl PageStart {
    pub(crate) const FIRST: Self = Self::Number(1);

    /// The page after `offset` rows, by its number if it has one.
    pub(crate) fn at(offset: u64, per_page: u32) -> Self {
        let per_page = u64::from(per_page.max(1));
        match u32::try_from(offset / per_page + 1) {
            Ok(number) if offset.is_multiple_of(per_page) => Self::Number(number),
            _ => Self::Offset(offset),
        }
    }

    /// Like [`Self::at`], but fails if the page is past `max_page`.
    pub(crate) fn checked(offset: u64, per_page: u32, paging: &Paging) -> Result<Self, Refusal> {
        if offset / u64::from(per_page.max(1)) >= paging.max_page.into() {
            let detail = format!(
                "row {offset} is past the last page allowed, {}",
                paging.max_page
            );
            return Err(Refusal::new(Code::Limit, detail));
        }
        Ok(Self::at(offset, per_page))
    }

    pub(crate) fn beside(cursor: Cursor, setting: Setting) -> Self {
        if setting == Setting::Before {
            Self::Before(cursor.into())
        } else {
            Self::After(cursor.into())
        }
    }

    pub(crate) fn is_numbered(&self) -> bool {
        matches!(self, Self::Number(_))
    }

    pub(crate) fn cursor(&self) -> Option<&Cursor> {
        if let Self::After(cursor) | Self::Before(cursor) = self {
            Some(cursor)
        } else {
            None
        }
    }

    /// The cursor's text, if the cursor belongs to `setting` (`after` or `before`).
    pub(crate) fn cursor_of(&self, setting: Setting) -> Option<&str> {
        self.cursor()
            .filter(|_| self.parameter().0 == setting)
            .map(|cursor| cursor.text.as_str())
    }

    /// The URL parameter for this page start. The first page needs no value.
    pub(crate) fn parameter(&self) -> (Setting, Option<Value>) {
        match self {
            Self::Number(number) => (
                Setting::Page,
                (*number > 1).then(|| i64::from(*number).into()),
            ),
            Self::Offset(offset) => (
                Setting::Offset,
                i64::try_from(*offset).ok().map(Value::from),
            ),
            Self::After(cursor) => (Setting::After, Some(Value::Text(cursor.text.clone()))),
            Self::Before(cursor) => (Setting::Before, Some(Value::Text(cursor.text.clone()))),
        }
    }
}

impl State {
    /// The number of rows before the page. With a cursor, it is the number at the time the cursor
    /// was made.
    pub(crate) fn offset(&self) -> u64 {
        match &self.start {
            PageStart::Number(number) => u64::from(number - 1) * u64::from(self.per_page),
            PageStart::Offset(offset) => *offset,
            PageStart::After(cursor) | PageStart::Before(cursor) => cursor.offset.into(),
        }
    }

    /// The numbered page that holds the first row.
    #[inline]
    pub(crate) fn page(&self) -> u32 {
        match self.start {
            PageStart::Number(number) => number,
            _ => u32::try_from(self.offset() / u64::from(self.per_page.max(1)) + 1)
                .unwrap_or(u32::MAX),
        }
    }
}
