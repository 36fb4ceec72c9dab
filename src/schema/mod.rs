//! A config that has been checked, with its names in tables.

mod build;
mod choices;
mod describe;
mod field;
mod field_build;
mod layout;
mod links;
mod read_value;
mod sort;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

pub(crate) use build::is_parameter;
pub use describe::{ChoiceDescription, Description, FieldDescription, PagingDescription, ScopeDescription};
pub use describe::{LimitsDescription, SortDescription, SortOptionDescription};
pub(crate) use field::{FieldDef, FieldId, Target};
pub(crate) use layout::{Key, Layout, Position, Slot, Spot};
pub(crate) use read_value::conflict;
pub(crate) use sort::{SortDef, SortKey, SortKeys, SortOptionDef};

use crate::Pairs;
use crate::config::{FilterConfigBuilder, Limits, Paging};
use crate::error::{Code, ConfigError, Echo, FilterError, Refusal, suggestion};
use crate::expr::Expr;
use crate::names::{Exact, Names};
use crate::text::Text;
use crate::value::{ValueType, Zone};

/// What the URLs of one list page can say, and how they are written. It clones in constant time.
///
/// Build one in Rust, or load it from TOML or JSON. Every mistake in it is a [`ConfigError`] then,
/// and none is left for a request to find.
///
/// ```
/// use axum_filters::{Field, FilterConfig};
/// use serde_json::json;
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color").many())
///     .field(Field::text("q"))
///     .path(["color"])
///     .build()?;
///
/// let filters = cfg.parse("/search/color-red?q=boot")?;
/// assert_eq!(filters.get("q")?, Some("boot"));
/// assert_eq!(cfg.url_for(&json!({"color": ["red", "black"]}))?, "/search/color-black/color-red");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct FilterConfig(pub(crate) Arc<Schema>);

impl FilterConfig {
    /// Starts an empty config.
    pub fn builder() -> FilterConfigBuilder {
        FilterConfigBuilder::default()
    }

    /// Starts a config that is a copy of this one, to add to or drop from.
    pub fn extend(&self) -> FilterConfigBuilder {
        self.0.source.clone()
    }

    /// Reads and checks a config in JSON.
    pub fn from_json(text: &str) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_json(text)?.build()
    }

    /// Reads and checks a config in TOML. Needs the `toml` feature.
    #[cfg(feature = "toml")]
    pub fn from_toml(text: &str) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_toml(text)?.build()
    }

    /// Reads and checks a `.json` or `.toml` file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_file(&path)?.build().map_err(|error| ConfigError::in_file(path.as_ref(), &error))
    }

    /// The route before the tail, as `/search`.
    pub fn route(&self) -> Option<&str> {
        self.0.route.as_deref().map(|route| if route.is_empty() { "/" } else { route })
    }

    /// The unique column that ends every ordering.
    pub fn key(&self) -> &str {
        &self.0.key
    }

    pub(crate) fn compile(source: FilterConfigBuilder) -> Result<Self, ConfigError> {
        build::schema(source).map(|schema| Self(Arc::new(schema)))
    }
}

impl<'de> Deserialize<'de> for FilterConfig {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        FilterConfigBuilder::deserialize(deserializer)?.build().map_err(serde::de::Error::custom)
    }
}

impl fmt::Debug for FilterConfig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self.0.fields.iter().map(|field| &field.name).collect();
        f.debug_struct("FilterConfig").field("route", &self.route()).field("fields", &fields).finish_non_exhaustive()
    }
}

pub(crate) struct Schema {
    pub source: FilterConfigBuilder,
    /// With no trailing slash, so the root is empty.
    pub route: Option<Text>,
    /// The base of links outside a request. `None` where the route has a parameter.
    pub fixed_base: Option<Text>,
    pub fields: Vec<FieldDef>,
    pub by_name: Exact<FieldId>,
    pub families: Vec<FieldId>,
    /// The fields with a default, `when` or `required`, each after those it depends on.
    pub ruled: Vec<FieldId>,
    /// Whether any `means` uses another field's value.
    pub has_needs: bool,
    pub layout: Layout,
    pub sort: Option<SortDef>,
    pub select: Option<NameList>,
    pub include: Option<NameList>,
    pub syntaxes: Syntaxes,
    pub scopes: Vec<ScopeDef>,
    pub scope_names: Names<usize>,
    pub operators: Vec<OperatorDef>,
    pub index: Option<IndexDef>,
    pub key: Text,
    pub zone: Zone,
}

pub(crate) struct Syntaxes {
    pub operators: bool,
    pub nested: bool,
    pub expression: bool,
    pub binding: bool,
    pub pairs: Option<Pairs>,
}

impl Syntaxes {
    /// Whether a URL can say more than the fields' values.
    pub(crate) fn has_terms(&self) -> bool {
        self.operators || self.expression
    }
}

/// The names that `select` or `include` allows, sorted.
pub(crate) struct NameList {
    pub names: Vec<Text>,
    pub lookup: Names<usize>,
}

impl NameList {
    pub(crate) fn find(&self, name: &str) -> Result<usize, Refusal> {
        self.lookup.get(name).ok_or_else(|| unknown_name("allowed here", name, self.names.iter().map(Text::as_str)))
    }
}

pub(crate) struct ScopeDef {
    pub name: Text,
    pub args: Vec<ValueType>,
    pub means: Option<Expr>,
    /// The fields whose values `means` uses.
    pub needs: Vec<FieldId>,
}

pub(crate) struct OperatorDef {
    pub name: Text,
    pub suits: ValueType,
    pub operand: ValueType,
    pub means: Option<Expr>,
}

pub(crate) struct IndexDef {
    pub fields: Vec<FieldId>,
    pub max_values: usize,
    pub max_per_field: usize,
}

#[cold]
pub(crate) fn unknown_name<'a>(what: &str, name: &str, names: impl IntoIterator<Item = &'a str> + Clone) -> Refusal {
    Refusal::new(Code::UnknownField, format!("{} is not {what}; {}", Echo(name), suggestion(name, names)))
}

impl Schema {
    #[inline]
    pub(crate) fn field(&self, id: FieldId) -> &FieldDef {
        &self.fields[id.index()]
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.source.limits
    }

    #[inline]
    pub(crate) fn paging(&self) -> Option<&Paging> {
        self.source.paging.as_ref()
    }

    pub(crate) fn visible(&self) -> impl Iterator<Item = &FieldDef> + Clone {
        self.fields.iter().filter(|field| !field.hidden)
    }

    /// A field, or one key of a family, by the app's name. Hidden fields count.
    #[inline]
    pub(crate) fn by_app_name(&self, name: &str) -> Result<Target, Refusal> {
        if let Some(field) = self.by_name.get(name) {
            return Ok(Target { field, key: None });
        }
        let member = name.rsplit_once('.').and_then(|(family, key)| Some((self.by_name.get(family)?, key)));
        match member {
            Some((family, key)) if self.field(family).family => Target::member(family, key),
            _ => Err(unknown_name("a field", name, self.visible().map(|field| field.name.as_str()))),
        }
    }

    /// As [`Self::by_app_name`], where an unknown name is the app's mistake.
    #[inline]
    pub(crate) fn declared(&self, name: &str) -> Result<Target, FilterError> {
        self.by_app_name(name).map_err(|refusal| FilterError::from_app(refusal.of(name)))
    }

    /// As [`Self::declared`], for the fields that can have a value.
    #[inline]
    pub(crate) fn valued(&self, name: &str) -> Result<Target, FilterError> {
        match self.declared(name)? {
            target if self.field(target.field).hidden => {
                Err(FilterError::app(name, Code::UnknownField, format!("`{name}` is hidden, so it has no value")))
            }
            target => Ok(target),
        }
    }

    /// `spec.fabric` or `spec_fabric`, where `spec` is the URL name of a family. The longest wins.
    pub(crate) fn family_member<'a>(&self, name: &'a str) -> Option<(FieldId, &'a str)> {
        if self.families.is_empty() {
            return None;
        }
        let cuts = name.match_indices(['.', '_']).take(self.layout.most_name_parts);
        cuts.filter_map(|(at, _)| match self.layout.keys.get(&name[..at])? {
            Key::Field(field) if self.field(field).family => Some((field, &name[at + 1..])),
            _ => None,
        })
        .last()
    }

    /// A field, or one key of a family, by its name in URLs.
    #[inline]
    pub(crate) fn by_url_name(&self, name: &str) -> Option<Result<Target, Refusal>> {
        match self.layout.keys.get(name) {
            Some(Key::Field(field)) => Some(Ok(Target { field, key: None })),
            _ => self.family_member(name).map(|(family, key)| Target::member(family, key)),
        }
    }

    #[cold]
    pub(crate) fn unknown_url_name(&self, name: &str) -> Refusal {
        unknown_name("a field", name, self.visible().map(|field| field.spot.url.as_str()))
    }
}
