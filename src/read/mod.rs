//! Resolves raw terms against a config, and gathers every fault on the way.

mod binding;
mod finish;
mod path;
mod payload;
mod query;
mod raw;
mod settings;
mod terms;
mod values;

use http::StatusCode;

pub use raw::RawUrl;

use crate::config::Invalid;
use crate::error::{Code, Echo, Fault, FilterError, Refusal};
use crate::expr::Budget;
use crate::filters::{Filters, Origin, State};
use crate::schema::{FieldId, FilterConfig, Schema, Target, is_parameter};
use crate::syntax::query::{for_each_pair, pair, path_and_query};
use crate::text::Text;
use crate::url::safe_base;

/// Enough for a short URL, and small enough for the allocator's quickest path.
const USUAL_VALUES: usize = 12;

impl FilterConfig {
    /// Reads a URL, with no server. Its path starts with the `route`, and any origin is ignored.
    pub fn parse(&self, url: &str) -> Result<Filters, FilterError> {
        let (path, query) = path_and_query(url);
        match self.0.cut_route(path) {
            Some((base, tail)) => self.read(base, tail, query),
            None => Err(outside(path, self.route().unwrap_or("/"))),
        }
    }

    /// Reads a URL whose path starts with `base` in place of the `route`, as `/de/search`.
    pub fn parse_at(&self, base: &str, url: &str) -> Result<Filters, FilterError> {
        let (path, query) = path_and_query(url);
        let base = base.trim_end_matches('/');
        match path.strip_prefix(base).filter(|tail| tail.is_empty() || tail.starts_with('/')) {
            Some(tail) => self.read(base, tail, query),
            None => Err(outside(path, base)),
        }
    }

    /// `tail` is what follows `base` in the path. All three are as they came.
    pub(crate) fn read(&self, base: &str, tail: &str, query: &str) -> Result<Filters, FilterError> {
        let limit = self.0.limits().url_bytes;
        let length = base.len() + tail.len() + query.len() + usize::from(!query.is_empty());
        if length > limit {
            let fault = Fault::new("", Code::Limit, format!("the URL has {length} bytes; expected at most {limit}"));
            return Err(FilterError::new(StatusCode::URI_TOO_LONG, vec![fault]));
        }
        let base = Some(self.0.link_base(base));
        if !self.0.source.before.is_empty() {
            return self.read_raw(RawUrl::new(tail, query), base);
        }
        let mut reader = Reader::new(&self.0, false);
        if length > 256 {
            let separators = tail.bytes().chain(query.bytes()).filter(|byte| matches!(byte, b'/' | b'&' | b','));
            reader.expected_values = (separators.count() + 1).min(self.0.limits().values);
        }
        reader.path(tail);
        for_each_pair(query, |pair| reader.pair(pair));
        reader.finish(self, base)
    }

    fn read_raw(&self, mut raw: RawUrl, base: Option<Text>) -> Result<Filters, FilterError> {
        self.0.source.before.iter().try_for_each(|hook| hook(&mut raw))?;
        let mut reader = Reader::new(&self.0, raw.is_payload);
        reader.path(&raw.tail);
        for parameter in &raw.parameters {
            reader.pointer = parameter.pointer.as_deref();
            reader.pair(pair(&parameter.text));
        }
        reader.pointer = None;
        reader.finish(self, base)
    }
}

#[cold]
fn outside(path: &str, base: &str) -> FilterError {
    let fault = Fault::new(path, Code::UnknownSegment, format!("{} does not start with `{base}`", Echo(path)));
    FilterError::new(StatusCode::NOT_FOUND, vec![fault])
}

impl Schema {
    /// Cuts a path into the part that matches the route, and the tail.
    #[inline]
    pub(crate) fn cut_route<'a>(&self, path: &'a str) -> Option<(&'a str, &'a str)> {
        let route = self.route.as_deref().unwrap_or_default();
        let tail = path.strip_prefix(route).or_else(|| {
            route.split('/').skip(1).try_fold(path, |rest, wanted| {
                let rest = rest.strip_prefix('/')?;
                let (segment, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (segment == wanted || is_parameter(wanted) && !segment.is_empty()).then_some(rest)
            })
        })?;
        (tail.is_empty() || tail.starts_with('/')).then(|| path.split_at(path.len() - tail.len()))
    }

    /// Links drop a trailing slash, except on a route that may exist only with it, as `/items/`.
    #[inline]
    fn link_base(&self, base: &str) -> Text {
        if let Some(route) = self.fixed_base.as_ref().filter(|route| **route == base) {
            return route.clone();
        }
        let safe = safe_base(base);
        let is_query_only = || self.route.is_none() && self.layout.path.is_empty() && self.layout.positions.is_empty();
        if base.ends_with('/') && !safe.is_empty() && is_query_only() { format!("{safe}/").into() } else { safe }
    }
}

struct Reader<'a> {
    schema: &'a Schema,
    state: State,
    budget: Budget,
    /// The room that the entries start with.
    expected_values: usize,
    /// The part of the URL that is being read.
    origin: Origin,
    /// A payload may use the app's names too, and its faults say where in it they are.
    is_payload: bool,
    pointer: Option<&'a str>,
    settings: settings::Seen,
    /// What cannot be resolved until the whole query is read. Most URLs have none.
    late: Option<Box<Late>>,
    undeclared: String,
    faults: Vec<Fault>,
    /// As `faults`, but repeats count.
    refusals: usize,
    warnings: Vec<Fault>,
    /// Fields with a refused value, which must not be reported again as missing.
    faulty: Vec<FieldId>,
    has_path_fault: bool,
    /// A limit was passed, so nothing more is read.
    stopped: bool,
}

#[derive(Default)]
struct Late {
    ends: Vec<values::RangeEnd>,
    pairs: Vec<(Target, Option<String>)>,
    /// A space in the pairs may have been meant as a plus.
    pairs_had_plus: bool,
    lists: Vec<terms::ListedTerm>,
    bound: Vec<binding::BoundTerm>,
    bindings: Vec<String>,
}

impl<'a> Reader<'a> {
    #[inline]
    fn new(schema: &'a Schema, is_payload: bool) -> Self {
        Self {
            schema,
            state: State::default(),
            budget: Budget::default(),
            expected_values: USUAL_VALUES,
            origin: Origin::Path,
            is_payload,
            pointer: None,
            settings: settings::Seen::default(),
            late: None,
            undeclared: String::new(),
            faults: Vec::new(),
            refusals: 0,
            warnings: Vec::new(),
            faulty: Vec::new(),
            has_path_fault: false,
            stopped: false,
        }
    }

    fn late(&mut self) -> &mut Late {
        self.late.get_or_insert_default()
    }

    /// Counts one value against the limit, before any work on it. False once the limit is passed.
    #[inline]
    fn count(&mut self) -> bool {
        match self.budget.spend_value(self.schema.limits()) {
            Ok(()) => !self.stopped,
            Err(refusal) => {
                self.refuse(refusal, "");
                false
            }
        }
    }

    fn place(&self, refusal: Refusal, parameter: &str) -> Fault {
        let by_name = (self.is_payload && !parameter.is_empty()).then(|| payload::pointer("", parameter.split('.')));
        refusal.of(parameter).with_pointer(self.pointer.or(by_name.as_deref()))
    }

    /// A fault that fails the request.
    #[cold]
    fn refuse(&mut self, refusal: Refusal, parameter: &str) {
        if self.stopped {
            return;
        }
        // Faults that no value stands behind are bounded too, since each costs a message.
        let limits = self.schema.limits();
        self.refusals += 1;
        self.stopped = self.budget.is_spent(limits) || self.refusals > limits.values;
        self.has_path_fault |= self.origin == Origin::Path;
        let fault = self.place(refusal, parameter);
        if self.faults.last() != Some(&fault) {
            self.faults.push(fault);
        }
    }

    fn drops_bad_values(&self) -> bool {
        self.origin == Origin::Query && self.schema.source.invalid == Invalid::Ignore
    }

    #[cold]
    fn bad_value(&mut self, refusal: Refusal, parameter: &str) {
        if self.drops_bad_values() { self.warn(refusal, parameter) } else { self.refuse(refusal, parameter) }
    }

    #[cold]
    fn bad_value_of(&mut self, refusal: Refusal, target: &Target) {
        self.bad_value(refusal, &self.url_name(target));
        if !self.drops_bad_values() {
            self.faulty.push(target.field);
        }
    }

    #[cold]
    fn warn(&mut self, refusal: Refusal, parameter: &str) {
        let fault = self.place(refusal, parameter);
        if self.warnings.last() != Some(&fault) {
            self.warnings.push(fault);
        }
    }

    fn url_name(&self, target: &Target) -> String {
        target.under(&self.schema.field(target.field).spot.url)
    }
}
