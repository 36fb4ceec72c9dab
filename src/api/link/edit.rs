//! The edits of a link.

use serde::Serialize;

use super::{Change, FilterUrl};
use crate::api::{Draft, capture};
use crate::error::{Code, Echo, FilterError};
use crate::schema::{Setting, SortKey};
use crate::state::{Edit, PageStart};
use crate::url::safe_base;
use crate::value::Input;

impl FilterUrl {
    /// Replaces the field's value. Null, empty text or an empty list clears it.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("size").many()).build()?;
    /// let filters = cfg.parse("/?size=41")?;
    ///
    /// assert_eq!(filters.url().set("size", 42).build()?, "/?size=42");
    /// assert_eq!(filters.url().add("size", 42).build()?, "/?size=41&size=42");
    /// assert_eq!(filters.url().remove("size", 41).build()?, "/");
    /// assert_eq!(filters.url().toggle("size", [41, 43]).build()?, "/?size=43");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set(self, name: &str, value: impl Serialize) -> Self {
        self.edit(Edit::Set, name, capture(name, &value))
    }

    /// Adds a value to a `many` field. For any other field, replaces the value.
    ///
    /// See [`set`](Self::set) for an example.
    pub fn add(self, name: &str, value: impl Serialize) -> Self {
        self.edit(Edit::Add, name, capture(name, &value))
    }

    /// Removes one value, if it is there.
    ///
    /// See [`set`](Self::set) for an example.
    pub fn remove(self, name: &str, value: impl Serialize) -> Self {
        self.edit(Edit::Remove, name, capture(name, &value))
    }

    /// Removes the value if it is selected, and otherwise adds it.
    ///
    /// See [`set`](Self::set) for an example.
    pub fn toggle(self, name: &str, value: impl Serialize) -> Self {
        self.edit(Edit::Toggle, name, capture(name, &value))
    }

    /// Leaves the field with no value, not even its default. Conditions on the field in the
    /// expression stay.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::boolean("in_stock").default(true)).build()?;
    /// let filters = cfg.parse("/?in_stock=false")?;
    ///
    /// assert_eq!(filters.url().clear("in_stock").build()?, "/?in_stock=");
    /// assert_eq!(filters.url().reset("in_stock").build()?, "/");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear(self, name: &str) -> Self {
        self.edit(Edit::Set, name, Ok(Input::Null))
    }

    /// Returns the field to its default.
    ///
    /// See [`clear`](Self::clear) for an example.
    pub fn reset(self, name: &str) -> Self {
        self.edit(Edit::Reset, name, Ok(Input::Null))
    }

    /// Applies each entry of a map or a struct, as [`add`](Self::add) does.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::integer("size").many()).build()?;
    /// let filters = cfg.parse("/?size=41")?;
    ///
    /// assert_eq!(filters.url().merge(&json!({"size": 42})).build()?, "/?size=41&size=42");
    /// assert_eq!(filters.url().values(&json!({"size": 42})).build()?, "/?size=42");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge<T: Serialize + ?Sized>(self, values: &T) -> Self {
        self.edit_each(Edit::Add, capture("", values))
    }

    /// Applies each entry of a map or a struct like [`set`](Self::set), but skips empty entries.
    /// This is how [`FilterConfig::url_for`](crate::FilterConfig::url_for) reads its map.
    ///
    /// See [`merge`](Self::merge) for an example.
    pub fn values<T: Serialize + ?Sized>(self, values: &T) -> Self {
        self.edit_each(Edit::Fill, capture("", values))
    }

    /// Goes to a page, from 1.
    ///
    /// See [`FilterUrl`] for an example.
    pub fn page(self, page: u32) -> Self {
        let is_valid = self
            .from
            .schema()
            .paging
            .as_ref()
            .is_some_and(|paging| (1..=paging.max_page).contains(&page));
        if is_valid {
            self.start_at(PageStart::Number(page))
        } else {
            self.set(Setting::Page.name(), page)
        }
    }

    pub(crate) fn start_at(mut self, start: PageStart) -> Self {
        if matches!(self.change, Change::Page(_)) && !self.from.config().has_after_hooks() {
            self.change = Change::Page(start);
            return self;
        }
        self.with_draft(|draft| {
            draft.state.start = start;
            Ok(())
        })
    }

    /// Replaces the sort, as with `"-price"` or `["-price", "name"]`.
    ///
    /// See [`toggle_sort`](Self::toggle_sort) for an example.
    pub fn sort(self, keys: impl Serialize) -> Self {
        self.set(Setting::Sort.name(), keys)
    }

    /// Sorts by this name alone: reversed if it is the first key now, and otherwise in its `first` direction.
    ///
    /// ```
    /// # use axum_filters::{Direction, Field, FilterConfig, Sort, SortOption};
    /// let stars = SortOption::new("stars").first(Direction::Descending);
    /// let cfg = FilterConfig::builder().field(Field::decimal("stars")).sort(Sort::new([stars])).build()?;
    ///
    /// assert_eq!(cfg.url().toggle_sort("stars").build()?, "/?sort=-stars");
    /// assert_eq!(cfg.url().sort("-stars").toggle_sort("stars").build()?, "/?sort=stars");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn toggle_sort(self, name: &str) -> Self {
        self.with_draft(|draft| {
            let unknown = || {
                FilterError::app(
                    name,
                    Code::UnknownField,
                    "sorting is off; add `sort` to the config",
                )
            };
            let sort = draft.config.schema().sort.as_ref().ok_or_else(unknown)?;
            let named = sort
                .key_from_app(name)
                .map_err(|refusal| FilterError::from_app(refusal.of(name)))?;
            let first = draft
                .state
                .sort
                .first()
                .or(sort.default.first())
                .filter(|first| first.option == named.option);
            let direction =
                first.map_or(sort.option(named).first, |first| first.direction.reversed());
            draft.state.sort = [SortKey { direction, ..named }].into_iter().collect();
            draft.state.start = PageStart::FIRST;
            Ok(())
        })
    }

    /// Sets the part of the path before the filters, such as `/de/search`. It replaces the
    /// request's base or the config's `route`.
    ///
    /// See [`FilterUrl`] for an example.
    pub fn base(mut self, base: &str) -> Self {
        self.options.get_or_insert_default().base = Some(safe_base(base));
        self
    }

    /// Makes the link absolute, with an origin such as `https://example.com`.
    ///
    /// Take the origin from the app's own settings, because the visitor controls the `Host` header.
    ///
    /// See [`FilterUrl`] for an example.
    pub fn origin(mut self, origin: &str) -> Self {
        let origin = origin.trim_end_matches('/');
        let parts = origin
            .parse::<http::Uri>()
            .ok()
            .and_then(|uri| Some(format!("{}://{}", uri.scheme()?, uri.authority()?)));
        if !parts.is_some_and(|parts| parts.eq_ignore_ascii_case(origin)) {
            let detail = format!(
                "{} is not an origin; expected a scheme and a host, as `https://example.com`",
                Echo(origin)
            );
            return self.with_draft(|_| Err(FilterError::app("", Code::InvalidValue, detail)));
        }
        self.options.get_or_insert_default().origin = origin.into();
        self
    }

    /// Ends the link with `#` and this text, such as `results` to scroll to that element. Browsers
    /// do not send the fragment to the server.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("size").many()).build()?;
    /// assert_eq!(cfg.url().add("size", 42).fragment("results").build()?, "/?size=42#results");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fragment(mut self, fragment: &str) -> Self {
        self.options.get_or_insert_default().fragment =
            fragment.strip_prefix('#').unwrap_or(fragment).into();
        self
    }

    /// Removes this range of the expression's ANDed parts.
    pub(crate) fn without_terms(self, terms: std::ops::Range<usize>) -> Self {
        self.with_draft(|draft| {
            draft.state.disown_defaults(draft.config.schema());
            draft.state.terms.drain(terms);
            draft.state.start = PageStart::FIRST;
            Ok(())
        })
    }

    /// Leaves out the undeclared parameters that `unknown = "keep"` carries along, as the URL of
    /// `rel="canonical"` must.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Unknown};
    /// let cfg = FilterConfig::builder().field(Field::text("q")).unknown(Unknown::Keep).build()?;
    /// let filters = cfg.parse("/?q=boot&ref=mail")?;
    ///
    /// assert_eq!(filters.url().build()?, "/?q=boot&ref=mail");
    /// assert_eq!(filters.url().canonical().build()?, "/?q=boot");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn canonical(mut self) -> Self {
        self.options.get_or_insert_default().drops_undeclared = true;
        self
    }

    pub(crate) fn edit_each(self, edit: Edit, values: Result<Input, FilterError>) -> Self {
        match values {
            Ok(Input::Map(mut entries)) => {
                // The page goes last, since the other edits would reset it.
                entries.sort_by_key(|(name, _)| {
                    self.from
                        .schema()
                        .setting(name)
                        .is_some_and(Setting::is_page_start)
                });
                let start = self.with_draft(|draft| {
                    draft.state.start = PageStart::FIRST;
                    Ok(())
                });
                entries
                    .into_iter()
                    .fold(start, |url, (name, value)| url.edit(edit, &name, Ok(value)))
            }
            Ok(Input::Null) => self.edit_each(edit, Ok(Input::Map(Vec::new()))),
            Ok(_) => self.with_draft(|_| {
                Err(FilterError::app(
                    "",
                    Code::InvalidValue,
                    "expected a map or a struct of names and values",
                ))
            }),
            Err(error) => self.with_draft(|_| Err(error)),
        }
    }

    #[inline]
    pub(crate) fn edit(
        mut self,
        edit: Edit,
        name: &str,
        value: Result<Input, FilterError>,
    ) -> Self {
        if let (Change::Page(_), Ok(input)) = (&self.change, &value)
            && self.change_alone(edit, name, input)
        {
            return self;
        }
        self.with_draft(|draft| {
            draft.state.start = PageStart::FIRST;
            draft.edit(edit, name, &value?)
        })
    }

    /// Stores the edit as a change to one field. False if the edit needs a copy of the state, or is
    /// an error.
    #[inline]
    fn change_alone(&mut self, edit: Edit, name: &str, input: &Input) -> bool {
        let schema = self.from.schema();
        let may_splice =
            !matches!(edit, Edit::Reset | Edit::Fill) && !self.from.config().has_after_hooks();
        let field = schema.by_name.get(name).map(|id| schema.field(id));
        let Some(field) = field.filter(|field| may_splice && field.is_independent && !field.hidden)
        else {
            return false;
        };
        self.change = Change::Field(field.id, edit, None);
        let Change::Field(.., item) = &mut self.change else {
            return false;
        };
        let is_read = field
            .input_into(item, input, self.from.view().calendar())
            .is_ok();
        if !is_read {
            self.change = Change::Page(PageStart::FIRST);
        }
        is_read
    }

    fn with_draft(mut self, change: impl FnOnce(&mut Draft) -> Result<(), FilterError>) -> Self {
        let changed = self
            .take_draft()
            .and_then(|mut draft| change(&mut draft).map(|()| draft));
        self.change = changed.map_or_else(Change::Failed, Change::Many);
        self
    }

    pub(super) fn take_draft(&mut self) -> Result<Box<Draft>, FilterError> {
        let copy = |start| {
            let mut draft = Box::new(Draft {
                config: self.from.config().clone(),
                state: self.from.state().clone(),
            });
            draft.state.start = start;
            draft
        };
        match std::mem::replace(&mut self.change, Change::Page(PageStart::FIRST)) {
            Change::Page(start) => Ok(copy(start)),
            Change::Field(field, edit, item) => {
                let mut draft = copy(PageStart::FIRST);
                draft.state.change(
                    self.from.schema().field(field),
                    &field.into(),
                    edit,
                    item.as_slice(),
                );
                Ok(draft)
            }
            Change::Many(draft) => Ok(draft),
            Change::Failed(error) => Err(error),
        }
    }
}
