//! Typed access is not tied to jiff.

use std::ops::RangeInclusive;

use axum_filters::Bounds;

use crate::shop_config;

#[test]
fn dates_and_times_as_chronos_types() {
    let filters = shop_config()
        .parse("/search?released=2024/3/5..&seen=2024-03-31&opens=09:30")
        .unwrap();
    assert_eq!(
        filters.get("released"),
        Ok(chrono::NaiveDate::from_ymd_opt(2024, 3, 5).map(Bounds::at_least))
    );
    assert_eq!(
        filters.get("opens"),
        Ok(chrono::NaiveTime::from_hms_opt(9, 30, 0))
    );

    // In Berlin this day has 23 hours.
    let day: RangeInclusive<chrono::DateTime<chrono::Utc>> = filters.get("seen").unwrap().unwrap();
    assert_eq!(
        format!("{day:?}"),
        "2024-03-30T23:00:00Z..=2024-03-31T21:59:59.999999Z"
    );
}
