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
    /// Pages of `per_page` rows, unless the URL asks for another size.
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

    /// A larger size is lowered to this one, with a warning. The default is 100.
    pub fn max_per_page(self, max_per_page: u32) -> Self {
        Self {
            max_per_page,
            ..self
        }
    }

    /// A later page is refused. The default is 10,000.
    pub fn max_page(self, max_page: u32) -> Self {
        Self { max_page, ..self }
    }

    /// Also reads `limit` and `offset`, `page[limit]` and `page[offset]`, `_start` and `_end`, and
    /// with [`Syntax::Json`](crate::Syntax::Json) `range=[0,9]`.
    pub fn offset(self, offset: bool) -> Self {
        Self { offset, ..self }
    }

    /// Makes the links to the next and the previous page carry a place in the order, as `after=` and
    /// `before=`. Rows that come or go then shift no page, and a far page costs what the first does.
    pub fn cursor(self, cursor: bool) -> Self {
        Self { cursor, ..self }
    }

    /// How far the rows are counted.
    pub fn total(self, total: Total) -> Self {
        Self { total, ..self }
    }

    /// Whether a row past the page must tell that another page follows, since the total cannot.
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
    /// All of them.
    Exact,
    /// Not at all. The total is then the rows up to the end of this page.
    None,
    /// Up to this many.
    #[serde(untagged)]
    UpTo(u64),
}
