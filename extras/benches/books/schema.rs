//! The guide's schema with made-up books, two authors each, in SQL that all three databases take.

use axum_filters::sql::Dialect;

const WORDS: u64 = 2000;

/// Six letters that look random.
fn word(number: u64) -> String {
    let mixed = (number + 1) * 2_654_435_761;
    let letter = |place| char::from(b'a' + (mixed / 16_u64.pow(place) % 16) as u8);
    (0..6).map(letter).collect()
}

/// A number from 1 to `most` that depends on the row and the seed. Small ones are the commonest.
fn skewed(seed: u64, most: u64) -> String {
    format!("1 + (n * {seed} % 1000003 % {most}) % (1 + n * 7919 % 999983 % {most})")
}

pub(crate) fn script(dialect: Dialect, books: u64) -> String {
    let half_of_authors = books / 40;
    let joined = |parts: &str| match dialect {
        Dialect::Mysql => format!("concat({})", parts.replace(" ||", ",")),
        _ => parts.to_owned(),
    };
    let title = joined("'The ' || a.word || ' ' || b.word || ' of ' || c.word");
    let [genre, publisher, first_name] =
        ["G", "P", "A"].map(|letter| joined(&format!("'{letter}' || n")));
    let [first, second, third] = [104_729, 15_485_863, 32_452_843].map(|seed| skewed(seed, WORDS));
    let publisher_id = skewed(49_979_687, 500);
    let author_id = skewed(67_867_967, half_of_authors);
    let words = (1..=WORDS).map(|n| format!("({n}, '{}')", word(n)));
    let words = words.collect::<Vec<_>>().join(", ");
    let title_order = match dialect {
        Dialect::Mysql => "title",
        _ => "lower(title)",
    };
    let analyze = match dialect {
        Dialect::Mysql => "ANALYZE TABLE book, book_author, author",
        _ => "ANALYZE",
    };
    format!(
        "CREATE TABLE word (id bigint PRIMARY KEY, word varchar(20) NOT NULL);
        INSERT INTO word VALUES {words};
        CREATE TABLE numbers AS SELECT (a.id - 1) * {WORDS} + b.id AS n FROM word a, word b
            WHERE a.id <= {books} / {WORDS};

        CREATE TABLE genre (genre_id integer PRIMARY KEY, name varchar(40) NOT NULL, parent_id integer);
        INSERT INTO genre SELECT n, {genre}, CASE WHEN n > 110 THEN 11 + n % 100 WHEN n > 10 THEN 1 + n % 10 END
            FROM numbers WHERE n <= 1110;
        CREATE TABLE publisher (publisher_id integer PRIMARY KEY, name varchar(40) NOT NULL);
        INSERT INTO publisher SELECT n, {publisher} FROM numbers WHERE n <= 500;
        CREATE TABLE author (author_id integer PRIMARY KEY, first_name varchar(40), last_name varchar(40));
        INSERT INTO author SELECT n, {first_name}, word FROM numbers JOIN word ON id = 1 + n * 31 % {WORDS}
            WHERE n <= 2 * {half_of_authors};

        CREATE TABLE book (book_id integer PRIMARY KEY, title varchar(80) NOT NULL, genre_id integer,
            publisher_id integer, stars real);
        INSERT INTO book SELECT n, {title}, 111 + n * 7 % 1000, {publisher_id}, 1 + n * 104729 % 1009 % 41 / 10.0
            FROM numbers JOIN word a ON a.id = {first} JOIN word b ON b.id = {second} JOIN word c ON c.id = {third}
            ORDER BY n;
        CREATE TABLE book_author (book_id integer NOT NULL, author_id integer NOT NULL,
            PRIMARY KEY (book_id, author_id), FOREIGN KEY (book_id) REFERENCES book (book_id),
            FOREIGN KEY (author_id) REFERENCES author (author_id));
        INSERT INTO book_author SELECT n, {author_id} + (id - 1) * {half_of_authors}
            FROM numbers, word WHERE id <= 2 ORDER BY 1, 2;

        CREATE INDEX by_genre ON book (genre_id);
        CREATE INDEX by_publisher ON book (publisher_id);
        CREATE INDEX by_title ON book ({title_order}, book_id);
        CREATE INDEX by_author ON book_author (author_id, book_id);
        {analyze}"
    )
}
