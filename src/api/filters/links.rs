//! The URL of some filters, and the links that start from them.

use crate::api::{FilterConfig, FilterUrl, Filters};
use crate::error::{Code, FilterError};
use crate::schema::{Schema, Setting};
use crate::url::write::{CanonicalUrl, UrlFrame};

impl Filters {
    /// Returns the canonical URL, which all equal filters share. It has no undeclared parameters.
    ///
    /// See [`Filters`] for an example.
    ///
    /// # Errors
    ///
    /// A 400 if the URL would exceed the limits, which can happen with filters from a payload. A
    /// 500 if the filters did not come from a request and the route has a parameter.
    pub fn canonical(&self) -> Result<String, FilterError> {
        self.write(self.base()?, "")
    }

    /// Where a redirect goes: the canonical URL, then the undeclared parameters as they came.
    pub(crate) fn location(&self) -> Result<String, FilterError> {
        self.write(self.base()?, &self.0.undeclared)
    }

    fn write(&self, base: &str, undeclared: &str) -> Result<String, FilterError> {
        self.written()?.on_page(
            self.schema(),
            UrlFrame {
                origin: "",
                base,
                undeclared,
            },
            &self.state().start,
        )
    }

    #[inline]
    pub(in crate::api) fn written(&self) -> Result<&CanonicalUrl, FilterError> {
        let written = self
            .0
            .written
            .get_or_init(|| CanonicalUrl::of(self.schema(), self.state()));
        written.as_deref().map_err(FilterError::clone)
    }

    #[inline]
    pub(crate) fn base(&self) -> Result<&str, FilterError> {
        self.0.base.as_deref().ok_or_else(|| {
            FilterError::app(
                "",
                Code::Required,
                "the route has a parameter; say what it is with `.base(\"/de/search\")`",
            )
        })
    }

    /// Whether search engines should index this URL, according to the config's `index`. Every page
    /// of an allowed list is indexable, but a different sort, page size or expression is not.
    /// Without `index`, every URL is indexable unless it has a relative date, a cursor or an
    /// offset.
    ///
    /// See [`FilterConfigBuilder::index`](crate::FilterConfigBuilder::index) for an example.
    pub fn is_indexable(&self) -> bool {
        self.state().start.is_numbered() && self.state().is_indexable(self.schema(), None)
    }

    /// Starts a link from these filters, which stay as they are.
    ///
    /// See [`FilterUrl`] for an example.
    #[inline]
    pub fn url(&self) -> FilterUrl {
        FilterUrl::new(self)
    }

    /// Starts a link to the same filters, sort and page under another config, such as another
    /// language's URL for `hreflang`.
    ///
    /// Fields and values are matched by the app's names. A field or value that `config` lacks is an
    /// error. The base is the `route` of `config`, unless [`FilterUrl::base`] sets another.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let english = FilterConfig::builder().route("/shoes").field(Field::integer("size")).build()?;
    /// let german = english.extend().route("/schuhe").change_field("size", |size| size.url("groesse")).build()?;
    ///
    /// assert_eq!(english.parse("/shoes?size=42")?.url_in(&german).build()?, "/schuhe?groesse=42");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn url_in(&self, config: &FilterConfig) -> FilterUrl {
        let schema: &Schema = self.schema();
        let state = self.state();
        let config = self.for_same_visitor(config);
        let mut url = config.url();
        // The other config's defaults must not add filters.
        for field in config
            .schema()
            .visible()
            .filter(|field| !field.default.is_empty() && schema.by_name.get(&field.name).is_some())
        {
            url = url.clear(&field.name);
        }
        for group in state.groups() {
            let target = &group[0].target;
            url = url.set(
                &target.under(&schema.field(target.field).name),
                self.view().node(target),
            );
        }
        let select = self.select().join(",");
        let include = self.include().join(",");
        let settings = [
            (Setting::Where, self.expression().unwrap_or_default()),
            (Setting::Sort, self.sort().join(",")),
            (Setting::Select, select),
            (Setting::Include, include),
        ];
        for (setting, text) in settings.into_iter().filter(|(_, text)| !text.is_empty()) {
            url = url.set(setting.name(), text);
        }
        match self.per_page() {
            Some(per_page) => {
                let (setting, value) = state.start.parameter();
                url.set(Setting::PerPage.name(), per_page)
                    .set(setting.name(), value)
            }
            None => url,
        }
    }
}
