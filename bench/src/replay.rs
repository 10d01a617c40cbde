//! The controller's bare loop: its inputs are played back from the waves of a run, so it does all
//! that it did then, with no board, flash, master or check around it.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use xspi_cosim::host::XspiHost;
use xspi_kernel::{Model, Time};

use crate::controller::Sample;

type Setter = fn(&mut XspiHost, u32);

/// The inputs whose edges cause an evaluation. Within an instant the kernel takes them in this order.
const CLOCKS: [&str; 5] = ["dqs_i", "loop_i", "clk90_i", "clk_i", "rst_ni"];

/// The inputs from the AXI masters, which change seldom.
const BUS: [(&str, Setter); 21] = [
    ("ctl_awvalid_i", |dut, value| dut.set_ctl_awvalid_i(value != 0)),
    ("ctl_awaddr_i", |dut, value| dut.set_ctl_awaddr_i(value as u8)),
    ("ctl_wvalid_i", |dut, value| dut.set_ctl_wvalid_i(value != 0)),
    ("ctl_wdata_i", XspiHost::set_ctl_wdata_i),
    ("ctl_wstrb_i", |dut, value| dut.set_ctl_wstrb_i(value as u8)),
    ("ctl_bready_i", |dut, value| dut.set_ctl_bready_i(value != 0)),
    ("ctl_arvalid_i", |dut, value| dut.set_ctl_arvalid_i(value != 0)),
    ("ctl_araddr_i", |dut, value| dut.set_ctl_araddr_i(value as u8)),
    ("ctl_rready_i", |dut, value| dut.set_ctl_rready_i(value != 0)),
    ("mem_awvalid_i", |dut, value| dut.set_mem_awvalid_i(value != 0)),
    ("mem_awid_i", |dut, value| dut.set_mem_awid_i(value as u8)),
    ("mem_wvalid_i", |dut, value| dut.set_mem_wvalid_i(value != 0)),
    ("mem_wlast_i", |dut, value| dut.set_mem_wlast_i(value != 0)),
    ("mem_bready_i", |dut, value| dut.set_mem_bready_i(value != 0)),
    ("mem_arvalid_i", |dut, value| dut.set_mem_arvalid_i(value != 0)),
    ("mem_arid_i", |dut, value| dut.set_mem_arid_i(value as u8)),
    ("mem_araddr_i", XspiHost::set_mem_araddr_i),
    ("mem_arlen_i", |dut, value| dut.set_mem_arlen_i(value as u8)),
    ("mem_arsize_i", |dut, value| dut.set_mem_arsize_i(value as u8)),
    ("mem_arburst_i", |dut, value| dut.set_mem_arburst_i(value as u8)),
    ("mem_rready_i", |dut, value| dut.set_mem_rready_i(value != 0)),
];

/// One evaluation.
#[derive(Clone, Copy)]
struct Step {
    /// The levels of [`CLOCKS`].
    clocks: [bool; 5],
    dq: u8,
    /// It is a rising edge of the main clock.
    rises: bool,
    /// How many changes of the bus inputs come before it.
    writes: u8,
}

#[derive(Default)]
struct Stretch {
    steps: Vec<Step>,
    writes: Vec<(Setter, u32)>,
}

/// A run's inputs: those that set the controller up, and those that are timed.
pub struct Recording([Stretch; 2]);

impl Recording {
    pub fn read(path: &Path, start: Time, end: Time) -> Result<Self> {
        let names = CLOCKS.into_iter().chain(["dq_i"]).chain(BUS.map(|(name, _)| name));
        let mut stretches = <[Stretch; 2]>::default();
        let mut step = Step { clocks: [false; 5], dq: 0, rises: false, writes: 0 };
        let mut pending = BTreeMap::new();
        for (&time, changes) in changes(path, names)?.range(..=end.as_ps()) {
            let stretch = &mut stretches[usize::from(time > start.as_ps())];
            // Clocks are listed first, and the other inputs must change before them.
            let (clocks, others) = changes.split_at(changes.partition_point(|it| it.0 < 5));
            for &(port, value) in others {
                match port.checked_sub(CLOCKS.len() + 1) {
                    None => step.dq = value as u8,
                    Some(index) => _ = pending.insert(index, value),
                }
            }
            for &(port, value) in clocks {
                step.clocks[port] = value != 0;
                (step.rises, step.writes) =
                    (CLOCKS[port] == "clk_i" && value != 0, pending.len() as u8);
                let writes = std::mem::take(&mut pending).into_iter();
                stretch.writes.extend(writes.map(|(index, value)| (BUS[index].1, value)));
                stretch.steps.push(step);
            }
        }
        Ok(Self(stretches))
    }

    /// How many of the evaluations are timed.
    pub fn evaluations(&self) -> usize {
        self.0[1].steps.len()
    }

    pub fn replay(&self) -> Result<Sample> {
        let mut dut = XspiHost::with_seed(1);
        // The first clocks find the registers in a random state.
        dut.enable_assertions(false);
        self.0[0].play(&mut dut)?;
        dut.enable_assertions(true);
        self.0[1].play(&mut dut)
    }
}

impl Stretch {
    #[inline(never)]
    fn play(&self, dut: &mut XspiHost) -> Result<Sample> {
        let (mut writes, mut clocks, mut checksum) = (self.writes.iter(), 0, 0);
        let started = Instant::now();
        for step in &self.steps {
            for (set, value) in writes.by_ref().take(step.writes.into()) {
                set(dut, *value);
            }
            if step.rises {
                clocks += 1;
                if dut.mem_rvalid_o() && dut.mem_rready_i() {
                    checksum = crate::checksum(checksum, dut.mem_rdata_o());
                }
            }
            let [dqs, loopback, clk90, clk, rst_n] = step.clocks;
            dut.set_dqs_i(dqs);
            dut.set_loop_i(loopback);
            dut.set_clk90_i(clk90);
            dut.set_clk_i(clk);
            dut.set_rst_ni(rst_n);
            dut.set_dq_i(step.dq);
            dut.eval(Time::ZERO).map_err(|text| anyhow!(text))?;
        }
        Ok(Sample { seconds: started.elapsed().as_secs_f64(), clocks, checksum })
    }
}

/// For each instant, the new values of the ports that change in it, by their place in `names`.
fn changes<'a>(
    path: &Path,
    names: impl Iterator<Item = &'a str>,
) -> Result<BTreeMap<u64, Vec<(usize, u32)>>> {
    let mut waves = wellen::simple::read(path)?;
    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for (port, name) in names.enumerate() {
        let hierarchy = waves.hierarchy();
        let variable = hierarchy.lookup_var(&["xspi_host"], name);
        let signal = hierarchy[variable.with_context(|| format!("no signal {name}"))?].signal_ref();
        waves.load_signals(&[signal]);
        for (time, value) in waves.get_signal(signal).context("no values")?.iter_changes() {
            let value = u32::from_str_radix(&value.to_string(), 2).unwrap_or(0);
            changes.entry(waves.time_table()[time as usize]).or_default().push((port, value));
        }
    }
    Ok(changes)
}
