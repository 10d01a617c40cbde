//! Any settings of the window, on a board whose sockets are empty.

use anyhow::{Result, ensure};
use rand::Rng as _;
use xspi_axi::{Response, Ticket};
use xspi_regress::Rng;

use super::any_burst;
use super::command::{self, mostly, with};
use crate::Host;
use crate::host::{CommandWords, Scrutiny, Window};
use crate::regs::{self, format, timeout, window};

/// Reads that are on their way, and the response that each must get.
pub struct Reads {
    posted: Vec<(Ticket, Response)>,
    settings: String,
}

/// Draws the window's settings, and posts reads.
pub fn post_reads(host: &mut Host, rng: &mut Rng) -> Result<Reads> {
    let (shape, code) = command::draw_shape(rng);
    let words = CommandWords { format: shape, code, address: None, start: 0 };
    let div = command::draw_divider(rng, command::frame(words, || 0).read(64).clocks());
    let words = CommandWords { format: with(shape, format::DIV, div), ..words };
    let read = command::frame(words, || 0);
    let (size, is_enabled) = (12 + mostly(rng, 12, window::SIZE) % 20, rng.random_ratio(7, 8));
    let (prefetch, continuous) = rng.random();
    let is_served = is_enabled && command::format_fault(words.format).is_none();
    let is_starved = is_served && read.strobe;

    host.set_scrutiny(Scrutiny::Clocks);
    let wrap = [None, None, Some(16), Some(32), Some(64)][rng.random_range(0..5)];
    host.set_window(&Window { read, prefetch, continuous, size: 1 << size, wrap })?;
    // No command takes as long as this wait, and nothing starts the recovery.
    let wait = if rng.random() { rng.random_range(0x1_0000..=timeout::WAIT_TIME.max()) } else { 0 };
    let hold = mostly(rng, 4, timeout::HOLD_TIME);
    host.write(regs::WINDOW_TIMEOUT, timeout::WAIT_TIME.of(wait) | timeout::HOLD_TIME.of(hold))?;
    host.write(regs::RECOVERY, rng.random())?;
    // The same again, with the bits that mean nothing as drawn.
    host.write(regs::WINDOW_FORMAT, words.format)?;
    host.write(regs::WINDOW_CODE, words.code)?;
    let control = with(host.read(regs::WINDOW_CONTROL)?, window::ENABLE, is_enabled);
    host.write(regs::WINDOW_CONTROL, control)?;

    let settings = format!(
        "WINDOW_FORMAT {:08X}h, WINDOW_CODE {code:08X}h and WINDOW_CONTROL {control:08X}h",
        words.format
    );
    let mut reads = Reads { posted: Vec::new(), settings };
    for _ in 0..rng.random_range(1..4) {
        let page = u64::from(rng.random::<u32>() >> (31 - size)) & !0xFFF;
        let response = match page >> size {
            0 if is_served && !is_starved => Response::Okay,
            0 => Response::SlvErr,
            _ => Response::DecErr,
        };
        reads.posted.push((host.post_read(any_burst(rng, page))?, response));
    }
    if is_starved {
        // A command would take the window's STROBE_TIMEOUT for its own.
        host.set_scrutiny(Scrutiny::None);
        let posted = std::mem::take(&mut reads.posted);
        Reads { posted, settings: reads.settings.clone() }.check(host)?;
        host.abort()?;
        host.wait(host.sim().period() * 2_000)?;
        host.set_scrutiny(Scrutiny::Clocks);
    }
    Ok(reads)
}

impl Reads {
    /// Waits for the reads. Their beats are ones from the pull-ups, or zeros with an error.
    pub fn check(self, host: &mut Host) -> Result<()> {
        for (ticket, response) in self.posted {
            let done = host.collect(ticket)?;
            let byte = if response == Response::Okay { 0xFF } else { 0 };
            for beat in &done.beats {
                ensure!(
                    beat.response == response && beat.bytes().iter().all(|&it| it == byte),
                    "with {}, {} gave {} and {:02X?}, not {response} and {byte:02X}h",
                    self.settings,
                    done.burst,
                    beat.response,
                    beat.bytes(),
                );
            }
        }
        Ok(())
    }
}
