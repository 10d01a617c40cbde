//! Random values in every register and every combination of flags, legal or not, beside window reads.
//!
//! The commands go to an empty socket with pull-ups, so any of them is harmless and every read gives
//! ones. The manual says which must be refused, and the pin check holds the others to their words.

mod command;
mod window;

use anyhow::{Context, Result, ensure};
use rand::Rng as _;
use rand::seq::IndexedRandom;
use xspi_axi::{Burst, Response, Stalls};
use xspi_flash::Time;
use xspi_regress::{Rng, Run, Test};

use super::{equal, go_anywhere, on_board, random_board};
use crate::driver::Tuning;
use crate::host::{CommandWords, FPGA, Frame, NoStrobe, Poll, Polled, Scrutiny};
use crate::regs::{self, Register, capture, format, start, status, timing};
use crate::{Bench, Host, Options, plan};
use command::{mostly, with};

/// A command with more data than this is aborted on its way.
const LONGEST_DATA: usize = 160;

/// With no delay, an FPGA samples just before a read clock begins. If no dummy clock has come first,
/// it then reads the last byte that it drove, and not the pull-ups.
const LEAST_HALVES: u32 = FPGA.is_some() as u32;

pub fn tests() -> Vec<Test> {
    vec![
        Test::new(
            "register_random",
            "Any command is refused or sent as described, while the window reads a flash.",
            |run| on_board(run, &board(run), beside_a_flash),
        ),
        Test::new(
            "socket_random",
            "On a board with no flash, any value of any register does what the manual says.",
            on_empty_sockets,
        ),
    ]
}

fn board(run: &Run) -> Options {
    Options { pull_ups: 0xFF, ..random_board(run) }
}

fn beside_a_flash(bench: &mut Bench) -> Result<()> {
    let base = bench.filled_block(4096)?;
    let mut software = Software::new(&mut bench.host, Some(1))?;
    for _ in 0..4 {
        // A part that forgets its XIP setting on leaving the mode needs its driver after each command.
        let may_stay = !bench.flash().dialect().forgets_continuous();
        let (prefetch, continuous) = (bench.rng.random(), may_stay && bench.rng.random());
        go_anywhere(bench, Tuning { prefetch, continuous, ..Tuning::PLAIN })?;
        for _ in 0..4 {
            for _ in 0..bench.rng.random_range(0..4) {
                let burst = any_burst(&mut bench.rng, base.into());
                bench.post(burst)?;
            }
            software.commands(&mut bench.host, 6)?;
            bench.drain()?;
        }
        bench.host.set_stalls(Stalls::NONE, Stalls::NONE);
    }
    bench.verify(base, 64)
}

fn on_empty_sockets(run: &Run) -> Result<()> {
    let mut host = Host::with_devices(run, &board(run), Vec::new())?;
    let mut software = Software::new(&mut host, None)?;
    for _ in 0..24 {
        let reads = window::post_reads(&mut host, &mut software.rng)?;
        software.commands(&mut host, 6)?;
        reads.check(&mut host)?;
        run.check()?;
    }
    host.invalidate()?;
    host.finish()
}

/// A short burst of any kind in the 4 KB at `base`.
fn any_burst(rng: &mut Rng, base: u64) -> Burst {
    let size = *[1, 2, 4, 4].choose(rng).unwrap_or(&4);
    let address = base + rng.random_range(0..2048) / u64::from(size) * u64::from(size);
    match rng.random_range(0..4) {
        0 => Burst::wrap(address, 2 << rng.random_range(0..4), size),
        1 => Burst::fixed(address, rng.random_range(1..=4), size),
        _ => Burst::incr(address, rng.random_range(1..=20), size),
    }
}

/// What uses the control port.
struct Software {
    rng: Rng,
    /// The one chip select that it may use, where the other has a flash.
    socket: Option<u32>,
    /// The first command of the frame that is kept open.
    kept: Option<Frame>,
}

impl Software {
    fn new(host: &mut Host, socket: Option<u32>) -> Result<Self> {
        let sockets = &[regs::CHIP0_CAPTURE, regs::CHIP1_CAPTURE][socket.unwrap_or(0) as usize..];
        sockets.iter().try_for_each(|&it| host.write(it, capture::HALVES.of(LEAST_HALVES)))?;
        Ok(Self { rng: host.run().rng("registers"), socket, kept: None })
    }

    /// Tries this many commands, and then lets the window back.
    fn commands(&mut self, host: &mut Host, count: usize) -> Result<()> {
        let mut stalls =
            || *[Stalls::NONE, Stalls::LIGHT].choose(&mut self.rng).unwrap_or(&Stalls::NONE);
        host.set_stalls(stalls(), stalls());
        let scrutiny = host.set_scrutiny(Scrutiny::Clocks);
        for _ in 0..count {
            self.write_a_setting(host)?;
            // Illegal commands take no time, and there are many more kinds of them.
            for _ in 0..8 {
                if self.try_a_command(host)? {
                    break;
                }
            }
            host.run().check()?;
        }
        self.release(host)?;
        host.set_scrutiny(scrutiny);
        Ok(())
    }

    /// Ends a lock and a kept frame.
    fn release(&mut self, host: &mut Host) -> Result<()> {
        host.unlock()?;
        if let Some(frame) = self.kept.take() {
            let is_high = |host: &mut Host| host.sim().dut().cs_no() >> frame.chip & 1 == 1;
            host.until(|_| "the end of the kept frame", |host| is_high(host).then_some(()))?;
            host.abort()?;
        }
        Ok(())
    }

    fn write_a_setting(&mut self, host: &mut Host) -> Result<()> {
        let rng = &mut self.rng;
        let mut registers = vec![regs::WATERMARK, regs::CHIP1_TIMING, regs::CHIP1_CAPTURE];
        if self.socket.is_none() {
            registers.extend([regs::CHIP0_TIMING, regs::CHIP0_CAPTURE, regs::PINS]);
        }
        let register: Register = registers[rng.random_range(0..registers.len())];
        let mut value = rng.random();
        if register.name.ends_with("TIMING") {
            for field in [timing::SETUP, timing::HIGH, timing::HIGH_READ] {
                value = with(value, field, mostly(rng, 6, field));
            }
            // The flash beside it needs the shared clock to rest before its own chip select falls.
            let least = if self.socket.is_some() { 2 } else { 0 };
            value = with(value, timing::HOLD, timing::HOLD.get(value).max(least));
        }
        if register.name.ends_with("CAPTURE") {
            let halves = rng.random_range(LEAST_HALVES..=capture::HALVES.max());
            value = with(value, capture::HALVES, halves);
        }
        if register == regs::PINS {
            // DQ2 and DQ3 then read as ones, whether or not they are driven.
            value |= regs::pins::WP_N.mask() | regs::pins::HOLD_N.mask();
        }
        let is_refused = self.kept.is_some() && register.name.starts_with("CHIP");
        let held = if is_refused { host.read(register)? } else { value & register.mask() };
        let response = host.try_write(register.offset, value, 0xF)?;
        equal(register.name, response, if is_refused { Response::SlvErr } else { Response::Okay })?;
        equal(register.name, host.read(register)?, held)
    }

    /// Says whether the command was legal.
    fn try_a_command(&mut self, host: &mut Host) -> Result<bool> {
        let mut words = command::draw(&mut self.rng);
        if let Some(socket) = self.socket.filter(|_| self.kept.is_none()) {
            words.format = with(words.format, format::CHIP, socket);
        }
        if let Some(first) = self.kept.as_ref().filter(|_| start::POLL.is_set(words.start)) {
            // Only a poll's first read continues the frame. The others go where the command says.
            words.format = with(words.format, format::CHIP, first.chip as u32);
            words.format = with(words.format, format::DIV, first.div);
        }
        for bin in plan::flag_bins(words.start, self.kept.is_some()) {
            host.run().cover(plan::REGISTERS, bin);
        }
        let fault = command::fault(words);
        let CommandWords { format, code, start, .. } = words;
        let place = if self.kept.is_some() { ", in a kept frame" } else { "" };
        let registers = || {
            format!("CMD_FORMAT {format:08X}h, CMD_CODE {code:08X}h, CMD_START {start:08X}h{place}")
        };
        match fault {
            Some(fault) => expect_refusal(host, words, fault),
            None => self.send(host, words),
        }
        .with_context(registers)?;
        Ok(fault.is_none())
    }

    fn send(&mut self, host: &mut Host, words: CommandWords) -> Result<()> {
        let mut frame = command::frame(words, || self.rng.random());
        if let Some(first) = &self.kept {
            (frame.chip, frame.div) = (first.chip, first.div);
        }
        // An empty socket gives no strobe, and the controller gives up in its own time.
        let is_starved = frame.strobe && frame.read_length() > 0;
        let scrutiny =
            host.set_scrutiny(if is_starved { Scrutiny::None } else { Scrutiny::Clocks });
        let core_clocks = frame.clocks() * (2 * u64::from(frame.div)).max(1);
        self.kept = None;
        let is_long = frame.length() > LONGEST_DATA || core_clocks > 4_000;
        // A poll has several frames, which the pin check follows only from `run`.
        if is_long && !start::POLL.is_set(words.start) {
            host.start_words(words, &frame)?;
            host.cycles(self.rng.random_range(0..400))?;
            host.abort()?;
        } else if is_starved {
            let is_reported = self.run(host, words, &frame).is_err_and(|it| it.is::<NoStrobe>());
            ensure!(is_reported, "a read with no strobe did not end with STROBE_TIMEOUT");
        } else {
            self.run(host, words, &frame)?;
            let locked = status::LOCKED.of(frame.lock || frame.keep);
            equal("STATUS", host.read(regs::STATUS)? & !status::CONTINUOUS.mask(), locked)?;
            self.kept = frame.keep.then_some(frame);
        }
        host.set_scrutiny(scrutiny);
        Ok(())
    }

    fn run(&mut self, host: &mut Host, words: CommandWords, frame: &Frame) -> Result<()> {
        if start::POLL.is_set(words.start) {
            return self.poll(host, words, frame);
        }
        equal("the data", host.send_words(words, frame)?, vec![0xFF; frame.read_length()])
    }

    fn poll(&mut self, host: &mut Host, words: CommandWords, frame: &Frame) -> Result<()> {
        let rng = &mut self.rng;
        let poll = Poll {
            value: rng.random(),
            mask: rng.random::<u16>() & rng.random::<u16>() & rng.random::<u16>(),
            interval: rng.random_range(0..40),
            limit: rng.random_range(1..=3),
            prefix: start::PREFIX.is_set(words.start).then(|| rng.random()),
        };
        let status = if frame.length() == 1 { 0xFF } else { 0xFFFF };
        host.start_poll_words(words, frame, poll)?;
        let matched = (status ^ poll.value) & poll.mask == 0;
        equal("the poll", host.finish_poll(frame, Time::ms(1))?, Polled { matched, status })
    }
}

fn expect_refusal(host: &mut Host, words: CommandWords, fault: &str) -> Result<()> {
    host.write(regs::CMD_FORMAT, words.format)?;
    host.write(regs::CMD_CODE, words.code)?;
    let state = |host: &mut Host| -> Result<_> {
        Ok([host.read(regs::CMD_START)?, host.read(regs::STATUS)? & !status::CONTINUOUS.mask()])
    };
    let before = state(host)?;
    let response = host.try_write(regs::CMD_START.offset, words.start, 0xF)?;
    ensure!(response == Response::SlvErr, "a command with {fault} was not refused");
    equal("the state after a refused command", state(host)?, before)
}
