//! Each module spells out its parameters, since its header is what users and their tools read.

use std::fs;

use crate::simulator::file;

/// The lines from `Corner` to the end of the parameter list, comments and defaults included.
fn shared_parameters(module: &str) -> Vec<String> {
    let text = fs::read_to_string(file(&format!("sv/{module}.sv"))).unwrap();
    let lines = text.lines().skip_while(|line| !line.contains("parameter string Corner"));
    lines.take_while(|line| !line.starts_with(')')).map(str::to_owned).collect()
}

#[test]
fn both_modules_have_the_same_parameters_besides_part_and_lanes() {
    let parameters = shared_parameters("xspi_flash");
    assert!(parameters.iter().any(|line| line.contains("LogTransfers")));
    assert_eq!(shared_parameters("hyperflash"), parameters);
}
