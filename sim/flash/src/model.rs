//! What a family implements, and the state that every family shares.

use std::fmt::Debug;

use crate::mech::{Array, BusyTime, Faults, Garbage, OutputQueue, Reporter};
use crate::preset::{NamedField, Preset};
use crate::{Activity, Config, Frequency, HostTiming, Part, Pins, RestoreError, Snapshot, Time};
use crate::{Level, Transfer};

/// The mechanisms that the [`Device`](crate::Device) owns and lends to its family's model.
#[derive(Clone)]
pub(crate) struct Core {
    pub config: Config,
    pub array: Array,
    pub faults: Faults,
    pub garbage: Garbage,
    pub out: OutputQueue,
    pub report: Reporter,
}

impl Core {
    pub fn new(part: &Part, config: Config) -> Self {
        Self {
            config,
            array: Array::new("array", part.size, &config),
            faults: Faults::default(),
            garbage: Garbage::new(config.seed, "data"),
            out: OutputQueue::new(&config),
            report: Reporter::new(part, &config),
        }
    }

    /// Lets time pass with the pins as `before`. At its end the clock and the host's enables
    /// become `sck` and `host_oe`.
    #[inline]
    pub fn advance(
        &mut self,
        from: Time,
        to: Time,
        before: &Pins,
        sck: Level,
        host_oe: Option<u8>,
    ) {
        if self.out.may_overlap(to, before.host_oe.unwrap_or(0)) {
            self.judge_contention(from, to, before, sck, host_oe.unwrap_or(0));
        }
        if host_oe != before.host_oe {
            self.report.host_turns(to, [before.host_oe, host_oe].map(|lines| lines.unwrap_or(0)));
        }
    }

    #[cold]
    fn judge_contention(&mut self, from: Time, to: Time, before: &Pins, sck: Level, host: u8) {
        let report = &mut self.report;
        self.out.spans(from, to, before.host_oe.unwrap_or(0), |span| report.follow_drivers(span));
        let is_edge = sck != before.sck && before.cs_n == Level::Low;
        report.judge_contention(|contention| contention.take_input(host, is_edge));
    }
}

/// A family's wire, commands and registers.
pub(crate) trait Model: Send {
    /// Takes all pins as of `now`. The device has already judged contention up to `now`.
    fn input(&mut self, core: &mut Core, now: Time, pins: &Pins);

    /// The same, where no pin but `sck` differs from the input before. Most inputs are of this kind.
    fn clock(&mut self, core: &mut Core, now: Time, pins: &Pins);

    /// Completes whatever operation has ended by `now`, ahead of a backdoor access.
    fn settle(&mut self, core: &mut Core, now: Time);

    /// The run ends. The device then closes a transfer that is still open.
    fn finish(&mut self, _core: &mut Core, _now: Time) {}

    fn activity(&self) -> Activity;

    fn open_transfer<'a>(&'a self, core: &'a Core) -> Option<&'a Transfer> {
        core.report.is_open().then_some(&core.report.transfer)
    }

    /// The array. A listener has one for each state that the chip may be in, the likeliest first.
    fn arrays<'a>(&'a mut self, core: &'a mut Core) -> Vec<&'a mut Array> {
        vec![&mut core.array]
    }

    fn busy_until(&self) -> Option<Time>;

    fn in_continuous_read(&self) -> bool {
        false
    }

    /// Adds the non-volatile state other than the main array.
    fn save(&self, snapshot: &mut Snapshot);

    /// Loads what `save` stored into a model fresh from [`Spec::model`], and sets the volatile
    /// state as power-up would. After an error the model is thrown away.
    fn restore(&mut self, core: &mut Core, snapshot: &Snapshot) -> Result<(), RestoreError>;
}

/// The figures of one part that only its family understands.
pub(crate) trait Spec: Debug + Send + Sync + CloneSpec {
    /// A model of `part`, whose ID, size and SFDP may differ from the catalogue's.
    fn model(&self, part: &Part, core: &mut Core) -> Box<dyn Model>;

    fn capabilities(&self) -> crate::part::Capabilities;

    fn host_timing(&self) -> HostTiming;

    fn power_up_after_cut(&self) -> Time {
        self.host_timing().power_up
    }

    /// The sheet of an SPI part.
    fn sheet(&self) -> Option<&crate::spi_nor::Sheet> {
        None
    }

    /// The same, for a user to change its commands.
    fn sheet_mut(&mut self) -> Option<&mut crate::spi_nor::Sheet> {
        None
    }

    /// For [`Part::sfdp`].
    fn sfdp(&self, _part: &Part) -> Option<Vec<u8>> {
        None
    }

    /// The command table, for [`Part::commands`].
    fn commands(&self) -> Vec<crate::CommandInfo>;

    /// Applies what follows the part's name in an ordering code: upper case, never empty, with
    /// its hyphen if it has one. An error says what is wrong with the code.
    fn order(&mut self, code: &str) -> Result<(), String>;

    /// Corrects the catalogue's erase sizes after [`order`](Self::order).
    fn amend_erase_sizes(&self, _sizes: &mut Vec<u32>) {}

    /// The same for its ID.
    fn amend_id(&self, _id: &mut [u8]) {}

    /// Whether a derived part can have this size. An error says which it can have.
    fn check_size(&self, size: u32) -> Result<(), String> {
        let (least, most) = (1 << 20, 256 << 20);
        let fits = size.is_power_of_two() && (least..=most).contains(&size);
        fits.then_some(()).ok_or_else(|| format!("a power of two from {least} to {most}"))
    }

    /// The register fields that have names.
    fn fields(&self) -> Vec<NamedField>;

    /// Whether the datasheet allows what the presets make of this register. An error says why not.
    fn check_presets(&self, presets: &[Preset], register: usize) -> Result<(), String>;

    /// Every time that a derived part may change, by datasheet symbol. A symbol may be listed
    /// more than once, and then sets all its entries.
    fn timings(&mut self) -> Vec<(&'static str, Timing<'_>)>;
}

/// A figure that a derived part may change.
pub(crate) enum Timing<'a> {
    Time(&'a mut Time),
    Busy(&'a mut BusyTime),
    Clock(&'a mut Frequency),
}

/// Lets a boxed [`Spec`] be cloned.
pub(crate) trait CloneSpec {
    fn clone_spec(&self) -> Box<dyn Spec>;
}

impl<T: Spec + Clone + 'static> CloneSpec for T {
    fn clone_spec(&self) -> Box<dyn Spec> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Spec> {
    fn clone(&self) -> Self {
        self.clone_spec()
    }
}
