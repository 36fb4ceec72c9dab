//! Where a link starts: from the current filters, from nothing, or from another config's filters.

use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::edit::{Change, FilterUrl};
use crate::error::FilterError;
use crate::filters::{Filters, Inner, State, items};
use crate::schema::{FilterConfig, Schema};

impl FilterConfig {
    /// Starts a link with no values but the defaults.
    pub fn url(&self) -> FilterUrl {
        self.unfiltered().url()
    }

    pub(crate) fn unfiltered(&self) -> Filters {
        let mut state = State::default();
        state.settle(&self.0, |_, _| {});
        let (config, base) = (self.clone(), self.0.fixed_base.clone());
        let inner = Inner {
            config,
            state,
            base,
            warnings: Vec::new(),
            undeclared: String::new(),
            written: OnceLock::new(),
            is_complete: false,
        };
        Filters(Arc::new(inner))
    }

    /// The URL for a map or a struct of the app's names and values.
    ///
    /// A null, an empty text or an empty list is left out, so the field keeps its default.
    /// It may name `sort`, `page` and `per_page`. For another base or an origin, use
    /// [`url`](Self::url) and [`FilterUrl::values`].
    pub fn url_for<T: Serialize + ?Sized>(&self, values: &T) -> Result<String, FilterError> {
        self.url().values(values).build()
    }
}

impl Filters {
    /// Starts a link from these filters, which stay as they are.
    #[inline]
    pub fn url(&self) -> FilterUrl {
        FilterUrl { from: self.clone(), change: Change::Page(self.state().page), place: None }
    }

    /// The same filters, sort and page under another config: that language's URL, for `hreflang`.
    ///
    /// Fields and values are matched by the app's names, and one that `config` lacks is an error.
    /// The base is that config's `route`, unless [`FilterUrl::base`] names another.
    pub fn url_in(&self, config: &FilterConfig) -> FilterUrl {
        let (schema, state): (&Schema, _) = (self.schema(), self.state());
        let mut url = config.url();
        // A default of the other config must not add to what is asked here.
        for field in
            config.0.visible().filter(|field| !field.default.is_empty() && schema.by_name.get(&field.name).is_some())
        {
            url = url.clear(&field.name);
        }
        for group in state.groups() {
            let target = &group[0].target;
            url = url.set(&target.under(&schema.field(target.field).name), items(group).collect::<Vec<_>>());
        }
        let (select, include) = (self.select().join(","), self.include().join(","));
        let settings = [
            ("where", self.expression().unwrap_or_default()),
            ("sort", self.sort().join(",")),
            ("select", select),
            ("include", include),
        ];
        for (name, text) in settings.into_iter().filter(|(_, text)| !text.is_empty()) {
            url = url.set(name, text);
        }
        match self.per_page() {
            Some(per_page) => url.set("per_page", per_page).page(self.page()),
            None => url,
        }
    }
}
