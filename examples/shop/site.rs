//! The routes and their handlers.

use std::error::Error;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{Html, IntoResponse, Redirect, Response, Result};
use axum::routing::get;
use axum::{Extension, Router};
use axum_filters::{Collection, FilterConfig, FilterError, FilterLayer, Filters, RouterExt};
use http::StatusCode;
use http::header::CONTENT_TYPE;
use minijinja::value::Serde;
use minijinja::{Environment, Value, context};

use super::catalogue::Product;

pub(crate) struct Language {
    code: &'static str,
    pub config: FilterConfig,
    /// What the templates say around the filters.
    words: Value,
}

pub(crate) fn languages() -> Result<Vec<Language>, Box<dyn Error>> {
    let words: serde_json::Value = toml::from_str(include_str!("languages/words.toml"))?;
    let language = |(code, config): (&'static str, &str)| {
        Ok(Language {
            code,
            config: FilterConfig::from_toml(config)?,
            words: Serde(&words[code]).into(),
        })
    };
    [
        ("en", include_str!("languages/en.toml")),
        ("de", include_str!("languages/de.toml")),
    ]
    .into_iter()
    .map(language)
    .collect()
}

struct Shop {
    products: Collection,
    languages: Vec<Language>,
    templates: Environment<'static>,
    origin: String,
}

pub(crate) fn router(
    products: Collection,
    languages: Vec<Language>,
    origin: &str,
) -> Result<Router, Box<dyn Error>> {
    let mut templates = Environment::new();
    axum_filters::minijinja::register(&mut templates, &languages[0].config);
    templates.add_global("origin", origin.to_owned());
    templates.add_template("layout.html", include_str!("templates/layout.html"))?;
    templates.add_template("parts.html", include_str!("templates/parts.html"))?;
    templates.add_template("sidebar.html", include_str!("templates/sidebar.html"))?;
    templates.add_template("search.html", include_str!("templates/search.html"))?;
    templates.add_template("refused.html", include_str!("templates/refused.html"))?;
    templates.add_template("sitemap.xml", include_str!("templates/sitemap.xml"))?;
    let shop = Arc::new(Shop {
        products,
        languages,
        templates,
        origin: origin.into(),
    });

    let mut app = Router::new()
        .route("/", get(Redirect::to("/search")))
        .route("/robots.txt", get(shop.robots()))
        .route("/sitemap.xml", get(sitemap))
        .route(
            "/style.css",
            get(([(CONTENT_TYPE, "text/css")], include_str!("style.css"))),
        );
    for Language {
        code,
        config,
        words,
    } in &shop.languages
    {
        let page = context! { lang => *code, words => words.clone(), home => config.route().map(str::to_owned) };
        let pages = Router::new()
            .filter_route(config.route().unwrap_or("/"), get(search))
            .layer(Extension(page.clone()));
        let shop = shop.clone();
        let layer = FilterLayer::new(config.clone())
            .on_rejection(move |error, _| shop.refused(&error, &page));
        app = app.merge(pages.layer(layer));
    }
    Ok(app.with_state(shop))
}

async fn search(
    State(shop): State<Arc<Shop>>,
    Extension(page): Extension<Value>,
    filters: Filters,
) -> Result<Response> {
    let results = shop.products.fetch::<Product>(&filters).await?;
    let product = |product: &Product| {
        let marked = |text| Value::from_safe_string(results.highlight(text));
        context! { marked_name => marked(&product.name), marked_brand => marked(&product.brand), ..Value::from(Serde(product)) }
    };
    let page = context! {
        list => Serde(results.view()?),
        products => results.rows().iter().map(product).collect::<Value>(),
        translations => shop.translations(&filters),
        filters => filters.clone(),
        ..page
    };
    let page = match results.total() {
        0 => context! { ..page, ..other_ways(&filters)? },
        _ => page,
    };
    let html = shop.render("search.html", page)?;
    Ok((results.status(), Html(html)).into_response())
}

/// Where to go from a search that has found nothing: the same search with no filters, or a category.
fn other_ways(filters: &Filters) -> Result<Value, FilterError> {
    let config = filters.config();
    let everywhere = config.url().set("q", filters.get::<&str>("q")?).link().ok();
    let fields = config.describe().fields.into_iter();
    let choices = fields
        .filter(|field| field.name == "category")
        .flat_map(|field| field.choices);
    let mut categories = Vec::new();
    for root in choices.filter(|choice| choice.parent.is_none()) {
        let link = config.url().set("category", &root.value).link()?;
        categories.push(context! { label => root.label, link => Serde(link) });
    }
    Ok(context! { everywhere => Serde(everywhere), categories })
}

async fn sitemap(State(shop): State<Arc<Shop>>) -> Result<Response> {
    let products = shop.products.with_facets(Vec::<String>::new());
    let mut urls = Vec::new();
    for filters in shop.languages[0].config.indexable_pages() {
        // An empty list is a 404.
        if products.count(&filters).await?.total() > 0 {
            for language in &shop.languages {
                urls.push(
                    filters
                        .url_in(&language.config)
                        .origin(&shop.origin)
                        .build()?,
                );
            }
        }
    }
    // A value that fits in the path of one language may need the query in another, where robots.txt blocks it.
    urls.retain(|url| !url.contains('?'));
    Ok((
        [(CONTENT_TYPE, "application/xml")],
        shop.render("sitemap.xml", context! { urls })?,
    )
        .into_response())
}

impl Shop {
    /// Blocks queries on the search pages alone, since crawlers need `/style.css?v=3` to render them.
    fn robots(&self) -> String {
        let routes = self
            .languages
            .iter()
            .filter_map(|language| language.config.route());
        let rules: String = routes
            .map(|route| format!("Disallow: {route}?\nDisallow: {route}/*?\n"))
            .collect();
        format!(
            "User-agent: *\n{rules}Sitemap: {}/sitemap.xml\n",
            self.origin
        )
    }

    /// This page in each language. One whose URL would be too long is left out.
    fn translations(&self, filters: &Filters) -> Vec<Value> {
        let translation = |language: &Language| {
            let link = Serde(filters.url_in(&language.config).link().ok()?);
            Some(context! { lang => language.code, words => language.words.clone(), link })
        };
        self.languages.iter().filter_map(translation).collect()
    }

    fn refused(
        &self,
        error: &FilterError,
        page: &Value,
    ) -> Result<(StatusCode, Html<String>), StatusCode> {
        let (faults, nearest) = (Serde(error.faults()), error.nearest().map(str::to_owned));
        let html = self.render("refused.html", context! { faults, nearest, ..page.clone() })?;
        Ok((error.status(), Html(html)))
    }

    fn render(&self, name: &str, context: Value) -> Result<String, StatusCode> {
        self.templates
            .get_template(name)
            .and_then(|template| template.render(context))
            .map_err(|error| {
                tracing::error!("{error:#}");
                StatusCode::INTERNAL_SERVER_ERROR
            })
    }
}
