//! The commands that the bundled bench adds to those of every bench.

mod check;
mod listing;
mod part;
mod script;
mod serve;

pub use check::CheckArgs;
pub use script::ScriptArgs;
pub use serve::ServeArgs;
