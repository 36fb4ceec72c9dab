//! The choices of one lookup for one set of the app's values, and the loads that replace them.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::Instant;
use tracing::Instrument;

use crate::error::{FetchError, FetchErrorKind};
use crate::schema::Choices;
use crate::value::Value;

/// How many reloads may follow each other with no pause.
const BURST: u32 = 3;
const MIN_PAUSE: Duration = Duration::from_secs(1);
/// A pause is this many times as long as the last load took, so that a large lookup is reloaded less often.
const PAUSE_FACTOR: u32 = 20;
const MAX_SOUGHT_VALUES: usize = 10_000;

type Load = BoxFuture<'static, Result<Arc<Choices>, FetchError>>;

#[derive(Default)]
pub(crate) struct Slot(Mutex<State>);

#[derive(Default)]
struct State {
    loaded: Option<(Arc<Choices>, Instant)>,
    loading: Option<Loading>,
    last_duration: Duration,
    /// When the pauses of all reloads so far will have passed.
    rested_at: Option<Instant>,
    /// Values of rows for which a reload has been started, and that have no choice yet.
    sought: HashSet<Value>,
}

/// A load that any number of requests can wait for. It has ended when its sender is gone.
#[derive(Clone)]
pub(crate) struct Loading(watch::Receiver<Option<(FetchErrorKind, String)>>);

impl Loading {
    pub(crate) async fn wait(mut self) -> Result<(), FetchError> {
        while self.0.changed().await.is_ok() {}
        let failure = self.0.borrow().clone();
        failure.map_or(Ok(()), |(kind, cause)| Err(FetchError::new(kind, cause)))
    }

    fn is_running(&self) -> bool {
        self.0.has_changed().is_ok()
    }
}

impl Slot {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn choices(&self) -> Option<Arc<Choices>> {
        self.state()
            .loaded
            .as_ref()
            .map(|(choices, _)| choices.clone())
    }

    /// `None` until it is loaded.
    pub(crate) fn age(&self) -> Option<Duration> {
        self.state().loaded.as_ref().map(|(_, at)| at.elapsed())
    }

    /// `started` is when the choices began to be read.
    pub(super) fn store(&self, choices: Arc<Choices>, started: Instant) {
        let mut state = self.state();
        state.last_duration = started.elapsed();
        state
            .sought
            .retain(|value| choices.position(value).is_none());
        let old = state.loaded.replace((choices, Instant::now()));
        // Freeing many choices takes long, so the lock is released first.
        drop(state);
        drop(old);
    }

    /// Starts a load, or joins the one that is running. `None` if there have been too many reloads of late.
    pub(crate) fn load(self: &Arc<Self>, load: impl FnOnce() -> Load) -> Option<Loading> {
        let runtime = Handle::try_current().ok()?;
        let mut state = self.state();
        if let Some(running) = state.loading.clone().filter(Loading::is_running) {
            return Some(running);
        }
        if state.loaded.is_some() && !state.take_turn() {
            return None;
        }
        let (sender, receiver) = watch::channel(None);
        state.loading = Some(Loading(receiver.clone()));
        drop(state);

        // A separate task keeps loading for the other waiters if the request that began it is
        // dropped.
        let slot = self.clone();
        let load = load();
        let task = async move {
            let started = Instant::now();
            match load.await {
                Ok(choices) => slot.store(choices, started),
                Err(error) => {
                    tracing::warn!(cause = %error, "a lookup could not be loaded");
                    sender.send_replace(Some((error.kind(), error.to_string())));
                }
            }
            drop(sender);
        };
        runtime.spawn(task.in_current_span());
        Some(Loading(receiver))
    }

    /// Whether the value has no choice, and no reload has been started for it.
    pub(crate) fn is_new(&self, value: &Value) -> bool {
        let state = self.state();
        let is_known = state
            .loaded
            .as_ref()
            .is_some_and(|(choices, _)| choices.position(value).is_some());
        !is_known && !state.sought.contains(value)
    }

    /// Records that a reload was started for these values. Rows may have a value that the lookup
    /// will never have, and such a value must not cause endless reloads.
    pub(crate) fn note_sought<'a>(&self, values: impl Iterator<Item = &'a Value>) {
        let mut state = self.state();
        let room = MAX_SOUGHT_VALUES.saturating_sub(state.sought.len());
        state.sought.extend(values.take(room).cloned());
    }
}

impl State {
    /// Whether a reload may start now. If so, it is counted.
    fn take_turn(&mut self) -> bool {
        let now = Instant::now();
        let pause = MIN_PAUSE.max(self.last_duration * PAUSE_FACTOR);
        let rested_at = self.rested_at.map_or(now, |at| at.max(now)) + pause;
        let is_allowed = rested_at <= now + pause * BURST;
        if is_allowed {
            self.rested_at = Some(rested_at);
        }
        is_allowed
    }
}
