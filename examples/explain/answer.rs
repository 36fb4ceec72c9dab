//! One request through a real router, and its answer as JSON.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use axum::body::{Body, to_bytes};
use axum::routing::get;
use axum::{Extension, Router};
use axum_filters::{
    AppValues, ConfigError, Facet, FetchError, FilterConfig, FilterError, FilterLayer, FilterUrl,
    Filters, Memory, RouterExt,
};
use http::{Request, StatusCode, header};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tower::ServiceExt;

use super::backend::Backend;

/// What a browser escapes before it sends a URL, and `http` would refuse.
const UNSENDABLE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Question {
    url: Option<String>,
    edit: Option<Vec<Vec<Value>>>,
    url_for: Option<Value>,
    facets: Vec<String>,
    view: bool,
    suggest: Option<String>,
    now: Option<jiff::Timestamp>,
    app: Map<String, Value>,
}

pub(crate) struct Explainer {
    config: FilterConfig,
    app: Router,
    backend: Option<Backend>,
    /// The time that the request in hand gave.
    now: Arc<Mutex<Option<SystemTime>>>,
}

impl Explainer {
    pub(crate) fn new(config: FilterConfig, backend: Option<Backend>) -> Result<Self, ConfigError> {
        let now = Arc::<Mutex<Option<SystemTime>>>::default();
        let given = now.clone();
        let config = config
            .extend()
            .clock(move || {
                given
                    .lock()
                    .ok()
                    .and_then(|now| *now)
                    .unwrap_or_else(SystemTime::now)
            })
            .build()?;
        // The handler hands the filters back, so that the answer shows what a handler gets.
        let handler = get(async |filters: Extension<Filters>| filters);
        let app = Router::new().filter_route(config.route().unwrap_or("/"), handler);
        let unbound = config.clone();
        let layer = FilterLayer::per_request(move |request| {
            request.extensions.get().unwrap_or(&unbound).clone()
        });
        let app = match backend.as_ref().and_then(Backend::collection) {
            Some(collection) => app.layer(layer.lookups(collection)),
            None => app.layer(layer),
        };
        Ok(Self {
            config,
            app,
            backend,
            now,
        })
    }

    pub(crate) async fn answer(&self, line: &str) -> Result<Value, Box<dyn Error>> {
        let question = match line.starts_with('{') {
            true => serde_json::from_str(line),
            false => Ok(Question {
                url: Some(line.into()),
                ..Question::default()
            }),
        };
        if let (Ok(question), Ok(mut now)) = (&question, self.now.lock()) {
            *now = question.now.map(system_time);
        }
        let question = match question {
            Ok(question) => question,
            Err(error) => return Ok(bad_line(&error.to_string())),
        };
        let config = match self.config_for(&AppValues::of(&question.app)).await {
            Ok(config) => config,
            Err(error) => return Ok(failed(&error)),
        };
        Ok(match (&question.url, &question.url_for) {
            (None, Some(values)) => with_url(json!({}), "link", config.url_for(values)),
            (Some(url), None) => self.get(&config, url, &question).await?,
            _ => bad_line("a request has either `url` or `url_for`"),
        })
    }

    async fn config_for(&self, values: &AppValues) -> Result<FilterConfig, FetchError> {
        Ok(match &self.backend {
            Some(Backend::Collection { collection, .. }) => {
                // The time limit is for the fetch, and not for the first load of the lookups.
                let unlimited = collection.with_time_limit(None);
                unlimited.config_for(&self.config, values).await?
            }
            Some(Backend::Memory(rows)) => {
                Memory::new().load_lookups(&self.config.for_app(values)?, rows)?
            }
            None => self.config.for_app(values)?,
        })
    }

    async fn get(
        &self,
        config: &FilterConfig,
        url: &str,
        question: &Question,
    ) -> Result<Value, Box<dyn Error>> {
        let request = match Request::get(utf8_percent_encode(url, UNSENDABLE).to_string())
            .extension(config.clone())
            .body(Body::empty())
        {
            Ok(request) => request,
            // No server would get it, but the config can still say what is wrong with it.
            Err(error) => {
                return Ok(config.parse(url).map_or_else(
                    |refusal| refused(&refusal),
                    |_| bad_line(&error.to_string()),
                ));
            }
        };
        let (head, body) = self.app.clone().oneshot(request).await?.into_parts();
        let mut answer = json!({"status": head.status.as_u16()});
        if head.status == StatusCode::MOVED_PERMANENTLY {
            answer["location"] = head.headers[header::LOCATION].to_str()?.into();
            return Ok(answer);
        }
        let Some(filters) = head.extensions.get::<Filters>() else {
            return Ok(
                match serde_json::from_slice::<Value>(&to_bytes(body, usize::MAX).await?) {
                    Ok(problem) => {
                        json!({"status": answer["status"], "errors": problem["errors"], "nearest": problem["nearest"]})
                    }
                    // The router's own 404.
                    Err(_) => config
                        .parse(url)
                        .map_or_else(|refusal| refused(&refusal), |_| answer),
                },
            );
        };
        answer["filters"] = json!(filters);
        answer["warnings"] = json!(filters.warnings());
        answer = with_url(answer, "canonical", filters.canonical());
        if let Some(steps) = &question.edit {
            match steps
                .iter()
                .try_fold(filters.url(), |url, step| apply(url, step))
            {
                Some(url) => answer = with_url(answer, "link", url.build()),
                None => return Ok(bad_line("an edit is not one of those in docs/explain.md")),
            }
        }
        if let Some(backend) = &self.backend {
            match backend.run(filters, &question.facets).await {
                Ok(results) => {
                    (answer["ids"], answer["total"]) =
                        (json!(results.rows()), json!(results.total()));
                    answer["facets"] = results
                        .counts()
                        .facets()
                        .map(|(name, facet)| (name, counts(facet)))
                        .collect();
                    if results.facets_are_late() {
                        answer["facets_are_late"] = true.into();
                    }
                    if let Some(search) = results.search() {
                        answer["search"] = json!(search);
                    }
                    if question.view {
                        answer["view"] = json!(results.view()?);
                    }
                }
                Err(error) => return Ok(failed(&error)),
            }
            if let Some(text) = &question.suggest {
                match backend.suggest(filters, text).await {
                    Ok(suggestions) => answer["suggestions"] = json!(suggestions),
                    Err(error) => return Ok(failed(&error)),
                }
            }
        }
        Ok(answer)
    }
}

fn system_time(time: jiff::Timestamp) -> SystemTime {
    let distance = time.as_duration().unsigned_abs();
    if time < jiff::Timestamp::UNIX_EPOCH {
        SystemTime::UNIX_EPOCH - distance
    } else {
        SystemTime::UNIX_EPOCH + distance
    }
}

fn apply(url: FilterUrl, step: &[Value]) -> Option<FilterUrl> {
    let (verb, arguments) = step.split_first()?;
    Some(match (verb.as_str()?, arguments) {
        ("set", [Value::String(name), value]) => url.set(name, value),
        ("add", [Value::String(name), value]) => url.add(name, value),
        ("remove", [Value::String(name), value]) => url.remove(name, value),
        ("toggle", [Value::String(name), value]) => url.toggle(name, value),
        ("clear", [Value::String(name)]) => url.clear(name),
        ("reset", [Value::String(name)]) => url.reset(name),
        ("toggle_sort", [Value::String(name)]) => url.toggle_sort(name),
        ("merge", [values]) => url.merge(values),
        ("sort", [keys]) => url.sort(keys),
        ("page", [page]) => match page.as_u64().and_then(|page| page.try_into().ok()) {
            Some(page) => url.page(page),
            None => url.set("page", page),
        },
        _ => return None,
    })
}

fn counts(facet: &Facet) -> Value {
    match facet {
        Facet::Values(values) => values
            .iter()
            .map(|counted| (counted.value.to_string(), json!(counted.count)))
            .collect::<Map<_, _>>()
            .into(),
        range => json!(range),
    }
}

fn with_url(mut answer: Value, key: &str, url: Result<String, FilterError>) -> Value {
    match url {
        Ok(url) => answer[key] = url.into(),
        Err(error) => answer["errors"] = json!(error.faults()),
    }
    answer
}

fn refused(error: &FilterError) -> Value {
    json!({"status": error.status().as_u16(), "errors": error.faults(), "nearest": error.nearest()})
}

fn failed(error: &FetchError) -> Value {
    error.filter_error().map_or_else(
        || json!({"status": error.status().as_u16(), "errors": [{"detail": error.to_string()}]}),
        refused,
    )
}

fn bad_line(detail: &str) -> Value {
    json!({"errors": [{"parameter": "", "code": "syntax", "detail": detail}]})
}
