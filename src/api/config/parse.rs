//! From a URL or a payload to `Filters`.

use std::sync::Arc;

use http::StatusCode;
use serde::Serialize;

use crate::api::filters::Inner;
use crate::api::{Draft, FilterConfig, Filters};
use crate::error::{Code, Echo, Fault, FilterError};
use crate::state::{State, missing_app_values};
use crate::syntax::query::path_and_query;
use crate::url::read::{AfterHooks, Reading, Refused};
use crate::url::{RawUrl, read};
use crate::value::{Input, Text};

impl FilterConfig {
    /// Parses a URL without a server. The path must start with the `route`, and any origin is
    /// ignored.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().route("/shoes").field(Field::integer("size")).path(["size"]).build()?;
    ///
    /// assert_eq!(cfg.parse("https://example.com/shoes/size-42")?.get("size")?, Some(42));
    /// assert_eq!(cfg.parse("/shoes?size=big").unwrap_err().status(), 400);
    /// assert_eq!(cfg.parse_at("/de/schuhe", "/de/schuhe?size=42")?.canonical()?, "/de/schuhe/size-42");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 404 if the path is invalid or outside the route, a 400 if the query is invalid, and a 414
    /// if the URL is longer than `limits.url_bytes`. A hook's error is passed on.
    pub fn parse(&self, url: &str) -> Result<Filters, FilterError> {
        let (path, query) = path_and_query(url);
        match self.schema().cut_route(path) {
            Some((base, tail)) => self.read(base, tail, query, None),
            None => Err(outside(path, self.route().unwrap_or("/"))),
        }
    }

    /// Reads a URL whose path starts with `base` in place of the `route`, as `/de/search`.
    ///
    /// See [`parse`](Self::parse) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`parse`](Self::parse), with `base` in place of the route.
    pub fn parse_at(&self, base: &str, url: &str) -> Result<Filters, FilterError> {
        let (path, query) = path_and_query(url);
        let base = base.trim_end_matches('/');
        match path
            .strip_prefix(base)
            .filter(|tail| tail.is_empty() || tail.starts_with('/'))
        {
            Some(tail) => self.read(base, tail, query, None),
            None => Err(outside(path, base)),
        }
    }

    /// Reads a JSON payload, or any `Serialize` map or struct, by the same rules as a URL.
    ///
    /// It is for searches too long for a URL, so `url_bytes` does not apply. Keys are the URL's
    /// names, or else the app's, and `{"price": {"gt": 5}}` is `price[gt]=5`. Each fault has a
    /// [`pointer`](crate::Fault::pointer) into the payload.
    ///
    /// It also reads serialized [`Filters`], so `cfg.resolve(&json!(filters))` restores a saved
    /// search.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("id").many()).build()?;
    /// assert_eq!(cfg.resolve(&json!({"id": [3, 1]}))?, cfg.parse("/?id=1,3")?);
    ///
    /// let error = cfg.resolve(&json!({"id": [3, "two"]})).unwrap_err();
    /// assert_eq!(error.faults()[0].pointer(), Some("/id/1"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the payload is not a map or a struct, or holds anything that would be an error in a
    /// query. A hook's error is passed on.
    pub fn resolve<T: Serialize + ?Sized>(&self, payload: &T) -> Result<Filters, FilterError> {
        self.check_app_values()?;
        let payload = Input::of(payload);
        if let Ok(saved) = &payload
            && self.is_saved_search(saved)
        {
            return self.resolve_saved(saved);
        }
        let raw = RawUrl::of_payload(payload, &self.schema().limits)?;
        self.read_raw(raw, self.schema().fixed_base.clone(), "")
    }

    /// `tail` is what follows `base` in the path. `base`, `tail` and `query` are still escaped. For
    /// `is_canonical`, see [`read::url`].
    pub(crate) fn read(
        &self,
        base: &str,
        tail: &str,
        query: &str,
        is_canonical: Option<&mut bool>,
    ) -> Result<Filters, FilterError> {
        self.check_app_values()?;
        let schema = self.schema();
        let length = read::check_length(schema, base, tail, query);
        let base = Some(schema.link_base(base));
        if let Err(error) = length {
            return Err(self.with_nearest(error.into(), base));
        }
        if self.compiled.builder.before.is_empty() {
            self.accept(base, query, |after, reading| {
                read::url(schema, tail, query, after, reading, is_canonical)
            })
        } else {
            self.read_raw(RawUrl::new(tail, query), base, query)
        }
    }

    #[inline]
    pub(crate) fn check_app_values(&self) -> Result<(), FilterError> {
        if self.lacks_app_values() {
            Err(missing_app_values())
        } else {
            Ok(())
        }
    }

    fn read_raw(
        &self,
        mut raw: RawUrl,
        base: Option<Text>,
        query: &str,
    ) -> Result<Filters, FilterError> {
        if let Err(error) = self
            .compiled
            .builder
            .before
            .iter()
            .try_for_each(|hook| hook(&mut raw))
        {
            return Err(self.with_nearest(error.into(), base));
        }
        self.accept(base, query, |after, reading| {
            read::raw(self.schema(), &raw, after, reading)
        })
    }

    #[inline(always)]
    fn accept(
        &self,
        base: Option<Text>,
        query: &str,
        read: impl FnOnce(AfterHooks<'_>, Reading<'_>) -> Result<(), Refused>,
    ) -> Result<Filters, FilterError> {
        let hooks = |state| {
            let mut draft = Draft {
                config: self.clone(),
                state,
            };
            draft.run_hooks().map(|()| draft.state)
        };
        let mut inner = Inner::new(self.clone(), State::default(), base);
        let reading = Reading {
            state: &mut inner.state,
            warnings: &mut inner.warnings,
            undeclared: &mut inner.undeclared,
        };
        match read(
            if self.has_after_hooks() {
                Some(&hooks)
            } else {
                None
            },
            reading,
        ) {
            Ok(()) => {
                if inner.undeclared.contains("af-") {
                    inner.take_page_request();
                }
                if !inner.warnings.is_empty() {
                    inner.faulty_query = Some(Arc::new(query.into()));
                }
                Ok(inner.shared())
            }
            Err(refused) => Err(self.with_nearest(refused, inner.base)),
        }
    }

    /// If the URL is still rejected without its invalid parts, the nearest page is the unfiltered
    /// list.
    #[cold]
    fn with_nearest(&self, Refused { error, rest }: Refused, base: Option<Text>) -> FilterError {
        let first_page = |state| {
            Inner::new(self.clone(), state, base.clone())
                .shared()
                .url()
                .merge(&())
                .build()
                .ok()
        };
        error.with_nearest(
            rest.and_then(|state| first_page(*state))
                .or_else(|| first_page(State::default())),
        )
    }
}

#[cold]
fn outside(path: &str, base: &str) -> FilterError {
    let fault = Fault::new(
        path,
        Code::UnknownSegment,
        format!("{} does not start with `{base}`", Echo(path)),
    );
    FilterError::new(StatusCode::NOT_FOUND, vec![fault])
}
