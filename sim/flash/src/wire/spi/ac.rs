//! The AC characteristics that the wire judges by.

use super::Clock;
use crate::mech::{Limit, Turnaround};
use crate::model::Timing;
use crate::{HostTiming, Time};

/// How long a line must be still before and after the event that samples it.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// Before it.
    pub setup: Limit,
    /// After it.
    pub hold: Limit,
}

/// The timing of HOLD#.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    /// Its falling edge, against rising clock edges.
    pub fall: Window,
    /// Its rising edge, likewise.
    pub rise: Window,
    /// The longest that the outputs take to turn off, or on again.
    pub output: Time,
}

/// The timing of JESD252's reset.
#[derive(Clone, Copy, Debug)]
pub struct InBand {
    /// Each pulse of chip select.
    pub low: Limit,
    /// The time between two pulses.
    pub high: Limit,
    /// DQ0, against chip select rising.
    pub data: Window,
}

/// What differs while DQ3 carries data, and is RESET# between frames. The chip then ignores the line
/// for [`Ac::cs_high`] after chip select rises, and needs it low for [`Ac::reset_pulse`] after that.
#[derive(Clone, Copy, Debug)]
pub struct IdleReset {
    /// How long chip select stays high after a read at double rate.
    pub cs_high_after_double: Limit,
    /// Takes the place of [`Ac::output_disable`].
    pub output_disable: Limit,
}

/// One part's AC table.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ac {
    /// The part's fastest clock. It limits every frame that has no lower limit.
    pub clock: Clock,
    /// Chip select falling: to the next rising clock edge, and from the one before.
    pub select: Window,
    /// Chip select rising: to the next rising clock edge, and from the one before.
    pub deselect: Window,
    /// Takes the place of `deselect.setup` after data at double rate.
    pub deselect_double: Option<Limit>,
    /// Chip select rising after data at double rate: from the last rising clock edge, in the place
    /// of `deselect.hold`; and in a write, from the last falling one.
    pub deselect_hold_double: Option<[Limit; 2]>,
    /// How long chip select stays high after a read.
    pub cs_high_after_read: Limit,
    /// The same after any other command.
    pub cs_high: Limit,
    /// Inputs at single rate.
    pub single: Window,
    /// Inputs at double rate, against the rising and the falling edge.
    pub double: [Window; 2],
    /// From a clock edge until the old data may change.
    pub output_hold: Time,
    /// From a clock edge until the new data is valid.
    pub output_valid: Time,
    /// From chip select rising until the outputs are released.
    pub output_disable: Time,
    /// The symbols of those three times.
    pub output_symbols: [&'static str; 3],
    /// The longest from the first falling clock edge until a strobe is driven low.
    pub strobe_low: Option<Time>,
    /// WP#: before chip select falls, and after it rises.
    pub write_protect: Option<Window>,
    /// Where the datasheet says that WP# on DQ2 has no pull-up, and so must have a level.
    pub wp_driven_source: Option<&'static str>,
    /// HOLD#, on a part that has it.
    pub hold: Option<Hold>,
    /// The longest that the outputs take to turn off under HOLD#, if not [`Hold::output`].
    pub hold_disable: Option<Time>,
    /// The in-band reset, on a part that has it.
    pub in_band: Option<InBand>,
    /// The shortest pulse on RESET#.
    pub reset_pulse: Option<Limit>,
    /// How long RESET# stays high between two pulses.
    pub reset_high: Option<Limit>,
    /// On a part whose DQ3 can be RESET# in quad mode too.
    pub idle_reset: Option<IdleReset>,
    /// The chip pulls DQ3 up, so the line may float while it is RESET#, unless it was left at 0.
    pub io3_pull_up: bool,
    /// RESET# falling: from chip select rising before it, and to chip select rising after it.
    pub reset_fall: Option<Window>,
    /// From chip select rising to RESET# rising.
    pub reset_deselect: Option<Limit>,
    /// How long the supply must stay off.
    pub power_off: Option<Limit>,
    /// Where the datasheet says how frames must end.
    pub frame_source: &'static str,
    /// Where it forbids a read with mode bits to end before its dummy clocks are over, if it does.
    pub whole_dummy_source: Option<&'static str>,
    /// Where it forbids the host to drive in the dummy clocks at double rate, if it does.
    pub quiet_dummy_source: Option<&'static str>,
}

impl Ac {
    /// A table with a clock limit and the usual symbols, to be filled in. Every other time is zero,
    /// and so is not judged.
    pub const fn new(clock: Clock) -> Self {
        const fn window(setup: &'static str, hold: &'static str, source: &'static str) -> Window {
            Window {
                setup: Limit::new(setup, Time::ZERO, source),
                hold: Limit::new(hold, Time::ZERO, source),
            }
        }
        let source = clock.pulse.source;
        let Window { setup: cs_high_after_read, hold: cs_high } =
            window("tSHSL1", "tSHSL2", source);
        Self {
            clock,
            select: window("tSLCH", "tCHSL", source),
            deselect: window("tSHCH", "tCHSH", source),
            deselect_double: None,
            deselect_hold_double: None,
            cs_high_after_read,
            cs_high,
            single: window("tDVCH", "tCHDX", source),
            double: [window("tDVCH_DDR", "tCHDX_DDR", source), window("tDVCL", "tCLDX", source)],
            output_hold: Time::ZERO,
            output_valid: Time::ZERO,
            output_disable: Time::ZERO,
            output_symbols: ["tCLQX", "tCLQV", "tSHQZ"],
            strobe_low: None,
            write_protect: None,
            wp_driven_source: None,
            hold: None,
            hold_disable: None,
            in_band: None,
            reset_pulse: None,
            reset_high: None,
            idle_reset: None,
            io3_pull_up: false,
            reset_fall: None,
            reset_deselect: None,
            power_off: None,
            frame_source: source,
            whole_dummy_source: None,
            quiet_dummy_source: None,
        }
    }

    /// The delays that `contention` cites. They share a table with the inputs' setup time.
    pub(crate) fn turnaround(&self) -> Turnaround {
        let ([hold, _, disable], source) = (self.output_symbols, self.single.setup.source);
        Turnaround {
            on: Limit::new(hold, self.output_hold, source),
            off: Limit::new(disable, self.output_disable, source),
        }
    }

    /// What a host needs of these limits, together with the chip's longest waits.
    pub(crate) fn host_timing(&self, power_up: Time, reset_recovery: Time) -> HostTiming {
        let double = self.deselect_hold_double.iter().flatten().map(|limit| limit.time);
        HostTiming {
            cs_setup: self.select.setup.time,
            cs_hold: double.fold(self.deselect.hold.time, Time::max),
            cs_high_after_read: self.cs_high_after_read.time,
            cs_high: self.cs_high.time.max(self.cs_high_after_read.time),
            data_hold: self
                .double
                .iter()
                .map(|it| it.hold.time)
                .fold(self.single.hold.time, Time::max),
            output_disable: self.output_disable,
            output_hold: self.output_hold,
            output_valid: self.output_valid,
            power_up,
            reset_pulse: self.reset_pulse.map_or(Time::ZERO, |limit| limit.time),
            reset_recovery,
        }
    }

    /// The limits by symbol, for [`Spec::timings`](crate::model::Spec::timings).
    pub(crate) fn timings(&mut self) -> Vec<(&'static str, Timing<'_>)> {
        let mut windows = vec![&mut self.select, &mut self.deselect, &mut self.single];
        let mut limits = vec![&mut self.cs_high_after_read, &mut self.cs_high];
        windows.extend(self.double.iter_mut().chain(&mut self.write_protect));
        windows.extend(&mut self.reset_fall);
        if let Some(hold) = &mut self.hold {
            windows.extend([&mut hold.fall, &mut hold.rise]);
        }
        if let Some(in_band) = &mut self.in_band {
            limits.extend([&mut in_band.low, &mut in_band.high]);
        }
        limits.extend(windows.into_iter().flat_map(|it| [&mut it.setup, &mut it.hold]));
        let optional = [&mut self.reset_pulse, &mut self.reset_deselect, &mut self.power_off];
        limits.extend(optional.into_iter().flatten().chain(&mut self.deselect_double));
        limits.extend(self.deselect_hold_double.iter_mut().flatten());
        limits.extend(&mut self.reset_high);
        if let Some(idle) = &mut self.idle_reset {
            limits.extend([&mut idle.cs_high_after_double, &mut idle.output_disable]);
        }
        let outputs = [&mut self.output_hold, &mut self.output_valid, &mut self.output_disable];
        let limits = limits.into_iter().map(|limit| (limit.symbol, &mut limit.time));
        let strobe = self.strobe_low.as_mut().map(|time| ("tCLQSL", time));
        let times = limits.chain(self.output_symbols.into_iter().zip(outputs)).chain(strobe);
        times
            .map(|(symbol, time)| (symbol, Timing::Time(time)))
            .chain(self.clock.timings())
            .collect()
    }
}
