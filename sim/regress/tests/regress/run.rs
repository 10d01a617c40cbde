//! What a test can do with its `Run`, in this process.

use rand::RngCore;
use xspi_flash::{Event, Part, Rule, Time, Transfer, Violation};
use xspi_regress::{Context, Outcome, Result, Run, Setup, Test};

fn setup() -> Setup {
    Setup::new(Part::named("XT25F16F").unwrap())
}

fn execute(body: fn(&Run) -> Result<()>) -> Outcome {
    Test::new("test", "", body).execute(setup())
}

fn violation(rule: Rule) -> Violation {
    Violation::new(Time::ns(5), rule, "broken")
}

/// Records a transfer that raises these rules.
fn transfer(run: &Run, number: u64, rules: &[Rule]) {
    let mut transfer = Transfer::new(number, Time::ZERO);
    (transfer.end, transfer.clocks) = (Time::ns(9), 8);
    (transfer.opcode, transfer.name) = (Some(0x02), "PP");
    for &rule in rules {
        run.record(Event::Violation(violation(rule).during(&transfer)));
    }
    run.record(Event::Transfer(transfer));
}

#[test]
fn a_waiver_ends_with_its_scope_and_a_warning_fails_nothing() {
    let run = Run::new(setup());
    let (outer, inner) = (run.waive(&[Rule::Busy]), run.waive(&[Rule::Busy]));
    drop(inner);
    assert!(run.report(violation(Rule::Busy)));
    assert!(!run.report(violation(Rule::PageWrap)));
    assert_eq!(run.check(), Ok(()));
    drop(outer);
    run.report(violation(Rule::Busy));
    assert_eq!(run.check(), Err(violation(Rule::Busy)));
}

#[test]
fn an_expected_violation_excuses_its_own_transfer_and_no_other() {
    let run = Run::new(setup());
    transfer(&run, 1, &[Rule::NoWriteEnable, Rule::CsHold]);
    assert!(
        run.expect_violation(Rule::Busy).unwrap_err().message.contains("no-write-enable, cs-hold")
    );
    run.expect_violation(Rule::NoWriteEnable).unwrap();
    assert_eq!(run.check(), Ok(()));

    transfer(&run, 2, &[Rule::Busy]);
    transfer(&run, 3, &[Rule::Busy]);
    run.expect_violation(Rule::Busy).unwrap();
    assert_eq!(run.check().unwrap_err().transfer, Some(2));
}

#[test]
fn a_transfer_of_the_same_number_on_another_flash_is_another_transfer() {
    let run = Run::new(setup());
    transfer(&run, 1, &[Rule::Busy]);
    transfer(&run, 1, &[]);
    assert!(run.expect_violation(Rule::Busy).unwrap_err().message.ends_with("raised nothing"));
    assert_eq!(run.check().unwrap_err().rule, Rule::Busy);
}

#[test]
fn expecting_needs_its_rule_and_excuses_only_that() {
    let missing = execute(|run| run.expecting(Rule::Busy, || Ok(())));
    assert_eq!(missing.failure().unwrap().message, "expected busy, which was not raised");
    let other = execute(|run| {
        run.expecting(Rule::Busy, || {
            transfer(run, 1, &[Rule::Busy, Rule::CsHold]);
            Ok(())
        })
    });
    assert_eq!((other.failure().unwrap().rule, other.count(Rule::Busy)), (Rule::CsHold, 1));
}

#[test]
fn the_first_error_is_the_cause_and_a_returned_one_keeps_its_rule_and_context() {
    let first = execute(|run| {
        (1..=50).for_each(|number| transfer(run, number, &[Rule::Busy]));
        Err(violation(Rule::DataMismatch).into())
    });
    assert_eq!((first.failure().unwrap().transfer, first.count(Rule::Busy)), (Some(1), 50));

    let returned = execute(|_| Err(violation(Rule::Timeout)).context("while erasing"));
    let failure = returned.failure().unwrap();
    assert_eq!((failure.rule, &*failure.message), (Rule::Timeout, "broken\nwhile erasing"));
}

#[test]
fn a_random_stream_follows_from_seed_part_and_name() {
    let stream = |setup, name| Run::new(setup).rng(name);
    // Users keep seeds. This is PCG XSL RR 128/64 from the FNV-1a hash, worked out apart from Rust.
    assert_eq!(stream(setup(), "a").next_u64(), 0xF66E_C587_557D_8BD9);
    assert_ne!(stream(setup(), "a"), stream(setup(), "b"));
    assert_ne!(stream(setup(), "a"), stream(setup().seed(2), "a"));
    assert_ne!(stream(setup(), "a"), stream(Setup::new(Part::named("IS25WX256").unwrap()), "a"));
}
