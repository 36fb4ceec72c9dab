//! What one load of a mirror has read.

use std::collections::{HashMap, HashSet};

use tokio::time::Instant;

use super::keys::Keys;
use crate::backend::Snapshot;
use crate::condition::Attribute;
use crate::value::Text;

pub(super) struct TableCopy {
    pub snapshot: Snapshot<()>,
    pub keys: Keys,
    pub facts: CopyFacts,
    /// When the load began.
    pub read_at: Instant,
}

/// Where memory may differ from the database. Each set has the names of fields.
#[derive(Default)]
pub(super) struct CopyFacts {
    /// Fields with a stored value of the wrong type, or with different values that the collation
    /// treats as equal.
    pub inexact: HashSet<Text>,
    /// Fields whose collation may find a stored text by another spelling.
    pub loosely_compared: HashSet<Text>,
    /// Search boxes on a full-text index.
    pub indexed_searches: HashSet<Text>,
    /// Search boxes with `matching` whose fields the copy holds.
    pub word_searches: HashSet<Text>,
    /// The paths whose items are stored separately. Under any other path, each attribute is a list
    /// in the row.
    pub item_paths: HashSet<Text>,
    /// For each field that only the database can sort, the attribute that holds the rows' ranks.
    pub ranks: HashMap<Text, Attribute>,
}
