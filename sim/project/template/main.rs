//! The ready-made tests of the design in bench.toml, and your own.

include!(concat!(env!("OUT_DIR"), "/bench.rs"));

fn main() -> std::process::ExitCode {
    let mut suite = suite();
    // A test starts on a bench that is set up, and `read` checks every byte against the flash.
    suite.test("own_example", "The first 16 bytes read back.", |bench| {
        bench.read(0, 16)?;
        Ok(())
    });
    suite.main()
}
