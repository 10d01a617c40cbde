//! The manual shows the code that `scripts/interop tutorial` builds.

#[test]
fn the_manual_shows_the_whole_example_and_it_is_under_60_lines() {
    let manual = include_str!("../../../../docs/rust-bench.md");
    let files = [
        include_str!("../../../../examples/spimemio/Cargo.toml"),
        include_str!("../../../../examples/spimemio/build.rs"),
        include_str!("../../../../examples/spimemio/src/main.rs"),
    ];
    for file in files {
        assert!(manual.contains(&format!("\n{file}```\n")), "docs/rust-bench.md lacks:\n{file}");
    }
    assert!(files.concat().lines().count() < 60);
}

/// The proof takes the page's blocks by their numbers, and types the command and the edit itself.
#[test]
fn the_tutorial_has_the_steps_that_the_proof_follows() {
    let tutorial = include_str!("../../../../docs/tutorial.md");
    let kinds = tutorial.lines().filter_map(|line| line.strip_prefix("```"));
    let kinds: Vec<_> = kinds.filter(|kind| !kind.is_empty()).collect();
    assert_eq!(kinds, ["sh", "toml", "toml", "text", "text", "toml", "rust"]);
    let proof = include_str!("../../../../scripts/lib/new-benches.sh");
    for step in ["new bench --top spimemio spimemio.v", "0x28_0000", "0x24_0000"] {
        assert!(tutorial.contains(step) && proof.contains(step), "{step}");
    }
}
