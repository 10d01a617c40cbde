//! Lets a test show as ignored, and not as passed, where something that it needs is missing.

use std::env;
use std::ffi::OsString;
use std::path::Path;

use proc_macro::{TokenStream, TokenTree};

/// Goes before `#[test]`, and lists programs and environment variables:
/// `#[needs("sigrok-cli", "$XSPI_CAPTURES")]`.
///
/// They are looked for when the test is compiled. With `CI` set, a test that lacks a program is not
/// ignored, and so fails. `scripts/test` has ignored tests compiled again on each run.
#[proc_macro_attribute]
pub fn needs(list: TokenStream, test: TokenStream) -> TokenStream {
    let needs: Vec<_> = list
        .into_iter()
        .filter(|token| matches!(token, TokenTree::Literal(_)))
        .map(|literal| literal.to_string().trim_matches('"').to_owned())
        .collect();
    assert!(!needs.is_empty(), "list what the test needs, in quotes");
    let missing = missing(&needs, |name| env::var_os(name));

    // Cargo compiles a crate again when a variable that it reads has changed.
    let variables = needs.iter().filter_map(|need| need.strip_prefix('$')).chain(["CI"]);
    let variables = variables.chain((!missing.is_empty()).then_some("XSPI_TEST_RUN"));
    let mut text: String =
        variables.map(|name| format!("const _: Option<&str> = option_env!({name:?});")).collect();
    if !missing.is_empty() {
        text += &format!("#[ignore = {:?}]", format!("needs {}", missing.join(" and ")));
    }
    let mut tokens: TokenStream = text.parse().expect("the text above is Rust");
    tokens.extend(test);
    tokens
}

/// The needs for which a test is ignored, in an environment with these variables.
fn missing(needs: &[String], variable: impl Fn(&str) -> Option<OsString>) -> Vec<&str> {
    let path = variable("PATH").unwrap_or_default();
    // Debian keeps flashrom and Slurm there, off an ordinary user's path.
    let folders: Vec<_> = env::split_paths(&path).chain(["/usr/sbin".into()]).collect();
    let is_missing = |need: &&str| match need.strip_prefix('$') {
        Some(name) => variable(name).is_none(),
        None => variable("CI").is_none() && !folders.iter().any(|it| Path::is_file(&it.join(need))),
    };
    needs.iter().map(String::as_str).filter(is_missing).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_missing_program_is_excused_only_outside_ci() {
        let needs = ["sh", "no-such-program", "$FILES"].map(String::from);
        let missing = |set: &[&str]| {
            super::missing(&needs, |name| {
                (name == "PATH" || set.contains(&name)).then(|| "/bin".into())
            })
        };
        assert_eq!(missing(&[]), ["no-such-program", "$FILES"]);
        assert_eq!(missing(&["FILES"]), ["no-such-program"]);
        assert_eq!(missing(&["CI"]), ["$FILES"]);
    }
}
