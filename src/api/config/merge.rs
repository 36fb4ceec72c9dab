//! Merges two configs.

use crate::api::{FilterConfig, FilterConfigBuilder};
use crate::schema::stated::{Indexing, Limits, Sort, Stated};

impl FilterConfigBuilder {
    /// Merges another config into this one, such as a config that all of the app's lists share.
    ///
    /// A field, sort or scope with the same name is replaced. Lists of names are joined, and the
    /// other config's hooks run after this config's hooks. Every other setting comes from the other
    /// config, unless it is at its default there.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig, Paging};
    ///
    /// let common = FilterConfig::builder().field(Field::text("q")).paging(Paging::new(20)).build()?;
    /// let cfg = FilterConfig::builder().route("/shoes").field(Field::integer("size")).merge(&common).build()?;
    ///
    /// assert_eq!(cfg.parse("/shoes?size=42&page=2&q=boot")?.offset(), 20);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn merge(mut self, other: &FilterConfig) -> Self {
        let other = other.extend();
        self.before.extend(other.before);
        self.after.extend(other.after);
        self.read_as.extend(other.read_as);
        self.stated = merged(self.stated, other.stated);
        self
    }
}

fn merged(own: Stated, other: Stated) -> Stated {
    fn unless_default<T: Default + PartialEq>(own: T, other: T) -> T {
        if other == T::default() { own } else { other }
    }
    fn both<T>(own: Option<T>, other: Option<T>, join: impl FnOnce(T, T) -> T) -> Option<T> {
        match (own, other) {
            (Some(own), Some(other)) => Some(join(own, other)),
            (own, other) => other.or(own),
        }
    }
    let names = |own, other| joined(own, other, String::clone);
    Stated {
        route: other.route.or(own.route),
        fields: joined(own.fields, other.fields, |field| field.name.clone()),
        path: names(own.path, other.path),
        path_style: unless_default(own.path_style, other.path_style),
        positional: joined(own.positional, other.positional, |position| {
            position.field.clone()
        }),
        list_style: unless_default(own.list_style, other.list_style),
        sort: both(own.sort, other.sort, |own, other| Sort {
            fields: joined(own.fields, other.fields, |option| option.name.clone()),
            default: unless_default(own.default, other.default),
            url: other.url.or(own.url),
            also: names(own.also, other.also),
            direction: names(own.direction, other.direction),
        }),
        paging: other.paging.or(own.paging),
        key: other.key.or(own.key),
        select: both(own.select, other.select, names),
        include: both(own.include, other.include, names),
        syntaxes: joined(own.syntaxes, other.syntaxes, |syntax| *syntax),
        pairs: other.pairs.or(own.pairs),
        scopes: joined(own.scopes, other.scopes, |scope| scope.name.clone()),
        same_item: names(own.same_item, other.same_item),
        unknown: unless_default(own.unknown, other.unknown),
        invalid: unless_default(own.invalid, other.invalid),
        redirect: own.redirect || other.redirect,
        time_zone: other.time_zone.or(own.time_zone),
        limits: unless_default::<Limits>(own.limits, other.limits),
        index: both(own.index, other.index, |own, other| Indexing {
            fields: names(own.fields, other.fields),
            max_values: other.max_values.or(own.max_values),
            max_per_field: other.max_per_field.or(own.max_per_field),
        }),
        operators: joined(own.operators, other.operators, |operator| {
            operator.name.clone()
        }),
        clock: other.clock.or(own.clock),
    }
}

/// An entry whose name is already in the list replaces the existing entry, at its position.
fn joined<T, N: PartialEq>(mut own: Vec<T>, other: Vec<T>, name: impl Fn(&T) -> N) -> Vec<T> {
    for entry in other {
        match own.iter_mut().find(|known| name(known) == name(&entry)) {
            Some(known) => *known = entry,
            None => own.push(entry),
        }
    }
    own
}
