//! Resolves raw terms against a config, and gathers every fault on the way.

mod binding;
mod canonical;
mod finish;
mod json;
mod keys;
mod objects;
mod paging;
mod path;
mod payload;
mod query;
mod ranges;
mod raw;
mod settings;
mod terms;
mod values;

use http::StatusCode;

use crate::error::{Code, Fault, FilterError, Refusal};
use crate::schema::ChoiceDef;
use crate::schema::expr::Budget;
use crate::schema::stated::Invalid;
use crate::schema::{FieldId, Schema, Target};
use crate::state::{Origin, State};
use crate::syntax::query::{for_each_pair, pair, without_second_mark};
use crate::value::{Calendar, Now};

pub use raw::RawUrl;

/// Enough for a short URL, and small enough for the allocator's quickest path.
const USUAL_VALUES: usize = 12;

/// Where to put what a URL or a payload says. The state is built in place, since it is slow to
/// move.
pub(crate) struct Reading<'a> {
    pub state: &'a mut State,
    pub warnings: &'a mut Vec<Fault>,
    /// The undeclared parameters as they came, joined by `&`.
    pub undeclared: &'a mut String,
}

/// An error, and what the URL says without its invalid parts.
pub(crate) struct Refused {
    pub error: FilterError,
    pub rest: Option<Box<State>>,
}

impl From<FilterError> for Refused {
    fn from(error: FilterError) -> Self {
        Self { error, rest: None }
    }
}

/// The app's `after_resolve` hooks. They run before `required` is checked.
pub(crate) type AfterHooks<'a> = Option<&'a dyn Fn(State) -> Result<State, FilterError>>;

#[inline]
pub(crate) fn check_length(
    schema: &Schema,
    base: &str,
    tail: &str,
    query: &str,
) -> Result<(), FilterError> {
    let limit = schema.limits.url_bytes;
    let length = base.len() + tail.len() + query.len() + usize::from(!query.is_empty());
    if length <= limit {
        return Ok(());
    }
    let fault = Fault::new(
        "",
        Code::Limit,
        format!("the URL has {length} bytes; expected at most {limit}"),
    );
    Err(FilterError::new(StatusCode::URI_TOO_LONG, vec![fault]))
}

/// `tail` is what follows the route in the path. Both are as they came.
///
/// `is_canonical` is set if the tail is sure to be the canonical one, but for escaping and a trailing slash.
#[inline]
pub(crate) fn url(
    schema: &Schema,
    tail: &str,
    query: &str,
    after: AfterHooks<'_>,
    reading: Reading<'_>,
    is_canonical: Option<&mut bool>,
) -> Result<(), Refused> {
    let now = Now::default();
    let mut reader = Reader::new(schema, &now, false, reading);
    // A hook may change any value.
    if is_canonical.is_some() && after.is_none() {
        reader.canonical = Some(canonical::CanonicalSegments::default());
    }
    if tail.len() + query.len() > 256 {
        let separators = tail
            .bytes()
            .chain(query.bytes())
            .filter(|byte| matches!(byte, b'/' | b'&' | b','));
        reader.expected_values = (separators.count() + 1).min(schema.limits.values);
    }
    reader.path(tail);
    for_each_pair(&without_second_mark(query), |pair| reader.pair(pair));
    reader.finish(after)?;
    if let Some(is_canonical) = is_canonical {
        *is_canonical = reader.is_canonical(tail);
    }
    Ok(())
}

pub(crate) fn raw(
    schema: &Schema,
    raw: &RawUrl,
    after: AfterHooks<'_>,
    reading: Reading<'_>,
) -> Result<(), Refused> {
    let now = Now::default();
    let mut reader = Reader::new(schema, &now, raw.is_payload, reading);
    reader.path(&raw.tail);
    for parameter in &raw.parameters {
        reader.pointer = parameter.pointer.as_deref();
        reader.pair(pair(&parameter.text));
    }
    reader.pointer = None;
    reader.finish(after)
}

struct Reader<'a> {
    schema: &'a Schema,
    now: &'a Now,
    state: &'a mut State,
    budget: Budget,
    /// The capacity that the entries start with.
    expected_values: usize,
    /// The part of the URL that is being read.
    origin: Origin,
    /// A payload may use the app's names too, and its faults say where in it they are.
    is_payload: bool,
    pointer: Option<&'a str>,
    /// The pairs come out of JSON in the query, where no name may be undeclared.
    is_in_json: bool,
    /// How many values were counted before this pair, to tell whether a dropped value was counted.
    values_before_pair: usize,
    /// The node that the segments of a positional tree have led to so far.
    tree_node: Option<&'a ChoiceDef>,
    /// Where the sort was last given, since the query replaces the path.
    sort_origin: Option<Origin>,
    paging: paging::GivenPaging,
    /// `None` unless a redirect depends on it.
    canonical: Option<canonical::CanonicalSegments>,
    /// What cannot be resolved until the whole query is read. Most URLs have none.
    deferred: Option<Box<Deferred<'a>>>,
    undeclared: &'a mut String,
    faults: Vec<Fault>,
    /// The number of faults, including duplicates.
    refusals: usize,
    warnings: &'a mut Vec<Fault>,
    /// Fields with a refused value, which must not be reported again as missing.
    faulty: Vec<FieldId>,
    has_path_fault: bool,
    /// A limit was passed, so nothing more is read.
    stopped: bool,
}

#[derive(Default)]
struct Deferred<'a> {
    ends: Vec<ranges::RangeEnd>,
    listed_ends: Vec<ranges::ListedEnd<'a>>,
    directions: settings::Directions,
    pairs: Vec<(Target, Option<String>)>,
    /// A space in the pairs may have been meant as a plus.
    pairs_had_plus: bool,
    lists: Vec<terms::ListedTerm>,
    bound: Vec<binding::BoundTerm>,
    bindings: Vec<String>,
    object_pairs: Vec<objects::ObjectPair<'a>>,
}

impl<'a> Reader<'a> {
    #[inline]
    fn new(schema: &'a Schema, now: &'a Now, is_payload: bool, reading: Reading<'a>) -> Self {
        let Reading {
            state,
            warnings,
            undeclared,
        } = reading;
        Self {
            schema,
            now,
            tree_node: None,
            state,
            budget: Budget::default(),
            expected_values: USUAL_VALUES,
            origin: Origin::Path,
            is_payload,
            pointer: None,
            is_in_json: false,
            values_before_pair: 0,
            sort_origin: None,
            paging: paging::GivenPaging::default(),
            canonical: None,
            deferred: None,
            undeclared,
            faults: Vec::new(),
            refusals: 0,
            warnings,
            faulty: Vec::new(),
            has_path_fault: false,
            stopped: false,
        }
    }

    #[inline]
    fn calendar(&self) -> Calendar<'a> {
        self.schema.calendar(self.now)
    }

    fn deferred(&mut self) -> &mut Deferred<'a> {
        self.deferred.get_or_insert_default()
    }

    /// Counts one value against the limit, before any work on it. False once the limit is passed.
    #[inline]
    fn count(&mut self) -> bool {
        match self.budget.spend_value(&self.schema.limits) {
            Ok(()) => !self.stopped,
            Err(refusal) => {
                self.refuse(refusal, "");
                false
            }
        }
    }

    fn place(&self, refusal: Refusal, parameter: &str) -> Fault {
        let by_name = (self.is_payload && !self.is_in_json && !parameter.is_empty())
            .then(|| payload::pointer("", parameter.split('.')));
        refusal
            .of(parameter)
            .with_pointer(self.pointer.or(by_name.as_deref()))
    }

    /// A fault that fails the request.
    #[cold]
    fn refuse(&mut self, refusal: Refusal, parameter: &str) {
        if self.stopped {
            return;
        }
        // A malformed key is a fault but not a value, so faults are counted separately against the
        // same limit.
        let limits = &self.schema.limits;
        self.refusals += 1;
        self.stopped = self.budget.is_spent(limits) || self.refusals > limits.values;
        self.has_path_fault |= self.origin == Origin::Path;
        let fault = self.place(refusal, parameter);
        if self.faults.last() != Some(&fault) {
            self.faults.push(fault);
        }
    }

    fn drops_bad_values(&self) -> bool {
        self.origin == Origin::Query && self.schema.invalid == Invalid::Ignore
    }

    #[cold]
    fn bad_value(&mut self, refusal: Refusal, parameter: &str) {
        if self.drops_bad_values() {
            self.warn(refusal, parameter)
        } else {
            self.refuse(refusal, parameter)
        }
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
        // A dropped pair counts as a value, unless part of it has been counted already.
        if self.budget.values() == self.values_before_pair && !self.count() {
            return;
        }
        let fault = self.place(refusal, parameter);
        if self.warnings.last() != Some(&fault) {
            self.warnings.push(fault);
        }
    }

    fn url_name(&self, target: &Target) -> String {
        target.under(&self.schema.field(target.field).placement.url)
    }
}
