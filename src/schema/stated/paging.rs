use serde::{Deserialize, Serialize};

/// Turns paging on. By default a page has 30 rows, and a URL may ask for up to 100.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Paging {
    pub(crate) per_page: u32,
    pub(crate) max_per_page: u32,
    pub(crate) max_page: u32,
    pub(crate) url: Option<String>,
    pub(crate) per_page_url: Option<String>,
    pub(crate) offset: bool,
    pub(crate) cursor: bool,
    pub(crate) total: Total,
}

impl Default for Paging {
    fn default() -> Self {
        Self::new(30)
    }
}

impl Paging {
    /// Creates paging with `per_page` rows on a page, unless the URL asks for another size.
    pub fn new(per_page: u32) -> Self {
        Self {
            per_page,
            max_per_page: 100,
            max_page: 10_000,
            url: None,
            per_page_url: None,
            offset: false,
            cursor: false,
            total: Total::Exact,
        }
    }

    /// Sets the maximum page size. A larger size is lowered to the maximum, with a warning. The
    /// default is 100.
    pub fn max_per_page(self, max_per_page: u32) -> Self {
        Self {
            max_per_page,
            ..self
        }
    }

    /// Sets the highest page number. A later page is rejected. The default is 10,000.
    pub fn max_page(self, max_page: u32) -> Self {
        Self { max_page, ..self }
    }

    /// Also reads `limit` and `offset`, `page[limit]` and `page[offset]`, `_start` and `_end`, and
    /// with [`Syntax::Json`](crate::Syntax::Json) `range=[0,9]`.
    pub fn offset(self, offset: bool) -> Self {
        Self { offset, ..self }
    }

    /// Makes the links to the next and previous pages carry a cursor position, as `after=` and
    /// `before=`. Inserting or deleting rows then does not shift the pages, and a deep page costs
    /// the same as the first.
    pub fn cursor(self, cursor: bool) -> Self {
        Self { cursor, ..self }
    }

    /// How far the rows are counted.
    pub fn total(self, total: Total) -> Self {
        Self { total, ..self }
    }

    /// Whether one extra row is needed to tell if another page follows, because the total cannot.
    pub(crate) fn looks_ahead(&self) -> bool {
        self.cursor || self.total != Total::Exact
    }

    /// The name of the page number in URLs, in place of `page`.
    pub fn url(self, name: impl Into<String>) -> Self {
        Self {
            url: Some(name.into()),
            ..self
        }
    }

    /// The name of the page size in URLs, in place of `per_page` and `page_size`.
    pub fn per_page_url(self, name: impl Into<String>) -> Self {
        Self {
            per_page_url: Some(name.into()),
            ..self
        }
    }
}

/// How far the rows of a list are counted. In a file it is `exact`, `none` or a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    rename_all = "lowercase",
    expecting = "`total` must be `exact`, `none` or a number"
)]
#[non_exhaustive]
pub enum Total {
    /// Counts all rows.
    Exact,
    /// Counts nothing. The total is then the number of rows up to the end of this page.
    None,
    /// Counts up to this many rows.
    #[serde(untagged)]
    UpTo(u64),
}
