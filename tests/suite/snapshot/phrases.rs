//! Many phrases in one search, with a word index and without one.

use axum_filters::Memory;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::config;

const WORDS: [&str; 8] = ["oak", "Elm", "ash", "fir", "Pine", "élan", "yew", "teak"];

fn words(rng: &mut Rng, count: usize) -> String {
    let words: Vec<_> = (0..count)
        .map(|_| WORDS[rng.usize(..WORDS.len())])
        .collect();
    words.join(" ")
}

fn plain(text: &str) -> String {
    text.to_lowercase().replace('é', "e")
}

#[test]
fn they_find_what_a_loop_over_the_texts_finds() {
    let mut rng = Rng::with_seed(3);
    let cfg = config(json!({"fields": [{"name": "name"}, {"name": "q", "search": ["name"]}]}));
    let names: Vec<_> = (0..3000).map(|_| words(&mut rng, 6)).collect();
    let rows: Vec<Value> = names
        .iter()
        .enumerate()
        .map(|(id, name)| json!({"id": id, "name": name}))
        .collect();
    let snapshot = Memory::new().snapshot(&cfg, rows.clone()).unwrap();
    for excluded_count in [0, 1, 5, 40] {
        let wanted = words(&mut rng, 2);
        // They start inside a word, and overlap each other.
        let excluded: Vec<_> = (0..excluded_count)
            .map(|_| plain(&words(&mut rng, 3))[1..].to_owned())
            .collect();
        let text = excluded
            .iter()
            .fold(format!("\"{wanted}\""), |text, phrase| {
                format!("{text} -\"{phrase}\"")
            });
        let filters = cfg.resolve(&json!({"q": text})).unwrap();
        let is_found = |name: &String| {
            name.contains(&plain(&wanted)) && excluded.iter().all(|phrase| !name.contains(phrase))
        };
        let total = names
            .iter()
            .map(|name| plain(name))
            .filter(is_found)
            .count() as u64;

        assert!(total > 0, "{text}");
        assert_eq!(snapshot.run(&filters).unwrap().total(), total, "{text}");
        assert_eq!(filters.apply(&rows).unwrap().total(), total, "{text}");
    }
}
