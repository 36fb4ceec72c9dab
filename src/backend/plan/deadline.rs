use std::time::Duration;

use tokio::time::Instant;

/// The time at which a call to a [`Backend`](super::Backend) is given up.
///
/// The caller enforces it. Pass it on to a server too, so that the work stops even if no cancellation arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// No time limit.
    pub const NONE: Self = Self(None);

    /// The deadline for a time limit that starts now.
    pub fn after(limit: Duration) -> Self {
        Self(Instant::now().checked_add(limit))
    }

    /// The time that is left. `None` if there is no time limit.
    pub fn remaining(self) -> Option<Duration> {
        Some(self.0?.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn earlier_by(self, margin: Duration) -> Self {
        Self(self.0.map(|end| end.checked_sub(margin).unwrap_or(end)))
    }

    /// The future's output, or `None` if the deadline passes first. With no limit it needs no runtime.
    pub(crate) async fn run<F: Future>(self, future: F) -> Option<F::Output> {
        match self.0 {
            Some(end) => tokio::time::timeout_at(end, future).await.ok(),
            None => Some(future.await),
        }
    }
}
