//! The statements of one fetch, sent over HTTP.

use std::time::Duration;

use ::clickhouse::Client;
use ::clickhouse::error::Error;
use ::clickhouse::query::{BytesCursor, Query};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::backend::clickhouse::syntax::string;
use crate::backend::database::client::{traced, unique_tag};

/// How long to wait before looking for the statement again. It may not have reached the server yet.
const PAUSE: Duration = Duration::from_millis(100);

pub(super) struct Session {
    client: Client,
    /// The comment at the start of the running statement, which identifies it for `KILL QUERY`.
    running: Option<String>,
}

impl Session {
    pub(super) fn new(client: &Client) -> Self {
        Self {
            client: client.clone(),
            running: None,
        }
    }

    /// Returns one line of JSON per row. Old servers lack the client's own binary format.
    pub(super) async fn run(&mut self, statement: &str) -> Result<Vec<String>, Error> {
        // An error must not come after a 200 and some of the rows.
        let query = self.start(statement).with_setting("wait_end_of_query", "1");
        let lines = traced(statement.len(), async {
            let body = query.fetch_bytes("JSONEachRow")?.collect().await?;
            Ok(String::from_utf8_lossy(&body)
                .lines()
                .map(String::from)
                .collect())
        })
        .await;
        self.note_end();
        lines
    }

    /// Like [`run`](Self::run), but yields lines as they arrive. Call [`note_end`](Self::note_end)
    /// after the last line.
    pub(super) fn stream(&mut self, statement: &str) -> Result<Lines, Error> {
        Ok(Lines {
            chunks: self.start(statement).fetch_bytes("JSONEachRow")?,
            buffer: Vec::new(),
            start: 0,
        })
    }

    fn start(&mut self, statement: &str) -> Query {
        let comment = self.running.insert(format!("/* {} */", unique_tag()));
        let query = self.client.query_raw(&format!("{comment} {statement}"));
        query.with_setting("output_format_json_quote_64bit_integers", "0")
    }

    pub(super) fn note_end(&mut self) {
        self.running = None;
    }

    /// The one column of a statement that counts, or reads the catalog or a lookup.
    pub(super) async fn facts(&mut self, statement: &str) -> Result<Vec<Vec<String>>, Error> {
        #[derive(Deserialize)]
        struct Row {
            filters_fact: Vec<String>,
        }
        let lines = self.run(statement).await?;
        lines
            .iter()
            .map(|line| Ok(from_json::<Row>(line)?.filters_fact))
            .collect()
    }

    /// Kills the running statement, which the server would keep running after its client has left.
    pub(super) async fn cancel(&mut self) {
        let Some(comment) = &self.running else {
            return;
        };
        let kill = format!(
            "KILL QUERY WHERE position(query, {}) = 1 ASYNC",
            string(comment)
        );
        if let Err(error) = self.kill(&kill).await {
            tracing::warn!(cause = %error, "a statement could not be cancelled");
        }
        self.running = None;
    }

    async fn kill(&self, statement: &str) -> Result<(), Error> {
        let killed = self
            .client
            .query_raw(statement)
            .fetch_bytes("TabSeparated")?
            .collect()
            .await?;
        if killed.is_empty() {
            tokio::time::sleep(PAUSE).await;
            self.client.query_raw(statement).execute().await?;
        }
        Ok(())
    }
}

pub(super) struct Lines {
    chunks: BytesCursor,
    buffer: Vec<u8>,
    /// Where the next line starts in the buffer.
    start: usize,
}

impl Lines {
    pub(super) async fn next(&mut self) -> Result<Option<String>, Error> {
        loop {
            if let Some(length) = memchr::memchr(b'\n', &self.buffer[self.start..]) {
                let line =
                    String::from_utf8_lossy(&self.buffer[self.start..][..length]).into_owned();
                self.start += length + 1;
                // After a 200, the server can report an error only among the rows. Unlike an error,
                // a row has no space after the colon.
                let is_row = line.starts_with('{') && !line.starts_with("{\"exception\": ");
                return if is_row {
                    Ok(Some(line))
                } else {
                    Err(Error::BadResponse(line))
                };
            }
            self.buffer.drain(..self.start);
            self.start = 0;
            match self.chunks.next().await? {
                Some(chunk) => self.buffer.extend_from_slice(&chunk),
                None if self.buffer.is_empty() => return Ok(None),
                None => return Err(Error::NotEnoughData),
            }
        }
    }
}

pub(super) fn from_json<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    serde_json::from_str(text)
        .map_err(|error| Error::Custom(format!("a row cannot be read: {error}")))
}
