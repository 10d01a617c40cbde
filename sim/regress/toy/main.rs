//! A bench with no RTL, whose tests pass and fail in every way that the runner must cope with.

mod host;
mod reads;

use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, Subcommand};
use serde::{Deserialize, Serialize};
use xspi_flash::{Part, Rule, Time, Violation};
use xspi_regress::{
    Command, OutputArgs, Point, Registry, Result, Run, Setup, Test, bail, ensure, exit, say,
};

const MARKUP: &str = "<script>document.title='taken'</script><img src=x> & \"q\" ]]> \u{1b}[2J\0";

fn passes(run: &Run) -> Result<()> {
    println!("chatter that must stay out of the results");
    run.cover("digits", (run.seed() % 10).to_string());
    run.cover("parts", "ran");
    run.throughput("1S-1S-1S", 1000, Time::us(100 + run.seed() % 10));
    run.progress(Time::us(run.seed() % 1000), run.seed() % 1000);
    Ok(())
}

/// Fails on every third seed, and the sooner the nearer that is to 6.
fn thirds(run: &Run) -> Result<()> {
    let length = run.seed().abs_diff(6) % 1000 + 1;
    run.progress(Time::us(length), length);
    if run.seed().is_multiple_of(3) {
        let message =
            format!("CS# was high for {length} ns; tSHSL is 30 ns ({})", run.part().name());
        run.report(Violation::new(Time::us(length), Rule::CsHigh, message));
    }
    Ok(())
}

/// Programs without a write enable.
fn pins(run: &Run) -> Result<()> {
    let mut sim = host::boot(run)?;
    (0..40).try_for_each(|_| host::send(&mut sim, &[0x04]))?;
    host::send(&mut sim, &[0x02, 0x00, 0x01, 0x00, 0xA5, 0x5A])?;
    (0..40).try_for_each(|_| host::send(&mut sim, &[0x04]))
}

fn quiet_pins(run: &Run) -> Result<()> {
    host::send(&mut host::boot(run)?, &[0x06])
}

#[derive(Serialize, Deserialize)]
enum Operation {
    Idle(u64),
    Open,
    Close,
}

/// Fails where `Close` follows `Open`, and in another way without the `Open`.
fn random(run: &Run) -> Result<()> {
    let generate = |index| match index {
        17 => Operation::Open,
        71 => Operation::Close,
        _ => Operation::Idle(index),
    };
    let mut is_open = false;
    for operation in run.operations(|_| (0..100).map(generate).collect())? {
        match operation {
            Operation::Idle(_) => {}
            Operation::Open => is_open = true,
            Operation::Close if is_open => bail!("the door jams"),
            Operation::Close => bail!("the door was never open"),
        }
    }
    Ok(())
}

/// On seed 3, writes its process ID to `hung.<seed>` and never returns.
fn hangs(run: &Run) -> Result<()> {
    if run.seed() == 3 {
        std::fs::write(format!("hung.{}", run.seed()), format!("{}\n", std::process::id()))?;
        std::thread::sleep(Duration::from_secs(120));
    }
    Ok(())
}

fn registry() -> Registry {
    let on_one = |test: Test| test.on(|part| part.base_name() == "MX25L12845G").suites(&[]);
    let mut registry = Registry::new("toy-bench");
    registry.verilator("none").rtl_hash(std::env::var("TOY_RTL_HASH").unwrap_or_default());
    registry.add(Test::new("passes", "Passes.", passes).smoke_on(|part| part.name() == "XT25F16F"));
    registry.add(Test::new("thirds", "Fails on every third seed.", thirds).suites(&["nightly"]));
    let tests = [
        Test::new("pins", "Programs without a write enable.", pins),
        Test::new("quiet_pins", "Sends one legal frame.", quiet_pins),
        Test::new("random", "Executes a list of operations.", random).long(),
        Test::new("jams", "Fails as `random` does, with no operations.", |_| {
            bail!("the door jams")
        }),
        Test::new("hangs", "Never returns.", hangs),
        Test::new("markup", MARKUP, |_| bail!("{MARKUP}")),
        Test::new("panics", "Panics.", |_| panic!("out of cheese")),
        Test::new("exits", "Exits as if all were well.", |_| std::process::exit(0)),
        Test::new("aborts", "Takes its worker with it.", |_| {
            eprintln!("last words");
            std::process::abort()
        }),
        Test::new("flaky", "Passes when it is replayed.", |run| {
            ensure!(run.is_replay(), "now and then");
            Ok(())
        }),
        Test::new("stray_bin", "Covers what is not in the plan.", |run| {
            run.cover("typo", "bin");
            Ok(())
        }),
        Test::new("image", "Tells what it was given.", |run| {
            let mut bytes = [0; 4];
            run.device(run.config())?.peek(Time::ZERO, 0x100, &mut bytes)?;
            bail!("{} holds {bytes:02x?}", run.part().name())
        })
        .needs_image(),
    ];
    for test in tests {
        registry.add(on_one(test));
    }
    for test in reads::tests() {
        let suites: &[_] = if test.name() == "reads" { &["sweep"] } else { &[] };
        let applies = |part: &Part| part.base_name() == "MX25L12845G" || part.assumes("tCLQV");
        registry.add(test.on(applies).suites(suites));
    }
    let digits = |_: &Part| (0..10).map(|digit| digit.to_string()).collect();
    registry
        .point(Point::new("digits", "Each last digit of a seed.").tests(&["passes"]).bins(digits));
    let parts = Point::new("parts", "Each part runs.").tests(&["passes", "thirds"]);
    registry.point(parts.bins(|_| vec!["ran".to_owned()]).per_part());
    registry.wave_group("Toy bus", &["toy.bus_*"]);
    registry
}

#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: Commands,
}

#[derive(Subcommand)]
enum Commands {
    #[command(flatten)]
    Regress(Command),
    /// A command of the bench's own, which runs `pins` in this process
    Once(OutputArgs),
}

fn once(output: &OutputArgs) -> Result<bool> {
    let setup = Setup::new(Part::named("MX25L12845G")?);
    let outcome = output.execute(&registry(), "once", setup, pins)?;
    say(&outcome);
    Ok(outcome.passed())
}

fn main() -> ExitCode {
    match Cli::parse().command {
        Commands::Regress(command) => command.execute(&registry()),
        Commands::Once(output) => exit(once(&output)),
    }
}
