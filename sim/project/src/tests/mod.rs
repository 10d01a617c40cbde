//! Tests on port lists in the styles of open controllers, and on files as users edit them.

mod file;
mod new;
mod recognition;

use std::path::Path;

use xspi_verilate::{Design, Direction, Port};

use crate::compile::check_connections;
use crate::file::{BenchFile, Errors};

/// A design with ports written as `<input:32`, `>output` and `=inout:4`.
fn design(ports: &str) -> Design {
    Design::new(ports.split_whitespace().map(|port| {
        let direction = match &port[..1] {
            "<" => Direction::Input,
            ">" => Direction::Output,
            _ => Direction::Inout,
        };
        let (name, width) = port[1..].split_once(':').unwrap_or((&port[1..], "1"));
        Port::new(name, direction, width.parse().unwrap())
    }))
}

/// Reads a file as a build does, and checks it against the design.
fn build(text: &str, design: &Design) -> Result<BenchFile, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let file = BenchFile::parse(text, folder).map_err(|Errors(errors)| {
        errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
    })?;
    check_connections(&file, design).map_err(|error| error.to_string())?;
    Ok(file)
}
