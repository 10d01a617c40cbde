//! ISSI IS26KL and IS26KS HyperFlash: the six parts, their speed grades and their ordering codes.

mod cfi;

use crate::hyperflash::commands::{COMMANDS, Definition};
use crate::hyperflash::presets;
use crate::hyperflash::{Chip, Suspension, Times};
use crate::listen;
use crate::mech::{BusyTime, Limit};
use crate::model::{Core, Model, Spec, Timing};
use crate::part::{Capabilities, Feature, Interface};
use crate::preset::{NamedField, Preset};
use crate::wire::hyperbus::{Ac, InputLimits, Wire};
use crate::{CommandInfo, Family, Frequency, HostTiming, Part, Time};

const TABLE_46: &str = "IS26KL/KS, Tables 45 and 46";
const TABLE_48: &str = "IS26KL/KS, Table 48";
const TABLE_49: &str = "IS26KL/KS, Table 49";
const TABLE_51: &str = "IS26KL/KS, Table 51";
const TABLE_53: &str = "IS26KL/KS, Table 53";
const TABLE_57: &str = "IS26KL/KS, Table 57";
const TABLE_58: &str = "IS26KL/KS, Table 58";

/// Table 4, from 5 clocks to 16.
#[rustfmt::skip]
const LATENCY_CLOCKS: [Frequency; 12] = {
    let mhz = Frequency::mhz;
    [
        mhz(52), mhz(62), mhz(72), mhz(83), mhz(93), mhz(104),
        mhz(114), mhz(125), mhz(135), mhz(145), mhz(156), mhz(166),
    ]
};

/// One column of Tables 51 and 53, in picoseconds.
struct Grade {
    mhz: u64,
    ckhp: u64,
    cshi: u64,
    is_ih: u64,
    ckdi: u64,
    dss: u64,
}

#[rustfmt::skip]
impl Grade {
    const DP: Self = Self { mhz: 166, ckhp: 2700, cshi:  6000, is_ih:  600, ckdi: 4600, dss: 450 };
    const DG: Self = Self { mhz: 133, ckhp: 3375, cshi:  7500, is_ih:  800, ckdi: 4500, dss: 600 };
    const DA: Self = Self { mhz: 100, ckhp: 4500, cshi: 10000, is_ih: 1000, ckdi: 4300, dss: 800 };
}

impl Grade {
    fn ac(&self) -> Ac {
        Ac {
            single: InputLimits {
                clock: Frequency::mhz(self.mhz),
                clock_source: TABLE_51,
                pulse: Limit::new("tCKHP", Time::ps(self.ckhp), TABLE_51),
                setup: Limit::new("tIS", Time::ps(self.is_ih), TABLE_53),
                hold: Limit::new("tIH", Time::ps(self.is_ih), TABLE_53),
                cs_high: Limit::new("tCSHI", Time::ps(self.cshi), TABLE_53),
            },
            burst: InputLimits {
                clock: Frequency::mhz(50),
                clock_source: TABLE_57,
                pulse: Limit::new("a burst write's tCKHP", Time::ns(9), TABLE_51),
                setup: Limit::new("a burst write's tIS", Time::ns(1), TABLE_57),
                hold: Limit::new("a burst write's tIH", Time::ns(1), TABLE_57),
                cs_high: Limit::new("a burst write's tCSHI", Time::ns(10), TABLE_57),
            },
            cs_setup: Limit::new("tCSS", Time::ns(3), TABLE_53),
            // Section 10.8.1: tACC and 30 ns.
            clock_stop: Time::ns(96 + 30),
            latency_clocks: &LATENCY_CLOCKS,
            least_latency: 5,
            latency_source: "IS26KL/KS, Table 4",
            output_min: Time::ns(1),
            output_max: Time::ps(5500),
            output_invalid: Time::ps(self.ckdi),
            skew: Time::ps(self.dss),
            strobe_on: Time::ns(12),
            // The one figure that Tables 53, 56 and 57 give whole; a choice at 100 MHz.
            output_off: Time::ns(6),
            psc_to_strobe: None,
        }
    }
}

fn suspension(symbol: &'static str, latency: Time, progress: Time) -> Suspension {
    let after_resume = Limit::new(symbol, Time::ns(60), TABLE_58);
    Suspension { latency: BusyTime::fixed(latency), after_resume, progress }
}

fn times(chip_erase: BusyTime) -> Times {
    let (us, ms) = (Time::us, Time::ms);
    Times {
        power_up: Limit::new("tVCS", us(300), TABLE_48),
        power_off: Limit::new("tPD", us(10), TABLE_46),
        reset_pulse: Limit::new("tRP", Time::ns(200), TABLE_48),
        reset_fall_to_select: Limit::new("tRPH", us(30), TABLE_48),
        reset_rise_to_select: Limit::new("tRH", Time::ns(150), TABLE_48),
        sleep: Limit::new("tDPDIN", us(10), TABLE_49),
        wake: Limit::new("tDPDOUT", us(300), TABLE_49),
        por_tick_min: us(25),
        por_tick_max: us(42),
        half_page_program: BusyTime::new(us(270), us(1000)),
        line_program: BusyTime::new(us(475), us(2000)),
        parameter_erase: BusyTime::new(ms(240), ms(725)),
        sector_erase: BusyTime::new(ms(930), ms(2900)),
        chip_erase,
        blank_check: BusyTime::new(ms(15), ms(17)),
        evaluate_erase: BusyTime::new(us(70), us(100)),
        password: BusyTime::new(us(100), us(120)),
        password_min: us(80),
        protection_error: BusyTime::new(us(20), us(100)),
        crc_setup: BusyTime::fixed(us(10)),
        erase_suspend: suspension("tERS", us(50), us(100)),
        program_suspend: suspension("tPRS", us(50), us(100)),
        crc_suspend: suspension("tCRCRS", us(25), us(5)),
    }
}

/// What sets one part apart from its siblings.
#[derive(Clone, Debug)]
struct Figures {
    ac: Ac,
    times: Times,
    /// An IS26KS, at 1.8 V.
    low_voltage: bool,
    /// It counts ECC errors and can trap corrected ones, which the 512 Mb parts cannot.
    counts_errors: bool,
    /// Its ID-CFI map holds an electronic marking.
    automotive: bool,
}

/// The catalogue's rows.
pub(crate) fn parts() -> Vec<Part> {
    // Name, megabits, device ID (Table 34), typical and longest chip erase in seconds (Table 58).
    let rows = [
        ("IS26KL128S", 128, 0x73, 55, 115),
        ("IS26KL256S", 256, 0x71, 110, 231),
        ("IS26KL512S", 512, 0x6F, 220, 462),
        ("IS26KS128S", 128, 0x74, 55, 115),
        ("IS26KS256S", 256, 0x72, 110, 231),
        ("IS26KS512S", 512, 0x70, 220, 462),
    ];
    let part = |(base, megabits, id, typ, max): (&'static str, u32, u8, u64, u64)| {
        let low_voltage = base.starts_with("IS26KS");
        let figures = Figures {
            ac: if low_voltage { Grade::DP.ac() } else { Grade::DA.ac() },
            times: times(BusyTime::new(Time::s(typ), Time::s(max))),
            low_voltage,
            counts_errors: megabits < 512,
            automotive: false,
        };
        Part {
            name: base.to_owned(),
            base,
            family: Family::Is26k,
            knowledge: Default::default(),
            size: megabits << 17,
            id: vec![0x00, 0x01, 0x00, 0x7E, 0x00, id, 0x00, 0x00],
            page_size: 512,
            erase_sizes: vec![256 << 10],
            supply_millivolts: if low_voltage { 1700..=1950 } else { 2700..=3600 },
            sfdp: None,
            presets: Vec::new(),
            spec: Box::new(figures),
        }
    };
    rows.into_iter().map(part).collect()
}

impl Spec for Figures {
    fn model(&self, part: &Part, core: &mut Core) -> Box<dyn Model> {
        core.report.contention.limits = self.ac.turnaround();
        let (size, config) = (part.size(), &core.config);
        let wire = Wire::new(self.ac.clone(), size, config);
        let id_map = cfi::map(part, self, config.seed);
        let mut chip = Chip::new(size, self.times.clone(), self.counts_errors, id_map, config);
        chip.store.registers.presets.clone_from(&part.presets);
        chip.store.registers.apply_presets();
        chip.store.registers.reset(true);
        listen::hyperflash::model(wire, chip, config)
    }

    fn capabilities(&self) -> Capabilities {
        let features = vec![Feature::ResetPin, Feature::Strobe, Feature::ErrorFlags];
        Capabilities { interface: Interface::HyperBus, lanes: 8, features }
    }

    fn host_timing(&self) -> HostTiming {
        let Self { ac, times, .. } = self;
        HostTiming {
            cs_setup: ac.cs_setup.time,
            cs_hold: Time::ZERO,
            cs_high_after_read: ac.single.cs_high.time,
            cs_high: ac.single.cs_high.time.max(ac.burst.cs_high.time),
            data_hold: ac.single.hold.time.max(ac.burst.hold.time),
            output_disable: ac.output_off,
            output_hold: ac.output_min,
            output_valid: ac.output_max,
            power_up: times.power_up.time,
            reset_pulse: times.reset_pulse.time,
            reset_recovery: (times.wake.time)
                .max(times.reset_fall_to_select.time)
                .max(times.reset_rise_to_select.time),
        }
    }

    fn commands(&self) -> Vec<CommandInfo> {
        let info = |command: &Definition| CommandInfo {
            opcode: None,
            name: command.name,
            protocols: Vec::new(),
        };
        COMMANDS.iter().map(info).collect()
    }

    /// Section 14: speed, package, temperature range, model and packing, as in `-DPBLA200`.
    fn order(&mut self, code: &str) -> Result<(), String> {
        let code = code.strip_prefix('-').unwrap_or(code);
        let code = code.strip_suffix("TR").map_or(code, |rest| rest.trim_end_matches(['-', ' ']));
        let (centred, grade) = match (self.low_voltage, code.get(..2), code.ends_with("03")) {
            (true, Some("DP"), false) => (None, Grade::DP),
            (true, Some("DG"), true) => (Some(Time::ps(5500)), Grade::DG),
            (false, Some("DA"), false) => (None, Grade::DA),
            // Table 54 allows 6.5 ns, but no more than 0.5 ns above tCKD.
            (false, Some("DA"), true) => (Some(Time::ns(6)), Grade::DA),
            (true, ..) => return Err("a code is DPBL..00, or DGBL..03 for DCARS".into()),
            (false, ..) => return Err("a code is DABL..00, or DABL..03 for DCARS".into()),
        };
        let model = if centred.is_some() { "03" } else { "00" };
        let range = code[2..].strip_prefix("BL").and_then(|rest| rest.strip_suffix(model));
        let Some(range @ ("I" | "E" | "E1" | "A1" | "A2" | "A3")) = range else {
            return Err(
                "after the speed come BL, one of I, E, E1, A1, A2 and A3, and 00 or 03".into()
            );
        };
        self.ac = Ac { psc_to_strobe: centred, ..grade.ac() };
        self.automotive = range.starts_with('A');
        Ok(())
    }

    fn fields(&self) -> Vec<NamedField> {
        presets::fields()
    }

    fn check_presets(&self, all: &[Preset], _: usize) -> Result<(), String> {
        presets::check(all)
    }

    fn timings(&mut self) -> Vec<(&'static str, Timing<'_>)> {
        let Self { ac, times, .. } = self;
        let limits = [
            &mut ac.single.pulse,
            &mut ac.single.setup,
            &mut ac.single.hold,
            &mut ac.single.cs_high,
            &mut ac.cs_setup,
            &mut times.power_up,
            &mut times.power_off,
            &mut times.reset_pulse,
            &mut times.reset_fall_to_select,
            &mut times.reset_rise_to_select,
            &mut times.sleep,
            &mut times.wake,
        ];
        let limits = limits.map(|limit| (limit.symbol, Timing::Time(&mut limit.time)));
        let others = [
            ("fCK", Timing::Clock(&mut ac.single.clock)),
            ("fCK_BURST", Timing::Clock(&mut ac.burst.clock)),
            ("tCKHP_BURST", Timing::Time(&mut ac.burst.pulse.time)),
            ("tIS_BURST", Timing::Time(&mut ac.burst.setup.time)),
            ("tIH_BURST", Timing::Time(&mut ac.burst.hold.time)),
            ("tCSHI_BURST", Timing::Time(&mut ac.burst.cs_high.time)),
            ("tCKD.min", Timing::Time(&mut ac.output_min)),
            ("tCKD.max", Timing::Time(&mut ac.output_max)),
            ("tDSS", Timing::Time(&mut ac.skew)),
            ("tDSV", Timing::Time(&mut ac.strobe_on)),
            ("tOZ", Timing::Time(&mut ac.output_off)),
            ("tWORD", Timing::Busy(&mut times.half_page_program)),
            ("tBUFFER", Timing::Busy(&mut times.line_program)),
            ("tPSE", Timing::Busy(&mut times.parameter_erase)),
            ("tSE", Timing::Busy(&mut times.sector_erase)),
            ("tCE", Timing::Busy(&mut times.chip_erase)),
            ("tBLANK", Timing::Busy(&mut times.blank_check)),
            ("tEES", Timing::Busy(&mut times.evaluate_erase)),
            ("tPSWD", Timing::Busy(&mut times.password)),
            ("tCRC_SETUP", Timing::Busy(&mut times.crc_setup)),
            ("tESL", Timing::Busy(&mut times.erase_suspend.latency)),
            ("tPSL", Timing::Busy(&mut times.program_suspend.latency)),
            ("tCRCSL", Timing::Busy(&mut times.crc_suspend.latency)),
        ];
        limits.into_iter().chain(others).collect()
    }
}
