//! The steps that set a controller up.

use xspi_files::keys::{Entry, Refusal};
use xspi_suite::Step;

use super::table::{Table, choice, number, pairs};

/// Each kind of step, by the first of its keys.
const KINDS: [&[&str]; 8] = [
    &["write", "value", "bus"],
    &["poll", "value", "mask", "bus"],
    &["set"],
    &["pulse"],
    &["await"],
    &["clocks"],
    &["wait"],
    &["sleep"],
];

pub(super) struct Buses<'a> {
    pub names: &'a [&'a str],
    pub window: Option<&'a str>,
}

impl Buses<'_> {
    /// The bus that a step names, or else the only one that may have registers.
    fn of(&self, step: &Table) -> Result<String, Refusal> {
        let others = self.names.iter().filter(|&&name| Some(name) != self.window);
        match (step.get("bus"), self.names, &others.collect::<Vec<_>>()[..]) {
            (None, &[only], _) | (None, _, &[&only]) => Ok(only.to_owned()),
            _ => bus_named(step.need("bus")?, self.names),
        }
    }
}

pub(super) fn bus_named(entry: &Entry, names: &[&str]) -> Result<String, Refusal> {
    let names: Vec<_> = names.iter().map(|&name| (name, name)).collect();
    let exact = names.iter().find(|(name, _)| entry.value.as_str() == Some(name));
    exact.map_or_else(|| choice(entry, &names), |&(name, _)| Ok(name)).map(str::to_owned)
}

pub(super) fn read(entry: &Entry, buses: &Buses) -> Result<Step, Refusal> {
    let given = pairs(Some(entry)).unwrap_or_default();
    let keys = KINDS.iter().find(|keys| given.iter().any(|entry| entry.name() == keys[0]));
    let keys = keys.ok_or_else(|| {
        let kinds = KINDS.map(|keys| keys[0]).join(", ");
        entry.refuse(format!(
            "expected a step such as {{ write = 4, value = 1 }}, with one of {kinds}"
        ))
    })?;
    let table = Table::of(Some(entry), keys)?;
    let (first, value) = (table.need(keys[0])?, || number(table.need("value")?));
    Ok(match keys[0] {
        "write" => {
            Step::Write { port: buses.of(&table)?, address: number(first)?, value: value()? }
        }
        "poll" => Step::Poll {
            port: buses.of(&table)?,
            address: number(first)?,
            mask: number(table.need("mask")?)?,
            value: value()?,
        },
        "set" => one_port(first).map(|(input, value)| Step::Set { input, value })?,
        "pulse" => Step::Pulse { inputs: ports(first)? },
        "await" => one_port(first).map(|(output, value)| Step::Await { output, value })?,
        "clocks" => Step::Clocks(number(first)?),
        "wait" => Step::Wait(first.time()?),
        _ => Step::Sleep(first.time()?),
    })
}

fn ports(entry: &Entry) -> Result<Vec<(String, u64)>, Refusal> {
    let ports = pairs(Some(entry)).unwrap_or_default();
    if ports.is_empty() {
        return Err(entry.refuse("expected a port and its value, as in { enable = 1 }"));
    }
    ports.iter().map(|port| Ok((port.key.clone(), number(port)?))).collect()
}

fn one_port(entry: &Entry) -> Result<(String, u64), Refusal> {
    let ports: Result<[_; 1], _> = ports(entry)?.try_into();
    ports.map(|[port]| port).map_err(|_| entry.refuse("give each port a step of its own"))
}
