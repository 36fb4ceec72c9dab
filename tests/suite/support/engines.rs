//! Renders a template's source in each engine that has `url_for`. The tests in `extras/` share it.

use axum_filters::{FilterConfig, Filters};
use minijinja::{Environment, context};
use tera::{Context, Tera};

pub(crate) type Engine = fn(&FilterConfig, Option<&Filters>, &str) -> Result<String, String>;

pub(crate) const ENGINES: [Engine; 2] = [minijinja, tera];

fn minijinja(
    config: &FilterConfig,
    filters: Option<&Filters>,
    source: &str,
) -> Result<String, String> {
    let mut templates = Environment::new();
    axum_filters::minijinja::register(&mut templates, config);
    let context = filters.map_or(
        context! {},
        |filters| context! { filters => filters.clone() },
    );
    templates
        .render_named_str("page.html", source, context)
        .map_err(|error| error.to_string())
}

fn tera(config: &FilterConfig, filters: Option<&Filters>, source: &str) -> Result<String, String> {
    let mut templates = Tera::default();
    axum_filters::tera::register(&mut templates, config);
    templates
        .add_raw_template("page.html", source)
        .map_err(|error| error.to_string())?;
    let render = || {
        templates
            .render("page.html", &Context::new())
            .map_err(|error| error.to_string())
    };
    filters.map_or_else(render, |filters| {
        axum_filters::tera::with_filters(filters, render)
    })
}
