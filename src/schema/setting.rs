//! What a URL can say besides the values of fields.

use super::Schema;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Sort,
    Page,
    PerPage,
    /// The rows before the page.
    Offset,
    /// The cursor of the row before the page.
    After,
    /// The cursor of the row after the page.
    Before,
    Select,
    Include,
    /// The expression.
    Where,
}

impl Setting {
    pub(crate) const ALL: [Self; 9] = [
        Self::Sort,
        Self::Page,
        Self::PerPage,
        Self::Offset,
        Self::After,
        Self::Before,
        Self::Select,
        Self::Include,
        Self::Where,
    ];

    /// Its name in edits, in typed access and in a serialized `Filters`.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Sort => "sort",
            Self::Page => "page",
            Self::PerPage => "per_page",
            Self::Offset => "offset",
            Self::After => "after",
            Self::Before => "before",
            Self::Select => "select",
            Self::Include => "include",
            Self::Where => "where",
        }
    }

    #[inline]
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|setting| setting.name() == name)
    }

    /// The config key that turns it on.
    pub(crate) fn config_key(self) -> &'static str {
        match self {
            Self::Page | Self::PerPage | Self::Offset | Self::After | Self::Before => "paging",
            Self::Where => "syntaxes",
            other => other.name(),
        }
    }

    /// Whether it says where the page starts, which any other edit undoes.
    pub(crate) fn is_page_start(self) -> bool {
        matches!(self, Self::Page | Self::Offset | Self::After | Self::Before)
    }

    pub(crate) fn fits_in_path(self) -> bool {
        matches!(self, Self::Sort | Self::Page | Self::PerPage)
    }
}

impl Schema {
    #[inline]
    pub(crate) fn is_on(&self, setting: Setting) -> bool {
        match setting {
            Setting::Sort => self.sort.is_some(),
            Setting::Page | Setting::PerPage => self.paging.is_some(),
            Setting::Offset => self.paging.as_ref().is_some_and(|paging| paging.offset),
            Setting::After | Setting::Before => {
                self.paging.as_ref().is_some_and(|paging| paging.cursor)
            }
            Setting::Select => self.select.is_some(),
            Setting::Include => self.include.is_some(),
            Setting::Where => self.syntaxes.has_terms(),
        }
    }

    /// The setting of this name, if it is on. Only `where` can be a field's name too, and then the field wins.
    #[inline]
    pub(crate) fn setting(&self, name: &str) -> Option<Setting> {
        let is_free = |setting| setting != Setting::Where || self.by_name.get(name).is_none();
        Setting::named(name).filter(|setting| self.is_on(*setting) && is_free(*setting))
    }
}
