//! Reads a request's URL, and decides whether the handler runs.

use std::borrow::Cow;
use std::ops::ControlFlow;

use axum::response::{IntoResponse, Response};
use http::request::Parts;

use super::{Configs, FilterLayer, RefusedBy, redirect};
use crate::api::{AppValues, FilterConfig, Filters};
use crate::error::{Code, FilterError};

pub(super) struct Reading<'a> {
    filters: Result<Filters, FilterError>,
    tail: &'a str,
    /// True if reading has shown that no redirect is due.
    is_canonical: bool,
    refused_by: Option<Box<RefusedBy>>,
}

impl<'a> Reading<'a> {
    #[inline]
    pub(super) fn of(config: &FilterConfig, (base, tail): (&str, &'a str), parts: &Parts) -> Self {
        let query = parts.uri.query().unwrap_or_default();
        let mut is_canonical = false;
        let filters = config.read(
            base,
            tail,
            query,
            config.schema().redirect.then_some(&mut is_canonical),
        );
        let refused_by = filters.is_err().then(|| {
            Box::new(RefusedBy {
                config: config.clone(),
                base: config.schema().link_base(base).to_string(),
            })
        });
        Self {
            filters,
            tail,
            is_canonical,
            refused_by,
        }
    }

    pub(super) fn failed(error: FilterError) -> Self {
        Self {
            filters: Err(error),
            tail: "",
            is_canonical: false,
            refused_by: None,
        }
    }

    /// Whether a fault could be caused by a slug that the lookups have not loaded yet.
    pub(super) fn may_have_new_slug(&self) -> bool {
        let faults = match &self.filters {
            Ok(filters) => filters.warnings(),
            Err(error) => error.faults(),
        };
        faults
            .iter()
            .any(|fault| matches!(fault.code(), Code::InvalidValue | Code::UnknownSegment))
    }
}

/// The config with the request's [`AppValues`], if it needs them.
#[inline]
pub(super) fn with_app_values<'c>(
    config: &'c FilterConfig,
    parts: &Parts,
) -> Result<Cow<'c, FilterConfig>, FilterError> {
    if !config.lacks_app_values() {
        return Ok(Cow::Borrowed(config));
    }
    let none = AppValues::new();
    config
        .for_app(parts.extensions.get().unwrap_or(&none))
        .map(Cow::Owned)
}

impl FilterLayer {
    #[inline]
    pub(super) fn config(&self, parts: &Parts) -> Cow<'_, FilterConfig> {
        match &self.configs {
            Configs::Fixed(config) => Cow::Borrowed(config),
            Configs::Chosen(choose) => Cow::Owned(choose(parts)),
        }
    }

    /// The layer's own response, or else the filters that the request goes on with.
    #[inline]
    pub(super) fn decide(
        &self,
        reading: Reading<'_>,
        parts: &Parts,
    ) -> ControlFlow<Response, Filters> {
        let filters = match (reading.filters, &self.reject) {
            (Ok(filters), _) => filters,
            (Err(error), Some(reject)) => return ControlFlow::Break(reject(error.logged(), parts)),
            (Err(error), None) => {
                let mut response = error.into_response();
                if let Some(refused_by) = reading.refused_by {
                    response.extensions_mut().insert(*refused_by);
                }
                return ControlFlow::Break(response);
            }
        };
        let is_per_request = matches!(self.configs, Configs::Chosen(_));
        if !reading.is_canonical
            && let Some(redirect) =
                redirect::to_canonical(&filters, &parts.method, reading.tail, is_per_request)
        {
            return ControlFlow::Break(redirect);
        }
        ControlFlow::Continue(filters)
    }
}
