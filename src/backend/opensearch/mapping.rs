//! The fields of an index, as its mapping and its settings describe them.

use std::collections::BTreeMap;

use serde_json::Value as Json;

const DEFAULT_WINDOW: u64 = 10_000;
/// An analyzer that has a part with one of these in its name does not keep words as they are spelled.
const CHANGES_WORDS: [&str; 7] = [
    "stem", "snowball", "hunspell", "gram", "shingle", "phonetic", "synonym",
];

/// One index. An alias may stand for several.
pub(super) struct Mapping {
    pub index: String,
    /// The fields by their dotted paths, including objects and subfields.
    pub fields: BTreeMap<String, Mapped>,
    /// How far a search can reach by an offset.
    pub window: u64,
}

#[derive(Clone)]
pub(super) struct Mapped {
    /// The server's name of the type.
    pub kind: String,
    pub is_indexed: bool,
    pub has_doc_values: bool,
    pub spelling: Spelling,
    pub scaling_factor: f64,
    /// Whether a number in a date field counts seconds, and not milliseconds.
    pub has_epoch_seconds: bool,
    /// The path of the innermost `nested` object that it is in.
    pub nested: Option<String>,
    pub subfields: Vec<String>,
}

/// What a keyword's normalizer or a text's analyzer does to the letters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    AsStored,
    LowerCase,
    Changed,
}

impl Mapping {
    /// `description` is one index's part of the answer to `GET /{index}`.
    pub(super) fn new(index: &str, description: &Json) -> Self {
        let settings = &description["settings"]["index"];
        let window = settings["max_result_window"]
            .as_str()
            .and_then(|text| text.parse().ok());
        let mut mapping = Self {
            index: index.into(),
            fields: BTreeMap::new(),
            window: window.unwrap_or(DEFAULT_WINDOW),
        };
        mapping.add(
            &description["mappings"]["properties"],
            "",
            None,
            &settings["analysis"],
        );
        mapping
    }

    /// Adds the fields of `properties`, and returns their paths.
    fn add(
        &mut self,
        properties: &Json,
        prefix: &str,
        nested: Option<&str>,
        analysis: &Json,
    ) -> Vec<String> {
        let mut paths = Vec::new();
        for (name, field) in properties.as_object().into_iter().flatten() {
            let path = format!("{prefix}{name}");
            let kind = field["type"].as_str().unwrap_or("object");
            let nested = if kind == "nested" {
                Some(path.as_str())
            } else {
                nested
            };
            let prefix = format!("{path}.");
            self.add(&field["properties"], &prefix, nested, analysis);
            let mapped = Mapped {
                kind: kind.into(),
                is_indexed: field["index"] != false && field["enabled"] != false,
                has_doc_values: field["doc_values"] != false,
                spelling: if kind == "keyword" {
                    normalized(field, analysis)
                } else {
                    analyzed(field, analysis)
                },
                scaling_factor: field["scaling_factor"].as_f64().unwrap_or(1.0),
                has_epoch_seconds: field["format"]
                    .as_str()
                    .is_some_and(|format| format.contains("epoch_second")),
                nested: nested.map(String::from),
                subfields: self.add(&field["fields"], &prefix, nested, analysis),
            };
            self.fields.insert(path.clone(), mapped);
            paths.push(path);
        }
        paths
    }

    /// The field at this path, and then its subfields.
    pub(super) fn variants(&self, path: &str) -> impl Iterator<Item = (&String, &Mapped)> {
        let own = self.fields.get_key_value(path);
        let subfields = own.into_iter().flat_map(|(_, field)| &field.subfields);
        own.into_iter()
            .chain(subfields.filter_map(|path| self.fields.get_key_value(path)))
    }
}

/// The type of each filter in a list.
fn filter_types<'a>(filters: &'a Json, analysis: &'a Json) -> Vec<&'a str> {
    let names = filters
        .as_array()
        .map_or(std::slice::from_ref(filters), Vec::as_slice);
    let names = names.iter().filter_map(Json::as_str);
    names
        .map(|name| analysis["filter"][name]["type"].as_str().unwrap_or(name))
        .collect()
}

fn normalized(field: &Json, analysis: &Json) -> Spelling {
    let Some(name) = field["normalizer"].as_str() else {
        return Spelling::AsStored;
    };
    let filters = match analysis["normalizer"].get(name) {
        Some(normalizer) => filter_types(&normalizer["filter"], analysis),
        None => vec![name],
    };
    if filters.contains(&"lowercase")
        && filters
            .iter()
            .all(|filter| ["lowercase", "trim"].contains(filter))
    {
        Spelling::LowerCase
    } else {
        Spelling::Changed
    }
}

fn analyzed(field: &Json, analysis: &Json) -> Spelling {
    let name = field["analyzer"].as_str().unwrap_or("default");
    let own = &analysis["analyzer"][name];
    let keeps_words = match own["tokenizer"].as_str() {
        Some(tokenizer) => {
            let mut parts = filter_types(&own["filter"], analysis);
            parts.push(
                analysis["tokenizer"][tokenizer]["type"]
                    .as_str()
                    .unwrap_or(tokenizer),
            );
            !parts
                .iter()
                .any(|part| CHANGES_WORDS.iter().any(|sign| part.contains(sign)))
        }
        None => ["default", "standard", "simple"].contains(&own["type"].as_str().unwrap_or(name)),
    };
    if keeps_words {
        Spelling::LowerCase
    } else {
        Spelling::Changed
    }
}
