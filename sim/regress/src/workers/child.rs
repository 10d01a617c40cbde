//! The worker's side.

use std::collections::HashMap;
use std::io::{self, Write};
use std::os::unix::process::parent_id;
use std::sync::mpsc;

use anyhow::{Context, Result};
use xspi_files::find_part;

use super::{Job, MARK, PARENT_VARIABLE, Reply};
use crate::bench::{Registry, Setup};
use crate::outcome::Outcome;

pub(crate) fn is_worker() -> bool {
    std::env::var(PARENT_VARIABLE).is_ok_and(|parent| parent == parent_id().to_string())
}

/// Executes jobs until the parent goes away.
pub(crate) fn serve(registry: &Registry) -> Result<()> {
    super::signals::survive_size_limit()?;
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        let _ = io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line));
        // However the parent ended, and even from inside an endless evaluation, follow it.
        signal_hook::low_level::exit(0);
    });
    send(&Reply::Ready)?;
    let mut setups = HashMap::new();
    for line in lines {
        send(&match execute(registry, &mut setups, &serde_json::from_str(&line)?) {
            Ok(Outcome { record, detail }) => Reply::Done(Box::new((record, detail))),
            Err(error) => Reply::Refused(format!("{error:#}")),
        })?;
    }
    Ok(())
}

/// `setups` keeps each part with its images, as those are the same for all of a worker's jobs.
fn execute(registry: &Registry, setups: &mut HashMap<String, Setup>, job: &Job) -> Result<Outcome> {
    let Job { key, settings, .. } = job;
    let test = registry.test(&key.test).with_context(|| format!("no test '{}'", key.test))?;
    if !setups.contains_key(&key.part) {
        let part = find_part(settings.part_argument(&key.part));
        let setup = part.map_err(Into::into).and_then(|part| settings.setup(part));
        job.inputs.verify()?;
        setups.insert(key.part.clone(), setup?);
    }
    Ok(test.execute(job.apply(settings.condition(setups[&key.part].clone())?)))
}

fn send(reply: &Reply) -> Result<()> {
    let line = format!("\n{MARK}{}\n", serde_json::to_string(reply)?);
    let mut out = io::stdout().lock();
    out.write_all(line.as_bytes())?;
    Ok(out.flush()?)
}
