//! A config: `stated` as the app gives it, and a `Schema` once `build` has checked and indexed it.

mod app_fields;
mod build;
mod choices;
pub(crate) mod expr;
mod field;
mod interval;
mod layout;
mod read_value;
mod setting;
mod sort;
pub(crate) mod stated;
mod value_positions;

pub(crate) use choices::MAX_TREE_DEPTH;
pub(crate) use choices::{ChoiceDef, Choices};
pub(crate) use field::{ColumnFilter, Derivation, FieldDef, FieldId, LookupDef, Target};
pub(crate) use interval::{BarSpan, Interval};
pub(crate) use layout::{
    Key, Layout, Parameter, Placement, Position, escaped_route, is_route_parameter,
};
pub(crate) use read_value::conflict;
pub(crate) use setting::Setting;
pub(crate) use sort::{SortBy, SortDef, SortKey, SortKeys, SortOptionDef};

use self::expr::Expr;
use self::stated::{Invalid, Limits, ListStyle, Paging, PathStyle, Unknown};
use crate::error::{Code, Echo, FilterError, Refusal, suggestion};
use crate::schema::stated::Total;
use crate::syntax::pairs::Pairs;
use crate::value::names::{Exact, Names};
use crate::value::{Calendar, Now, Text, TimeSource, Value, ValueType};

pub(crate) struct Schema {
    /// With no trailing slash, so the root is empty.
    pub route: Option<Text>,
    /// The base of links outside a request. `None` where the route has a parameter.
    pub fixed_base: Option<Text>,
    pub fields: Vec<FieldDef>,
    pub by_name: Exact<FieldId>,
    pub families: Vec<FieldId>,
    /// The fields with `from_app`.
    pub app_fields: Vec<FieldId>,
    /// Whether any field has `where`.
    pub has_item_filters: bool,
    /// The fields with `excludes`.
    pub excluders: Vec<FieldId>,
    /// The fields with a default, `when` or `required`, each after its dependencies.
    pub dependency_order: Vec<FieldId>,
    /// Whether any `means` uses another field's value.
    pub has_needs: bool,
    /// Whether a condition can have many more comparisons than its URL has values.
    pub expands: bool,
    pub layout: Layout,
    pub sort: Option<SortDef>,
    pub select: Option<NameList>,
    pub include: Option<NameList>,
    pub syntaxes: Syntaxes,
    pub scopes: Vec<ScopeDef>,
    pub scope_names: Names<usize>,
    pub operators: Vec<OperatorDef>,
    pub index: Option<IndexDef>,
    /// One or more columns.
    pub key: Vec<Text>,
    #[cfg(feature = "sql")]
    pub is_key_stated: bool,
    pub time: TimeSource,
    pub paging: Option<Paging>,
    pub limits: Limits,
    pub path_style: PathStyle,
    pub list_style: ListStyle,
    pub same_item: Vec<String>,
    pub unknown: Unknown,
    pub invalid: Invalid,
    pub redirect: bool,
}

pub(crate) struct Syntaxes {
    pub operators: bool,
    pub nested: bool,
    pub expression: bool,
    pub binding: bool,
    pub suffixes: bool,
    pub json: bool,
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
    /// The names at these indexes. Empty if the list is off.
    pub(crate) fn chosen<'a>(list: &'a Option<Self>, indexes: &[usize]) -> Vec<&'a str> {
        list.iter()
            .flat_map(|list| indexes.iter().map(|index| list.names[*index].as_str()))
            .collect()
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize, Refusal> {
        self.lookup
            .get(name)
            .ok_or_else(|| unknown_name("allowed here", name, self.names.iter().map(Text::as_str)))
    }
}

pub(crate) struct ScopeDef {
    pub name: Text,
    pub args: Vec<ValueType>,
    pub means: Option<Expr>,
    /// The fields of the URL whose values `means` uses.
    pub needs: Vec<FieldId>,
    /// Whether it would reveal a withheld field to this visitor.
    pub is_withheld: bool,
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
pub(crate) fn unknown_name<'a>(
    what: &str,
    name: &str,
    names: impl IntoIterator<Item = &'a str> + Clone,
) -> Refusal {
    Refusal::new(
        Code::UnknownField,
        format!("{} is not {what}; {}", Echo(name), suggestion(name, names)),
    )
}

impl Schema {
    #[inline]
    pub(crate) fn field(&self, id: FieldId) -> &FieldDef {
        &self.fields[id.index()]
    }

    /// The `same_item` path of a field. With `all` it has none, since each value needs an item of its own.
    pub(crate) fn shared_item<'a>(&self, field: &'a FieldDef) -> Option<&'a str> {
        field
            .item_path()
            .filter(|path| !field.all && self.same_item.iter().any(|shared| shared == path))
    }

    /// `owner.` for `owner`, if a field's name starts so.
    pub(crate) fn stem(&self, name: &str) -> Option<&str> {
        let mut starts = self
            .visible()
            .filter_map(|field| field.name.get(..=name.len()));
        starts.find(|start| start.strip_suffix('.') == Some(name))
    }

    #[inline]
    pub(crate) fn calendar<'a>(&'a self, now: &'a Now) -> Calendar<'a> {
        Calendar {
            source: &self.time,
            now,
        }
    }

    #[cfg(feature = "sql")]
    pub(crate) fn choices_of(&self, attribute: &crate::condition::Attribute) -> Option<&Choices> {
        self.field(self.by_name.get(attribute.field())?)
            .choices
            .as_deref()
    }

    /// The `means` of all fields, choices and scopes.
    pub(crate) fn all_means(&self) -> impl Iterator<Item = &Expr> {
        self.fields
            .iter()
            .flat_map(FieldDef::all_means)
            .chain(self.scopes.iter().filter_map(|scope| scope.means.as_ref()))
    }

    /// The values of a field that the `when` of another field names.
    pub(crate) fn values_in_when(&self, field: FieldId) -> impl Iterator<Item = &Value> {
        let dependents = self.dependency_order.iter().map(|id| self.field(*id));
        dependents
            .flat_map(|dependent| &dependent.when)
            .filter(move |(other, _)| *other == field)
            .flat_map(|(_, values)| values)
    }

    /// The column of the field of this name, or else the name itself.
    pub(crate) fn column_named<'a>(&'a self, name: &'a str) -> &'a str {
        let field = self.by_name.get(name).map(|id| self.field(id));
        field
            .filter(|field| field.has_column())
            .map_or(name, |field| &field.column)
    }

    pub(crate) fn total(&self) -> Total {
        self.paging
            .as_ref()
            .map_or(Total::Exact, |paging| paging.total)
    }

    pub(crate) fn visible(&self) -> impl Iterator<Item = &FieldDef> + Clone {
        self.fields.iter().filter(|field| !field.hidden)
    }

    /// The visible field that has this name in URLs. A family's name may be followed by a dot and a
    /// key.
    pub(crate) fn with_url_name(&self, name: &str) -> Option<&FieldDef> {
        self.visible().find(|field| {
            let rest = name.strip_prefix(field.placement.url.as_str());
            rest.is_some_and(|rest| rest.is_empty() || field.family && rest.starts_with('.'))
        })
    }

    /// A field, or one key of a family, by the app's name. Hidden fields count.
    #[inline]
    pub(crate) fn by_app_name(&self, name: &str) -> Result<Target, Refusal> {
        if let Some(field) = self.by_name.get(name) {
            return Ok(Target { field, key: None });
        }
        let member = name
            .rsplit_once('.')
            .and_then(|(family, key)| Some((self.by_name.get(family)?, key)));
        match member {
            Some((family, key)) if self.field(family).family => Target::member(family, key),
            _ => Err(self.unknown_app_name(name)),
        }
    }

    #[cold]
    pub(crate) fn unknown_app_name(&self, name: &str) -> Refusal {
        unknown_name(
            "a field",
            name,
            self.visible().map(|field| field.name.as_str()),
        )
    }

    pub(crate) fn visible_scopes(&self) -> impl Iterator<Item = &ScopeDef> + Clone {
        self.scopes.iter().filter(|scope| !scope.is_withheld)
    }

    /// Like [`Self::by_app_name`], but an unknown name is the app's mistake.
    #[inline]
    pub(crate) fn declared(&self, name: &str) -> Result<Target, FilterError> {
        self.by_app_name(name)
            .map_err(|refusal| FilterError::from_app(refusal.of(name)))
    }

    /// Like [`Self::declared`], but only for fields that can have a value.
    #[inline]
    pub(crate) fn valued(&self, name: &str) -> Result<Target, FilterError> {
        let target = self.declared(name)?;
        match self.field(target.field) {
            field if field.hidden => Err(self.has_no_value(field, name)),
            _ => Ok(target),
        }
    }

    /// Like [`Self::valued`], but a withheld field counts as having no value, so that one handler
    /// serves every visitor.
    #[inline]
    pub(crate) fn readable(&self, name: &str) -> Result<Target, FilterError> {
        let target = self.declared(name)?;
        match self.field(target.field) {
            field if field.hidden && !field.is_withheld => Err(self.has_no_value(field, name)),
            _ => Ok(target),
        }
    }

    /// Reports a field that must be kept secret from visitors as an unknown name.
    pub(crate) fn check_not_secret(&self, name: &str) -> Result<(), FilterError> {
        let field = self.field(self.declared(name)?.field);
        if field.is_secret() {
            Err(self.has_no_value(field, name))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn has_no_value(&self, field: &FieldDef, name: &str) -> FilterError {
        if field.is_secret() {
            return FilterError::from_app(self.unknown_app_name(name).of(name));
        }
        FilterError::app(
            name,
            Code::UnknownField,
            format!("`{name}` is hidden, so it has no value"),
        )
    }

    /// `spec.fabric` or `spec_fabric`, where `spec` is the URL name of a family. The longest wins.
    pub(crate) fn family_member<'a>(&self, name: &'a str) -> Option<(FieldId, &'a str)> {
        if self.families.is_empty() {
            return None;
        }
        let cuts = name
            .match_indices(['.', '_'])
            .take(self.layout.most_name_parts);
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
            _ => self
                .family_member(name)
                .map(|(family, key)| Target::member(family, key)),
        }
    }

    #[cold]
    pub(crate) fn unknown_url_name(&self, name: &str) -> Refusal {
        unknown_name(
            "a field",
            name,
            self.visible().map(|field| field.placement.url.as_str()),
        )
    }
}

/// Whose names are meant: those of URLs, with slugs, or the app's, with values.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Naming {
    Url,
    App,
}
