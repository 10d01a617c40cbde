//! What every HTML page has: one file that needs no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::results::POLICY;
use crate::text::printable;

/// A section's anchor, title and body.
pub(super) type Section = (String, String, Markup);

pub(super) struct Page<'a> {
    pub verdict: &'a str,
    /// `passed`, `failed` or `incomplete`.
    pub class: &'a str,
    pub program: &'a str,
    /// What follows the heading.
    pub lead: Markup,
    pub sections: Vec<Section>,
}

impl Page<'_> {
    pub fn render(&self) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.verdict) ": " (self.program) }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    header.(self.class) {
                        h1 { span #verdict { (self.verdict) } " " (self.program) }
                        (self.lead)
                        nav { @for (id, title, _) in &self.sections { a href={ "#" (id) } { (title) } } }
                    }
                    main { @for (id, title, body) in &self.sections { section id=(id) { h2 { (title) } (body) } } }
                    script { (PreEscaped(include_str!("report.js"))) }
                }
            }
        };
        printable(&page.into_string())
    }
}

/// A command, with a button that copies it.
pub(super) fn command(text: &str) -> Markup {
    html! { code.command { (text) } button.copy type="button" { "Copy" } }
}
