//! The phases of one frame, edge by edge.

mod cause;
mod end;
mod speed;

use cause::FirstClock;

use super::clock::ClockWatch;
use super::inputs::Inputs;
use super::rescue::Rescue;
use super::tap::Tap;
use super::{Ac, Chip, Data, Format, Opening, Preamble, Strobe, Window};
use crate::mech::Pin;
use crate::model::Core;
use crate::pins::names;
use crate::{Level, Phase, Rate, Rule, Time, Width};

/// What a frame works with.
pub(super) struct Context<'a, C> {
    pub core: &'a mut Core,
    pub chip: &'a mut C,
    pub ac: &'a Ac,
    pub inputs: &'a mut Inputs,
    pub tap: &'a mut Tap,
    pub now: Time,
}

/// One period of chip select low.
#[derive(Clone)]
pub(super) struct Frame {
    pub phase: Phase,
    pub start: Time,
    /// The rising edges, those under HOLD# aside.
    pub clocks: u64,
    pub format: Format,
    /// The chip has given `format`.
    pub decoded: bool,
    pub watch: ClockWatch,
    pub rescue: Rescue,
    /// The lines, sampled or not, that were at 0 on a rising edge before any read data; and those
    /// that had no level.
    pub seen_low: u8,
    pub seen_invalid: u8,
    /// The clock counts of the datasheet's rescue sequence.
    rescue_lengths: &'static [u64],
    /// The lanes that it holds high.
    rescue_lanes: u8,
    /// The width of the first phase, on whose lanes a rescue sequence is judged.
    first_width: Width,
    first_clock: FirstClock,
    opcode_bytes: u8,
    /// The window of the last sample.
    sampled_at: Option<(Rate, usize)>,
    /// The lane count and rate of the phase, and its lines.
    width: Width,
    lines: u8,
    /// The coming falling edge carries a beat too.
    second_beat: bool,
    shift: u32,
    /// The bits still to come, or to leave, of the opcode, address, mode or byte.
    left: u8,
    dummy: u8,
    /// The lines that the host has driven in a dummy clock at double rate.
    driven_in_dummy: u8,
    /// The clocks after the command's end.
    excess: u64,
    /// The lines that have been sampled at 0.
    low: u8,
    /// The strobe is to go low at the next falling edge.
    park_strobe: bool,
    /// The level that the strobe takes at the next edge of PSC.
    strobe_due: Option<Level>,
    /// The clock's limits are known, so each new shortest interval is judged at once.
    judging: bool,
    /// The dummy count is too low for the clock, or the frame is ambiguous.
    pub garbled: bool,
    /// The byte leaving, the beat on the lines, and the count of bytes begun.
    byte: u8,
    beat: Option<u8>,
    begun: u32,
    /// A byte has left whole, and counts at the next rising edge.
    sent: bool,
    clocked: usize,
}

impl Frame {
    pub fn new(ac: &Ac, phase: Phase, start: Time) -> Self {
        Self {
            phase,
            start,
            clocks: 0,
            format: Format::new("", Width::sdr(1), ac.clock),
            decoded: false,
            watch: ClockWatch::NEW,
            rescue: Rescue::Unsampled,
            seen_low: 0,
            seen_invalid: 0,
            rescue_lengths: &[],
            rescue_lanes: 1,
            first_width: Width::sdr(1),
            first_clock: FirstClock::default(),
            opcode_bytes: 1,
            sampled_at: None,
            width: Width::sdr(1),
            lines: 1,
            second_beat: false,
            shift: 0,
            left: 8,
            dummy: 0,
            driven_in_dummy: 0,
            excess: 0,
            low: 0,
            park_strobe: false,
            strobe_due: None,
            judging: false,
            garbled: false,
            byte: 0,
            beat: None,
            begun: 0,
            sent: false,
            clocked: 0,
        }
    }

    /// Asks the chip how the frame starts.
    pub fn open<C: Chip>(&mut self, cx: &mut Context<C>) {
        let Opening { width, bytes, rescue, rescue_lanes, strobe, continuous, was_declined } =
            cx.chip.begin(cx.core, cx.now, self.start);
        cx.core.report.transfer.widths = [width; 3];
        cx.core.report.expect_rescue();
        cx.inputs.ambiguous = false;
        (self.park_strobe, self.rescue_lengths, self.opcode_bytes) = (strobe, rescue, bytes);
        self.rescue_lanes = rescue_lanes;
        self.first_clock = FirstClock::new(cx, was_declined);
        self.first_width = continuous.as_ref().map_or(width, |format| format.address_width);
        match continuous {
            Some(format) => self.follow(cx, format),
            None => self.enter(Phase::Command, width, bytes * 8),
        }
    }

    /// The setup and hold times of the last sample, if the frame has taken one.
    pub fn window<'a>(&self, ac: &'a Ac) -> Option<&'a Window> {
        self.sampled_at.map(|(rate, edge)| window(ac, rate, edge))
    }

    /// The last falling clock edge, if the chip took a beat on it.
    pub fn last_falling_sample(&self) -> Option<Time> {
        self.watch.last_fall().filter(|_| self.sampled_at == Some((Rate::Double, 1)))
    }

    #[inline]
    pub fn rise<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.note_rise(cx);
        if self.phase != Phase::Read {
            self.seen_low |= cx.inputs.low();
            self.seen_invalid |= !cx.inputs.valid();
        }
        match self.phase {
            Phase::Read => {
                if self.rescue.is_possible() {
                    self.rescue.sample_in_read(&mut cx.core.report, cx.inputs);
                }
                self.take_read_beat(cx);
            }
            Phase::Command | Phase::Address | Phase::Write => self.take_first_beat(cx),
            Phase::Mode => {
                self.dummy += 1;
                self.take_first_beat(cx);
                self.end_gap(cx);
            }
            Phase::Dummy => {
                self.dummy += 1;
                self.watch_rescue(cx);
                if self.format.data_width.rate == Rate::Double {
                    self.driven_in_dummy |= cx.inputs.host_oe.unwrap_or(0) & self.lines;
                    self.launch_preamble(cx, self.dummy - 1);
                }
                self.end_gap(cx);
            }
            Phase::Ignore | Phase::Idle => {
                self.excess += 1;
                self.watch_rescue(cx);
            }
        }
    }

    #[inline]
    pub fn fall<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.note_fall(cx);
        if self.park_strobe {
            self.park_strobe = false;
            let latest = cx.ac.strobe_low.unwrap_or(cx.ac.output_valid);
            let delay = cx.core.out.delay(cx.ac.output_hold, latest);
            cx.core.out.line(cx.now + delay, Pin::Strobe, Level::Low);
        }
        if self.second_beat {
            self.second_beat = false;
            self.take(cx, 1);
            self.end_gap(cx);
        }
        match self.phase {
            Phase::Read => self.launch(cx, Level::High),
            Phase::Dummy => self.launch_preamble(cx, self.dummy),
            Phase::Ignore if self.first_width.rate == Rate::Double => self.watch_rescue(cx),
            _ => {}
        }
    }

    /// An edge on which the chip samples nothing.
    #[inline]
    fn watch_rescue<C>(&mut self, cx: &mut Context<C>) {
        self.rescue.sample(&mut cx.core.report, cx.inputs, lines(self.first_width), 0);
    }

    /// Whether the two calls below can stand in for `rise` and `fall`.
    pub fn is_streaming(&self) -> bool {
        self.phase == Phase::Read && !self.park_strobe && !self.rescue.is_possible()
    }

    #[inline(always)]
    pub fn rise_in_read<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.note_rise(cx);
        self.take_read_beat(cx);
    }

    #[inline(always)]
    pub fn fall_in_read<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.note_fall(cx);
        self.launch(cx, Level::High);
    }

    #[inline]
    fn note_rise<C>(&mut self, cx: &mut Context<C>) {
        self.clocks += 1;
        if self.watch.rise(cx.now) && self.judging {
            self.judge_clock(cx);
        }
    }

    #[inline]
    fn note_fall<C>(&mut self, cx: &mut Context<C>) {
        if self.watch.fall(cx.now) && self.judging {
            self.judge_clock(cx);
        }
    }

    /// An edge of the phase-shifted clock.
    pub fn shifted_edge(&mut self, core: &mut Core, now: Time) {
        if let (Some(level), Strobe::Shifted(delay)) = (self.strobe_due.take(), self.format.strobe)
        {
            core.out.line(now + delay, Pin::Strobe, level);
        }
    }

    fn enter(&mut self, phase: Phase, width: Width, bits: u8) {
        self.lines = lines(width);
        (self.phase, self.width, self.left, self.shift) = (phase, width, bits, 0);
        self.second_beat = false;
    }

    #[inline]
    fn take_first_beat<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.second_beat = self.width.rate == Rate::Double;
        self.take(cx, 0);
    }

    /// Samples one beat, on the rising (0) or falling (1) edge.
    #[inline]
    fn take<C: Chip>(&mut self, cx: &mut Context<C>, edge: usize) {
        let lanes = self.width.lanes;
        self.left = self.left.saturating_sub(lanes);
        let care = match self.format.mode {
            Some(mode) if self.phase == Phase::Mode => {
                mode.care >> (8 - mode.bits + self.left) & self.lines
            }
            _ if self.phase == Phase::Address => {
                (self.format.address_care >> self.left) as u8 & self.lines
            }
            _ if self.phase == Phase::Write && self.is_padding(cx.core) => 0,
            _ => self.lines,
        };
        self.sampled_at = Some((self.width.rate, edge));
        let (rate, report) = (self.width.rate, &mut cx.core.report);
        let kind = if rate == Rate::Single { 0 } else { 1 + edge };
        cx.inputs.sample(report, cx.now, care, kind, window(cx.ac, rate, edge));
        self.rescue.sample(&mut cx.core.report, cx.inputs, care, care & 1);
        let mut value = cx.inputs.bus.value & self.lines;
        if self.lines & !cx.inputs.valid() != 0 {
            value = self.resolve(cx, value, care);
        }
        self.low |= !value & care;
        self.shift = self.shift << lanes | u32::from(value);
        if self.left == 0 {
            self.complete(cx);
        }
    }

    #[inline]
    fn is_padding(&self, core: &Core) -> bool {
        self.format.padding.is_some_and(|stride| core.report.transfer.write.len() % stride == 1)
    }

    /// Gives invalid lines a level, and reports them. A rescue sequence needs to drive DQ0 alone.
    #[cold]
    fn resolve<C: Chip>(&mut self, cx: &mut Context<C>, value: u8, care: u8) -> u8 {
        let invalid = self.lines & !cx.inputs.valid();
        if invalid & care != 0 && !cx.inputs.ambiguous {
            self.judge_floating_address(cx);
            let phase = self.phase.name();
            let state =
                if cx.inputs.bus.unknown & invalid & care != 0 { "unknown" } else { "floating" };
            let hint = match cx.core.report.transfer.opcode {
                _ if self.phase == Phase::Mode => "; mode bits can start a continuous read",
                None if self.decoded => "; the flash is in a continuous read and takes no opcode",
                _ => "",
            };
            let width = self.width;
            cx.core.report.raise_unless_rescue(cx.now, Rule::Undriven, || {
                let lines = names(invalid & care);
                format!("{lines} {state} when sampled in the {phase} phase, at {width}{hint}")
            });
        }
        if self.rescue.is_all_ones() {
            return value | invalid;
        }
        self.rescue.rule_out(&mut cx.core.report);
        value & !invalid | cx.core.garbage.byte() & invalid
    }

    fn complete<C: Chip>(&mut self, cx: &mut Context<C>) {
        match self.phase {
            Phase::Write => {
                cx.core.report.transfer.write.push(self.shift as u8);
                self.left = 8;
            }
            Phase::Command => self.take_opcode(cx),
            Phase::Address => {
                if cx.core.report.transfer.opcode.is_none() {
                    self.judge_lanes(cx);
                }
                cx.core.report.transfer.address = Some(self.shift);
                cx.chip.address(cx.core, cx.now, self.shift, &mut self.format);
                self.begin_gap(cx);
            }
            _ => {
                self.take_mode(cx);
                self.enter(Phase::Dummy, self.format.data_width, 0);
            }
        }
    }

    fn take_opcode<C: Chip>(&mut self, cx: &mut Context<C>) {
        self.judge_lanes(cx);
        let [.., high, low] = self.shift.to_be_bytes();
        let (opcode, second) = if self.opcode_bytes == 2 { (high, Some(low)) } else { (low, None) };
        self.enter(Phase::Ignore, self.width, 0);
        cx.core.report.transfer.opcode = Some(opcode);
        if self.rescue.is_all_ones() {
            // If the frame goes on with a 0, the fault is its opcode, and not the lanes that floated.
            cx.core.report.expect_rescue();
        }
        let format = if cx.inputs.ambiguous {
            None
        } else {
            cx.chip.opcode(cx.core, cx.now, opcode, second)
        };
        // Lanes that spell a command are one, unless that is the doing of the rescue lanes alone.
        let is_command = !cx.core.report.transfer.name.is_empty();
        if is_command && ![0, self.lines & !self.rescue_lanes].contains(&self.rescue.low()) {
            self.rescue.rule_out(&mut cx.core.report);
        }
        match format {
            Some(format) => self.follow(cx, format),
            None => {
                self.judge_statement(cx);
                cx.core.report.identified();
            }
        }
    }

    fn follow<C: Chip>(&mut self, cx: &mut Context<C>, format: Format) {
        (self.format, self.decoded) = (format, true);
        self.park_strobe |= format.strobe != Strobe::Off;
        let transfer = &mut cx.core.report.transfer;
        (transfer.name, transfer.accepted) = (format.name, true);
        transfer.widths = [transfer.widths[0], format.address_width, format.data_width];
        transfer.dummy = format.dummy.into();
        self.judge_statement(cx);
        match format.address_bytes {
            0 => self.begin_gap(cx),
            bytes => self.enter(Phase::Address, format.address_width, bytes * 8),
        }
    }

    /// Starts the clocks between address and data.
    fn begin_gap<C: Chip>(&mut self, cx: &mut Context<C>) {
        cx.core.report.transfer.dummy = self.format.dummy.into();
        cx.core.report.identified();
        match self.format.mode {
            Some(mode) => self.enter(Phase::Mode, mode.width, mode.bits),
            None => self.enter(Phase::Dummy, self.format.data_width, 0),
        }
        self.end_gap(cx);
    }

    /// Starts the data phase if the dummy clocks are over.
    #[inline]
    fn end_gap<C: Chip>(&mut self, cx: &mut Context<C>) {
        let in_gap = matches!(self.phase, Phase::Mode | Phase::Dummy);
        if !in_gap || self.dummy < self.format.dummy || self.second_beat {
            return;
        }
        if self.phase == Phase::Mode {
            self.take_mode(cx);
        }
        self.judging = true;
        self.judge_clock(cx);
        let width = self.format.data_width;
        match self.format.data {
            Data::None => self.enter(Phase::Ignore, width, 0),
            Data::Write { .. } => self.enter(Phase::Write, width, 8),
            Data::Read => {
                self.enter(Phase::Read, width, 0);
                cx.core.report.transfer.read.reserve(64);
            }
        }
    }

    /// Hands over the mode bits, of which the last may be missing.
    fn take_mode<C: Chip>(&mut self, cx: &mut Context<C>) {
        let Some(mode) = self.format.mode else { return };
        let missing = 8 - mode.bits + self.left;
        let absent = ((1_u32 << missing) - 1) as u8;
        let value = (self.shift << missing) as u8 | absent;
        if mode.care & absent == 0 {
            // A lone confirmation bit is no mode byte.
            cx.core.report.transfer.mode = (mode.bits == 8).then_some(value);
            cx.chip.mode_byte(cx.core, value);
        }
    }

    /// Whether the chip has put read data on one of these lines.
    pub fn answers_on(&self, lines: u8) -> bool {
        self.beat.is_some() && self.output_lines() & lines != 0
    }

    /// The lines that carry read data: a single lane answers on DQ1.
    #[inline]
    fn output_lines(&self) -> u8 {
        self.lines << u8::from(self.width.lanes == 1)
    }

    #[inline(always)]
    fn take_read_beat<C: Chip>(&mut self, cx: &mut Context<C>) {
        cx.chip.clocked(cx.core, cx.now, self.begun.wrapping_sub(1));
        self.count_byte(cx.core);
        if self.width.rate == Rate::Double {
            self.launch(cx, Level::Low);
            self.count_byte(cx.core);
        } else {
            self.strobe(cx, Level::Low);
            if cx.core.config.listen {
                cx.tap.rise(cx.now);
            }
        }
        if cx.core.out.has_hold_guard() && self.beat.is_some() {
            let (high, lines) = (self.watch.shortest_high(), self.output_lines());
            cx.core.out.spoil_ahead(cx.now, high, self.format.launch, lines);
        }
    }

    #[inline]
    fn count_byte(&mut self, core: &mut Core) {
        if self.sent {
            self.sent = false;
            self.clocked += 1;
            if !core.config.listen {
                core.report.transfer.read.push(self.byte);
            }
        }
    }

    #[inline(always)]
    fn launch<C: Chip>(&mut self, cx: &mut Context<C>, strobe: Level) {
        if self.left == 0 {
            if !cx.core.config.listen {
                let byte = cx.chip.read(cx.core, cx.now, self.begun);
                self.byte = if self.garbled { cx.core.garbage.byte() } else { byte };
            }
            (self.left, self.begun) = (8, self.begun.wrapping_add(1));
        }
        self.left -= self.width.lanes;
        self.sent = self.left == 0;
        self.drive(cx, (self.byte >> self.left) << u8::from(self.width.lanes == 1));
        self.strobe(cx, strobe);
        if cx.core.config.listen {
            cx.tap.launch(cx.now);
        }
    }

    /// Launches the preamble's next bit if it has begun once `passed` dummy clocks are over.
    #[inline]
    fn launch_preamble<C>(&mut self, cx: &mut Context<C>, passed: u8) {
        if let Some(Preamble { pattern, after }) = &mut self.format.preamble
            && passed >= *after
        {
            *pattern = pattern.rotate_left(1);
            let level = if *pattern & 1 == 0 { 0 } else { 0xFF };
            self.drive(cx, level);
        }
    }

    #[inline(always)]
    fn drive<C>(&mut self, cx: &mut Context<C>, beat: u8) {
        let lines = self.output_lines();
        self.beat = Some(beat);
        if cx.core.config.listen {
            cx.tap.turn_on(cx.now, lines, cx.inputs.bus);
            if self.format.guessed || cx.inputs.ambiguous {
                return;
            }
        }
        // A modelling choice: a rescue sequence may outlast the dummy clocks without a fight.
        if !self.rescue.is_all_ones() || cx.inputs.host_oe.unwrap_or(0) & lines == 0 {
            cx.core.out.data(cx.now, self.format.launch, beat, lines);
        }
    }

    #[inline(always)]
    fn strobe<C>(&mut self, cx: &mut Context<C>, level: Level) {
        match self.format.strobe {
            Strobe::Off => {}
            Strobe::Aligned => {
                cx.core.out.line(cx.now + self.format.launch.delay, Pin::Strobe, level);
            }
            Strobe::Shifted(_) => self.strobe_due = Some(level),
        }
    }

    /// HOLD# is over: the last beat is back on the lines at `at`.
    pub fn resume<C>(&mut self, cx: &mut Context<C>, at: Time) {
        if let Some(beat) = self.beat {
            cx.core.out.data(at, Default::default(), beat, self.output_lines());
            cx.tap.relaunch(cx.now);
        }
    }
}

#[inline]
fn window(ac: &Ac, rate: Rate, edge: usize) -> &Window {
    if rate == Rate::Single { &ac.single } else { &ac.double[edge & 1] }
}

/// The mask of the lanes of a width.
#[inline]
fn lines(width: Width) -> u8 {
    (0xFF_u16 << width.lanes) as u8 ^ 0xFF
}
