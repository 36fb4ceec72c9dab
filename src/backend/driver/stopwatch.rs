use std::time::Instant;

use tracing::Span;

/// Records a span's `elapsed_ms` when it is dropped, so that work which is cancelled has its time too.
pub(crate) struct Stopwatch(Option<(Span, Instant)>);

impl Stopwatch {
    pub(crate) fn start(span: &Span) -> Self {
        Self((!span.is_disabled()).then(|| (span.clone(), Instant::now())))
    }
}

impl Drop for Stopwatch {
    fn drop(&mut self) {
        if let Some((span, start)) = &self.0 {
            span.record("elapsed_ms", start.elapsed().as_micros() as f64 / 1000.0);
        }
    }
}
