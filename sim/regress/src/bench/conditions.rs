//! Checks that a test has obeyed `--clock` and `--flight`.

use xspi_flash::Frequency;
use xspi_kernel::Conditions;

use super::{Setup, corner_name};

/// What a test has ignored of the conditions that its set-up fixes, if anything. `reads` are the
/// conditions under which it has read the flash, or `None` if its bench has not told.
pub(super) fn ignored(setup: &Setup, reads: Option<&[Conditions]>) -> Option<String> {
    if setup.clock.is_none() && setup.flight.is_none() {
        return None;
    }
    let Some(reads) = reads else {
        return Some(
            "the bench does not say at which clock and flight time it ran; make its board with \
             `run.board()`, or call `run.measure`"
                .to_owned(),
        );
    };
    let differences = |used: &Conditions| {
        let clock = setup.clock.filter(|clock| clock.period() != used.period).map(|clock| {
            let used = Frequency::of_period(used.period);
            format!("the clock was {used}, not {clock}: take it from `run.clock()`")
        });
        let flight = setup.flight.filter(|&flight| flight != used.flight).map(|flight| {
            let used = used.flight;
            format!("the flight time was {used}, not {flight}: take it from `run.flight()`")
        });
        let corners = used.corner.zip(setup.corner).filter(|(used, fixed)| used != fixed);
        let corner = corners.map(|(used, fixed)| {
            let (used, fixed) = (corner_name(used), corner_name(fixed));
            format!("the corner was {used}, not {fixed}: take it from `run.corner()`")
        });
        [clock, flight, corner].into_iter().flatten().collect::<Vec<_>>()
    };
    let nearest = reads.iter().rev().map(differences).min_by_key(Vec::len)?;
    (!nearest.is_empty()).then(|| {
        format!("the test never read the flash under the conditions given\n{}", nearest.join("\n"))
    })
}
