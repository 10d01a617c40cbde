//! One flash chip, whatever its family.

use std::fmt;

use crate::mech::{Array, Contention, Limit};
use crate::model::{Core, Model};
use crate::{
    Activity, Address, Config, Event, FrameShape, Level, Margins, Outputs, Part, Pins,
    RestoreError, Snapshot, Time,
};

/// An operation that can be made to fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Programming the array or a one-time-programmable region.
    Program,
    /// Erasing a sector, a block or the chip.
    Erase,
}

/// A backdoor access to something that the part does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OutOfRange {
    /// The bytes do not all lie in the array.
    #[error("{length} byte(s) at {} do not fit in {part}, which ends at {}", Address(*address), Address(size - 1))]
    Bytes {
        /// The part's name.
        part: String,
        /// The size of its array.
        size: u32,
        /// The first byte asked for.
        address: u32,
        /// How many were asked for.
        length: usize,
    },
    /// The bit number is above 7.
    #[error("a byte has no bit {0}; bits are numbered 0 to 7")]
    Bit(u8),
}

/// A flash chip: pin changes go in; timed outputs, decoded transfers and violations come out.
///
/// It has no clock of its own, and no pin activity makes it panic. On HyperFlash, the backdoor's
/// byte address `2w` is the low byte of word `w`.
pub struct Device {
    part: Part,
    core: Core,
    model: Box<dyn Model>,
    now: Time,
    /// The last input.
    pins: Pins,
}

impl Device {
    /// A chip of this part, in the state that `config.start` names.
    pub fn new(part: Part, config: Config) -> Self {
        let mut core = Core::new(&part, config);
        let model = part.spec.model(&part, &mut core);
        Self { part, core, model, now: Time::ZERO, pins: Pins::IDLE }
    }

    /// The part that it is a chip of.
    pub fn part(&self) -> &Part {
        &self.part
    }

    /// The settings that it was made with.
    pub fn config(&self) -> &Config {
        &self.core.config
    }

    /// Gives the state of all pins as of `now`.
    ///
    /// Data that changes in the same call as a clock edge is sampled with its old value. A time
    /// before that of the previous call counts as the same instant.
    #[inline]
    pub fn input(&mut self, now: Time, pins: &Pins) {
        if *pins == (Pins { sck: pins.sck, ..self.pins }) {
            return self.input_clock(now, pins.sck);
        }
        self.advance(now, pins.sck, pins.host_oe);
        self.pins = *pins;
        self.model.input(&mut self.core, self.now, pins);
    }

    /// The same as [`input`](Self::input) with the last pins given and this clock level, which
    /// saves comparing them. Before the first input, the other pins count as [`Pins::IDLE`].
    #[inline]
    pub fn input_clock(&mut self, now: Time, sck: Level) {
        self.advance(now, sck, self.pins.host_oe);
        self.pins.sck = sck;
        self.model.clock(&mut self.core, self.now, &self.pins);
    }

    /// Ends a run or a recording, and reports a transfer that is still open.
    pub fn finish(&mut self, now: Time) {
        self.advance(now, self.pins.sck, self.pins.host_oe);
        self.model.finish(&mut self.core, self.now);
        self.core.report.end(self.now);
    }

    /// Says how the host means the next frame, which begins when chip select next falls. If the
    /// flash takes it with other lanes, another address length or another dummy count, it raises
    /// `frame-shape`, and every violation that follows from that leads with it.
    ///
    /// `None` withdraws a statement. A device that [listens](Config::listen) ignores it.
    pub fn state_frame(&mut self, shape: impl Into<Option<FrameShape>>) {
        self.core.report.stated_next = shape.into().filter(|_| !self.core.config.listen);
    }

    /// Reports a fight over the data lines that still goes on, as before a waiver begins or ends.
    /// Otherwise it is reported when it ends, when chip select rises, or after 64 clocks.
    pub fn flush(&mut self) {
        self.core.report.judge_contention(Contention::flush);
    }

    /// The longest that it drives after chip select rises, with the datasheet's symbol and table.
    pub fn output_disable(&self) -> Limit {
        self.core.report.contention.limits.off
    }

    #[inline]
    fn advance(&mut self, now: Time, sck: Level, host_oe: Option<u8>) {
        let now = now.max(self.now);
        self.core.advance(self.now, now, &self.pins, sck, host_oe);
        self.now = now;
    }

    /// The copies of the array as of `now`, for the backdoor.
    fn arrays(&mut self, now: Time) -> Vec<&mut Array> {
        self.model.settle(&mut self.core, now.max(self.now));
        self.model.arrays(&mut self.core)
    }

    /// When the outputs next change.
    #[inline]
    pub fn next_output(&self) -> Option<Time> {
        self.core.out.next()
    }

    /// Takes the next change of the outputs.
    ///
    /// A change is final once [`input`](Self::input) has been called up to its time; until then
    /// an input may still withdraw it.
    #[inline]
    pub fn pop_output(&mut self) -> Option<(Time, Outputs)> {
        self.core.out.pop()
    }

    /// Takes the changes that are due by `end` in one go, for a board that looks at the data lines
    /// only now and then. It stops after one that moves any other output. It calls `each` with the
    /// time of each change, and gives the outputs after the last.
    #[inline(always)]
    pub fn pop_outputs(&mut self, end: Time, each: impl FnMut(Time)) -> Outputs {
        self.core.out.pop_until(end, each)
    }

    /// Whether [`pop_event`](Self::pop_event) has anything to give.
    #[inline]
    pub fn has_events(&self) -> bool {
        self.core.report.has_events()
    }

    /// Takes the oldest transfer or violation.
    ///
    /// A device that listens holds events back while the recording can be read in more than one
    /// way, and gives the last of them after [`finish`](Self::finish).
    #[inline]
    pub fn pop_event(&mut self) -> Option<Event> {
        self.core.report.pop()
    }

    /// Takes the margins that have been measured since the last transfer, as at the end of a run.
    /// All others come with a [`Transfer`](crate::Transfer).
    pub fn take_margins(&mut self) -> Margins {
        self.core.report.slack.take()
    }

    /// The widest [hold guard](crate::GuardBand::hold) that would have had its full effect on every
    /// read so far. It is known only to a device that has such a guard.
    pub fn hold_guard_reach(&self) -> Option<Time> {
        Some(self.core.out.guard_reach).filter(|&reach| reach != Time::MAX)
    }

    /// The command and phase under way.
    pub fn activity(&self) -> Activity {
        self.model.activity()
    }

    /// Whether it will take the next frame as an address, with no opcode. A device that listens
    /// never says so.
    pub fn in_continuous_read(&self) -> bool {
        self.model.in_continuous_read()
    }

    /// The transfer under way, as far as it has been decoded.
    pub fn open_transfer(&self) -> Option<&crate::Transfer> {
        self.model.open_transfer(&self.core)
    }

    /// The transfer under way or else the last one, which has no data once it has ended. A device
    /// that listens has none.
    pub fn latest_transfer(&self) -> Option<&crate::Transfer> {
        Some(&self.core.report.transfer).filter(|it| it.number > 0 && !self.core.config.listen)
    }

    /// When the running program, erase or register write ends or comes to be suspended.
    ///
    /// The time may be past, if no input has come since.
    pub fn busy_until(&self) -> Option<Time> {
        self.model.busy_until()
    }

    /// Stores bytes in the array, as if erased and programmed before the run.
    pub fn load(&mut self, address: u32, bytes: &[u8]) -> Result<(), OutOfRange> {
        self.check_range(address, bytes.len())?;
        self.arrays(self.now).into_iter().for_each(|array| array.load(address, bytes));
        Ok(())
    }

    /// Fills the whole array with `byte(key, address)`, as if erased and programmed before the run.
    /// A byte is worked out only when it is needed, so the part's size costs nothing.
    pub fn load_pattern(&mut self, key: u32, byte: fn(u32, u32) -> u8) {
        self.arrays(self.now).into_iter().for_each(|array| array.load_pattern(key, byte));
    }

    /// Reads the cells of the array as they are at `now`, without error correction.
    ///
    /// A program or erase changes the cells when it ends.
    pub fn peek(&mut self, now: Time, address: u32, bytes: &mut [u8]) -> Result<(), OutOfRange> {
        self.check_range(address, bytes.len())?;
        self.arrays(now)[0].copy(address, bytes);
        Ok(())
    }

    /// Inverts one stored bit beneath the ECC, which will see it as an error.
    pub fn flip(&mut self, now: Time, address: u32, bit: u8) -> Result<(), OutOfRange> {
        self.check_range(address, 1)?;
        if bit > 7 {
            return Err(OutOfRange::Bit(bit));
        }
        self.arrays(now).into_iter().for_each(|array| array.flip(address, bit));
        Ok(())
    }

    /// Makes the next operation of this kind fail: it leaves its target torn, and sets the
    /// part's error flag if it has one.
    pub fn fail_next(&mut self, operation: Operation) {
        self.core.faults.arm(operation);
    }

    /// The non-volatile state at `now`. An operation still running has left no trace in it.
    pub fn save(&mut self, now: Time) -> Snapshot {
        let mut snapshot = Snapshot::new(self.part.name());
        self.arrays(now)[0].save(&mut snapshot);
        self.model.save(&mut snapshot);
        snapshot
    }

    /// Starts the device afresh with this non-volatile state. After an error it is unchanged.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), RestoreError> {
        if !self.part.takes_state_of(&snapshot.part) {
            let (saved, part) = (snapshot.part.clone(), self.part.name().to_owned());
            return Err(RestoreError::OtherPart { saved, part });
        }
        let mut core = Core::new(&self.part, self.core.config);
        let mut model = self.part.spec.model(&self.part, &mut core);
        model.arrays(&mut core).into_iter().try_for_each(|array| array.restore(snapshot))?;
        model.restore(&mut core, snapshot)?;

        self.core.report.end(self.now);
        self.core.out.release_all(self.now);
        self.core.array = core.array;
        self.model = model;
        Ok(())
    }

    fn check_range(&self, address: u32, length: usize) -> Result<(), OutOfRange> {
        let size = self.part.size();
        if u64::from(address) + length as u64 <= u64::from(size) {
            return Ok(());
        }
        Err(OutOfRange::Bytes { part: self.part.name().to_owned(), size, address, length })
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Device")
            .field("part", &self.part.name())
            .field("now", &self.now)
            .finish_non_exhaustive()
    }
}
