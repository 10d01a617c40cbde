//! Tests of the `xspi-cosim` command and its bench, as a user meets them.

mod assumed;
mod c_driver;
mod causes;
mod check;
mod completions;
mod drivers;
mod failures;
mod field;
mod flags;
mod layouts;
mod manifests;
mod own_part;
mod presets;
mod program;
mod run;
mod script;
mod serve;
mod sfdp_parts;
mod short_cuts;
mod tour;
