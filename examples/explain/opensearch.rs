//! Loads the columns that a config names into an index of OpenSearch, with a mapping that suits the config.

use std::error::Error;

use axum_filters::opensearch::OpenSearch;
use axum_filters::plan::AttributeNeeds;
use axum_filters::{FilterConfig, StoredAs, ValueType};
use opensearch::http::Method;
use opensearch::http::headers::{CONTENT_TYPE, HeaderMap, HeaderValue};
use opensearch::http::transport::Transport;
use serde_json::{Value, json};

/// Of `opensearch://HOST:PORT`.
pub(crate) fn client(url: &str) -> Result<OpenSearch, Box<dyn Error>> {
    let address = url.replacen("opensearch://", "http://", 1);
    Ok(OpenSearch::new(Transport::single_node(&address)?))
}

/// Sends a request, and gives the answer unless it tells of an error.
pub(crate) async fn send(
    client: &OpenSearch,
    method: Method,
    path: &str,
    body: Option<String>,
) -> Result<Value, Box<dyn Error>> {
    let headers =
        HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
    let answer: Value = client
        .send(method, path, headers, None::<&()>, body, None)
        .await?
        .json()
        .await?;
    let mut items = answer["items"].as_array().into_iter().flatten();
    match answer
        .get("error")
        .or_else(|| items.find_map(|item| item["index"].get("error")))
    {
        Some(error) => Err(format!("{path}: {error}").into()),
        None => Ok(answer),
    }
}

/// Makes the index from its `settings` and `mappings`, and fills it.
pub(crate) async fn create(
    client: &OpenSearch,
    name: &str,
    definition: &Value,
    rows: &[Value],
) -> Result<(), Box<dyn Error>> {
    send(
        client,
        Method::Put,
        &format!("{name}?wait_for_active_shards=all"),
        Some(definition.to_string()),
    )
    .await?;
    for batch in rows.chunks(5000) {
        let lines = batch
            .iter()
            .map(|row| format!("{{\"index\": {{}}}}\n{row}\n"));
        send(
            client,
            Method::Post,
            &format!("{name}/_bulk"),
            Some(lines.collect()),
        )
        .await?;
    }
    send(client, Method::Post, &format!("{name}/_refresh"), None).await?;
    Ok(())
}

/// An index's definition and its documents.
pub(crate) struct Layout {
    pub definition: Value,
    pub rows: Vec<Value>,
}

impl Layout {
    pub(crate) fn of(config: &FilterConfig, rows: &[Value]) -> Self {
        let definition = json!({
            "settings": {"number_of_shards": 2, "number_of_replicas": 0, "analysis": analysis(config)},
            "mappings": {"dynamic": false},
        });
        let mut layout = Self {
            definition,
            rows: rows.to_vec(),
        };
        for key in config.keys() {
            let is_whole = rows.iter().all(|row| !row[key].is_string());
            *layout.mapped(key) = json!({"type": if is_whole { "long" } else { "keyword" }});
        }
        let needs = config.needs();
        for needs in &needs.attributes {
            let column = needs.attribute.column();
            if needs.attribute.key().is_none() {
                layout.add(config, column, needs);
                continue;
            }
            let mut keys = vec![String::from("any")];
            for row in &mut layout.rows {
                change(row, column, &mut |object| {
                    keys.extend(
                        object
                            .as_object()
                            .into_iter()
                            .flat_map(|members| members.keys().cloned()),
                    )
                });
            }
            keys.sort();
            keys.dedup();
            keys.iter()
                .for_each(|key| layout.add(config, &format!("{column}.{key}"), needs));
        }
        // An expression can ask for one item of any list.
        let paths = needs
            .attributes
            .iter()
            .filter_map(|needs| needs.attribute.item_path());
        let is_list = |path: &&str| {
            rows.iter().any(|row| {
                path.split('.')
                    .fold(row, |data, name| &data[name])
                    .is_array()
            })
        };
        for path in paths
            .filter(is_list)
            .chain(needs.item_paths.iter().map(String::as_str))
        {
            layout.mapped(path)["type"] = "nested".into();
        }
        layout
    }

    fn mapped(&mut self, path: &str) -> &mut Value {
        path.split('.')
            .fold(&mut self.definition["mappings"], |outer, name| {
                &mut outer["properties"][name]
            })
    }

    /// Maps the field, and gives each of its values the form that the server reads.
    fn add(&mut self, config: &FilterConfig, path: &str, needs: &AttributeNeeds) {
        let attribute = &needs.attribute;
        let is_unix_time = matches!(
            attribute.stored(),
            Some(StoredAs::UnixSeconds | StoredAs::UnixMillis)
        );
        let mapped = self.mapped(path);
        mapped["type"] = match attribute.value_type() {
            ValueType::Integer => "long",
            ValueType::Decimal => "double",
            ValueType::Boolean => "boolean",
            ValueType::Date | ValueType::DateTime => "date",
            _ => "keyword",
        }
        .into();
        if attribute.stored() == Some(StoredAs::UnixSeconds) {
            mapped["format"] = "epoch_second".into();
        }
        if attribute.value_type() == ValueType::Text {
            mapped["fields"]["lower"] = json!({"type": "keyword", "normalizer": if attribute.is_folded() { "folded" } else { "lowercase" }});
        }
        if needs.is_searched_by_words {
            mapped["fields"]["stems"] = json!({"type": "text", "analyzer": "stems"});
            mapped["fields"]["words"] = json!({"type": "text", "analyzer": "words"});
        }
        if is_unix_time {
            return;
        }
        let read = |data: &Value| {
            json!(
                config
                    .stored_value(attribute.value_type(), data)
                    .ok()
                    .flatten()
            )
        };
        for row in &mut self.rows {
            change(row, path, &mut |data| {
                *data = match (items(data, attribute.stored()), &*data) {
                    (Some(items), _) => items.iter().map(read).collect(),
                    (None, single) => read(single),
                }
            });
        }
    }
}

/// `None` unless the data is a list in some form.
fn items(data: &Value, stored: Option<StoredAs>) -> Option<Vec<Value>> {
    match (data, stored) {
        (Value::Array(items), _) => Some(items.clone()),
        (Value::String(text), Some(StoredAs::CommaList)) => Some(
            text.split(',')
                .map(str::trim)
                .filter(|item| !item.is_empty())
                .map(Value::from)
                .collect(),
        ),
        (Value::String(text), Some(StoredAs::Json)) => {
            let parsed = serde_json::from_str(text).unwrap_or_default();
            Some(items(&parsed, None).unwrap_or(vec![parsed]))
        }
        _ => None,
    }
}

/// Calls `edit` on what lies at the end of a path with dots, in every item of any list on the way.
fn change(data: &mut Value, path: &str, edit: &mut impl FnMut(&mut Value)) {
    match (data, path.split_once('.')) {
        (Value::Array(items), _) => items.iter_mut().for_each(|item| change(item, path, edit)),
        (object, Some((name, rest))) => object
            .get_mut(name)
            .into_iter()
            .for_each(|inner| change(inner, rest, edit)),
        (object, None) => object.get_mut(path).into_iter().for_each(edit),
    }
}

/// The stems are those of the first search box that has a language.
fn analysis(config: &FilterConfig) -> Value {
    let fields = config.describe().fields;
    let language = fields
        .iter()
        .find_map(|field| field.matching.as_ref()?.language);
    let mut analysis: Value =
        serde_json::from_str(include_str!("opensearch_analysis.json")).unwrap_or_default();
    match language {
        Some(language) => analysis["filter"]["stems"]["language"] = language.into(),
        None => analysis["filter"]["stems"] = json!({"type": "lowercase"}),
    }
    analysis
}
