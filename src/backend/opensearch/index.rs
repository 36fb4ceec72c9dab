//! What the app says of an index, and the checks at start-up.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::backend::OpenIndex;
use super::column::{Column, TextFields};
use super::conditions::within;
use super::mapping::Mapping;
use super::requests::{self, Transport};
use super::storage::Storage;
use crate::plan::{AttributeNeeds, Deadline, Needs};
use crate::{Attribute, Collection, Direction, FetchError, FilterConfig, Filters, StoredAs, Value};

type Code<F> = BTreeMap<String, Arc<F>>;
type ScopeCode = dyn Fn(&[Value]) -> Json + Send + Sync;
type OperatorCode = dyn Fn(&str, &Value) -> Json + Send + Sync;
type SortCode = dyn Fn(&Filters, Direction) -> Json + Send + Sync;

/// The name and the settings of an existing index or alias, for
/// [`Collection::opensearch`](crate::Collection::opensearch). Indexing the rows is the app's job.
#[derive(Clone)]
#[must_use]
pub struct Index {
    pub(super) name: String,
    facets: Vec<String>,
    sorted_as_stored: Vec<String>,
    pub(super) scopes: Code<ScopeCode>,
    pub(super) operators: Code<OperatorCode>,
    pub(super) sorts: Code<SortCode>,
}

impl Index {
    /// Refers to the index or alias with this name. To hide some rows from everyone, name an alias
    /// that has a filter.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            facets: Vec::new(),
            sorted_as_stored: Vec::new(),
            scopes: Code::new(),
            operators: Code::new(),
            sorts: Code::new(),
        }
    }

    /// Adds fields to count as facets.
    pub fn facets(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.facets.extend(names.into_iter().map(Into::into));
        self
    }

    /// Sorts this text field by its plain `keyword`, with capitals first, so that it needs no lower-case subfield.
    pub fn sorted_as_stored(mut self, field: impl Into<String>) -> Self {
        self.sorted_as_stored.push(field.into());
        self
    }

    /// Implements a scope that has no `means`. The function builds a query from the scope's
    /// arguments.
    pub fn scope(
        mut self,
        name: &str,
        query: impl Fn(&[Value]) -> Json + Send + Sync + 'static,
    ) -> Self {
        self.scopes.insert(name.into(), Arc::new(query));
        self
    }

    /// Implements an operator that has no `means`. The function builds a query from the field's
    /// path and the operand.
    pub fn operator(
        mut self,
        name: &str,
        query: impl Fn(&str, &Value) -> Json + Send + Sync + 'static,
    ) -> Self {
        self.operators.insert(name.into(), Arc::new(query));
        self
    }

    /// Implements a `custom` sort. The function returns one entry of the server's `sort`, such as a
    /// `_geo_distance`.
    pub fn sort(
        mut self,
        name: &str,
        entry: impl Fn(&Filters, Direction) -> Json + Send + Sync + 'static,
    ) -> Self {
        self.sorts.insert(name.into(), Arc::new(entry));
        self
    }

    pub(crate) async fn open(
        self,
        transport: impl Transport,
        config: &FilterConfig,
    ) -> Result<Collection, FetchError> {
        config.check_facets(&self.facets)?;
        let needs = config.needs();
        self.check_code(&needs).map_err(FetchError::config)?;

        let mut mappings = read_mappings(&transport, &self.name).await?;
        let layouts = mappings
            .iter()
            .map(|mapping| self.layout(mapping, config, &needs));
        let layouts = layouts
            .collect::<Result<Vec<_>, _>>()
            .map_err(FetchError::config)?;
        if let Some(other) = layouts.iter().position(|layout| *layout != layouts[0]) {
            let first = &mappings[0].index;
            let other = &mappings[other].index;
            return Err(FetchError::config(format!(
                "the indices `{first}` and `{other}` map the config's fields differently"
            )));
        }
        let window = mappings
            .iter()
            .map(|mapping| mapping.window)
            .min()
            .unwrap_or_default();
        let mapping = Mapping {
            window,
            ..mappings.swap_remove(0)
        };
        self.check_lists(&transport, &mapping, &needs).await?;

        let facets = self.facets.clone();
        let open = OpenIndex::new(transport, self, mapping);
        Ok(Collection::new(move || open.clone(), config)
            .await?
            .with_facets(facets))
    }

    pub(super) fn sort_column(
        &self,
        mapping: &Mapping,
        attribute: &Attribute,
    ) -> Result<Column, String> {
        if self
            .sorted_as_stored
            .iter()
            .any(|field| field == attribute.field())
        {
            return mapping.column(attribute);
        }
        let column = mapping.sort_column(attribute);
        column.map_err(|problem| {
            format!(
                "{problem}, to sort by it, unless you call `.sorted_as_stored(\"{}\")`",
                attribute.field()
            )
        })
    }

    fn check_code(&self, needs: &Needs) -> Result<(), String> {
        for (kind, wanted, given) in [
            ("scope", &needs.scopes, Vec::from_iter(self.scopes.keys())),
            (
                "operator",
                &needs.operators,
                Vec::from_iter(self.operators.keys()),
            ),
            ("sort", &needs.sorts, Vec::from_iter(self.sorts.keys())),
        ] {
            if let Some(name) = wanted.iter().find(|name| !given.contains(name)) {
                return Err(format!(
                    "the {kind} `{name}` is left to code, and the index has none; add `.{kind}(\"{name}\", …)`"
                ));
            }
            if let Some(name) = given.iter().find(|name| !wanted.contains(name)) {
                return Err(format!("the config leaves no {kind} `{name}` to code"));
            }
        }
        Ok(())
    }

    /// Finds the index fields that serve the config. A missing field must fail here, since the
    /// server would return no rows and no error.
    fn layout(
        &self,
        mapping: &Mapping,
        config: &FilterConfig,
        needs: &Needs,
    ) -> Result<Layout, String> {
        let mut layout = Layout::default();
        for column in config.keys() {
            layout.columns.push(
                mapping
                    .plain_column(column)
                    .map_err(|problem| format!("`key`: {problem}"))?,
            );
        }
        for path in &needs.item_paths {
            mapping.check_nested(path)?;
        }
        for needs in &needs.attributes {
            let added = self.add_to_layout(&mut layout, mapping, needs);
            added
                .map_err(|problem| format!("the field `{}`: {problem}", needs.attribute.field()))?;
        }
        let mut by_words = needs
            .attributes
            .iter()
            .filter(|needs| needs.is_searched_by_words)
            .peekable();
        let is_unstemmed = |needs: &AttributeNeeds| {
            mapping
                .text_fields(&needs.attribute)
                .is_ok_and(|text| text.unstemmed.is_some())
        };
        if let Some(first) = by_words.peek().map(|needs| needs.attribute.path())
            && !by_words.any(is_unstemmed)
        {
            return Err(format!(
                "`matching` repairs words as they are spelled, so give `{first}` one of `fields` that is `text` with the `standard` analyzer"
            ));
        }
        Ok(layout)
    }

    fn add_to_layout(
        &self,
        layout: &mut Layout,
        mapping: &Mapping,
        needs: &AttributeNeeds,
    ) -> Result<(), String> {
        let attribute = &needs.attribute;
        let text = mapping.text_fields(attribute);
        if needs.is_compared || needs.is_searched && text.is_err() {
            let column = mapping.column(attribute)?;
            if (needs.is_range || needs.is_sorted) && !column.is_ordered() {
                return Err(format!(
                    "`{}` is a `keyword`, which has no order of numbers; map it as a `long`",
                    column.path
                ));
            }
            layout.columns.push(column);
            if attribute.is_folded() {
                layout.columns.push(mapping.column(&attribute.unfolded())?);
            }
        }
        if needs.is_sorted {
            layout.columns.push(self.sort_column(mapping, attribute)?);
        }
        if needs.is_searched_by_words || needs.is_searched && text.is_ok() {
            layout.texts.push(text?);
        }
        Ok(())
    }

    /// The server cannot look into a list that is one text, so such a list must have been split when it was indexed.
    async fn check_lists(
        &self,
        transport: &impl Transport,
        mapping: &Mapping,
        needs: &Needs,
    ) -> Result<(), FetchError> {
        for AttributeNeeds { attribute, .. } in &needs.attributes {
            let unsplit = match attribute.stored() {
                Some(StoredAs::CommaList) => ".*,.*",
                Some(StoredAs::Json) => r#"[\[\"].*"#,
                _ => continue,
            };
            let Some(column) = mapping
                .column(attribute)
                .ok()
                .filter(|column| column.storage == Storage::Keyword)
            else {
                continue;
            };
            let query = within(
                column.nested.as_deref(),
                None,
                json!({"regexp": {&column.path: unsplit}}),
            );
            let search = json!({"query": query, "size": 0, "track_total_hits": 1});
            let answers =
                requests::search(transport, &self.name, vec![search], Deadline::NONE).await?;
            if answers[0]["hits"]["total"]["value"] != 0 {
                let field = attribute.field();
                let path = attribute.path();
                return Err(FetchError::config(format!(
                    "the field `{field}`: `{path}` holds lists as text; index them as arrays"
                )));
            }
        }
        Ok(())
    }
}

#[derive(Default, PartialEq)]
struct Layout {
    columns: Vec<Column>,
    texts: Vec<TextFields>,
}

/// The mapping of each index that the name stands for. There is at least one.
pub(super) async fn read_mappings(
    transport: &impl Transport,
    name: &str,
) -> Result<Vec<Mapping>, FetchError> {
    let described = requests::describe(transport, name).await?;
    let indices = described.as_object().into_iter().flatten();
    let mappings: Vec<_> = indices
        .map(|(index, description)| Mapping::new(index, description))
        .collect();
    if mappings.is_empty() {
        return Err(FetchError::config(format!("no index is called `{name}`")));
    }
    Ok(mappings)
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("name", &self.name)
            .field("facets", &self.facets)
            .finish_non_exhaustive()
    }
}
