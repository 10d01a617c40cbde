//! The generated structs, without the kernel's loop.

use xspi_kernel::{Dut, Model, Time};
use xspi_selftest::{BitBang, Sampler};

fn clock(dut: &mut Sampler, now: Time) -> Result<(), String> {
    dut.set_clk_i(false);
    dut.eval(now)?;
    dut.set_clk_i(true);
    dut.eval(now)
}

#[test]
fn ports_of_every_width_carry_their_values_and_no_more() {
    let mut dut = Sampler::with_seed(1);
    dut.set_narrow_i(0xFF);
    dut.set_long_i(0xFFFF_FF00_0000_0001);
    dut.set_wide_i([0x8000_0001, 0, u32::MAX]);
    dut.set_lanes_i(0, 0xFA);
    dut.set_lanes_i(1, 0x05);
    dut.eval(Time::ZERO).unwrap();
    assert_eq!(dut.narrow_o(), 31 + 3);
    assert_eq!(dut.long_o(), 0xFF_FFFF_FFFE);
    assert_eq!(dut.wide_o(), [0x10, 0x8, 0x3F0]);
    assert_eq!(dut.lanes_o(), 0x5A);
}

#[test]
fn the_seed_decides_the_initial_state_on_any_thread() {
    let initial = |seed| {
        let mut dut = Sampler::with_seed(seed);
        dut.eval(Time::ZERO).unwrap();
        dut.unreset_o()
    };
    let expected = [0, 1, 2, u64::MAX].map(initial);
    assert!((1..4).all(|index| !expected[..index].contains(&expected[index])), "{expected:x?}");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                (0..50).for_each(|_| assert_eq!([0, 1, 2, u64::MAX].map(initial), expected))
            });
        }
    });
}

#[test]
fn each_rtl_failure_is_an_error_with_its_place() {
    let mut dut = Sampler::with_seed(1);
    for (fault, text) in
        [(1, "fault 1"), (2, "beyond repair"), (3, "$stop"), (4, "$finish"), (5, "sampler.NotFive")]
    {
        dut.set_fault_i(fault);
        let error = clock(&mut dut, Time::ZERO).unwrap_err();
        assert!(error.starts_with("sampler.sv:") && error.contains(text), "{error}");
        assert_eq!(error.lines().count(), 1, "{error}");
    }
    dut.set_fault_i(0);
    assert_eq!(clock(&mut dut, Time::ZERO), Ok(()));
}

#[test]
fn logic_that_never_settles_is_an_error() {
    let mut dut = Sampler::with_seed(1);
    dut.eval(Time::ZERO).unwrap();
    dut.set_loop(true);
    assert!(dut.eval(Time::ZERO).unwrap_err().contains("did not converge"));
}

#[test]
fn models_on_one_thread_keep_their_own_time_and_failures() {
    let (mut good, mut bad) = (Sampler::with_seed(1), Sampler::with_seed(2));
    bad.set_fault_i(1);
    assert!(clock(&mut bad, Time::ns(9)).is_err());
    assert_eq!(clock(&mut good, Time::ns(7)), Ok(()));
    assert_eq!((good.time_o(), bad.time_o()), (7, 9));
    drop(bad);
    assert_eq!(clock(&mut good, Time::ns(8)), Ok(()));
}

#[test]
fn an_inout_shows_its_enable_and_reads_the_other_lines() {
    let mut dut = BitBang::with_seed(1);
    dut.enable_assertions(false);
    dut.set_oe_i(0x0F);
    dut.set_dq_i(0xF5);
    dut.drive_dq(0x3F);
    for high in [false, true, false, true] {
        dut.drive_clock(high);
        dut.eval(Time::ZERO).unwrap();
    }
    assert_eq!((dut.pads().dq_oe, dut.pads().dq & 0x0F), (0x0F, 0x05));
    assert_eq!(dut.sampled_o(), 0x35);
}

#[test]
fn coverage_is_written_only_where_it_was_built() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("coverage.dat");
    let mut dut = Sampler::with_seed(1);
    (0..3).for_each(|_| clock(&mut dut, Time::ZERO).unwrap());
    dut.write_coverage(&path).unwrap();
    let counts = std::fs::read_to_string(&path).unwrap();
    assert!(
        counts.lines().any(|line| line.contains("v_line") && line.ends_with("' 3")),
        "{counts}"
    );
    assert!(counts.contains("v_toggle"));

    let hits = |path| {
        let text = std::fs::read_to_string(path).unwrap();
        text.lines().filter(|line| line.starts_with("C ") && !line.ends_with(" 0")).count()
    };
    assert!(hits(&path) > 0);
    dut.clear_coverage();
    dut.write_coverage(&path).unwrap();
    assert_eq!(hits(&path), 0);

    let error = dut.write_coverage(&folder.path().join("missing/coverage.dat")).unwrap_err();
    assert!(error.to_string().contains("missing/coverage.dat"), "{error}");
    let error = BitBang::with_seed(1).write_coverage(&path).unwrap_err();
    assert_eq!(error.to_string(), "the design was built without coverage");
}
