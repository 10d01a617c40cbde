//! The recovery on a board with no flash: its frames bit by bit, its limit, and what waits for it.

use anyhow::{Context, Result, ensure};
use xspi_axi::{Burst, Response};
use xspi_flash::{Bus, Outputs, Pins, Time, Width};
use xspi_kernel::BoardDevice;
use xspi_regress::{Run, Test};

use super::equal;
use crate::host::{Frame, OCTAL_DDR, Recovery, SINGLE, Scrutiny, Window, same_frame};
use crate::regs::{self, control, irq, recovery, status, timeout};
use crate::{Host, Options};

/// The core clocks of a pause.
const PAUSE: u64 = 512;

pub fn tests() -> Vec<Test> {
    let tests = [
        Test::new(
            "recovery_frames",
            "The recovery sends the manual's frames, and no more.",
            frames,
        ),
        Test::new("recovery_control", "Reads and commands wait for it, and settings not.", waiting),
    ];
    // They use no flash, so one part stands for all.
    tests.map(|test| test.on(|part| part.name() == "MX25L12845G")).into()
}

/// Holds these levels on the lines that the controller does not drive, as their capacitance does.
struct Keeper {
    levels: u8,
    change: Option<(Time, Outputs)>,
}

impl BoardDevice for Keeper {
    fn input(&mut self, now: Time, pins: &Pins) {
        let mut outputs = Outputs::RELEASED;
        outputs.dq = Bus::driven(self.levels, pins.dq.floating);
        self.change = Some((now, outputs));
    }

    fn next_output(&self) -> Option<Time> {
        self.change.map(|(time, _)| time)
    }

    fn pop_output(&mut self) -> Option<(Time, Outputs)> {
        self.change.take()
    }
}

fn empty_board(run: &Run) -> Result<Host> {
    let keeper = Keeper { levels: 0xFF, change: None };
    Host::with_board(run, &Options::default(), Vec::new(), |board| board.attach(keeper))
}

fn settings(kind: Recovery, polls: u8) -> u32 {
    recovery::WAIT_TIME.of(PAUSE as u32 / 16)
        | recovery::POLLS.of(polls)
        | recovery::FLASH.of(kind as u8)
}

/// A frame, or a pause.
type Step = Option<Frame>;

fn ones(lengths: &[u8]) -> Vec<Step> {
    lengths.iter().map(|&clocks| Some(Frame::bare(clocks, 0xFF))).collect()
}

fn opcodes(width: Width, opcodes: &[u8]) -> Vec<Step> {
    opcodes.iter().map(|&opcode| Some(Frame::spi([width; 3], &[opcode]))).collect()
}

/// An opcode on DQ0: four clocks on four lanes, and four at double rate on one.
fn guarded(nibbles: u16, doubled: u32) -> Frame {
    let widths = [Width::sdr(4), Width::ddr(1), SINGLE[2]];
    Frame::spi(widths, &nibbles.to_be_bytes()).at(doubled, 1)
}

/// The steps for an SPI flash. It answers `busy` times as busy in the widest protocol.
fn xspi_steps(kind: Recovery, boots_in_octal: bool, busy: usize) -> Vec<Step> {
    let rounds = |round: Vec<Step>, busy: usize| vec![round; 2 + busy].concat();
    let (qpi, octal, pause) = (Width::sdr(4), OCTAL_DDR[0], vec![None]);
    let mut steps = [pause.clone(), ones(&[3, 4, 5, 7, 8, 9, 10, 13, 16, 17, 20, 25, 33])].concat();
    if kind == Recovery::Octal {
        let mut status = Frame::spi([octal, Width::sdr(8), octal], &[0x05]).at(!0, 4).dummy(3);
        status.mode = Some(0xFE);
        let round = [opcodes(octal, &[0x7A]), vec![Some(status.read(2))]].concat();
        steps.extend([opcodes(octal, &[0xAB]), pause.clone(), rounds(round, busy)].concat());
        steps.extend([opcodes(octal, &[0x66, 0x99]), pause.clone()].concat());
    } else {
        steps.extend(ones(&[7, 9, 13, 17, 25, 33, 8]));
    }
    if boots_in_octal {
        return steps;
    }
    // ABh; then 7Ah, 30h and 05h.
    steps.extend([Some(guarded(0xDEFE, 0xCF)), None]);
    let round = [guarded(0xCFFF, 0xCC), guarded(0xCEFF, 0x00), guarded(0xCEEE, 0x33).read(1)];
    steps.extend(rounds(round.map(Some).into(), 0));
    if kind == Recovery::Quad {
        let status = vec![Some(Frame::spi([qpi; 3], &[0x05]).read(1))];
        let round = [opcodes(qpi, &[0x7A, 0x30]), status].concat();
        steps.extend([opcodes(qpi, &[0xAB]), pause.clone(), rounds(round, busy)].concat());
        let resets = |widths: &[Width]| -> Vec<_> {
            widths.iter().flat_map(|&width| opcodes(width, &[0x66, 0x99])).collect()
        };
        steps.extend([resets(&[Width::ddr(4), qpi]), pause].concat());
        steps.extend(resets(&[Width::ddr(2), Width::sdr(2), Width::ddr(1)]));
    }
    // 66h and 99h.
    steps.extend([Some(guarded(0xCFFE, 0x3C)), Some(guarded(0xDEEF, 0xC3))]);
    steps
}

fn hyper_steps() -> Vec<Step> {
    let put = |word, code| Some(Frame::hyper(word).write(&[code; 2]));
    let read = || Some(Frame::hyper(0).dummy(5).read(2));
    let mut steps = vec![None, read(), None, put(0x555, 0xFF), put(0x2AA, 0xFF)];
    for rest in [&[0xF0, 0x50][..], &[0x30], &[0xAA]] {
        steps.extend([put(0x555, 0x70), read(), put(0x555, 0x71)]);
        steps.extend(rest.iter().map(|&code| put(0x555, code)));
    }
    steps.extend([put(0x2AA, 0x55), put(0x555, 0xB9), None, put(0x555, 0xF0)]);
    steps
}

/// Runs the recovery while the controller reads these `levels` on DQ, and compares it with `steps`.
fn expect_steps(host: &mut Host, settings: u32, levels: u8, steps: Vec<Step>) -> Result<()> {
    let (chip, period) = (host.window().read.chip, host.sim().period());
    host.sim_mut().attached_mut::<Keeper>(0).context("the board has no keeper")?.levels = levels;
    host.start_recovery(settings)?;
    let mut last = host.now();
    host.until(|_| "the recovery's end", |host| host.sim().dut().idle_o().then_some(()))?;
    let end = host.now();
    let mut records = host.finish_recovery(Time::us(1))?.into_iter();
    // The steps for other flashes take three clocks each.
    let check_gap = |gap: Time, pauses: u64| {
        let (clocks, least) = (gap.as_ps() / period.as_ps(), (pauses * PAUSE).max(60));
        ensure!((least..least + 350).contains(&clocks), "a gap has {clocks} clocks, not {least}");
        Ok(())
    };
    let mut pauses = 0;
    for (index, step) in steps.into_iter().enumerate() {
        let Some(frame) = step else {
            pauses += 1;
            continue;
        };
        let record = records.next().with_context(|| format!("step {index} is missing"))?;
        same_frame(&record, &Frame { chip, ..frame }).with_context(|| format!("step {index}"))?;
        check_gap(record.start - last, pauses).with_context(|| format!("before step {index}"))?;
        let wires = period * (8 * record.clocks());
        let length = record.end - record.start;
        ensure!(length > wires, "step {index} is faster than an eighth of the core clock");
        // A read with no strobe is given up after 63 clocks.
        ensure!(record.clocks() < 80, "step {index} has {} clocks", record.clocks());
        (last, pauses) = (record.end, 0);
    }
    equal("the frames after the last step", records.count(), 0)?;
    check_gap(end - last, pauses + 1).context("after the last step")
}

fn frames(run: &Run) -> Result<()> {
    use Recovery::{Hyper, Octal, Quad};
    let mut host = empty_board(run)?;
    // Levels that never change are a busy flash, unless they are pull-ups or the opcode's own.
    for (kind, levels, polls, busy) in [
        (Quad, 0xFF, 0, 0),
        (Quad, 0x05, 0, 0),
        (Quad, 0x0D, 0, 0),
        (Quad, 0x03, 1, 2),
        (Octal, 0xFE, 0, 0),
        (Octal, 0x55, 0, 1),
        (Octal, 0xDD, 2, 4),
    ] {
        expect_steps(&mut host, settings(kind, polls), levels, xspi_steps(kind, false, busy))
            .with_context(|| format!("{kind:?}, with {levels:02X}h on DQ"))?;
        let events = irq::TX_LOW.mask() | irq::POLL_TIMEOUT.of(busy > 0);
        equal("IRQ_STATUS", host.read(regs::IRQ_STATUS)?, events)?;
        host.write(regs::IRQ_STATUS, events)?;
    }
    let read = Frame { chip: 1, ..Frame::spi(OCTAL_DDR, &[0xFD; 2]).at(0, 4) };
    host.set_window(&Window { read, ..Window::default() })?;
    expect_steps(&mut host, settings(Octal, 0), 0xFF, xspi_steps(Octal, true, 0))?;

    // No strobe comes, which is no error here: a HyperFlash that sleeps gives none.
    expect_steps(&mut host, settings(Hyper, 0), 0x00, hyper_steps())?;
    equal("IRQ_STATUS", host.read(regs::IRQ_STATUS)?, irq::TX_LOW.mask())?;
    host.finish()
}

fn waiting(run: &Run) -> Result<()> {
    let mut host = empty_board(run)?;
    let (on, recovering) = (settings(Recovery::Quad, 0), status::RECOVERING.mask());
    host.write(regs::CONTROL, control::RECOVER.mask())?;
    equal("STATUS with no kind of flash set", host.read(regs::STATUS)?, 0)?;

    // It ends a kept frame and its lock. Then a read and a command wait, past the read's timeout.
    host.set_scrutiny(Scrutiny::Clocks);
    let id = Frame::spi(SINGLE, &[0x9F]).read(3);
    host.write(regs::WINDOW_TIMEOUT, timeout::WAIT_TIME.of(1_u8))?;
    host.send(&Frame { keep: true, ..id.clone() })?;
    host.start_recovery(on)?;
    host.write(regs::IRQ_STATUS, irq::DONE.mask())?;
    equal("STATUS", host.read(regs::STATUS)?, recovering)?;
    let ticket = host.post_read(Burst::incr(0, 1, 4))?;
    host.start_frame(&id)?;
    equal("a write to RECOVERY", host.try_write(regs::RECOVERY.offset, 0, 15)?, Response::SlvErr)?;
    for _ in 0..40 {
        host.cycles(61)?;
        host.write(regs::PINS, regs::PINS.reset)?;
    }
    equal("STATUS", host.read(regs::STATUS)?, recovering | status::BUSY.mask())?;
    equal("the bursts outstanding", host.bursts_outstanding(), 1)?;
    let frames = host.finish_recovery(Time::ms(1))?.len();
    equal("the frames", frames, xspi_steps(Recovery::Quad, false, 0).iter().flatten().count())?;
    equal("the command's data", host.finish_frame(&id)?, vec![0xFF; 3])?;
    equal("the read's response", host.collect(ticket)?.response, Response::Okay)?;

    // At any clock around a frame's start, it starts afresh. A soft reset ends it.
    host.set_scrutiny(Scrutiny::None);
    host.write(regs::RECOVERY, on & !recovery::WAIT_TIME.mask())?;
    for clocks in 0..12 {
        host.write(regs::CONTROL, control::RECOVER.mask())?;
        host.cycles(clocks)?;
    }
    host.soft_reset()?;
    equal("STATUS after a soft reset", host.read(regs::STATUS)?, 0)?;
    host.finish()
}
