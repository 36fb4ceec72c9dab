//! The searches of a state that match words.

use std::sync::Arc;

use super::StateView;
use crate::condition::Search;
use crate::value::{Item, Value};

/// The searches as a fetch has repaired them, for the rows that the visitor may see. Conditions use
/// them in place of the typed searches.
#[derive(Clone, Debug, Default)]
pub(crate) struct RepairedSearches(Option<Arc<Vec<Search>>>);

impl RepairedSearches {
    pub(crate) fn new(searches: Vec<Search>) -> Self {
        Self(Some(Arc::new(searches)))
    }

    pub(crate) fn as_slice(&self) -> &[Search] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }
}

/// Always equal, since repaired searches are not part of the URL.
impl PartialEq for RepairedSearches {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl StateView<'_> {
    /// The text of each search box with `matching`, as it was typed.
    pub(crate) fn word_searches(self) -> impl Iterator<Item = Search> {
        self.state.entries.iter().filter_map(move |entry| {
            let field = self.schema.field(entry.target.field);
            let (Some(_), Some(Item::One(Value::Text(text)))) = (&field.matching, &entry.item)
            else {
                return None;
            };
            Some(self.lower(|lowering| lowering.search_for(field, text)))
                .filter(|search| !search.is_empty())
        })
    }
}
