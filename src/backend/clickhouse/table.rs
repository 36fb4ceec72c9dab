//! Where a config's fields are in ClickHouse.

use std::collections::HashMap;
use std::sync::Arc;

use super::location::Location;
use super::{Catalog, TableBuilder};
use crate::condition::Attribute;
use crate::value::Text;

/// A mapping from a config's fields to a ClickHouse table. Build it at start-up; it clones in
/// constant time.
///
/// A field is the column that its `column` names. One table serves every config with the same fields.
#[derive(Clone, Debug)]
pub struct Table(pub(super) Arc<Mapped>);

/// A mapping, with the results of checking it against a config.
#[derive(Debug)]
pub(super) struct Mapped {
    pub mapping: TableBuilder,
    pub catalog: Catalog,
    pub key: Vec<String>,
    pub key_locations: Vec<Location>,
    /// Keyed by field name.
    pub locations: HashMap<Text, (Attribute, Location)>,
}

impl Mapped {
    /// Whether every row has at most one value of the attribute.
    pub(super) fn is_single_valued(&self, attribute: &Attribute) -> bool {
        let known = self.locations.get(attribute.field());
        known.is_some_and(|(known, location)| {
            known.column == attribute.column && location.depth == 0
        })
    }
}

impl Table {
    /// Starts mapping a table or a view. The name may include a database, as in `shop.products`. On
    /// a cluster, name the `Distributed` table.
    pub fn builder(name: impl Into<String>) -> TableBuilder {
        TableBuilder::new(name.into())
    }

    /// Returns the unique columns that break ties in every sort order.
    pub fn key(&self) -> &[String] {
        &self.0.key
    }
}
