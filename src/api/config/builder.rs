use std::sync::Arc;

use serde::Deserialize;

use super::compiled::Compiled;
use crate::api::{Draft, FilterConfig};
use crate::error::{ConfigError, FilterError, suggestion};
use crate::schema::stated::{
    CustomOperator, Field, Hook, Indexing, Invalid, Limits, ListStyle, Paging, PathStyle,
    Positional, Scope, Sort, Stated, Syntax, Unknown, strings,
};
use crate::syntax::pairs::Pairs;
use crate::url::RawUrl;

type Before = Hook<dyn Fn(&mut RawUrl) -> Result<(), FilterError> + Send + Sync>;
type After = Hook<dyn Fn(&mut Draft) -> Result<(), FilterError> + Send + Sync>;

/// Builds a config, which is checked at the end. Start with [`FilterConfig::builder`], or with
/// [`from_file`](Self::from_file) to add Rust-only settings to a config file.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(transparent)]
#[must_use]
pub struct FilterConfigBuilder {
    pub(super) stated: Stated,
    #[serde(skip)]
    pub(super) before: Vec<Before>,
    #[serde(skip)]
    pub(in crate::api) after: Vec<After>,
    #[serde(skip)]
    pub(super) read_as: Vec<super::structs::ReadAs>,
    /// The first call that could not be carried out, for `build` to report.
    #[serde(skip)]
    pub(super) mistake: Option<ConfigError>,
}

impl FilterConfigBuilder {
    /// Sets the route: the part of the path before the filters, such as `/search`. The layer then
    /// ignores all other routes.
    ///
    /// See [`path`](Self::path) for an example.
    pub fn route(mut self, route: impl Into<String>) -> Self {
        self.stated.route = Some(route.into());
        self
    }

    /// Adds a field.
    ///
    /// See [`Field`] for an example.
    pub fn field(mut self, field: Field) -> Self {
        self.stated.fields.push(field);
        self
    }

    /// Changes an existing field, for example to give it choices from a database.
    ///
    /// See [`FilterConfig::extend`] for an example.
    pub fn change_field(mut self, name: &str, change: impl FnOnce(Field) -> Field) -> Self {
        if let Some(index) = self.position_of(name) {
            let field = change(self.stated.fields.remove(index));
            self.stated.fields.insert(index, field);
        }
        self
    }

    /// Removes a field, and removes its name from `path`, `positional`, `sort`, `select` and
    /// `index`.
    ///
    /// See [`FilterConfig::extend`] for an example.
    pub fn without_field(mut self, name: &str) -> Self {
        let Some(index) = self.position_of(name) else {
            return self;
        };
        drop(self.stated.fields.remove(index));
        self.stated
            .positional
            .retain(|position| position.field != name);
        let lists = [
            Some(&mut self.stated.path),
            self.stated.select.as_mut(),
            self.stated.index.as_mut().map(|index| &mut index.fields),
        ];
        lists
            .into_iter()
            .flatten()
            .for_each(|names| names.retain(|other| other != name));
        if let Some(sort) = &mut self.stated.sort {
            let before = sort.fields.len();
            sort.fields.retain(|option| {
                option.name != name
                    || option.custom
                    || option.search.is_some()
                    || !option.by.is_empty()
            });
            if sort.fields.len() < before {
                sort.default
                    .retain(|key| key.trim_start_matches('-') != name);
            }
        }
        self
    }

    fn position_of(&mut self, name: &str) -> Option<usize> {
        let position = self
            .stated
            .fields
            .iter()
            .position(|field| field.name == name);
        if position.is_none() {
            let hint = suggestion(
                name,
                self.stated.fields.iter().map(|field| field.name.as_str()),
            );
            self.mistake.get_or_insert(ConfigError::field(
                name,
                format!("there is no such field to change; {hint}"),
            ));
        }
        position
    }

    /// The names that go into the path, in order. `sort`, `page` and `per_page` may be among them.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, PathStyle};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .route("/search")
    ///     .field(Field::text("category"))
    ///     .field(Field::text("color").many())
    ///     .positional(["category"])
    ///     .path(["color"])
    ///     .build()?;
    /// let values = json!({"category": "hats", "color": ["red", "teal"]});
    /// assert_eq!(cfg.url_for(&values)?, "/search/hats/color-red/color-teal");
    ///
    /// let compact = cfg.extend().path_style(PathStyle::Compact).build()?;
    /// assert_eq!(compact.url_for(&values)?, "/search/hats/color:red,teal");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn path(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stated.path = strings(names);
        self
    }

    /// How fields are written in the path.
    ///
    /// See [`path`](Self::path) for an example.
    pub fn path_style(mut self, path_style: PathStyle) -> Self {
        self.stated.path_style = path_style;
        self
    }

    /// Sets the leading path segments that have no prefix, in order. Each is a field name or a
    /// [`Positional`].
    ///
    /// See [`path`](Self::path) for an example.
    pub fn positional(
        mut self,
        positions: impl IntoIterator<Item = impl Into<Positional>>,
    ) -> Self {
        self.stated.positional = positions.into_iter().map(Into::into).collect();
        self
    }

    /// How lists are written in the query.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, ListStyle};
    /// let cfg = FilterConfig::builder().field(Field::integer("id").many()).list_style(ListStyle::Comma).build()?;
    /// assert_eq!(cfg.parse("/?id=2&id=1")?.canonical()?, "/?id=1,2");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn list_style(mut self, list_style: ListStyle) -> Self {
        self.stated.list_style = list_style;
        self
    }

    /// Turns sorting on.
    ///
    /// See [`Sort`] for an example.
    pub fn sort(mut self, sort: Sort) -> Self {
        self.stated.sort = Some(sort);
        self
    }

    /// Turns paging on.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Paging};
    /// let cfg = FilterConfig::builder().field(Field::text("q")).paging(Paging::new(20)).build()?;
    ///
    /// let filters = cfg.parse("/?page=3")?;
    /// assert_eq!((filters.page(), filters.limit(), filters.offset()), (3, Some(20), 40));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn paging(mut self, paging: Paging) -> Self {
        self.stated.paging = Some(paging);
        self
    }

    /// The unique column that ends every ordering. The default is `id`, or the primary key of a table that has read the catalog.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::text("isbn")).key("isbn").build()?;
    /// let rows = [json!({"isbn": "b"}), json!({"isbn": "a"})];
    ///
    /// assert_eq!(cfg.parse("/")?.apply(&rows)?.rows(), [&rows[1], &rows[0]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn key(self, column: impl Into<String>) -> Self {
        self.keys([column])
    }

    /// Sets a composite [`key`](Self::key): several columns that are unique together and end every
    /// ordering.
    ///
    /// See [`key`](Self::key) for an example.
    pub fn keys(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stated.key = Some(strings(columns));
        self
    }

    /// The names that `select=` (or `fields=`) may ask for.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::text("title")).select(["title"]).include(["author"]).build()?;
    ///
    /// let filters = cfg.parse("/?fields=title&include=author")?;
    /// assert_eq!((filters.select(), filters.include()), (vec!["title"], vec!["author"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn select(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stated.select = Some(strings(names));
        self
    }

    /// The dotted paths that `include=` (or `includes=`, `joins=`) may ask for.
    ///
    /// See [`select`](Self::select) for an example.
    pub fn include(mut self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stated.include = Some(strings(paths));
        self
    }

    /// Sets which additional query syntaxes are accepted.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Scope, Syntax};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("stock"))
    ///     .syntaxes([Syntax::Operators, Syntax::Expression])
    ///     .scope(Scope::new("available").means("stock gt 0"))
    ///     .build()?;
    ///
    /// assert_eq!(cfg.parse("/?stock[gt]=0")?.condition(), cfg.parse("/?filter=available()")?.condition());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn syntaxes(mut self, syntaxes: impl IntoIterator<Item = Syntax>) -> Self {
        self.stated.syntaxes = syntaxes.into_iter().collect();
        self
    }

    /// Sets a custom key or custom separators for [`Syntax::Pairs`].
    pub fn pairs(mut self, pairs: Pairs) -> Self {
        self.stated.pairs = Some(pairs);
        self
    }

    /// Adds a condition that an expression may call.
    ///
    /// See [`syntaxes`](Self::syntaxes) for an example.
    pub fn scope(mut self, scope: Scope) -> Self {
        self.stated.scopes.push(scope);
        self
    }

    /// Adds a custom operator.
    ///
    /// See [`Memory::scope`](crate::Memory::scope) for an example.
    pub fn operator(mut self, operator: CustomOperator) -> Self {
        self.stated.operators.push(operator);
        self
    }

    /// Lists the paths whose fields must all match on the same item. With `["variants"]` and the
    /// columns `variants.color` and `variants.size`, red and XL means one variant that is both.
    ///
    /// This applies to the fields' plain values. An expression asks for the same item explicitly,
    /// with `variants[…]`.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::text("color").column("variants.color"))
    ///     .field(Field::text("size").column("variants.size"))
    ///     .same_item(["variants"])
    ///     .build()?;
    /// let rows = [json!({"variants": [{"color": "red", "size": "s"}, {"color": "teal", "size": "xl"}]})];
    ///
    /// assert_eq!(cfg.parse("/?color=red&size=s")?.apply(&rows)?.total(), 1);
    /// assert_eq!(cfg.parse("/?color=red&size=xl")?.apply(&rows)?.total(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn same_item(mut self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.stated.same_item = strings(paths);
        self
    }

    /// Sets how undeclared query keys are handled.
    ///
    /// See [`invalid`](Self::invalid) for an example.
    pub fn unknown(mut self, unknown: Unknown) -> Self {
        self.stated.unknown = unknown;
        self
    }

    /// Sets how invalid values in the query are handled.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Invalid, Unknown};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("size"))
    ///     .invalid(Invalid::Ignore)
    ///     .unknown(Unknown::Reject)
    ///     .build()?;
    ///
    /// assert_eq!(cfg.parse("/?size=big")?.warnings().len(), 1);
    /// assert_eq!(cfg.parse("/?siez=42").unwrap_err().status(), 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn invalid(mut self, invalid: Invalid) -> Self {
        self.stated.invalid = invalid;
        self
    }

    /// Whether the layer sends a 301 to the canonical path. Needs [`route`](Self::route).
    ///
    /// See [the crate](crate) for an example.
    pub fn redirect(mut self, redirect: bool) -> Self {
        self.stated.redirect = redirect;
        self
    }

    /// Sets the IANA time zone for datetimes that specify none. Any zone other than `UTC` needs the
    /// `time-zones` feature.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # if cfg!(not(feature = "time-zones")) { return Ok(()) }
    /// let cfg = FilterConfig::builder().field(Field::datetime("at")).time_zone("Asia/Tokyo").build()?;
    /// assert_eq!(cfg.parse("/?at=2024-03-15T09:00")?.canonical()?, "/?at=2024-03-15T00:00:00Z");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn time_zone(mut self, name: impl Into<String>) -> Self {
        self.stated.time_zone = Some(name.into());
        self
    }

    /// Replaces the system clock that `today` and `now` use. The clock is read once for each URL.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::date("day")).clock(|| std::time::UNIX_EPOCH).build()?;
    /// assert_eq!(cfg.parse("/?day=today-1d")?.get::<String>("day")?.unwrap(), "1969-12-31");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clock(
        mut self,
        clock: impl Fn() -> std::time::SystemTime + Send + Sync + 'static,
    ) -> Self {
        self.stated.clock = Some(Hook(Arc::new(clock)));
        self
    }

    /// Bounds on the work that one request can ask for.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Limits};
    /// let cfg = FilterConfig::builder()
    ///     .field(Field::integer("id").many())
    ///     .limits(Limits::default().values(2))
    ///     .build()?;
    /// assert_eq!(cfg.parse("/?id=1,2,3").unwrap_err().status(), 400);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn limits(mut self, limits: Limits) -> Self {
        self.stated.limits = limits;
        self
    }

    /// Sets which URLs search engines should index. By default all URLs are indexable.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Indexing};
    /// let cfg = FilterConfig::builder().field(Field::text("color").many()).index(Indexing::new(["color"])).build()?;
    ///
    /// assert!(cfg.parse("/?color=red")?.is_indexable());
    /// assert!(!cfg.parse("/?color=red&color=teal")?.is_indexable());
    /// assert!(cfg.parse("/?color=red")?.url().add("color", "teal").link()?.nofollow);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn index(mut self, index: Indexing) -> Self {
        self.stated.index = Some(index);
        self
    }

    /// Adds a hook that may rewrite a URL or a payload before it is read. See [`RawUrl`].
    pub fn before_resolve(
        mut self,
        hook: impl Fn(&mut RawUrl) -> Result<(), FilterError> + Send + Sync + 'static,
    ) -> Self {
        self.before.push(Hook(Arc::new(hook)));
        self
    }

    /// Adds a hook that may change or reject the typed values. See [`Draft`].
    ///
    /// The hook also runs before an edited URL is written, so it must be idempotent.
    pub fn after_resolve(
        mut self,
        hook: impl Fn(&mut Draft) -> Result<(), FilterError> + Send + Sync + 'static,
    ) -> Self {
        self.after.push(Hook(Arc::new(hook)));
        self
    }

    /// Checks and builds the config. After this, nothing in the config can fail a request.
    ///
    /// # Errors
    ///
    /// Returns the first error in the config, with its location and how to fix it.
    pub fn build(self) -> Result<FilterConfig, ConfigError> {
        if let Some(mistake) = self.mistake {
            return Err(mistake);
        }
        let compiled = Compiled::new(self, super::ConfigId::next())?;
        for (_, check) in &compiled.builder.read_as {
            check(&compiled.whole().schema)?;
        }
        Ok(FilterConfig {
            compiled: Arc::new(compiled),
            binding: None,
        })
    }
}
