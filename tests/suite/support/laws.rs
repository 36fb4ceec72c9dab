//! What must hold for any `Filters`. The property tests and the fuzz targets share it.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use axum_filters::{Code, FilterConfig, FilterError, FilterLayer, Filters};
use http::{Request, Uri, header};
use tower::{Layer, Service};

/// `None` for a URL beyond the limits, which is the one error that writing may give.
fn written(url: Result<String, FilterError>) -> Option<String> {
    match url {
        Err(error) if error.faults().iter().all(|fault| fault.code() == Code::Limit) => None,
        url => Some(url.unwrap()),
    }
}

/// The URL reads back as equal filters, which write the same bytes and are not redirected.
pub(crate) fn round_trip(filters: &Filters) {
    let Some(url) = written(filters.canonical()) else { return };
    let config = filters.config();
    let again = config.parse(&url).unwrap_or_else(|error| panic!("{url} is refused: {error}"));
    assert_eq!(&again, filters, "{url}");
    assert_eq!(again.canonical().unwrap(), url);
    assert!(again.warnings().is_empty(), "{url} warns: {:?}", again.warnings());
    assert_eq!(url.parse::<Uri>().unwrap().to_string(), url);
    assert!(url.is_ascii() && !url.contains([' ', '"', '<', '>', '\\', '#']) && !url.starts_with("//"), "{url}");
    let path = url.split('?').next().unwrap();
    assert!(!path.split('/').any(|segment| matches!(segment, "." | "..")), "a browser would resolve {url}");
    assert_eq!(redirect(config, &url), None, "{url} is canonical");
}

/// The condition prints as text that reads back as the same tree.
pub(crate) fn condition_reads_back(filters: &Filters) {
    let (condition, text) = (filters.condition(), filters.condition().to_string());
    assert_eq!(filters.config().parse_condition(&text), Ok(condition), "{text}");
}

/// The links of the first few chips and sorts are canonical URLs.
pub(crate) fn links_lead_somewhere(filters: &Filters) {
    let chips = filters.active_filters().unwrap().into_iter().take(3).map(|chip| chip.link);
    for link in chips.chain(filters.sort_links().unwrap().into_iter().take(1).map(|sort| sort.link)).flatten() {
        let to = filters.config().parse(&link.href).unwrap_or_else(|error| panic!("{} is refused: {error}", link.href));
        assert_eq!(to.url().link().unwrap(), link);
    }
}

/// All laws that a URL can be held to. It returns the filters, unless the URL is refused.
pub(crate) fn of_url(config: &FilterConfig, url: &str) -> Option<Filters> {
    let filters = match config.parse(url) {
        Ok(filters) => filters,
        Err(error) => {
            assert!(matches!(error.status().as_u16(), 400 | 404 | 414), "{url}: {error}");
            assert!(!error.faults().is_empty() && error.faults().iter().all(|fault| !fault.detail().is_empty()));
            return None;
        }
    };
    round_trip(&filters);
    condition_reads_back(&filters);
    if let Some(location) = redirect(config, url) {
        assert_eq!(redirect(config, &location), None, "{url} redirects twice, through {location}");
        assert_eq!(config.parse(&location).as_ref(), Ok(&filters), "{url} redirects to {location}");
    }
    Some(filters)
}

fn redirect(config: &FilterConfig, url: &str) -> Option<String> {
    let mut service = FilterLayer::new(config.clone()).layer(tower::service_fn(async |_| Ok::<_, ()>(())));
    let response = pin!(service.call(Request::get(url).body(()).ok()?));
    let Poll::Ready(Ok(response)) = response.poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("nothing here waits")
    };
    response.headers().get(header::LOCATION).map(|location| location.to_str().unwrap().to_owned())
}
