//! What must hold for any `Filters`. The property tests and the fuzz targets share it.

use std::cell::Cell;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use axum_filters::{Code, FilterConfig, FilterError, FilterLayer, Filters};
use http::{Request, Uri, header};
use tower::{Layer, Service};

/// How often writing hit a limit. No law can be checked then, so whoever generates input must bound it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Writes {
    pub all: usize,
    pub over_limit: usize,
}

thread_local! {
    static WRITES: Cell<Writes> = Cell::default();
}

/// This thread's writes since the last call.
pub(crate) fn take_writes() -> Writes {
    WRITES.take()
}

fn count_write(is_over_limit: bool) {
    let Writes { all, over_limit } = WRITES.get();
    WRITES.set(Writes {
        all: all + 1,
        over_limit: over_limit + usize::from(is_over_limit),
    });
}

/// Counts a write. It gives `None` for a URL beyond the limits.
pub(crate) fn written(url: Result<String, FilterError>) -> Result<Option<String>, FilterError> {
    let is_over_limit = url.as_ref().is_err_and(|error| {
        error
            .faults()
            .iter()
            .all(|fault| fault.code() == Code::Limit)
    });
    count_write(is_over_limit);
    if is_over_limit {
        Ok(None)
    } else {
        url.map(Some)
    }
}

/// The URL reads back as equal filters, which write the same bytes and are not redirected.
pub(crate) fn round_trip(filters: &Filters) {
    let Some(url) = written(filters.canonical()).unwrap() else {
        return;
    };
    let config = filters.config();
    let again = config
        .parse(&url)
        .unwrap_or_else(|error| panic!("{url} is refused: {error}"));
    assert_eq!(&again, filters, "{url}");
    assert_eq!(again.canonical().unwrap(), url);
    let saved = serde_json::json!(filters);
    assert_eq!(
        config.resolve(&saved).as_ref(),
        Ok(filters),
        "{url} is saved as {saved}"
    );
    assert!(
        again.warnings().is_empty(),
        "{url} warns: {:?}",
        again.warnings()
    );
    assert_eq!(url.parse::<Uri>().unwrap().to_string(), url);
    assert!(
        url.is_ascii() && !url.contains([' ', '"', '<', '>', '\\', '#']) && !url.starts_with("//"),
        "{url}"
    );
    let path = url.split('?').next().unwrap();
    assert!(
        !path.split('/').any(|segment| matches!(segment, "." | "..")),
        "a browser would resolve {url}"
    );
    assert_eq!(redirect(config, &url), None, "{url} is canonical");
}

/// The condition prints as text that reads back as the same tree.
pub(crate) fn condition_reads_back(filters: &Filters) {
    let condition = filters.condition();
    let text = filters.condition().to_string();
    assert_eq!(
        filters.config().parse_condition(&text),
        Ok(condition),
        "{text}"
    );
}

/// The links of the first few chips, breadcrumbs and sorts are canonical URLs.
pub(crate) fn links_lead_somewhere(filters: &Filters) {
    let chips = filters
        .active_filters()
        .unwrap()
        .into_iter()
        .take(3)
        .map(|chip| chip.link);
    let crumbs = filters
        .breadcrumbs()
        .unwrap()
        .into_iter()
        .take(3)
        .map(|crumb| crumb.link);
    for link in chips.chain(crumbs).chain(
        filters
            .sort_links()
            .unwrap()
            .into_iter()
            .take(1)
            .map(|sort| sort.link),
    ) {
        count_write(link.is_none());
        let Some(link) = link else { continue };
        let to = filters
            .config()
            .parse(&link.href)
            .unwrap_or_else(|error| panic!("{} is refused: {error}", link.href));
        assert_eq!(to.url().link().unwrap(), link);
    }
}

/// All laws that a URL can be held to. It returns the filters, unless the URL is refused.
pub(crate) fn of_url(config: &FilterConfig, url: &str) -> Option<Filters> {
    let filters = of_url_near_limits(config, url)?;
    assert_eq!(
        filters.canonical().err(),
        None,
        "{url:.200} is read but cannot be written"
    );
    Some(filters)
}

/// As [`of_url`], but the canonical URL may be beyond the limits, since it can be longer than the one that came.
pub(crate) fn of_url_near_limits(config: &FilterConfig, url: &str) -> Option<Filters> {
    let filters = match config.parse(url) {
        Ok(filters) => filters,
        Err(error) => {
            assert!(
                matches!(error.status().as_u16(), 400 | 404 | 414),
                "{url}: {error}"
            );
            assert!(
                !error.faults().is_empty()
                    && error
                        .faults()
                        .iter()
                        .all(|fault| !fault.detail().is_empty())
            );
            if let Some(nearest) = error.nearest() {
                let page = config
                    .parse(nearest)
                    .unwrap_or_else(|error| panic!("{url} offers {nearest}: {error}"));
                assert_eq!(page.canonical().unwrap(), nearest, "{url}");
            }
            return None;
        }
    };
    round_trip(&filters);
    condition_reads_back(&filters);
    if let Some(location) = redirect(config, url) {
        assert_eq!(
            redirect(config, &location),
            None,
            "{url} redirects twice, through {location}"
        );
        assert_eq!(
            config.parse(&location).as_ref(),
            Ok(&filters),
            "{url} redirects to {location}"
        );
    }
    Some(filters)
}

/// Where the layer sends the URL.
pub(crate) fn redirect(config: &FilterConfig, url: &str) -> Option<String> {
    let mut service =
        FilterLayer::new(config.clone()).layer(tower::service_fn(async |_| Ok::<_, ()>(())));
    let response = pin!(service.call(Request::get(url).body(()).ok()?));
    let Poll::Ready(Ok(response)) = response.poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("nothing here waits")
    };
    response
        .headers()
        .get(header::LOCATION)
        .map(|location| location.to_str().unwrap().to_owned())
}
