use std::collections::BTreeSet;

use axum::Router;
use axum::routing::MethodRouter;

use crate::schema::escaped_route;
use crate::syntax::escape::with_escape_case;

/// Adds [`filter_route`](Self::filter_route) to axum's `Router`.
pub trait RouterExt<S>: sealed::Sealed {
    /// Registers one handler for `route`, `route/` and `route/{*filters}`, since in axum a wildcard
    /// matches neither of the first two. A non-ASCII route is registered as browsers send it, with
    /// its escapes in both upper and lower case.
    ///
    /// ```
    /// use axum::{Router, routing::get};
    /// use axum_filters::{Filters, RouterExt};
    ///
    /// let app: Router = Router::new().filter_route("/search", get(async |filters: Filters| filters.canonical()));
    /// ```
    ///
    /// # Panics
    ///
    /// Like `Router::route`, if axum rejects the path or the path is already taken.
    #[must_use]
    fn filter_route(self, route: &str, handler: MethodRouter<S>) -> Self;
}

impl<S: Clone + Send + Sync + 'static> RouterExt<S> for Router<S> {
    #[track_caller]
    fn filter_route(self, route: &str, handler: MethodRouter<S>) -> Self {
        let route = escaped_route(route.trim_end_matches('/'));
        let [upper, lower] = [char::to_ascii_uppercase, char::to_ascii_lowercase]
            .map(|case| with_escape_case(&route, case));
        BTreeSet::from([route, upper, lower])
            .iter()
            .fold(self, |router, route| {
                let router = if route.is_empty() {
                    router
                } else {
                    router.route(route, handler.clone())
                };
                router
                    .route(&format!("{route}/"), handler.clone())
                    .route(&format!("{route}/{{*filters}}"), handler.clone())
            })
    }
}

mod sealed {
    pub trait Sealed {}

    impl<S> Sealed for axum::Router<S> {}
}
