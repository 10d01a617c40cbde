//! The tutorial in the manual is the crate that `scripts/interop` builds.

#[test]
fn the_manual_shows_the_whole_example_and_it_is_under_60_lines() {
    let manual = include_str!("../../../../docs/tutorial.md");
    let files = [
        include_str!("../../../../examples/spimemio/Cargo.toml"),
        include_str!("../../../../examples/spimemio/build.rs"),
        include_str!("../../../../examples/spimemio/src/main.rs"),
    ];
    for file in files {
        assert!(manual.contains(&format!("\n{file}```\n")), "docs/tutorial.md lacks:\n{file}");
    }
    assert!(files.concat().lines().count() < 60);
}
