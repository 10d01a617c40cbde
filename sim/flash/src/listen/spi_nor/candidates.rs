//! One chip for each combination of modes that the real one may be in.
//!
//! All decode the same pins, and each is charged for the frames that it cannot make sense of. What
//! is reported is the reading of the cheapest. Legal traffic costs the true candidate nothing, and
//! raises nothing in it, so it is never given up for one that complains.

use std::collections::VecDeque;

use super::Follower;
use super::lanes::Lanes;
use crate::mech::Array;
use crate::model::{Core, Model};
use crate::spi_nor::Nor;
use crate::wire::spi::Wire;
use crate::{Activity, Event, Level, Pins, RestoreError, Rule, Snapshot, Time, Transfer};

/// The rules that a legal frame breaks when it is decoded in the wrong mode.
const MISFITS: [Rule; 4] =
    [Rule::UnknownOpcode, Rule::FrameLength, Rule::Undriven, Rule::Contention];
/// The cost of such a frame, which outweighs any combination of unusual modes.
const MISFIT: u32 = 16;
/// The cost of an opcode that a part without a datasheet is not known to have. It may be legal.
const UNLISTED: u32 = MISFIT / 2;
/// The cost of an answer that differs from what is known. It may just be a faulty chip's.
const MISMATCH: u32 = 4;
/// The cost of data that moves on a sampling edge, as it does when the rate is taken wrongly.
const OFF_EDGE: u32 = 5;
/// A candidate is given up once it costs this much more than the cheapest.
const HOPELESS: u32 = 2 * MISFIT;
/// The most events that are held back for a candidate to be ruled out.
const LONGEST_DELAY: usize = 64;
/// After each so many inputs of a long frame, the candidates that it does not fit are given up.
const LONG_FRAME: u32 = 4096;

#[derive(Clone)]
struct Candidate {
    core: Core,
    wire: Wire<Follower>,
    lanes: Lanes,
    /// What it has found, and has not been reported.
    events: VecDeque<Event>,
    /// How unlikely its assumptions were, and what the recording has said against them since.
    prior: u32,
    evidence: u32,
}

impl Candidate {
    fn cost(&self) -> u32 {
        self.prior + self.evidence
    }

    fn is_misfit(event: &Event) -> bool {
        matches!(event, Event::Violation(violation) if MISFITS.contains(&violation.rule))
    }

    /// Whether the answer to a read begins later than the candidate takes it to.
    fn is_early(event: &Event) -> bool {
        let Event::Transfer(Transfer { read, unlisted, .. }) = event else { return false };
        read.is_empty() && (1..unlisted.bytes).contains(&unlisted.invalid)
    }

    /// How many of its events belong to the oldest transfer.
    fn oldest(&self) -> usize {
        let transfer = self.events.iter().position(|event| matches!(event, Event::Transfer(_)));
        transfer.map_or(self.events.len(), |at| at + 1)
    }
}

/// A listening SPI part.
pub(crate) struct Candidates {
    /// The cheapest first. There is always one.
    all: Vec<Candidate>,
    now: Time,
    pins: Pins,
    /// The inputs since chip select fell.
    inputs: u32,
}

impl Candidates {
    pub fn new(core: &Core, nor: Nor) -> Self {
        let wire = Wire::new(core, nor.sheet.ac, Follower::new(nor, &core.config));
        let (lanes, events) = (Lanes::default(), VecDeque::new());
        let first = Candidate { core: core.clone(), wire, lanes, events, prior: 0, evidence: 0 };
        Self { all: vec![first], now: Time::ZERO, pins: Pins::IDLE, inputs: 0 }
    }

    /// Replaces each candidate whose modes are not all known with one for each of their values.
    fn branch(&mut self) {
        let mut index = 0;
        while let Some(candidate) = self.all.get(index) {
            let assumptions = candidate.wire.chip.assumptions();
            if assumptions.is_empty() {
                index += 1;
                continue;
            }
            let branch = |(assumption, cost)| {
                let mut branch = candidate.clone();
                branch.wire.chip.assume(assumption);
                branch.prior += cost;
                branch
            };
            let branches: Vec<_> = assumptions.into_iter().map(branch).collect();
            self.all.splice(index..=index, branches);
        }
    }

    /// Charges each candidate for the frame that has ended, and reports what is settled.
    fn review(&mut self, core: &mut Core) {
        if let [only] = &mut self.all[..] {
            only.wire.chip.unlisted = false;
        } else {
            self.charge();
            let complains =
                |it: &Candidate| it.events.iter().any(|event| matches!(event, Event::Violation(_)));
            self.all.sort_by_key(|it| (it.cost(), complains(it)));
            let limit = self.all[0].cost() + HOPELESS;
            self.all.retain(|it| it.cost() < limit);
            self.merge();
        }
        self.publish(core, LONGEST_DELAY);
    }

    fn charge(&mut self) {
        let found = |it: &mut Candidate| {
            let events: Vec<_> = std::iter::from_fn(|| it.core.report.pop()).collect();
            let misfit =
                std::mem::take(&mut it.lanes).misfit() || events.iter().any(Candidate::is_misfit);
            (events, misfit, std::mem::take(&mut it.wire.chip.recovers))
        };
        let mut frames: Vec<_> = self.all.iter_mut().map(found).collect();
        // A chip in another mode than its host gives no answer, so such a read speaks for no rival.
        if let [(_, true, _), rivals @ ..] = &mut frames[..] {
            let is_silent = |event: &Event| matches!(event, Event::Transfer(it) if it.is_unanswered() && it.unlisted.unknown == 0);
            rivals
                .iter_mut()
                .for_each(|(events, misfit, _)| *misfit |= events.iter().any(is_silent));
        }
        // A host that tries each protocol's way out of a mode shows nothing about the chip's.
        let least = self.all.iter().map(|it| it.evidence).min();
        let explains = |(it, (_, misfit, recovers)): (&Candidate, &(_, bool, bool))| {
            *recovers && !misfit && Some(it.evidence) == least
        };
        let is_recovery = self.all.iter().zip(&frames).any(explains);
        for (candidate, (mut events, misfit, _)) in self.all.iter_mut().zip(frames) {
            let unlisted = std::mem::take(&mut candidate.wire.chip.unlisted);
            if is_recovery {
                events.retain(|event| {
                    let warns = |rule| matches!(event, Event::Violation(it) if it.rule == rule);
                    let excused = warns(Rule::FrameShape) || unlisted && warns(Rule::NotModelled);
                    !Candidate::is_misfit(event) && !excused
                });
            } else if misfit {
                candidate.evidence += MISFIT;
            } else if unlisted {
                candidate.evidence += UNLISTED;
            }
            let raised = |rules: &[Rule]| {
                events
                    .iter()
                    .any(|event| matches!(event, Event::Violation(it) if rules.contains(&it.rule)))
            };
            let differs = raised(&[Rule::DataMismatch]) || events.iter().any(Candidate::is_early);
            candidate.evidence += u32::from(differs) * MISMATCH
                + u32::from(raised(&[Rule::DataSetup, Rule::DataHold])) * OFF_EDGE;
            candidate.events.extend(events);
        }
        // Only the differences count.
        let least = self.all.iter().map(|it| it.evidence).min().unwrap_or(0);
        self.all.iter_mut().for_each(|it| it.evidence -= least);
    }

    /// Makes one of the candidates that have come to the same modes. It keeps the cheaper one's
    /// events, and unless the recording speaks against the other, only what both know.
    fn merge(&mut self) {
        for mut other in std::mem::take(&mut self.all) {
            match self.all.iter_mut().find(|it| it.wire.chip.has_modes_of(&other.wire.chip)) {
                Some(kept) if other.evidence <= kept.evidence => {
                    kept.wire.chip.intersect(&mut kept.core, other.wire.chip, &mut other.core);
                }
                Some(_) => {}
                None => self.all.push(other),
            }
        }
    }

    /// Reports the transfers that every close rival reads alike, and all but `held` events in any case.
    fn publish(&mut self, core: &mut Core, held: usize) {
        let Some((best, others)) = self.all.split_first_mut() else { return };
        while !best.events.is_empty() {
            let (count, limit) = (best.oldest(), best.cost() + MISFIT);
            let agrees =
                |it: &Candidate| it.events.range(..it.oldest()).eq(best.events.range(..count));
            if best.events.len() <= held
                && !others.iter().filter(|it| it.cost() < limit).all(agrees)
            {
                return;
            }
            best.events.drain(..count).for_each(|event| core.report.forward(event));
            others.iter_mut().for_each(|it| drop(it.events.drain(..it.oldest())));
        }
        if others.is_empty() {
            std::iter::from_fn(|| best.core.report.pop())
                .for_each(|event| core.report.forward(event));
        }
    }

    /// A long frame is not decoded to its end in every mode that it has already failed in.
    fn drop_misfits(&mut self) {
        let fits = |it: &Candidate| {
            !it.lanes.misfit() && !MISFITS.iter().any(|&rule| it.core.report.has_raised(rule))
        };
        if self.all.first().is_some_and(fits) {
            self.all.retain(fits);
        }
    }

    fn advance(&mut self, now: Time, sck: Level, host_oe: Option<u8>) {
        self.all.iter_mut().for_each(|it| it.core.advance(self.now, now, &self.pins, sck, host_oe));
        self.now = now;
    }

    #[inline(never)]
    fn input_to_all(&mut self, now: Time, pins: &Pins) {
        let rises = self.pins.sck != Level::High && pins.sck == Level::High;
        for Candidate { core, wire, lanes, .. } in &mut self.all {
            let phase = wire.activity().phase;
            wire.input(core, now, pins);
            if rises && core.report.is_open() {
                lanes.sample(self.pins.dq, phase, &core.report.transfer);
            }
        }
        self.inputs += 1;
        if self.inputs.is_multiple_of(LONG_FRAME) && pins.cs_n == Level::Low {
            self.inputs = 0;
            self.drop_misfits();
        }
    }
}

impl Model for Candidates {
    fn input(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        self.advance(now, pins.sck, pins.host_oe);
        let (was_selected, selected) = (self.pins.cs_n == Level::Low, pins.cs_n == Level::Low);
        if selected && !was_selected {
            self.review(core);
            self.branch();
            self.inputs = 0;
        }
        if let [only] = &mut self.all[..] {
            only.wire.input(&mut only.core, now, pins);
            if only.core.report.has_events() {
                only.lanes = Lanes::default();
                self.publish(core, 0);
            }
        } else {
            self.input_to_all(now, pins);
            if was_selected && !selected {
                self.review(core);
            }
        }
        self.pins = *pins;
    }

    fn clock(&mut self, core: &mut Core, now: Time, pins: &Pins) {
        self.input(core, now, pins);
    }

    fn settle(&mut self, _: &mut Core, _: Time) {}

    fn finish(&mut self, core: &mut Core, now: Time) {
        self.advance(now, self.pins.sck, self.pins.host_oe);
        for candidate in &mut self.all {
            candidate.wire.finish(&mut candidate.core, now);
            candidate.core.report.end(now);
        }
        self.review(core);
        self.publish(core, 0);
        core.report.slack.clone_from(&self.all[0].core.report.slack);
    }

    fn activity(&self) -> Activity {
        self.all[0].wire.activity()
    }

    fn open_transfer<'a>(&'a self, _: &'a Core) -> Option<&'a Transfer> {
        self.all[0].wire.open_transfer(&self.all[0].core)
    }

    fn arrays<'a>(&'a mut self, _: &'a mut Core) -> Vec<&'a mut Array> {
        self.all.iter_mut().map(|it| &mut it.core.array).collect()
    }

    fn busy_until(&self) -> Option<Time> {
        self.all[0].wire.busy_until()
    }

    fn save(&self, snapshot: &mut Snapshot) {
        self.all[0].wire.save(snapshot);
    }

    fn restore(&mut self, _: &mut Core, snapshot: &Snapshot) -> Result<(), RestoreError> {
        self.all.iter_mut().try_for_each(|it| it.wire.restore(&mut it.core, snapshot))
    }
}
