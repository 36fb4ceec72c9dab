use std::sync::Arc;

use serde::Deserialize;

use super::hook::{After, Before, Hook};
use super::{CustomOperator, Field, Indexing, Invalid, Limits, ListStyle, Paging, PathStyle, Positional};
use super::{Scope, Sort, Syntax, Unknown, short, strings};
use crate::error::{ConfigError, suggestion};
use crate::{Draft, FilterConfig, FilterError, Pairs, RawUrl};

/// A config that is not yet checked. Start with [`FilterConfig::builder`], or with
/// [`from_file`](Self::from_file) to add what only Rust can say to a config file.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct FilterConfigBuilder {
    pub(crate) route: Option<String>,
    pub(crate) fields: Vec<Field>,
    #[serde(default)]
    pub(crate) path: Vec<String>,
    #[serde(default)]
    pub(crate) path_style: PathStyle,
    #[serde(default, deserialize_with = "short::entries")]
    pub(crate) positional: Vec<Positional>,
    #[serde(default)]
    pub(crate) list_style: ListStyle,
    pub(crate) sort: Option<Sort>,
    pub(crate) paging: Option<Paging>,
    pub(crate) key: Option<String>,
    pub(crate) select: Option<Vec<String>>,
    pub(crate) include: Option<Vec<String>>,
    #[serde(default)]
    pub(crate) syntaxes: Vec<Syntax>,
    pub(crate) pairs: Option<Pairs>,
    #[serde(default)]
    pub(crate) scopes: Vec<Scope>,
    #[serde(default)]
    pub(crate) same_item: Vec<String>,
    #[serde(default)]
    pub(crate) unknown: Unknown,
    #[serde(default)]
    pub(crate) invalid: Invalid,
    #[serde(default)]
    pub(crate) redirect: bool,
    pub(crate) time_zone: Option<String>,
    #[serde(default)]
    pub(crate) limits: Limits,
    pub(crate) index: Option<Indexing>,
    #[serde(skip)]
    pub(crate) operators: Vec<CustomOperator>,
    #[serde(skip)]
    pub(crate) before: Vec<Before>,
    #[serde(skip)]
    pub(crate) after: Vec<After>,
    /// The first call that could not be carried out, for `build` to report.
    #[serde(skip)]
    mistake: Option<ConfigError>,
}

impl FilterConfigBuilder {
    /// The route before the tail, as `/search`. The layer then leaves all other routes alone.
    pub fn route(self, route: impl Into<String>) -> Self {
        Self { route: Some(route.into()), ..self }
    }

    /// Adds a field.
    pub fn field(mut self, field: Field) -> Self {
        self.fields.push(field);
        self
    }

    /// Changes a field that is there already: to give it choices from a database, say.
    pub fn change_field(mut self, name: &str, change: impl FnOnce(Field) -> Field) -> Self {
        if let Some(index) = self.position_of(name) {
            let field = change(self.fields.remove(index));
            self.fields.insert(index, field);
        }
        self
    }

    /// Drops a field, and its place in `path`, `positional`, `sort`, `select` and `index`.
    pub fn without_field(mut self, name: &str) -> Self {
        let Some(index) = self.position_of(name) else { return self };
        drop(self.fields.remove(index));
        self.positional.retain(|position| position.field != name);
        let lists = [Some(&mut self.path), self.select.as_mut(), self.index.as_mut().map(|index| &mut index.fields)];
        lists.into_iter().flatten().for_each(|names| names.retain(|other| other != name));
        if let Some(sort) = &mut self.sort {
            let before = sort.fields.len();
            sort.fields.retain(|option| option.name != name || option.custom || !option.by.is_empty());
            if sort.fields.len() < before {
                sort.default.retain(|key| key.trim_start_matches('-') != name);
            }
        }
        self
    }

    fn position_of(&mut self, name: &str) -> Option<usize> {
        let position = self.fields.iter().position(|field| field.name == name);
        if position.is_none() {
            let hint = suggestion(name, self.fields.iter().map(|field| field.name.as_str()));
            self.mistake.get_or_insert(ConfigError::field(name, format!("there is no such field to change; {hint}")));
        }
        position
    }

    /// The names that go into the path, in order. `sort`, `page` and `per_page` may be among them.
    pub fn path(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { path: strings(names), ..self }
    }

    /// How fields are written in the path.
    pub fn path_style(self, path_style: PathStyle) -> Self {
        Self { path_style, ..self }
    }

    /// The leading segments that have no prefix, in order: fields' names, or [`Positional`]s.
    pub fn positional(self, positions: impl IntoIterator<Item = impl Into<Positional>>) -> Self {
        Self { positional: positions.into_iter().map(Into::into).collect(), ..self }
    }

    /// How lists are written in the query.
    pub fn list_style(self, list_style: ListStyle) -> Self {
        Self { list_style, ..self }
    }

    /// Turns sorting on.
    pub fn sort(self, sort: Sort) -> Self {
        Self { sort: Some(sort), ..self }
    }

    /// Turns paging on.
    pub fn paging(self, paging: Paging) -> Self {
        Self { paging: Some(paging), ..self }
    }

    /// The unique column that ends every ordering. The default is `id`.
    pub fn key(self, column: impl Into<String>) -> Self {
        Self { key: Some(column.into()), ..self }
    }

    /// The names that `select=` (or `fields=`) may ask for.
    pub fn select(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { select: Some(strings(names)), ..self }
    }

    /// The dotted paths that `include=` (or `includes=`, `joins=`) may ask for.
    pub fn include(self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { include: Some(strings(paths)), ..self }
    }

    /// The further query syntaxes that are read.
    pub fn syntaxes(self, syntaxes: impl IntoIterator<Item = Syntax>) -> Self {
        Self { syntaxes: syntaxes.into_iter().collect(), ..self }
    }

    /// Another key or other separators for [`Syntax::Pairs`].
    pub fn pairs(self, pairs: Pairs) -> Self {
        Self { pairs: Some(pairs), ..self }
    }

    /// Adds a condition that an expression may call.
    pub fn scope(mut self, scope: Scope) -> Self {
        self.scopes.push(scope);
        self
    }

    /// Adds an operator.
    pub fn operator(mut self, operator: CustomOperator) -> Self {
        self.operators.push(operator);
        self
    }

    /// Paths whose fields must be met by one and the same item. With `["variants"]` and the
    /// columns `variants.color` and `variants.size`, red and XL means one variant that is both.
    ///
    /// It joins the fields' plain values. An expression says so itself, as `variants[…]`.
    pub fn same_item(self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { same_item: strings(paths), ..self }
    }

    /// What becomes of undeclared query keys.
    pub fn unknown(self, unknown: Unknown) -> Self {
        Self { unknown, ..self }
    }

    /// What becomes of bad values in the query.
    pub fn invalid(self, invalid: Invalid) -> Self {
        Self { invalid, ..self }
    }

    /// Whether the layer sends a 301 to the canonical path. Needs [`route`](Self::route).
    pub fn redirect(self, redirect: bool) -> Self {
        Self { redirect, ..self }
    }

    /// The IANA zone of datetimes that name none. Any but `UTC` needs the `time-zones` feature.
    pub fn time_zone(self, name: impl Into<String>) -> Self {
        Self { time_zone: Some(name.into()), ..self }
    }

    /// Bounds on the work that one request can ask for.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Which URLs deserve a place in a search engine's index. Without it, all do.
    pub fn index(self, index: Indexing) -> Self {
        Self { index: Some(index), ..self }
    }

    /// Adds a hook that may rewrite a URL or a payload before it is read. See [`RawUrl`].
    pub fn before_resolve(
        mut self,
        hook: impl Fn(&mut RawUrl) -> Result<(), FilterError> + Send + Sync + 'static,
    ) -> Self {
        self.before.push(Hook(Arc::new(hook)));
        self
    }

    /// Adds a hook that may change or refuse the typed values. See [`Draft`].
    ///
    /// It also runs before an edited URL is written, so it must leave its own result unchanged.
    pub fn after_resolve(
        mut self,
        hook: impl Fn(&mut Draft) -> Result<(), FilterError> + Send + Sync + 'static,
    ) -> Self {
        self.after.push(Hook(Arc::new(hook)));
        self
    }

    /// Checks the config. After this, nothing in it can fail a request.
    pub fn build(self) -> Result<FilterConfig, ConfigError> {
        match self.mistake {
            Some(mistake) => Err(mistake),
            None => FilterConfig::compile(self),
        }
    }
}
