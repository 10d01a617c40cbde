//! `xspi-cosim script`: sends a file's transfers through the controller to a part.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use xspi_files::StateFile;
use xspi_flash::{Device, Event, Rule, Time, Violation};
use xspi_regress::{OutputArgs, Registry, Run, json_line, say};

use super::listing::row;
use super::part::PartArgs;
use crate::host::Logged;
use crate::script::{Script, Step};
use crate::{Host, Options};

/// The arguments of `script`.
#[derive(Debug, Args)]
pub struct ScriptArgs {
    /// The script: one statement a line, such as `spi 1S-1S-1S 9F read 3`
    file: PathBuf,
    #[command(flatten)]
    part: PartArgs,
    /// Print one JSON object a line, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: OutputArgs,
}

impl ScriptArgs {
    /// Runs the script, and tells whether it passed.
    pub fn execute(&self, registry: &Registry) -> Result<bool> {
        let (part, setup) = self.part.setup()?;
        let script = Script::read(&self.file, &part)?;
        // A replay must start from the same state, so that is kept beside its file.
        let open = |path| -> Result<_> {
            let mut probe = Device::new(part, Default::default());
            Ok((StateFile::open(path, &mut probe)?, probe.save(Default::default())))
        };
        let state = self.part.state.as_ref().map(open).transpose()?;

        let (mut after, mut printed_cause) = (None, Vec::new());
        let outcome = self.output.execute(registry, "script", setup, |run: &Run| {
            let options = Options::default();
            let mut devices = options.devices(run);
            if let Some((_, before)) = &state {
                devices[0].restore(before)?;
            }
            let mut host = Host::with_devices(run, &options, devices)?;
            let result = script.execute(&mut host, |step| {
                if !run.is_replay() {
                    self.print(&step, &mut printed_cause);
                }
            });
            if state.is_some() && !run.is_replay() {
                let time = host.sim().flash_time();
                after = Some(host.sim_mut().device_mut(0).save(time));
            }
            host.finish()?;
            result
        })?;

        if !self.json {
            say(&outcome);
        } else {
            // A failure that stopped the script has not been among its events.
            let is_new = |cause: &&Violation| !printed_cause.contains(&(cause.time, cause.rule));
            if let Some(cause) = outcome.failure().filter(is_new) {
                say(json_line(&Event::Violation(cause.clone()), false));
            }
            eprintln!("{outcome}");
        }
        if let (Some((file, _)), Some(snapshot)) = (state, after) {
            file.save(&snapshot)?;
        }
        Ok(outcome.passed())
    }

    /// Prints a statement's events, and notes the errors among them.
    fn print(&self, step: &Step, errors: &mut Vec<(Time, Rule)>) {
        let is_transfer = |it: &&Logged| matches!(it.event, Event::Transfer(_));
        let transfers = step.events.iter().filter(is_transfer).count();
        // Of a poll's many reads, a person needs only the last.
        let mut hidden = if transfers > 2 && !self.json { transfers - 1 } else { 0 };
        let place = format!("line {:<4}", step.line);
        for Logged { event, waived, .. } in &step.events {
            match event {
                Event::Violation(it) if it.is_error() && !waived => errors.push((it.time, it.rule)),
                _ => {}
            }
            match event {
                _ if self.json => say(json_line(event, *waived)),
                Event::Transfer(_) if hidden > 0 => hidden -= 1,
                Event::Transfer(transfer) if transfers > 2 => {
                    say(format!("{place}{}  (the last of {transfers})", row(transfer)));
                }
                Event::Transfer(transfer) => say(format!("{place}{}", row(transfer))),
                Event::Violation(violation) if *waived => {
                    say(format!("{place} waived {violation}"))
                }
                Event::Violation(violation) => say(format!("{place} {violation}")),
                _ => {}
            }
        }
    }
}
