//! What the manual shows and no doctest can compile.

#[test]
fn the_guide_shows_the_database_example() {
    let guide = include_str!("../../docs/guide.md");
    let block = |language: &str| {
        guide
            .split(&format!("```{language}\n"))
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap()
    };
    let (_heading, code) = include_str!("../../examples/database.rs")
        .split_once("\n\n")
        .unwrap();

    assert_eq!(block("rs"), code);
    assert_eq!(block("toml"), include_str!("../../examples/database.toml"));
}
