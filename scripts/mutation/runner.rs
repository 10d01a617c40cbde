//! Executes the runs that scripts/mutate asks for, in this process and with no reports.
//!
//! Each line of input is a test, a part and a seed. The answer is a line that starts with `verdict`
//! and then has `passed`, or the rule that failed the run. With arguments it is `xspi-cosim` itself.

use std::io;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use xspi_flash::Part;
use xspi_regress::Setup;

fn main() -> Result<ExitCode> {
    if std::env::args_os().len() > 1 {
        return Ok(xspi_cosim::main());
    }
    let registry = xspi_cosim::registry();
    for line in io::stdin().lines() {
        let line = line?;
        let [test, part, seed] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            bail!("'{line}' is not a test, a part and a seed");
        };
        let test = registry.test(test).with_context(|| format!("there is no test '{test}'"))?;
        let outcome = test.execute(Setup::new(Part::named(part)?).seed(seed.parse()?));
        println!("\nverdict {}", outcome.failure().map_or("passed", |it| it.rule.name()));
    }
    Ok(ExitCode::SUCCESS)
}
