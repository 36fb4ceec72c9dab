//! The `basic`, `database` and `help_desk` examples, as running programs.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::support::assert_holds;

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Cargo tells a test of no example, and may not have built it.
fn program(example: &str) -> String {
    let arguments =
        "build --all-features --message-format=json-render-diagnostics --example".split(' ');
    let built = Command::new(env!("CARGO"))
        .args(arguments)
        .arg(example)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
    let mut messages = serde_json::Deserializer::from_slice(&built.stdout).into_iter::<Value>();
    messages
        .find_map(|message| message.unwrap()["executable"].as_str().map(String::from))
        .unwrap()
}

/// With what requests a URL from it, and gives the whole response.
fn start(
    command: &mut Command,
    headers: &'static str,
) -> (Server, impl Fn(&str) -> String + use<>) {
    let mut server = Server(
        command
            .env("ADDRESS", "127.0.0.1:0")
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let greeting = BufReader::new(server.0.stdout.take().unwrap())
        .lines()
        .next()
        .expect("it has started")
        .unwrap();
    let get = move |url: &str| {
        let mut stream = TcpStream::connect(&greeting["http://".len()..]).unwrap();
        let mut answer = String::new();
        write!(stream, "GET {url} HTTP/1.0\r\n{headers}\r\n").unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    };
    (server, get)
}

#[test]
fn the_basic_example_answers_as_the_readme_says() {
    let (_server, get) = start(&mut Command::new(program("basic")), "");
    for (url, wanted) in [
        (
            "/search/shoes/color-black",
            r#""toggle_red":"/search/shoes/color-black/color-red""#,
        ),
        ("/search/shoes/color-black", r#""total":1"#),
        (
            "/search/shoes?color=RED",
            "location: /search/shoes/color-red\r\n",
        ),
        ("/search/shoes/colr-red", "did you mean `color`?"),
    ] {
        assert_holds(get(url), wanted);
    }
}

#[test]
fn the_database_example_has_at_most_sixty_lines() {
    assert!(include_str!("../../examples/database.rs").lines().count() <= 60);
}

#[test]
fn the_database_example_serves_faceted_searchable_indexable_pages() {
    let program = program("database");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("database-example");
    _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let (server, get) = start(
        Command::new(&program)
            .env("TMPDIR", &folder)
            .env("TMP", &folder),
        "accept: text/html\r\n",
    );
    let pages: [(_, &[_]); 11] = [
        (
            "/",
            &[
                "200 OK",
                "14 results",
                r#"<a href="/fiction#af-facet-genre"><span class="af-label">Fiction</span> <span class="af-count">7<"#,
                ">Ash &amp; Elm<",
            ],
        ),
        (
            "/page-2",
            &[">The Last Ferry</td>", "<title>Page 2 · Books</title>"],
        ),
        (
            "/fiction/crime",
            &[
                "3 results",
                ">The Ferryman&#39;s Alibi</td>",
                ">Inés Rojas, Tor Vik</td>",
                r#"rel="canonical" href="/fiction/crime""#,
                r#"content="index"#,
            ],
        ),
        (
            "/?author=ada-moen&genre=fiction",
            &["location: /fiction/author-ada-moen\r\n"],
        ),
        (
            "/fiction/author-ada-moen",
            &["3 results", "<title>Fiction · Ada Moen · Books</title>"],
        ),
        (
            "/?q=cafe+rojas",
            &[
                "1 result<",
                ">Death at the <mark>Café</mark></td>",
                r#"content="noindex"#,
            ],
        ),
        ("/?q=ada+moen", &["4 results"]),
        (
            "/?q=ferrry",
            &["Showing results for “ferry”", "<mark>Ferry</mark>"],
        ),
        (
            "/?sort=-stars&stars=4.6..4.8",
            &[
                r#"<tbody><tr><td data-label="Title">Bread &amp; Salt<"#,
                ">4.8 ★<",
            ],
        ),
        (
            "/poetry",
            &["404 Not Found", "<h1>We could not find that page</h1>"],
        ),
        ("/assets/filters.js", &["200 OK", "text/javascript"]),
    ];
    for (url, parts) in pages {
        let page = get(url);
        parts.iter().for_each(|part| assert_holds(&page, part));
    }
    drop(server);

    let own = folder.join("own.db");
    std::fs::rename(folder.join("axum-filters-books.db"), &own).unwrap();
    let (_server, get) = start(
        Command::new(&program)
            .arg(format!("sqlite:{}", own.display()))
            .env("TMPDIR", &folder),
        "",
    );
    assert_holds(get("/facts"), "7 results");
    assert!(!folder.join("axum-filters-books.db").exists());
}

#[test]
fn the_help_desk_shows_an_agent_their_own_tickets_without_costs() {
    let (_server, get) = start(
        &mut Command::new(program("help_desk")),
        "authorization: agent\r\n",
    );
    let page = get("/tickets/tag-billing?mine=true");
    assert_holds(
        &page,
        r#"[{"id":101,"subject":"The invoice came twice","customer":"The bakery","tag_label":"Billing"}]"#,
    );
    assert!(!page.contains("cost"), "{page}");
    assert_holds(get("/tickets/tag-merger"), "404 Not Found");
    assert_holds(
        get("/export/tickets?q=103"),
        "103,\"'=SUM(A1:A9) shows in my receipt\",\"The ferry\",\"Billing\"\r\n",
    );
}
