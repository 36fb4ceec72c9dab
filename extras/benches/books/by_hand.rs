//! The same pages in SQL written by hand. Each statement gives a text and a number.

use axum_filters::sql::Dialect;

pub(crate) const WORD: &str = "bad";

pub(crate) struct Page {
    pub name: &'static str,
    pub url: String,
    /// It gives the total under the text `total`, and each listed author's count under `author`.
    pub by_hand: String,
}

pub(crate) fn pages(dialect: Dialect) -> [Page; 3] {
    let excluded = Vec::from_iter(('a'..='j').map(|letter| format!("{WORD}{letter}")));
    let with_word = format!("book_id IN ({})", keys_with(dialect, &[WORD.into()]));
    let keys = keys_with(dialect, &excluded);
    let without_words = match dialect {
        Dialect::Postgres => {
            format!("NOT EXISTS (SELECT FROM ({keys}) x WHERE x.book_id = book.book_id)")
        }
        _ => format!("book_id NOT IN ({keys})"),
    };
    [
        Page {
            name: "no filter",
            url: "/".into(),
            by_hand: page(dialect, None),
        },
        Page {
            name: "one word",
            url: format!("/?q={WORD}"),
            by_hand: page(dialect, Some(&with_word)),
        },
        Page {
            name: "ten excluded words",
            url: format!("/?q=-{}", excluded.join("+-")),
            by_hand: page(dialect, Some(&without_words)),
        },
    ]
}

fn keys_with(dialect: Dialect, words: &[String]) -> String {
    let has_any = |column: &str| match dialect {
        Dialect::Postgres => format!("{column} ~* '{}'", words.join("|")),
        _ => {
            let tests = words.iter().map(|word| format!("{column} LIKE '%{word}%'"));
            tests.collect::<Vec<_>>().join(" OR ")
        }
    };
    format!(
        "SELECT book_id FROM (SELECT book_id FROM book WHERE {} \
         UNION SELECT book_id FROM book_author JOIN author USING (author_id) WHERE {}) AS found_keys",
        has_any("title"),
        has_any("last_name")
    )
}

fn page(dialect: Dialect, condition: Option<&str>) -> String {
    let (materialized, title, bar) = match dialect {
        Dialect::Mysql => ("", "title", "floor(stars * 2)"),
        Dialect::Postgres => ("MATERIALIZED", "lower(title)", "floor(stars * 2)"),
        _ => ("MATERIALIZED", "lower(title)", "CAST(stars * 2 AS integer)"),
    };
    let (start, rows, links) = match condition {
        Some(condition) => (
            format!("WITH found AS {materialized} (SELECT * FROM book WHERE {condition})"),
            "found",
            "book_author JOIN found USING (book_id)",
        ),
        None => (String::new(), "book", "book_author"),
    };
    let counts = if dialect == Dialect::Postgres {
        format!(
            "SELECT CASE WHEN GROUPING(genre_id, publisher_id, {bar}) = 7 THEN 'total' ELSE 'facet' END, count(*) \
             FROM {rows} GROUP BY GROUPING SETS ((), genre_id, publisher_id, {bar})"
        )
    } else {
        let facets = ["genre_id", "publisher_id", bar].map(|group| {
            format!("UNION ALL SELECT 'facet', count(*) FROM {rows} GROUP BY {group}")
        });
        format!("SELECT 'total', count(*) FROM {rows} {}", facets.join(" "))
    };
    format!(
        "{start} {counts} \
         UNION ALL SELECT 'author', books FROM \
            (SELECT count(*) AS books FROM {links} GROUP BY author_id ORDER BY 1 DESC LIMIT 100) AS authors \
         UNION ALL SELECT title, 0 FROM (SELECT title FROM {rows} ORDER BY {title}, book_id LIMIT 11) AS page"
    )
}

/// What a mirror must read.
pub(crate) const COLUMNS: [&str; 2] = [
    "SELECT book_id, title, genre_id, publisher_id, stars FROM book",
    "SELECT book_id, author_id, last_name FROM book_author JOIN author USING (author_id)",
];
