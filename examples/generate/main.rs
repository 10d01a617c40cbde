//! Rewrites every file that follows from the code: the RTL, C header, SystemRDL and manual page of
//! the register map, and the manual's lists of rules and parts.

mod manual;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// A page keeps its text up to this line. The rest is generated.
const MARK: &str = "<!-- The rest of this page is written by `cargo run --example generate`. -->\n";

fn in_repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> Result<String> {
    let text = fs::read_to_string(in_repository(path));
    Ok(text.with_context(|| format!("cannot read {path}"))?.replace('\r', ""))
}

/// Each file's path in the repository, and the text that it should have.
fn files() -> Result<Vec<(&'static str, String)>> {
    let mut files = xspi_cosim::regs::generated().to_vec();
    let lists = [("docs/rules.md", manual::rules()), ("docs/parts/README.md", manual::parts()?)];
    for (path, list) in lists {
        let page = read(path)?;
        let (prose, _) = page.split_once(MARK).with_context(|| format!("{path} lacks {MARK}"))?;
        files.push((path, format!("{prose}{MARK}{list}")));
    }
    Ok(files)
}

fn main() -> Result<()> {
    for (path, text) in files()? {
        // Rewriting RTL that has not changed would have it compiled again.
        if read(path).ok().as_ref() != Some(&text) {
            fs::write(in_repository(path), text).with_context(|| format!("cannot write {path}"))?;
            println!("wrote {path}");
        }
    }
    Ok(())
}

#[test]
fn the_repository_holds_what_the_code_generates() {
    for (path, text) in files().unwrap() {
        assert!(read(path).unwrap() == text, "{path} is stale: `cargo run --example generate`");
    }
}
