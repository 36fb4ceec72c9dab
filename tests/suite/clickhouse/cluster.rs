//! Two shards give what one table would, or an error.

use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use axum::response::IntoResponse;
use axum_filters::clickhouse::Table;
use axum_filters::{Facet, FilterConfig};
use fastrand::Rng;
use serde_json::{Value, json};

use super::{assert_same, backend, distributed, distributed_from, on_two_shards, shards};
use crate::explain::backend::Backend;
use crate::explain::clickhouse::client;
use crate::explain::own_table::new_table_name;
use crate::sql::{run, walk};
use crate::support::catalogue::Catalogue;
use crate::support::{assert_holds, config, server_url};

async fn shops_agree(load: impl AsyncFn(&FilterConfig, &[Value]) -> Backend) {
    let mut long_walks = 0;
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let shop = Catalogue::new(&mut rng);
        let memory = Backend::Memory(shop.rows.clone());
        let database = load(&shop.config, &shop.rows).await;
        let names = shop.facet_names();
        for _ in 0..4 {
            let filters = shop
                .filters(&mut rng)
                .url()
                .sort(shop.sort(&mut rng))
                .filters()
                .unwrap();
            let facets: Vec<_> = names.iter().map(String::as_str).collect();
            assert_same(
                &memory,
                &database,
                &filters,
                &facets,
                &shop.source.to_string(),
            )
            .await;
            let rows = async |backend| {
                walk(&filters, async |filters| run(backend, filters, &[]).await).await
            };
            let wanted = rows(&memory).await;
            assert_eq!(
                rows(&database).await,
                wanted,
                "{filters:?}, under {}",
                shop.source
            );
            long_walks += usize::from(wanted.len() as u32 > filters.per_page().unwrap());
        }
    }
    assert!(long_walks > 5, "only {long_walks} walks had two pages");
}

#[tokio::test]
#[ignore = "needs two shards of ClickHouse: see scripts/with-databases"]
async fn generated_shops_agree_on_two_shards() {
    shops_agree(on_two_shards).await;
}

#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn generated_shops_agree_on_the_current_version() {
    let url = server_url("CLICKHOUSE_URL");
    shops_agree(async |config, rows| {
        Backend::new(config, rows.to_vec(), Some(&url))
            .await
            .unwrap()
    })
    .await;
}

#[tokio::test]
#[ignore = "needs two shards of ClickHouse: see scripts/with-databases"]
async fn a_value_that_leads_on_no_shard_can_lead_in_all() {
    let rows = [
        "(1, 7), (2, 7), (3, 7), (4, 5), (5, 5)",
        "(6, 8), (7, 8), (8, 8), (9, 5), (10, 5)",
    ];
    let table =
        Table::builder(distributed_from("id UInt8, size UInt8", rows).await).max_facet_values(1);
    let config = config(json!({"fields": [{"name": "size", "type": "integer"}]}));
    let results = run(
        &backend(&shards()[0], &config, table).await,
        &config.parse("/").unwrap(),
        &["size"],
    )
    .await;
    let Some(Facet::Values(values)) = results.facet("size") else {
        panic!()
    };
    assert_eq!(
        json!(values),
        json!([{"value": 5, "count": 4, "ticked": false}])
    );
}

/// A server of this test's own, since the other tests need theirs.
struct Shard(Child, PathBuf);

impl Shard {
    fn start(ports: [u16; 4]) -> Self {
        let directory = std::env::temp_dir().join(new_table_name());
        let mut command = Command::new(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/scripts/clickhouse-shard"
        ));
        command
            .arg(&directory)
            .args(ports.map(|port| port.to_string()))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let shard = Self(command.spawn().unwrap(), directory);
        let listens = |_| {
            std::thread::sleep(Duration::from_millis(100));
            ports[..2]
                .iter()
                .all(|port| TcpStream::connect(("127.0.0.1", *port)).is_ok())
        };
        assert!(
            (0..600).any(listens),
            "scripts/clickhouse-shard did not start a server"
        );
        shard
    }
}

impl Drop for Shard {
    fn drop(&mut self) {
        _ = (
            self.0.kill(),
            self.0.wait(),
            std::fs::remove_dir_all(&self.1),
        );
    }
}

#[tokio::test]
#[ignore = "starts two servers of Debian's clickhouse-server"]
async fn a_shard_that_is_down_is_an_error() {
    let free = [(); 4].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [http_1, http_2, tcp_1, tcp_2] = free.map(|listener| listener.local_addr().unwrap().port());
    let _first = Shard::start([http_1, tcp_1, tcp_1, tcp_2]);
    let second = Shard::start([http_2, tcp_2, tcp_1, tcp_2]);
    let urls = [http_1, http_2].map(|port| format!("clickhouse://127.0.0.1:{port}"));
    let config = config(json!({"fields": [{"name": "color"}]}));
    let rows: Vec<_> = (0..10)
        .map(|id| json!({"id": id, "color": "red"}))
        .collect();
    // As a server's profile may have it.
    let client = client(&urls[0]).with_setting("skip_unavailable_shards", "1");
    let (table, _) = distributed(&urls, &config, &rows)
        .await
        .facets(["color"])
        .load(&client, &config)
        .await
        .unwrap();
    let query = table.query(&config.parse("/").unwrap());
    assert_eq!(query.fetch::<Value>(&client).await.unwrap().total(), 10);

    drop(second);
    let statement = query.rows().unwrap();
    let (unguarded, _) = statement.split_once(" SETTINGS").unwrap();
    let half = client
        .query_raw(unguarded)
        .fetch_bytes("TabSeparated")
        .unwrap()
        .collect()
        .await
        .unwrap();
    assert_eq!(str::from_utf8(&half).unwrap().lines().count(), 5);
    for error in [
        query.fetch_counts(&client).await.unwrap_err(),
        query.fetch_rows::<Value>(&client).await.unwrap_err(),
    ] {
        assert_holds(&error, "All connection tries failed");
        assert_eq!(error.into_response().status(), 503);
    }
}
