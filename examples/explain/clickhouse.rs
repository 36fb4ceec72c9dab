//! The client for a ClickHouse URL.

use axum_filters::clickhouse::Client;

/// Of `clickhouse://[USER[:PASSWORD]@]HOST:PORT[/DATABASE]`.
pub(crate) fn client(url: &str) -> Client {
    let rest = url.trim_start_matches("clickhouse://");
    let (login, rest) = rest.rsplit_once('@').unwrap_or(("default", rest));
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (host, database) = rest
        .split_once('/')
        .filter(|(_, name)| !name.is_empty())
        .unwrap_or((rest, "default"));
    let decoded = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy();
    let client = Client::default()
        .with_url(format!("http://{host}"))
        .with_database(database);
    client
        .with_user(decoded(user))
        .with_password(decoded(password))
}
