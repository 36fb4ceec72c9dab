//! Over generated configs, each spelling that a client may send reads as the plain one does.

use axum_filters::Syntax;
use axum_filters::describe::Description;
use fastrand::Rng;
use serde_json::json;

use crate::support::generate::{self, pick};
use crate::support::query;

/// A query in its plain spelling, and others that mean the same under this config.
type Spellings = (String, Vec<String>);

fn assert_alike(spellings: fn(&mut Rng, &Description) -> Option<Spellings>) {
    let mut accepted = 0;
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (config, source) = generate::config(&mut rng);
        let description = config.describe();
        let read = |query: &str| {
            config
                .parse(&format!("{}?{query}", config.route().unwrap()))
                .ok()
        };
        for (plain, others) in (0..20).filter_map(|_| spellings(&mut rng, &description)) {
            let wanted = read(&plain);
            for other in others {
                assert_eq!(
                    read(&other),
                    wanted,
                    "{other} is not {plain}, under {source}"
                );
                accepted += usize::from(wanted.is_some());
            }
        }
    }
    assert!(accepted > 300, "only {accepted} spellings were accepted");
}

#[test]
fn operators_after_a_dot_or_as_a_suffix() {
    assert_alike(|rng, config| {
        let field = pick(rng, &config.fields);
        // `_like` is `contains`, as json-server has it.
        let operator = rng
            .choice(&field.operators)
            .filter(|operator| !field.family && *operator != "like")?;
        let value = generate::scalar(rng, field.value_type);
        let marks = if config.syntaxes.contains(&Syntax::Suffixes) {
            &[".", "_", "__"][..]
        } else {
            &["."]
        };
        let keys = marks
            .iter()
            .map(|mark| format!("{}{mark}{operator}", field.url));
        let others = keys.filter(|key| config.fields.iter().all(|field| field.url != *key));
        let plain = format!("{}[{operator}]", field.url);
        Some((
            query(&[(&plain, &value)]),
            others.map(|key| query(&[(&key, &value)])).collect(),
        ))
    });
}

#[test]
fn values_as_json() {
    assert_alike(|rng, config| {
        let field = pick(rng, &config.fields);
        let text = generate::scalar(rng, field.value_type);
        // Such text is itself JSON, and has no plain spelling. A search box takes its text as it is typed.
        if !config.syntaxes.contains(&Syntax::Json)
            || field.family
            || field.search
            || text.trim().starts_with(['"', '[', '{'])
        {
            return None;
        }
        let others = [
            query(&[(&field.url, &json!([text]).to_string())]),
            query(&[("filter", &json!({&field.url: [text]}).to_string())]),
        ];
        Some((
            query(&[(&format!("{}[]", field.url), &text)]),
            others.into(),
        ))
    });
}

#[test]
fn offsets() {
    assert_alike(|rng, config| {
        let size = rng.u32(1..=100);
        let page = rng.u32(1..5);
        let start = size * (page - 1);
        let end = size * page;
        let mut others = vec![
            format!("limit={size}&offset={start}"),
            format!("page[offset]={start}&page.limit={size}"),
            format!("_end={end}&_start={start}"),
        ];
        others.extend(
            config
                .syntaxes
                .contains(&Syntax::Json)
                .then(|| format!("range=[{start},{}]", end - 1)),
        );
        config
            .paging
            .as_ref()?
            .offset
            .then(|| (format!("page={page}&per_page={size}"), others))
    });
}

#[test]
fn directions_apart() {
    assert_alike(|rng, config| {
        let sort = config.sort.as_ref()?;
        let [first, second] = [(); 2].map(|()| pick(rng, &sort.options).url);
        let [(sign, way), (next_sign, next_way)] =
            [(); 2].map(|()| pick(rng, &[("", "asc"), ("-", "DESC")]));
        let mut others = vec![format!("sort[{first}]={way}&sort.{second}={next_way}")];
        others.extend(
            sort.direction
                .iter()
                .map(|key| format!("{key}={way},{next_way}&sort={first},{second}")),
        );
        if config.syntaxes.contains(&Syntax::Json) {
            others.push(query(&[(
                "sort",
                &json!([[first, way], [second, next_way]]).to_string(),
            )]));
        }
        Some((format!("sort={sign}{first},{next_sign}{second}"), others))
    });
}
