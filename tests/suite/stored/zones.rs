//! A URL means the same on every host, whatever time zones the host has.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::support::config;

const TEST: &str = "stored::zones::the_hosts_zones_are_not_used";

/// A TZif file of version 1 whose one offset is 0.
fn always_utc() -> Vec<u8> {
    let counts = [0_u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    [b"TZif".as_slice(), &[0; 16], &counts, &[0; 6], b"UTC\0"].concat()
}

/// jiff reads `TZDIR` once, so the test runs itself again with a folder in which Berlin is on UTC.
#[test]
fn the_hosts_zones_are_not_used() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("zones");
    if std::env::var_os("TZDIR").is_none_or(|own| own != folder) {
        std::fs::create_dir_all(folder.join("Europe")).unwrap();
        std::fs::write(folder.join("Europe/Berlin"), always_utc()).unwrap();
        let again = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", TEST])
            .env("TZDIR", &folder)
            .output();
        let report = String::from_utf8(again.unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let of_host = jiff::tz::TimeZone::get("Europe/Berlin").unwrap();
    assert_eq!(of_host.to_offset(jiff::Timestamp::UNIX_EPOCH).seconds(), 0);

    let config = config(
        json!({"time_zone": "Europe/Berlin", "fields": [{"name": "at", "type": "datetime"}]}),
    );
    let rows = [json!({"at": "2024-07-01T22:30:00Z"})];
    assert_eq!(
        config
            .parse("/?at=2024-07-02")
            .unwrap()
            .apply(&rows)
            .unwrap()
            .total(),
        1
    );
}
