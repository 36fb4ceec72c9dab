//! Where the rows of an export go.

use tokio::sync::mpsc;

use crate::error::FetchError;

/// Takes the rows of [`Backend::stream`](super::Backend::stream), one by one.
#[derive(Debug)]
pub struct RowSink<R>(pub(crate) mpsc::Sender<R>);

impl<R> RowSink<R> {
    /// Sends a row to the export's reader. It waits while the reader is behind, which keeps memory
    /// use constant.
    ///
    /// # Errors
    ///
    /// If the reader is gone.
    pub async fn send(&self, row: R) -> Result<(), FetchError> {
        let sent = self.0.send(row).await;
        sent.map_err(|_| FetchError::unavailable("the reader of the export is gone"))
    }
}
