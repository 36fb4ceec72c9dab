//! Where a field's values are in a row.

use super::TableBuilder;
use super::catalog::Catalog;
use super::column_type::ColumnType;
use super::scalar::Scalar;
use super::syntax::{TRUE, all, name, string};
use crate::condition::Attribute;
use crate::value::{ValueType, Zone};

#[derive(Clone, Debug)]
pub(super) struct Location {
    pub sql: String,
    /// How many levels of arrays enclose a value.
    pub depth: usize,
    pub element: ColumnType,
    /// False where a map lacks the key. The map would return a default value there.
    pub has_key: String,
    pub family: Option<Family>,
    pub is_low_cardinality: bool,
}

/// How a visitor's key finds its values.
#[derive(Clone, Debug)]
pub(super) enum Family {
    Map,
    /// The keys are in this array, which is parallel to the values.
    Keys(String),
}

impl Location {
    pub(super) fn new(sql: String, column_type: &str) -> Self {
        let is_low_cardinality = column_type
            .trim_start_matches("Array(")
            .starts_with("LowCardinality(");
        let element = ColumnType::parse(column_type);
        Self {
            sql,
            depth: 0,
            element,
            has_key: TRUE.into(),
            family: None,
            is_low_cardinality,
        }
        .without_arrays()
    }

    /// The app's own SQL. The cast makes sure of the type that the app has stated.
    pub(super) fn of_expression(column_type: &str, sql: &str) -> Self {
        Self::new(format!("CAST(({sql}) AS {column_type})"), column_type)
    }

    pub(super) fn of_column(catalog: &Catalog, table: &str, column: &str) -> Result<Self, String> {
        Ok(Self::new(name(column), catalog.column(table, column)?))
    }

    /// Whether the type implies few distinct values, so that all of a facet's values can be
    /// fetched.
    pub(super) fn has_few_values(&self) -> bool {
        let element = if let ColumnType::Nullable(inner) = &self.element {
            inner
        } else {
            &self.element
        };
        self.is_low_cardinality || matches!(element, ColumnType::Bool | ColumnType::Enum(_))
    }

    fn without_arrays(mut self) -> Self {
        while let ColumnType::Array(inner) = self.element {
            (self.element, self.depth) = (*inner, self.depth + 1);
        }
        self
    }

    /// Steps into an element of a tuple, or a key of a map.
    fn step(&self, step: &str) -> Option<Self> {
        match &self.element {
            ColumnType::Tuple(elements) => {
                let (_, element) = elements.iter().find(|(name, _)| name == step)?;
                let sql = format!("tupleElement({}, {})", self.sql, string(step));
                Some(
                    Self {
                        sql,
                        element: element.clone(),
                        ..self.clone()
                    }
                    .without_arrays(),
                )
            }
            _ => Some(self.map_family()?.under(step)),
        }
    }

    fn map_family(&self) -> Option<Self> {
        let (ColumnType::Map(values), 0) = (&self.element, self.depth) else {
            return None;
        };
        Some(
            Self {
                element: (**values).clone(),
                family: Some(Family::Map),
                ..self.clone()
            }
            .without_arrays(),
        )
    }

    fn array_family(keys: Self, values: Self) -> Option<Self> {
        let suits =
            keys.depth == 1 && values.depth > 0 && matches!(keys.element, ColumnType::String);
        suits.then_some(Self {
            family: Some(Family::Keys(keys.sql)),
            ..values
        })
    }

    /// One key of a family.
    pub(super) fn under(&self, key: &str) -> Self {
        let own = &self.sql;
        let key = string(key);
        let (sql, has_key) = match &self.family {
            None => return self.clone(),
            Some(Family::Map) => (
                format!("{own}[{key}]"),
                format!("mapContains({own}, {key})"),
            ),
            Some(Family::Keys(keys)) => (
                format!(
                    "arrayFilter((filters_entry, filters_key) -> filters_key = {key}, {own}, {keys})"
                ),
                TRUE.into(),
            ),
        };
        Self {
            sql,
            has_key: all([self.has_key.clone(), has_key]),
            family: None,
            ..self.clone()
        }
    }

    /// `None` for an array, or if the column's type cannot hold values of `kind`.
    pub(super) fn scalar<'a>(&'a self, kind: ValueType, zone: &'a Zone) -> Option<Scalar<'a>> {
        Scalar::new(&self.sql, &self.element, kind, zone).filter(|_| self.depth == 0)
    }
}

impl TableBuilder {
    /// Locates an attribute. For a family, the location covers all its keys.
    pub(super) fn locate(
        &self,
        catalog: &Catalog,
        attribute: &Attribute,
    ) -> Result<Location, String> {
        let column = attribute.column();
        let kind = attribute.kind;
        let own = match self.expressions.get(attribute.field()) {
            Some((column_type, sql)) => Ok(Location::of_expression(column_type, sql)),
            None => self.follow(catalog, column),
        };
        let location = match attribute.key {
            None => match attribute.stored() {
                Some(form) => own?.read_as(form, kind, catalog.engine)?,
                None => own?,
            },
            Some(_) => {
                let part = |part| self.follow(catalog, &format!("{column}.{part}")).ok();
                let arrays = || Location::array_family(part("key")?, part("value")?);
                own.ok().and_then(|own| own.map_family()).or_else(arrays).ok_or_else(|| {
                    format!("a family needs `{column}` to be a `Map(String, …)` or a `Nested(key String, value …)`")
                })?
            }
        };
        if Scalar::new("", &location.element, kind, &Zone::UTC).is_some() {
            return Ok(location);
        }
        let stated = self
            .expressions
            .get(attribute.field())
            .map(|(column_type, _)| column_type.as_str());
        let found = stated
            .or_else(|| catalog.column(&self.name, column).ok())
            .unwrap_or("another type");
        Err(format!(
            "it is of type {kind}, which needs {}, and `{column}` has {found}; change the field's `type`, or convert it with `.expression`",
            Scalar::suitable(kind)
        ))
    }

    /// A dotted name is either a whole column name, as `Nested` creates, or a path into a column.
    pub(super) fn follow(&self, catalog: &Catalog, path: &str) -> Result<Location, String> {
        fn inside(catalog: &Catalog, table: &str, path: &str) -> Option<Location> {
            Location::of_column(catalog, table, path).ok().or_else(|| {
                let (outer, step) = path.rsplit_once('.')?;
                inside(catalog, table, outer)?.step(step)
            })
        }
        inside(catalog, &self.name, path).map_or_else(|| Location::of_column(catalog, &self.name, path), Ok).map_err(|problem| {
            match path.contains('.') {
                true => format!(
                    "{problem} Related tables are not joined on ClickHouse: keep their values in the row, as a `Nested` \
                     column, or take them from a dictionary with `.expression`"
                ),
                false => problem,
            }
        })
    }
}
