//! `url_for` and its companions in Tera. Needs the `tera` feature.
//!
//! A Tera context holds only plain data, so the current filters are given by [`with_filters`].
//!
//! ```
//! use axum_filters::tera::{register, with_filters};
//! use axum_filters::{Field, FilterConfig};
//! use tera::{Context, Tera};
//!
//! let cfg = FilterConfig::builder().field(Field::text("color").many()).path(["color"]).build()?;
//! let mut templates = Tera::default();
//! register(&mut templates, &cfg);
//! templates.add_raw_template("page.html", r#"{{ url_for(toggle={"color": "blue"}) }}"#)?;
//!
//! let page = with_filters(&cfg.parse("/color-red")?, || templates.render("page.html", &Context::new()))?;
//! assert_eq!(page, "/color-blue/color-red");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::cell::RefCell;

use tera::{Error, Kwargs, State, Tera, TeraResult, Value};

use super::functions::FUNCTIONS;
use crate::api::{FilterConfig, Filters};
use crate::value::Input;

thread_local! {
    static CURRENT: RefCell<Option<Filters>> = const { RefCell::new(None) };
}

/// Adds `url_for`, `link_for`, `filter_value`, `is_ticked`, `filter_form`, `active_filters`, `breadcrumbs`
/// and `sort_links`. Call it before adding templates, since Tera checks their functions then.
///
/// `config` serves `url_for` where a template has no current filters. Results are plain text,
/// which the engine escapes as it does any other.
pub fn register(tera: &mut Tera, config: &FilterConfig) {
    for function in FUNCTIONS {
        let config = config.clone();
        tera.register_function(
            function.name,
            move |given: Kwargs, _: &State| -> TeraResult<Value> {
                let arguments = given.iter().map(|(name, value)| {
                    Ok((
                        name.to_string().into(),
                        Input::of(value).map_err(Error::message)?,
                    ))
                });
                let current = CURRENT.with_borrow(Option::clone);
                let result = function.call(
                    &config,
                    current.as_ref(),
                    arguments.collect::<TeraResult<_>>()?,
                );
                Value::try_from_serializable(&result.map_err(Error::message)?)
            },
        );
    }
}

/// Runs `render` with `filters` as the current filters. Tera renders on the calling thread, so
/// requests do not see each other's filters.
pub fn with_filters<T>(filters: &Filters, render: impl FnOnce() -> T) -> T {
    /// Restores the outer filters, even if `render` panics.
    struct Restore(Option<Filters>);

    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0.take());
        }
    }

    let _restore = Restore(CURRENT.replace(Some(filters.clone())));
    render()
}
