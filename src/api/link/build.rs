//! Turns a `FilterUrl` into text.

use serde::Serialize;

use super::{Change, FilterUrl};
use crate::api::Filters;
use crate::api::filters::Inner;
use crate::error::FilterError;
use crate::schema::stated::Unknown;
use crate::schema::{FieldId, Parameter};
use crate::state::{Edit, State, StateView};
use crate::syntax::escape::{UrlPart, encode, guard_last_character};
use crate::url::write::{CanonicalUrl, Swap, UrlFrame, beyond_limits};
use crate::value::Item;

/// A URL, and whether crawlers should skip it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// The URL. It may hold `&` and `'`, so escape it in HTML like any text.
    pub href: String,
    /// Whether the link leads to a page that should not be indexed, and so needs `rel="nofollow"`.
    pub nofollow: bool,
}

impl FilterUrl {
    /// Builds the URL, or returns the first error from the edits.
    ///
    /// See [`FilterUrl`] for an example.
    ///
    /// # Errors
    ///
    /// A URL that exceeds the config's limits is a 400, and a hook's error is passed on. Any other
    /// error is the app's mistake and a 500: an unknown name, an invalid value, a required field
    /// left empty, or no [`base`](Self::base) for a route with a parameter.
    #[inline]
    pub fn build(mut self) -> Result<String, FilterError> {
        self.finish(false).map(|link| self.with_fragment(link.href))
    }

    /// Builds the URL like [`build`](Self::build), and also says whether the link needs `nofollow`.
    ///
    /// See [`FilterConfigBuilder::index`](crate::FilterConfigBuilder::index) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`build`](Self::build).
    pub fn link(mut self) -> Result<Link, FilterError> {
        self.finish(true).map(|link| Link {
            href: self.with_fragment(link.href),
            ..link
        })
    }

    #[inline]
    fn with_fragment(&self, mut href: String) -> String {
        if let Some(options) = self
            .options
            .as_deref()
            .filter(|options| !options.fragment.is_empty())
        {
            href.push('#');
            encode(&options.fragment, UrlPart::Segment, &mut href);
            guard_last_character(&mut href);
        }
        href
    }

    /// Returns the filters that the link leads to, without writing the URL.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("size").many()).build()?;
    /// assert_eq!(cfg.url().add("size", 42).filters()?, cfg.parse("/?size=42")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`build`](Self::build), except that no base is needed and the URL may have
    /// any length.
    pub fn filters(mut self) -> Result<Filters, FilterError> {
        let state = self.take_state(true)?;
        let base = self
            .options
            .and_then(|options| options.base)
            .or_else(|| self.from.0.base.clone());
        let undeclared = self.from.0.undeclared.clone();
        Ok(Inner {
            undeclared,
            ..Inner::new(self.from.config().clone(), state, base)
        }
        .shared())
    }

    #[inline]
    fn finish(&mut self, wants_rel: bool) -> Result<Link, FilterError> {
        let from = &self.from;
        let schema = self.from.schema();
        match &self.change {
            Change::Page(start) if from.0.is_complete => {
                let href = from.written()?.on_page(schema, self.frame()?, start)?;
                Ok(Link {
                    href,
                    nofollow: wants_rel
                        && !(start.is_numbered() && from.state().is_indexable(schema, None)),
                })
            }
            Change::Field(field, edit, item) if from.0.is_complete => {
                self.splice(*field, *edit, item.as_ref(), wants_rel)
            }
            _ => self.rewrite(true, wants_rel),
        }
    }

    #[inline]
    fn splice(
        &self,
        id: FieldId,
        edit: Edit,
        item: Option<&Item>,
        wants_rel: bool,
    ) -> Result<Link, FilterError> {
        let schema = self.from.schema();
        let state = self.from.state();
        let field = schema.field(id);
        let mut items = state.items_of(id);
        let replaces = state.to_write(field, &items).map_or(0, <[_]>::len);
        if edit == Edit::Set {
            items.clear();
        }
        if let Some(item) = item {
            edit.apply(&mut items, item, field.many);
        }
        let items = state.to_write(field, &items);
        let href = self.from.written()?.with(
            schema,
            self.frame()?,
            Swap {
                parameter: Parameter::Field(id),
                items,
                replaces,
            },
        )?;
        Ok(Link {
            href,
            nofollow: wants_rel && !state.is_indexable(schema, Some((id, items))),
        })
    }

    pub(in crate::api) fn rewrite(
        &mut self,
        must_be_complete: bool,
        wants_rel: bool,
    ) -> Result<Link, FilterError> {
        let state = self.take_state(must_be_complete)?;
        let schema = self.from.schema();
        let href =
            CanonicalUrl::of(schema, &state)?.on_page(schema, self.frame()?, &state.start)?;
        Ok(Link {
            href,
            nofollow: wants_rel && !(state.start.is_numbered() && state.is_indexable(schema, None)),
        })
    }

    fn take_state(&mut self, must_be_complete: bool) -> Result<State, FilterError> {
        let mut draft = self.take_draft()?;
        let schema = self.from.schema();
        draft.state.settle_edits(schema)?;
        draft.run_hooks()?;
        StateView {
            schema,
            state: &draft.state,
        }
        .check_cursor()
        .map_err(|refusal| FilterError::from_app(refusal.of("")))?;
        draft.state.check_size(schema).map_err(beyond_limits)?;
        match draft
            .state
            .missing(schema)
            .into_iter()
            .next()
            .filter(|_| must_be_complete)
        {
            Some((field, refusal)) => {
                Err(FilterError::from_app(refusal.of(&schema.field(field).name)))
            }
            None => Ok(draft.state),
        }
    }

    #[inline]
    fn frame(&self) -> Result<UrlFrame<'_>, FilterError> {
        let options = self.options.as_deref();
        let keeps = self.from.schema().unknown == Unknown::Keep
            && !options.is_some_and(|options| options.drops_undeclared);
        Ok(UrlFrame {
            origin: options.map_or("", |options| &options.origin),
            base: options
                .and_then(|options| options.base.as_deref())
                .map_or_else(|| self.from.base(), Ok)?,
            undeclared: if keeps { &self.from.0.undeclared } else { "" },
        })
    }
}
