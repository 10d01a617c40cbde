//! Rewrites the RTL, C header, SystemRDL and manual page that follow from the register map.

use std::path::Path;

fn main() -> std::io::Result<()> {
    for (path, text) in xspi_cosim::regs::generated() {
        std::fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(path), text)?;
        println!("wrote {path}");
    }
    Ok(())
}
