//! What the manual shows and no doctest can compile.

use std::fs;
use std::path::Path;

use crate::support::code_block;

#[test]
fn the_guide_shows_the_database_example() {
    let guide = include_str!("../../docs/guide.md");
    let block = |language| code_block(guide, language);
    let (_heading, code) = include_str!("../../examples/database.rs")
        .split_once("\n\n")
        .unwrap();

    assert_eq!(block("rs"), code);
    assert_eq!(block("toml"), include_str!("../../examples/database.toml"));
}

#[test]
fn the_readme_shows_the_basic_example() {
    let (_heading, code) = include_str!("../../examples/basic.rs")
        .split_once("\n\n")
        .unwrap();
    assert!(include_str!("../../README.md").contains(code));
}

/// As GitHub and rustdoc make it.
fn anchor_of(heading: &str) -> String {
    let text = heading.trim_start_matches(['#', ' ']).to_lowercase();
    text.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "")
        .replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs.chain([root.join("README.md"), root.join("CONTRIBUTING.md")]);
    let mut broken = Vec::new();
    for page in pages.filter(|path| path.extension().unwrap() == "md") {
        let text = fs::read_to_string(&page).unwrap();
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http") && !link.ends_with(".png")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_anchor = |target: String| {
                anchor.is_empty()
                    || target
                        .lines()
                        .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            if !fs::read_to_string(target).is_ok_and(has_anchor) {
                broken.push(format!("{link} in {}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
