//! What only Rust can say: checks, transforms and hooks.

use axum_filters::{Field, FilterConfig, FilterError};
use serde_json::json;

use crate::support::{assert_holds, laws, outcome, values};

#[test]
fn a_transform_runs_before_the_check_in_urls_and_links() {
    let sku = Field::text("sku")
        .transform(|value| value.to_string().to_uppercase().into())
        .check(|value| {
            if value.to_string().starts_with("TB") {
                Ok(())
            } else {
                Err("it must start with TB".into())
            }
        });
    let config = FilterConfig::builder().field(sku).build().unwrap();

    assert_eq!(
        config.parse("/?sku=tb-1").unwrap().canonical().unwrap(),
        "/?sku=TB-1"
    );
    assert_eq!(
        config.url_for(&json!({"sku": "tb-2"})).unwrap(),
        "/?sku=TB-2"
    );
    assert_eq!(outcome(config.parse("/?sku=x")), "400 sku:invalid_value");
    assert_holds(
        config.parse("/?sku=x").unwrap_err(),
        "it must start with TB",
    );
}

#[test]
fn a_hook_before_resolving_keeps_an_old_format_working() {
    let config = (FilterConfig::builder().route("/s").redirect(true))
        .field(Field::text("color").many())
        .field(Field::text("q"))
        .path(["color"])
        .before_resolve(|url| {
            url.set_tail(url.tail().replace("farbe_", "color-"));
            url.remove("colors")
                .iter()
                .flat_map(|list| list.split('|'))
                .for_each(|color| url.append("color", color));
            url.get("debug")
                .map_or(Ok(()), |_| Err(FilterError::invalid("debug", "it is gone")))
        })
        .build()
        .unwrap();
    let canonical = |url| laws::of_url(&config, url).unwrap().canonical().unwrap();

    assert_eq!(canonical("/s/farbe_red?q=a%2Bb"), "/s/color-red?q=a%2Bb");
    assert_eq!(
        canonical("/s?colors=c%2B%2B|a+b"),
        "/s/color-a%20b/color-c++"
    );
    assert_eq!(outcome(config.parse("/s?debug")), "400 debug:invalid_value");
}

#[test]
fn a_hook_after_resolving_also_runs_before_a_link_is_written() {
    let config = (FilterConfig::builder()
        .field(Field::text("city"))
        .field(Field::text("country")))
    .after_resolve(|draft| {
        if draft.get("city")? == Some("Lyon") {
            draft.set("country", "fr")
        } else {
            Ok(())
        }
    })
    .build()
    .unwrap();

    assert_eq!(
        values(&config.parse("/?city=Lyon").unwrap()),
        json!({"city": "Lyon", "country": "fr"})
    );
    let link = config
        .parse("/?country=de")
        .unwrap()
        .url()
        .set("city", "Lyon")
        .build();
    assert_eq!(link.unwrap(), "/?city=Lyon&country=fr");
}
