//! Turns a `FilterUrl` into text.

use serde::Serialize;

use super::edit::{Change, FilterUrl};
use super::written::{Frame, Items, Swap, Written, to_write};
use crate::config::Unknown;
use crate::error::{Code, FilterError};
use crate::filters::{Edit, Filters, State};
use crate::schema::{FieldId, Slot};
use crate::value::Item;

/// A link, with whether crawlers should leave it alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// The URL. It may hold `&` and `'`, so escape it in HTML like any text.
    pub href: String,
    /// Whether it leads to a page that is not to be indexed, and so deserves `rel="nofollow"`.
    pub nofollow: bool,
}

impl FilterUrl {
    /// Writes the URL, or gives the first error of its edits.
    ///
    /// A URL beyond the config's limits is a 400. Any other error is the app's mistake, and a 500.
    #[inline]
    pub fn build(mut self) -> Result<String, FilterError> {
        self.finish(false).map(|link| link.href)
    }

    /// As [`build`](Self::build), with whether the link gets `nofollow`.
    pub fn link(mut self) -> Result<Link, FilterError> {
        self.finish(true)
    }

    /// The filters that the link leads to, without writing it.
    pub fn filters(mut self) -> Result<Filters, FilterError> {
        let state = self.take_state(true)?;
        let base = self.place.and_then(|place| place.base).or_else(|| self.from.0.base.clone());
        Ok(Filters::new(self.from.config().clone(), state, base, Vec::new(), self.from.0.undeclared.clone()))
    }

    #[inline]
    fn finish(&mut self, wants_rel: bool) -> Result<Link, FilterError> {
        let (from, schema) = (&self.from, self.from.schema());
        match &self.change {
            Change::Page(page) if from.0.is_complete => {
                let href = from.written()?.on_page(schema, self.frame()?, *page)?;
                Ok(Link { href, nofollow: wants_rel && !from.is_indexable() })
            }
            Change::Field(field, edit, item) if from.0.is_complete => {
                self.splice(*field, *edit, item.as_ref(), wants_rel)
            }
            _ => self.rewrite(true, wants_rel),
        }
    }

    #[inline]
    fn splice(&self, id: FieldId, edit: Edit, item: Option<&Item>, wants_rel: bool) -> Result<Link, FilterError> {
        let (schema, state) = (self.from.schema(), self.from.state());
        let field = schema.field(id);
        let mut items: Items<'_> = state.items(&id.into()).collect();
        let replaces = to_write(state, field, &items).map_or(0, <[_]>::len);
        if edit == Edit::Set {
            items.clear();
        }
        if let Some(item) = item {
            edit.apply(&mut items, item, field.many);
        }
        let items = to_write(state, field, &items);
        let href = self.from.written()?.with(schema, self.frame()?, Swap { slot: Slot::Field(id), items, replaces })?;
        Ok(Link { href, nofollow: wants_rel && !state.is_indexable(schema, Some((id, items.map(<[_]>::len)))) })
    }

    pub(super) fn rewrite(&mut self, must_be_complete: bool, wants_rel: bool) -> Result<Link, FilterError> {
        let state = self.take_state(must_be_complete)?;
        let schema = self.from.schema();
        let href = Written::of(schema, &state)?.on_page(schema, self.frame()?, state.page)?;
        Ok(Link { href, nofollow: wants_rel && !state.is_indexable(schema, None) })
    }

    fn take_state(&mut self, must_be_complete: bool) -> Result<State, FilterError> {
        let mut draft = self.take_draft()?;
        draft.settle()?;
        draft.run_hooks()?;
        match draft.missing().filter(|_| must_be_complete) {
            Some(fault) => Err(FilterError::from_app(fault)),
            None => Ok(draft.state),
        }
    }

    #[inline]
    fn frame(&self) -> Result<Frame<'_>, FilterError> {
        let place = self.place.as_deref();
        let keeps =
            self.from.schema().source.unknown == Unknown::Keep && !place.is_some_and(|place| place.drops_undeclared);
        Ok(Frame {
            origin: place.map_or("", |place| &place.origin),
            base: place.and_then(|place| place.base.as_deref()).map_or_else(|| self.from.base(), Ok)?,
            undeclared: if keeps { &self.from.0.undeclared } else { "" },
        })
    }
}

impl Filters {
    /// The one URL that all equal filters share, without any undeclared parameters.
    pub fn canonical(&self) -> Result<String, FilterError> {
        self.write(self.base()?, "")
    }

    /// Where a redirect goes: the canonical URL, then the undeclared parameters as they came.
    pub(crate) fn location(&self) -> Result<String, FilterError> {
        self.write(self.base()?, &self.0.undeclared)
    }

    fn write(&self, base: &str, undeclared: &str) -> Result<String, FilterError> {
        self.written()?.on_page(self.schema(), Frame { origin: "", base, undeclared }, self.state().page)
    }

    #[inline]
    fn written(&self) -> Result<&Written, FilterError> {
        let written = self.0.written.get_or_init(|| Written::of(self.schema(), self.state()).map(Box::new));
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
}
