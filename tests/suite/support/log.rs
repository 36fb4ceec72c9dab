//! Records what is logged on this thread.

use std::io::Write;
use std::sync::{Arc, Mutex};

use tracing::subscriber::DefaultGuard;
use tracing_subscriber::fmt::format::FmtSpan;

#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub(crate) struct Log {
    buffer: Buffer,
    _recording: DefaultGuard,
    _second: tracing::Dispatch,
}

impl Log {
    pub(crate) fn start() -> Self {
        // With only one subscriber, `tracing` asks the thread that first reaches a call site whether that
        // is wanted. Another test's thread would say no for all.
        let second = tracing::Dispatch::new(tracing_subscriber::registry());
        let buffer = Buffer::default();
        let writer = buffer.clone();
        let subscriber = tracing_subscriber::fmt()
            .with_writer(move || writer.clone())
            .with_max_level(tracing::Level::DEBUG)
            .with_span_events(FmtSpan::CLOSE)
            .finish();
        Self {
            buffer,
            _recording: tracing::subscriber::set_default(subscriber),
            _second: second,
        }
    }

    /// The crate's own lines that hold `part`. A span has a line when it closes.
    pub(crate) fn lines(&self, part: &str) -> Vec<String> {
        let text = String::from_utf8(self.buffer.0.lock().unwrap().clone()).unwrap();
        let own = text.lines().filter(|line| line.contains("axum_filters::"));
        own.filter(|line| line.contains(part))
            .map(String::from)
            .collect()
    }
}
