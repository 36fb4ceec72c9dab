//! The routes and their handlers.

use std::error::Error;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{Html, IntoResponse, Redirect, Response, Result};
use axum::routing::get;
use axum::{Extension, Router};
use axum_filters::describe::ChoiceDescription;
use axum_filters::html::{ErrorHtml, ErrorPageLayer, assets};
use axum_filters::{Collection, FilterLayer, Filters, RouterExt, Sitemap};
use http::header::CONTENT_TYPE;
use http::{StatusCode, Uri};
use minijinja::value::Serde;
use minijinja::{Environment, Value, context};

use super::catalogue::Product;
use super::language::Language;

struct Shop {
    products: Collection,
    languages: Vec<Arc<Language>>,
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
    templates.add_template("layout.html", include_str!("templates/layout.html"))?;
    templates.add_template("search.html", include_str!("templates/search.html"))?;
    templates.add_template("refused.html", include_str!("templates/refused.html"))?;
    let shop = Arc::new(Shop {
        products,
        languages: languages.into_iter().map(Arc::new).collect(),
        templates,
        origin: origin.into(),
    });

    // Every other path is a mistake, which gets a page in the language that it starts with.
    let english = Router::new()
        .route("/", get(Redirect::to("/search")))
        .fallback(StatusCode::NOT_FOUND);
    let german = Router::new()
        .route("/de", get(Redirect::to("/de/suche")))
        .route("/de/", get(Redirect::to("/de/suche")))
        .route("/de/{*mistake}", get(StatusCode::NOT_FOUND));
    let app = Router::new()
        .route("/robots.txt", get(shop.robots()))
        .route("/sitemap.xml", get(sitemap))
        .route("/sitemap-{number}", get(sitemap))
        .route(
            "/style.css",
            get(([(CONTENT_TYPE, "text/css")], include_str!("style.css"))),
        )
        .merge(assets("/assets"))
        .merge(with_pages(german, &shop, &shop.languages[1]))
        .merge(with_pages(english, &shop, &shop.languages[0]));
    Ok(app.with_state(shop))
}

/// Adds one language's search pages and error pages.
fn with_pages(
    router: Router<Arc<Shop>>,
    shop: &Arc<Shop>,
    language: &Arc<Language>,
) -> Router<Arc<Shop>> {
    let error_pages = ErrorPageLayer::new(language.home())
        .words(&language.words.html)
        .render({
            let shop = shop.clone();
            let language = language.clone();
            move |error| shop.error_page(error, &language)
        });
    router
        .filter_route(language.home(), get(search))
        .layer(Extension(language.clone()))
        .layer(FilterLayer::new(language.config.clone()))
        .layer(error_pages)
}

async fn search(
    State(shop): State<Arc<Shop>>,
    Extension(language): Extension<Arc<Language>>,
    filters: Filters,
) -> Result<Response> {
    let results = shop.products.fetch::<Product>(&filters).await?;
    let mut html = results
        .html()?
        .words(&language.words.html)
        .origin(&shop.origin);
    let mut translations = Vec::new();
    for other in shop
        .languages
        .iter()
        .filter(|other| other.code() != language.code())
    {
        let url = filters.url_in(&other.config);
        html = html.alternate(other.code(), url.clone());
        // The URL may be too long in that language.
        if let Ok(link) = url.link() {
            translations.push(context! { lang => other.code().to_owned(), name => other.words.name.clone(), link => Serde(link) });
        }
    }
    let heading = language.heading(&html);
    let html = html.description(language.description(&heading, results.total()));
    let title = match filters.page() {
        1 => heading.clone(),
        page => format!(
            "{heading} · {}",
            language.words.html.page.replace("{}", &page.to_string())
        ),
    };

    let product = |product: &Product| {
        let marked = |text| Value::from_safe_string(results.highlight(text));
        context! {
            marked_name => marked(&product.name),
            marked_brand => marked(&product.brand),
            shown_price => html.format("price", product.price),
            shown_rating => html.format("rating", product.rating),
            ..Value::from(Serde(product))
        }
    };
    let page = context! {
        products => results.rows().iter().map(product).collect::<Value>(),
        departments => Serde(results.rows().is_empty().then(|| departments(&language))),
        html => Serde(&html),
        heading,
        title,
        translations,
        filters,
    };
    let page = shop
        .render("search.html", &language, page)
        .map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
    Ok((results.status(), Html(page)).into_response())
}

/// The roots of the tree of categories.
fn departments(language: &Language) -> Vec<ChoiceDescription> {
    let fields = language.config.describe().fields.into_iter();
    let categories = fields
        .filter(|field| field.name == "category")
        .flat_map(|field| field.choices);
    categories
        .filter(|choice| choice.parent.is_none())
        .collect()
}

async fn sitemap(State(shop): State<Arc<Shop>>, uri: Uri) -> Result<Response> {
    let mut urls = Vec::new();
    for filters in shop
        .products
        .indexable_pages(&shop.languages[0].config)
        .await?
    {
        for language in &shop.languages {
            urls.push(filters.url_in(&language.config).build()?);
        }
    }
    // A value that fits in the path of one language may need the query in another, where robots.txt blocks it.
    urls.retain(|url| !url.contains('?'));
    Ok(Sitemap::new(&shop.origin, urls).response(uri.path()))
}

impl Shop {
    /// Blocks queries on the search pages alone, since crawlers need `/style.css?v=3` to render them.
    fn robots(&self) -> String {
        let routes = self.languages.iter().map(|language| language.home());
        let rules: String = routes
            .map(|route| format!("Disallow: {route}?\nDisallow: {route}/*?\n"))
            .collect();
        format!(
            "User-agent: *\n{rules}Sitemap: {}/sitemap.xml\n",
            self.origin
        )
    }

    fn error_page(&self, error: &ErrorHtml<'_>, language: &Language) -> String {
        let parts = context! { title => error.title().to_owned(), main => error.main() };
        self.render("refused.html", language, parts)
            .unwrap_or_else(|_| error.main())
    }

    fn render(
        &self,
        name: &str,
        language: &Language,
        page: Value,
    ) -> Result<String, minijinja::Error> {
        let page = context! { lang => language.code().to_owned(), home => language.home().to_owned(), words => Serde(&language.words), ..page };
        let rendered = self
            .templates
            .get_template(name)
            .and_then(|template| template.render(page));
        rendered.inspect_err(|error| tracing::error!("{error:#}"))
    }
}
