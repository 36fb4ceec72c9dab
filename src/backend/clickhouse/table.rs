//! Where a config's fields are in ClickHouse.

use std::collections::HashMap;
use std::sync::Arc;

use super::location::Location;
use super::{Catalog, TableBuilder};
use crate::condition::Attribute;
use crate::value::Text;

/// Where a config's fields are in ClickHouse. Build it at start-up; it clones in constant time.
///
/// A field is the column that its `column` names. One table serves every config with the same fields.
#[derive(Clone, Debug)]
pub struct Table(pub(super) Arc<Mapped>);

/// A mapping, and what checking it has found.
#[derive(Debug)]
pub(super) struct Mapped {
    pub mapping: TableBuilder,
    pub catalog: Catalog,
    pub key: Vec<String>,
    pub key_locations: Vec<Location>,
    /// By the field's name.
    pub locations: HashMap<Text, (Attribute, Location)>,
}

impl Mapped {
    /// Whether no row has two values of the attribute.
    pub(super) fn is_single_valued(&self, attribute: &Attribute) -> bool {
        let known = self.locations.get(attribute.field());
        known.is_some_and(|(known, location)| {
            known.column == attribute.column && location.depth == 0
        })
    }
}

impl Table {
    /// Starts the mapping of a table or a view, whose name may have a database, as `shop.products`.
    /// On a cluster it is the `Distributed` table.
    pub fn builder(name: impl Into<String>) -> TableBuilder {
        TableBuilder::new(name.into())
    }

    /// The unique columns that end every ordering.
    pub fn key(&self) -> &[String] {
        &self.0.key
    }
}
