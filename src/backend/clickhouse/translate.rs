//! The condition tree, as SQL.

use std::cell::Cell;

use super::catalog::Engine;
use super::location::Location;
use super::scalar::Scalar;
use super::syntax::{FALSE, Predicate, TRUE, all, two_valued};
use super::table::Mapped;
use crate::backend::code::CodeKind;
use crate::condition::{Attribute, Condition, Test};
use crate::error::{Code, FilterError};
use crate::value::Zone;

pub(super) struct Translator<'a> {
    pub table: &'a Mapped,
    pub zone: &'a Zone,
    /// The number of lambda parameters in the SQL being written. Each gets a unique name.
    parameters: Cell<usize>,
}

/// One item of the parallel arrays under a path.
struct Item<'p> {
    path: &'p str,
    /// Each array that has been read, with the parameter that stands for its element.
    arrays: Vec<(String, String)>,
}

impl Item<'_> {
    fn lambda(&self, function: &str, body: &str) -> String {
        let (arrays, parameters): (Vec<_>, Vec<_>) = self
            .arrays
            .iter()
            .map(|(a, b)| (a.as_str(), b.as_str()))
            .unzip();
        format!(
            "{function}(({}) -> {body}, {})",
            parameters.join(", "),
            arrays.join(", ")
        )
    }
}

/// The values that a row has of an attribute.
pub(super) struct Values<'a> {
    pub scalar: Scalar<'a>,
    /// If there may be several, the parameter that `scalar` reads, and the array.
    pub list: Option<(String, String)>,
}

impl Values<'_> {
    /// For a list, the array of `each` applied to every value that is not missing.
    pub(super) fn map(&self, each: &str) -> Option<String> {
        let (parameter, array) = self.list.as_ref()?;
        Some(match self.scalar.is_there.as_str() {
            TRUE => format!("arrayMap({parameter} -> {each}, {array})"),
            is_there => format!(
                "arrayMap({parameter} -> {each}, arrayFilter({parameter} -> {is_there}, {array}))"
            ),
        })
    }

    fn exists(&self, test: String) -> String {
        match (&self.list, test.as_str()) {
            (None, _) | (_, FALSE) => test,
            (Some((_, array)), TRUE) => format!("notEmpty({array})"),
            (Some((parameter, array)), _) => format!("arrayExists({parameter} -> {test}, {array})"),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn new(table: &'a Mapped, zone: &'a Zone) -> Self {
        Self {
            table,
            zone,
            parameters: Cell::new(0),
        }
    }

    /// Finds the attribute's values. Fails only if the filters come from a different config than
    /// the one the table was checked against.
    pub(super) fn locate(&self, attribute: &Attribute) -> Result<&'a Location, FilterError> {
        let facts = |it: &Attribute| (it.column.clone(), it.kind, it.key.is_some(), it.stored());
        let found = self
            .table
            .locations
            .get(attribute.field())
            .filter(|(known, _)| facts(known) == facts(attribute));
        found
            .map(|(_, location)| location)
            .ok_or_else(|| foreign(attribute))
    }

    pub(super) fn condition(&self, condition: &Condition) -> Result<String, FilterError> {
        // Restart the numbering, so that equal conditions have equal text and the server evaluates
        // them once.
        self.parameters.set(0);
        self.within(condition, &mut None)
    }

    fn within(
        &self,
        condition: &Condition,
        item: &mut Option<Item<'_>>,
    ) -> Result<String, FilterError> {
        Ok(self.predicate(condition, item)?.sql())
    }

    fn predicate(
        &self,
        condition: &Condition,
        item: &mut Option<Item<'_>>,
    ) -> Result<Predicate, FilterError> {
        let mut each = |parts: &[Condition]| {
            let predicates = parts.iter().map(|part| self.predicate(part, item));
            predicates.collect::<Result<Vec<_>, _>>()
        };
        Ok(match condition {
            Condition::And(parts) => Predicate::all(each(parts)?),
            Condition::Or(parts) => Predicate::any(each(parts)?),
            Condition::Not(operand) => self.predicate(operand, item)?.negated(),
            Condition::Search(search) => self.predicate(&search.condition(), item)?,
            Condition::Scope(name, arguments) => {
                let code = CodeKind::Scope.find(&self.table.mapping.scopes, name)?;
                Predicate::new(two_valued(&code(arguments)))
            }
            Condition::Compare(attribute, test) => self.compare(attribute, test, item)?,
            Condition::SameItem(path, inner) => self.same_item(path, inner)?,
        })
    }

    fn compare(
        &self,
        attribute: &Attribute,
        test: &Test,
        item: &mut Option<Item<'_>>,
    ) -> Result<Predicate, FilterError> {
        let values = self.open(attribute, self.read(attribute, item)?)?;
        let is_there = values.scalar.is_there.clone();
        let passes = match test {
            Test::Missing => return Ok(Predicate::new(values.exists(is_there)).negated()),
            Test::Custom(name, operand) => {
                let code = CodeKind::Operator.find(&self.table.mapping.operators, name)?;
                all([is_there, two_valued(&code(&values.scalar.value, operand))])
            }
            _ => values.scalar.passes(&attribute.fold_operands(test)),
        };
        Ok(Predicate::new(values.exists(passes)))
    }

    fn same_item(&self, path: &str, condition: &Condition) -> Result<Predicate, FilterError> {
        let mut item = Some(Item {
            path,
            arrays: Vec::new(),
        });
        let inner = self.predicate(condition, &mut item)?;
        let Some(item) = item.filter(|item| !item.arrays.is_empty()) else {
            return Ok(inner);
        };
        Ok(match inner.sql().as_str() {
            FALSE => inner,
            TRUE => Predicate::new(format!("notEmpty({})", item.arrays[0].0)),
            test => Predicate::new(item.lambda("arrayExists", test)),
        })
    }

    /// The attribute's values, taken only from the items that meet `items`.
    pub(super) fn values(
        &self,
        attribute: &Attribute,
        items: Option<&Condition>,
    ) -> Result<Values<'a>, FilterError> {
        self.parameters.set(0);
        let mut whole = self.read(attribute, &mut None)?;
        if let Some((items, path)) = items.zip(attribute.item_path()) {
            // `arrayFilter` gives elements of its first array.
            let mut item = Some(Item {
                path,
                arrays: Vec::new(),
            });
            self.read(attribute, &mut item)?;
            let is_listed = item.as_ref().is_some_and(|item| !item.arrays.is_empty());
            match (self.within(items, &mut item)?, item) {
                (passes, _) if passes == TRUE => {}
                (passes, _) if passes == FALSE && is_listed => {
                    whole.sql = format!("arraySlice({}, 1, 0)", whole.sql)
                }
                (passes, Some(item)) if is_listed => {
                    whole.sql = item.lambda("arrayFilter", &passes)
                }
                (passes, Some(item)) if !item.arrays.is_empty() => {
                    whole.has_key = all([whole.has_key, item.lambda("arrayExists", &passes)])
                }
                (passes, _) => whole.has_key = all([whole.has_key, passes]),
            }
        }
        self.open(attribute, whole)
    }

    /// Locates the attribute in `item` if it belongs to the item, or else in the row.
    fn read(
        &self,
        attribute: &Attribute,
        item: &mut Option<Item<'_>>,
    ) -> Result<Location, FilterError> {
        let location = self
            .locate(attribute)?
            .under(attribute.key().unwrap_or_default());
        let is_part = |item: &&mut Item<'_>| {
            attribute.item_path() == Some(item.path)
                && attribute.key.is_none()
                && location.depth > 0
        };
        let Some(Item { arrays, .. }) = item.as_mut().filter(is_part) else {
            return Ok(location);
        };
        let at = arrays
            .iter()
            .position(|(array, _)| *array == location.sql)
            .unwrap_or(arrays.len());
        if at == arrays.len() {
            arrays.push((location.sql.clone(), self.parameter()));
        }
        Ok(Location {
            sql: arrays[at].1.clone(),
            depth: location.depth - 1,
            ..location
        })
    }

    fn open(
        &self,
        attribute: &Attribute,
        Location {
            sql,
            depth,
            has_key,
            ..
        }: Location,
    ) -> Result<Values<'a>, FilterError> {
        let flatten = |array, _| match self.table.catalog.engine {
            Engine::Current => format!("arrayFlatten({array})"),
            Engine::Old => format!("arrayReduce('groupArrayArray', {array})"),
        };
        let list = (depth > 0).then(|| (self.parameter(), (1..depth).fold(sql.clone(), flatten)));
        let value = list.as_ref().map_or(&sql, |(parameter, _)| parameter);
        let scalar = Scalar::new(
            value,
            &self.locate(attribute)?.element,
            attribute.kind,
            self.zone,
        )
        .ok_or_else(|| foreign(attribute))?;
        let scalar = if attribute.is_folded() {
            scalar.folded(self.table.catalog.engine)
        } else {
            scalar
        };
        Ok(Values {
            scalar: Scalar {
                is_there: all([has_key, scalar.is_there]),
                ..scalar
            },
            list,
        })
    }

    fn parameter(&self) -> String {
        format!(
            "filters_{}",
            self.parameters.replace(self.parameters.get() + 1)
        )
    }
}

fn foreign(attribute: &Attribute) -> FilterError {
    let detail = format!(
        "the table was built for a config without this field `{}`",
        attribute.field()
    );
    FilterError::app(attribute.field(), Code::UnknownField, detail)
}
