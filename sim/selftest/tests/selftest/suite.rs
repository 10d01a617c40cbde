//! The ready-made suite on other buses and flashes, and what a description does to it.

use xspi_flash::{Corner, Part, Rule};
use xspi_regress::{Outcome, Registry, Setup};
use xspi_selftest::{AhbXip, WbCache};
use xspi_suite::{ByteOrder, Controller, Design, Frequency, Mode, Step, Suite, Time, Waiver};

const HYPERFLASH: &str = "IS26KS256S";
const OCTAL: &str = "IS25WX256";
const QUAD: &str = "W25Q128JV";

fn registry<D: Design>(controller: Controller) -> Registry {
    Suite::<D>::new("bench", controller).unwrap().into_registry()
}

fn setup(part: &str) -> Setup {
    Setup::new(Part::named(part).unwrap())
}

fn execute<D: Design>(controller: Controller, test: &str, part: &str) -> Outcome {
    registry::<D>(controller).test(test).unwrap().execute(setup(part))
}

#[track_caller]
fn assert_fails(outcome: Outcome, rule: Rule, words: &str) {
    let failure = outcome.failure().expect("it passed");
    assert!(failure.rule == rule && failure.message.contains(words), "{failure}");
}

/// Runs the smoke tests that apply, and gives their outcomes.
fn assert_passes<D: Design>(controller: Controller, part: &str) -> Vec<Outcome> {
    let (registry, named) = (registry::<D>(controller), Part::named(part).unwrap());
    let tests = registry.tests().iter().filter(|test| test.applies_to(&named));
    let tests = tests.filter(|test| !["soak", "image"].contains(&test.name()));
    let outcomes: Vec<_> = tests.map(|test| test.execute(setup(part))).collect();
    outcomes.iter().for_each(|outcome| assert!(outcome.passed(), "{outcome}"));
    outcomes
}

fn with_steps(mut controller: Controller, steps: Vec<Step>) -> Controller {
    controller.modes = vec![Mode::new("")];
    controller.modes[0].steps = steps;
    controller
}

fn cache(input: (&str, u64), mut steps: Vec<Step>) -> Controller {
    let mut controller = Controller::new(Frequency::mhz(100));
    controller.reads_before_setup = false;
    controller.inputs.push((input.0.into(), input.1));
    steps.push(Step::Set { input: "enable_i".into(), value: 1 });
    with_steps(controller, steps)
}

fn hyperflash() -> Controller {
    let mut controller = cache(("hyper_i", 1), Vec::new());
    controller.window.byte_order = ByteOrder::SwappedPairs;
    controller
}

/// Write enable, and then E7h to volatile register 0.
fn octal(resets_flash: bool) -> Controller {
    let mut steps = vec![Step::Sleep(Part::named(OCTAL).unwrap().host_timing().reset_recovery)];
    for (long, command) in [(0, 0x06_0000_0000), (1, 0x81_0000_00E7)] {
        let inputs = [("send_i", 1), ("long_i", long), ("command_i", command)];
        steps.push(Step::Pulse { inputs: inputs.map(|(name, it)| (name.into(), it)).into() });
        steps.push(Step::Await { output: "busy_o".into(), value: 0 });
    }
    cache(("resets_flash_i", resets_flash.into()), steps)
}

/// `ahb_xip` with this bug, and this value in CONFIG.
fn ahb(bug: u64, config: u64) -> Controller {
    let mut controller = Controller::new(Frequency::mhz(125));
    controller.inputs.push(("bug_i".into(), bug));
    controller.timeout = Time::us(40);
    with_steps(
        controller,
        vec![
            Step::Write { port: "apb".into(), address: 0x4000_0000, value: config },
            Step::Poll { port: "apb".into(), address: 0x4000_0004, mask: 1, value: 0 },
        ],
    )
}

#[test]
fn a_cache_of_whole_words_passes_on_a_hyperflash() {
    let outcomes = assert_passes::<WbCache>(hyperflash(), HYPERFLASH);
    let is_covered = |point, bin| outcomes.iter().any(|outcome| outcome.covered(point, bin));
    assert!(is_covered("reads", "32 bits, back to back") && !is_covered("reads", "8 bits, random"));
    assert!(is_covered("boundaries", "end of the window") && !is_covered("boundaries", "16 MiB"));
    assert!(is_covered("resets", "in a read's data"));

    let (registry, part) = (registry::<WbCache>(hyperflash()), Part::named(HYPERFLASH).unwrap());
    let need = registry.test("bursts").unwrap().unmet_need(&part);
    assert_eq!(need, Some("a window that takes bursts"));
}

#[test]
fn an_octal_flash_must_be_reset_with_its_controller() {
    assert_passes::<WbCache>(octal(true), OCTAL);
    let cause = "a reset of the host alone leaves the flash in octal DDR mode";
    assert_fails(execute::<WbCache>(octal(false), "reset", OCTAL), Rule::Undriven, cause);

    let mut controller = octal(false);
    controller.resets_alone = false;
    let registry = registry::<WbCache>(controller);
    assert!(!registry.test("reset").unwrap().applies_to(&Part::named(OCTAL).unwrap()));
    assert!(registry.test("random").unwrap().execute(setup(OCTAL)).passed());
}

#[test]
fn a_description_that_is_untrue_fails_with_what_to_change() {
    let changed = |change: fn(&mut Controller), test| {
        let mut controller = hyperflash();
        change(&mut controller);
        execute::<WbCache>(controller, test, HYPERFLASH)
    };
    let outcome = changed(|it| it.window.byte_order = ByteOrder::Little, "boot");
    assert_fails(outcome, Rule::DataMismatch, "set the window's byte_order to swapped-pairs");
    let outcome = changed(|it| it.window.offset = 0x30_0000, "boot");
    assert_fails(outcome, Rule::DataMismatch, "the data is that of 0x0000_0000");
    let outcome = changed(|it| it.reads_before_setup = true, "boot");
    assert_fails(outcome, Rule::BusError, "whether it needs a setup first");
    let outcome = changed(|it| it.waits_for_power_up = true, "power_up");
    assert_fails(outcome, Rule::NotReady, "after power-up");
    let outcome = changed(|it| it.modes[0].continuous = true, "reset_continuous");
    assert_fails(outcome, Rule::Expect, "the flash is not in continuous read");

    let steps = vec![Step::Poll { port: "apb".into(), address: 0, mask: 3, value: 1 }];
    let outcome = execute::<AhbXip>(with_steps(ahb(0, 0), steps), "boot", QUAD);
    assert_fails(outcome, Rule::Timeout, "the last value was 0x0\nin step 1 of the setup");
}

#[test]
fn a_description_that_owns_up_to_a_quirk_passes() {
    let mut big_endian = ahb(3, 1);
    big_endian.window.byte_order = ByteOrder::Big;
    assert!(execute::<AhbXip>(big_endian, "scattered", QUAD).passed());

    let mut words_only = ahb(4, 1);
    words_only.window.words_only = true;
    assert!(execute::<AhbXip>(words_only, "scattered", QUAD).passed());

    let mut upper_half = ahb(0, 1);
    (upper_half.window.base, upper_half.window.offset) = (0x80_0000, 0x80_0000);
    let outcome = execute::<AhbXip>(upper_half, "boundaries", QUAD);
    assert!(outcome.passed() && outcome.covered("boundaries", "end of the part"), "{outcome}");
}

#[test]
fn a_flash_left_in_continuous_read_is_named_even_if_no_line_floats() {
    let mut controller = ahb(13, 3);
    (controller.pull_ups, controller.modes[0].continuous) = (0b1111, true);
    controller.waivers.push(Waiver::new("contention", "to see what the data shows"));
    let outcome = execute::<AhbXip>(controller, "reset_continuous", QUAD);
    assert_fails(outcome, Rule::DataMismatch, "was left in continuous read, and took an opcode");
}

#[test]
fn a_waiver_covers_only_the_hits_with_its_text() {
    let waived = |text: &str| {
        let mut controller = ahb(17, 1);
        let mut waiver = Waiver::new("cs-*", "a test");
        waiver.containing = Some(text.into());
        controller.modes[0].waivers.push(waiver);
        execute::<AhbXip>(controller, "short", QUAD)
    };
    let outcome = waived("high for 8 ns");
    assert!(outcome.passed() && outcome.count(Rule::CsHigh) > 0, "{outcome}");
    assert_fails(waived("(0Bh"), Rule::CsHigh, "high for 8 ns");
}

#[test]
fn the_runs_clock_flight_and_corner_win() {
    // It samples a clock after the launching edge, and tCLQV is 6 ns.
    let registry = registry::<AhbXip>(ahb(15, 1));
    let passes = |mhz, flight| {
        let setup = setup(QUAD).corner(Corner::Max).clock(Frequency::mhz(mhz));
        registry.test("corner_min").unwrap().execute(setup.flight(Time::ps(flight))).passed()
    };
    assert_eq!([passes(125, 900), passes(125, 1100), passes(100, 1100)], [true, false, true]);
}

#[test]
fn a_description_that_cannot_work_is_refused_with_its_place() {
    fn step(controller: &mut Controller, step: Step) {
        controller.modes[0].steps.push(step);
    }
    type Change = fn(&mut Controller);
    #[rustfmt::skip]
    let cases: [(Change, &str); 17] = [
        (|it| it.clock = Frequency::hz(0), "clock: it must be 1 kHz to 10 GHz"),
        (|it| it.flights.clear(), "flights: give at least one"),
        (|it| it.parts.push("nothing".into()), "parts[0]: "),
        (|it| it.presets.push("NOPE=1".into()), "presets[0]: cannot set NOPE"),
        (|it| it.window.port = Some("axi".into()), "window.port: there is no bus 'axi'; the design has ahb, apb"),
        (|it| it.window.port = Some("APB".into()), "window.size: the window on the apb port has 8 bytes"),
        (|it| it.window.size = Some(1 << 33), "window.size: the ahb port has 32 address bits"),
        (|it| it.window.base = 4, "window.base: 0x4 is not a multiple of 64"),
        (|it| it.inputs.push(("bug_i".into(), 32)), "inputs.bug_i: 0x20 does not fit into the 5 bit(s)"),
        (|it| it.inputs.push(("hresetn".into(), 1)), "inputs.hresetn: the bench drives hresetn"),
        (|it| it.inputs.push(("hsel".into(), 1)), "inputs.hsel: the bench drives hsel"),
        (|it| it.inputs.push(("hrdata".into(), 1)), "inputs.hrdata: there is no input 'hrdata'"),
        (|it| it.waivers.push(Waiver::new("*", "all")), "waivers[0]: data-mismatch cannot be waived"),
        (|it| it.waivers.push(Waiver::new("cs-high", " ")), "waivers[0]: a waiver needs a reason"),
        (|it| it.modes[0].parts.push("W25".into()), "modes[].parts: 'W25' matches no part"),
        (|it| step(it, Step::Write { port: "ahb".into(), address: 0, value: 0 }), "modes[].steps[2]: the ahb port cannot take the write"),
        (|it| step(it, Step::Wait(Time::s(1))), "modes[].steps[2]: it takes more than"),
    ];
    for (change, expected) in cases {
        let mut controller = ahb(0, 1);
        change(&mut controller);
        let said = Suite::<AhbXip>::new("bench", controller).err().map(|error| error.to_string());
        assert!(
            said.as_ref().is_some_and(|said| said.starts_with(expected)),
            "{expected}: {said:?}"
        );
    }
}
