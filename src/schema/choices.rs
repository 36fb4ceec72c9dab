//! A field's allowed values, by each of their spellings.

use std::fmt;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::value_positions::ValuePositions;
use crate::condition::LabelIndex;
use crate::error::{Echo, Refusal, suggestion};
use crate::lexicon::TextIndex;
use crate::value::names::{Names, loose_key, name_key};
use crate::value::{Text, Value};

/// A view nests as deep as its tree, and serializing one recurses.
pub(crate) const MAX_TREE_DEPTH: usize = 64;

pub(crate) struct ChoiceDef {
    pub value: Value,
    pub slug: Text,
    pub label: Text,
    /// Older slugs.
    pub also: Vec<String>,
    /// What URLs carry: the slug, after those of any ancestors and a slash each.
    pub path: Text,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Choices {
    pub list: Vec<ChoiceDef>,
    slugs: Names<usize>,
    /// The values that are not their own slug, as text.
    values: Names<usize>,
    /// By [`loose_key`], where that differs from the name's key. `None` if two choices share it.
    loose: HashMap<String, Option<usize>>,
    by_value: ValuePositions,
    any_slug_differs: bool,
    /// Whether one choice's slug is another's value, so that the same text means different choices
    /// in URLs and in the app.
    pub(super) any_slug_shadows: bool,
    /// In a tree, each slug by itself. `None` if several nodes have it.
    bare_slugs: HashMap<Text, Option<usize>>,
    pub is_tree: bool,
    /// In a tree, the nodes with no parent.
    pub roots: Vec<usize>,
    pub any_comma: bool,
    pub any_bracket: bool,
    /// Whether each slug ends in its value, and only that part is read.
    pub is_permanent: bool,
    /// By [`name_key`]. `None` if several choices have the label. Built the first time a text
    /// matches no slug.
    labels: OnceLock<HashMap<String, Option<usize>>>,
    /// For a field with `fold`. Built on first use.
    by_folded_value: OnceLock<HashMap<Value, usize>>,
    /// Built when the labels are first searched.
    label_index: OnceLock<Arc<LabelIndex>>,
}

impl fmt::Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Choices({})", self.list.len())
    }
}

impl Choices {
    pub(crate) fn new(mut list: Vec<ChoiceDef>) -> Result<Self, String> {
        let mut choices = Self {
            is_tree: list.iter().any(|choice| choice.parent.is_some()),
            ..Self::default()
        };
        choices.by_value = ValuePositions::for_values(list.iter().map(|choice| &choice.value));
        if choices.is_tree {
            link_tree(&mut list)?;
            choices.roots = (0..list.len())
                .filter(|index| list[*index].parent.is_none())
                .collect();
            choices.bare_slugs.reserve(list.len());
        }
        let bare = list
            .iter()
            .filter(|choice| choice.parent.is_some())
            .map(|choice| choice.slug.as_str());
        choices
            .slugs
            .reserve(list.iter().map(|choice| choice.path.as_str()).chain(bare));
        for (index, choice) in list.iter().enumerate() {
            let both = |spelling: &str, other: usize| {
                let other = &list[other].value;
                let value = &choice.value;
                let fix = "choices match in any letter case, so change one";
                format!(
                    "{} stands for both `{other}` and `{value}`; {fix}",
                    Echo(spelling)
                )
            };
            for slug in choice.slugs() {
                choices.note_spelling(slug, index)?;
                let path = choice.parent.map_or_else(
                    || slug.into(),
                    |parent| format!("{}/{slug}", list[parent].path),
                );
                choices.note_spelling(&path, index)?;
                if let Some(other) = choices
                    .slugs
                    .insert(&path, index)
                    .filter(|other| *other != index)
                {
                    return Err(both(&path, other));
                }
                if choices.is_tree {
                    let entry = choices
                        .bare_slugs
                        .entry(name_key(slug).into())
                        .or_insert(Some(index));
                    *entry = entry.filter(|other| *other == index);
                }
            }
            if let Some(other) = choices.by_value.insert(&choice.value, index) {
                return Err(both(&choice.value.to_string(), other));
            }
        }
        for (slug, index) in choices
            .bare_slugs
            .iter()
            .filter_map(|(slug, index)| Some((slug, (*index)?)))
        {
            choices.slugs.insert(slug, index);
        }
        for (index, choice) in list.iter().enumerate() {
            let value = choice.value.to_string();
            if choice.path != value.as_str() {
                choices.any_slug_differs = true;
                choices.any_slug_shadows |= choices
                    .slugs
                    .get(&value)
                    .is_some_and(|other| other != index);
                choices.note_spelling(&value, index)?;
                choices.values.insert_exact(&value, index);
            }
        }
        Ok(Self { list, ..choices })
    }

    fn note_spelling(&mut self, spelling: &str, index: usize) -> Result<(), String> {
        if spelling.is_empty() || spelling.trim() != spelling || spelling.contains('\0') {
            return Err(format!(
                "{} cannot be read from a URL; write it with no space around it",
                Echo(spelling)
            ));
        }
        self.any_comma |= spelling.contains(',');
        self.any_bracket |= spelling.starts_with('[');
        if !spelling.is_ascii() && loose_key(spelling) != name_key(spelling) {
            let entry = self.loose.entry(loose_key(spelling)).or_insert(Some(index));
            *entry = entry.filter(|other| *other == index);
        }
        Ok(())
    }

    /// Finds a choice by its slug, or else by its value.
    #[inline(always)]
    pub(crate) fn spelled(&self, text: &str) -> Option<&ChoiceDef> {
        self.slugs
            .get(text)
            .or_else(|| self.values.get(text))
            .map(|index| &self.list[index])
    }

    /// Finds a choice by its value, even if the text is another choice's slug.
    pub(crate) fn with_value_in_any_case(&self, text: &str) -> Option<&ChoiceDef> {
        let found = self
            .values
            .get(text)
            .into_iter()
            .chain(self.slugs.get(text));
        found
            .map(|index| &self.list[index])
            .find(|choice| name_key(&choice.value.to_string()) == name_key(text))
    }

    pub(super) fn spelled_loosely(&self, text: &str) -> Option<&ChoiceDef> {
        let key = loose_key(text);
        self.spelled(&key)
            .or_else(|| Some(&self.list[(*self.loose.get(&key)?)?]))
    }

    /// Finds a node by a path that uses older slugs for its ancestors, or does not start at a root.
    pub(super) fn walk(&self, path: &str) -> Option<&ChoiceDef> {
        let mut slugs = path.split('/').map(str::trim).filter(|_| self.is_tree);
        let first = self.spelled(slugs.next()?)?;
        slugs.try_fold(first, |node, slug| {
            self.spelled(&format!("{}/{slug}", node.path))
        })
    }

    /// The one choice that has this label.
    pub(super) fn labelled(&self, label: &str) -> Option<&ChoiceDef> {
        let labels = self.labels.get_or_init(|| {
            let mut labels = HashMap::default();
            for (index, choice) in self.list.iter().enumerate() {
                labels
                    .entry(name_key(&choice.label))
                    .and_modify(|only| *only = None)
                    .or_insert(Some(index));
            }
            labels
        });
        Some(&self.list[(*labels.get(&name_key(label))?)?])
    }

    /// The choice whose value a permanent slug ends in. The longest ending wins, since a value may have dashes.
    pub(super) fn by_ending(&self, text: &str) -> Option<&ChoiceDef> {
        /// Bounds the work on a visitor's text.
        const MAX_DASHES_IN_VALUE: usize = 16;
        if !self.is_permanent {
            return None;
        }
        let starts = text.rmatch_indices(['-', '/']).map(|(at, _)| at + 1);
        let endings = starts.take(MAX_DASHES_IN_VALUE).map(|start| &text[start..]);
        endings
            .filter_map(|ending| self.with_value_in_any_case(ending))
            .last()
    }

    /// The value of the first choice that equals this one under `fold`.
    pub(super) fn with_folded_value(&self, value: &Value) -> Option<&Value> {
        let positions = self.by_folded_value.get_or_init(|| {
            let last_first = self.list.iter().enumerate().rev();
            last_first
                .map(|(index, choice)| (choice.value.folded(), index))
                .collect()
        });
        Some(&self.list[*positions.get(&value.folded())?].value)
    }

    /// A tree node is also indexed under its ancestors' labels.
    pub(super) fn label_index(&self) -> Arc<LabelIndex> {
        let build = || {
            let labels = self.list.iter().zip(0..).flat_map(|(choice, position)| {
                self.ancestry(&choice.value)
                    .map(move |node| (position, node.label.as_str()))
            });
            Arc::new(LabelIndex {
                values: self
                    .list
                    .iter()
                    .map(|choice| choice.value.clone())
                    .collect(),
                words: TextIndex::new(self.list.len(), labels),
            })
        };
        self.label_index.get_or_init(build).clone()
    }

    /// Whether any node of a tree has this slug.
    pub(super) fn has_slug(&self, slug: &str) -> bool {
        self.bare_slugs.contains_key(name_key(slug).as_str())
    }

    /// The value, and in a tree the values of all its descendants.
    pub(crate) fn subtree(&self, value: &Value) -> Vec<Value> {
        let mut nodes = Vec::from_iter(
            self.with_value(value)
                .into_iter()
                .flat_map(|node| &node.children)
                .copied(),
        );
        let mut values = vec![value.clone()];
        while let Some(index) = nodes.pop() {
            values.push(self.list[index].value.clone());
            nodes.extend(&self.list[index].children);
        }
        values
    }

    /// The node, its parent, and so on up to its root.
    pub(crate) fn ancestry(&self, value: &Value) -> impl Iterator<Item = &ChoiceDef> {
        std::iter::successors(self.with_value(value), |node| {
            Some(&self.list[node.parent?])
        })
    }

    pub(crate) fn position(&self, value: &Value) -> Option<usize> {
        self.by_value.get(value)
    }

    pub(crate) fn with_value(&self, value: &Value) -> Option<&ChoiceDef> {
        self.position(value).map(|index| &self.list[index])
    }

    #[inline]
    pub(super) fn slug(&self, value: &Value) -> Option<&str> {
        if self.any_slug_differs {
            self.with_value(value).map(|choice| choice.path.as_str())
        } else {
            None
        }
    }

    #[cold]
    pub(super) fn refuse(&self, text: &str) -> Refusal {
        // Searching thousands of slugs for each of many invalid values would let a request waste
        // CPU time.
        let slugs = self
            .list
            .iter()
            .take(200)
            .map(|choice| choice.path.as_str());
        Refusal::invalid(format!(
            "{} is not one of the choices; {}",
            Echo(text),
            suggestion(text, slugs)
        ))
    }
}

/// Gives each node its children and its path.
fn link_tree(list: &mut [ChoiceDef]) -> Result<(), String> {
    let mut level = Vec::new();
    for index in 0..list.len() {
        if let Some(slug) = list[index].slugs().find(|slug| slug.contains('/')) {
            return Err(format!(
                "{} has a slash, which in a tree stands between slugs; give another `slug`",
                Echo(slug)
            ));
        }
        match list[index].parent {
            Some(parent) => list[parent].children.push(index),
            None => level.push(index),
        }
    }
    let mut is_reached = vec![false; list.len()];
    for _ in 0..MAX_TREE_DEPTH {
        for &index in &level {
            is_reached[index] = true;
            if let Some(parent) = list[index].parent {
                list[index].path = format!("{}/{}", list[parent].path, list[index].slug).into();
            }
        }
        level = level
            .iter()
            .flat_map(|index| &list[*index].children)
            .copied()
            .collect();
    }
    match is_reached.iter().position(|is_reached| !is_reached) {
        Some(index) => Err(format!(
            "`{}` is in a loop of parents, or more than {MAX_TREE_DEPTH} levels deep",
            list[index].value
        )),
        None => Ok(()),
    }
}

impl ChoiceDef {
    pub(crate) fn new(value: Value, slug: Option<&str>, label: Option<&str>) -> Self {
        let text = |given: Option<&str>| given.map_or_else(|| value.to_string().into(), Text::from);
        Self {
            slug: text(slug),
            path: text(slug),
            label: text(label),
            also: Vec::new(),
            parent: None,
            children: Vec::new(),
            value,
        }
    }

    pub(super) fn slugs(&self) -> impl Iterator<Item = &str> {
        [self.slug.as_str()]
            .into_iter()
            .chain(self.also.iter().map(String::as_str))
    }
}
