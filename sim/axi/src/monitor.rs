//! The AXI4 protocol monitor.

use std::collections::VecDeque;

use xspi_flash::{Rule, Time, Violation};

use crate::signals::lane_bits;
use crate::{
    AddressChannel, Burst, BusWidth, Manager, ReadChannel, Response, ResponseChannel, Subordinate,
    WriteChannel,
};

/// A monitor holds no more violations than this, so that a stuck signal cannot exhaust memory.
const MOST_HELD: usize = 256;

/// A request whose address has been taken and whose answer is not complete.
#[derive(Clone, Copy, Debug)]
struct Open {
    burst: Burst,
    exclusive: bool,
    /// The data beats so far.
    beats: u32,
}

impl Open {
    fn is_at_last_beat(&self) -> bool {
        self.beats + 1 == self.burst.beats
    }
}

/// What was valid but not taken at the previous edge.
#[derive(Clone, Copy, Debug, Default)]
struct Stalled {
    aw: Option<AddressChannel>,
    w: Option<WriteChannel>,
    b: Option<ResponseChannel>,
    ar: Option<AddressChannel>,
    r: Option<ReadChannel>,
}

impl Stalled {
    #[inline]
    fn is_empty(&self) -> bool {
        let Self { aw, w, b, ar, r } = self;
        aw.is_none() && w.is_none() && b.is_none() && ar.is_none() && r.is_none()
    }
}

/// Watches both sides of an AXI4 port and raises `axi-protocol` violations.
///
/// It holds up to 256 violations until they are popped.
#[derive(Debug)]
pub struct Monitor {
    place: String,
    width: BusWidth,
    now: Time,
    in_reset: bool,
    /// Whether the previous edge left nothing for the next to be compared with.
    quiet: bool,
    stalled: Stalled,
    reads: VecDeque<Open>,
    /// Writes that still lack data.
    writes: VecDeque<Open>,
    /// Write beats that still lack an address.
    early_beats: VecDeque<WriteChannel>,
    /// Writes that lack only their response.
    written: VecDeque<Open>,
    violations: VecDeque<Violation>,
}

impl Monitor {
    /// A monitor whose violations name the port as `port`.
    pub fn new(port: &str, width: BusWidth) -> Self {
        Self {
            place: format!("{port} port"),
            width,
            now: Time::ZERO,
            in_reset: false,
            quiet: true,
            stalled: Stalled::default(),
            reads: VecDeque::new(),
            writes: VecDeque::new(),
            early_beats: VecDeque::new(),
            written: VecDeque::new(),
            violations: VecDeque::new(),
        }
    }

    /// Takes one rising clock edge out of reset, given what both sides drove just before it.
    #[inline]
    pub fn tick(&mut self, now: Time, manager: &Manager, subordinate: &Subordinate) {
        let quiet = valids(manager, subordinate).iter().all(|(_, valid)| !valid);
        if !(quiet && self.quiet) {
            self.now = now;
            self.judge(manager, subordinate);
        }
    }

    /// Takes one rising clock edge in reset, which forgets every open request.
    ///
    /// The first edge of a reset is not judged: a synchronous reset needs it to take effect.
    pub fn tick_in_reset(&mut self, now: Time, manager: &Manager, subordinate: &Subordinate) {
        self.now = now;
        if self.in_reset {
            self.require_low(&valids(manager, subordinate), "during reset");
        }
        (self.in_reset, self.quiet, self.stalled) = (true, false, Stalled::default());
        (self.reads, self.writes, self.early_beats, self.written) = Default::default();
    }

    /// Removes and returns the oldest violation.
    #[inline]
    pub fn pop_violation(&mut self) -> Option<Violation> {
        self.violations.pop_front()
    }

    /// Whether every request seen has been answered in full.
    pub fn is_idle(&self) -> bool {
        self.reads.len() + self.writes.len() + self.early_beats.len() + self.written.len() == 0
    }

    #[cold]
    fn raise(&mut self, message: String) {
        if self.violations.len() < MOST_HELD {
            let violation = Violation::new(self.now, Rule::AxiProtocol, message);
            self.violations.push_back(violation.with_place(&self.place));
        }
    }

    fn require_low(&mut self, signals: &[(&str, bool)], when: &str) {
        for (name, _) in signals.iter().filter(|(_, high)| *high) {
            self.raise(format!("{name} is high {when} (AXI A3.1.2)"));
        }
    }

    fn judge(&mut self, m: &Manager, s: &Subordinate) {
        if std::mem::take(&mut self.in_reset) {
            self.require_low(&valids(m, s)[..3], "at the first clock edge after reset");
        }
        let Stalled { aw, b, ar, r, .. } = &self.stalled;
        let [new_aw, new_b, new_ar, new_r] = [aw.is_none(), b.is_none(), ar.is_none(), r.is_none()];
        if !self.quiet {
            self.check_stability(m, s);
        }
        // Responses come first: one may not depend on a handshake at the same edge.
        if s.r.valid {
            self.read_beat(&s.r, new_r, m.rready);
        }
        if s.b.valid {
            self.write_response(&s.b, new_b, m.bready);
        }
        if m.ar.valid {
            let open = self.request("AR", &m.ar, new_ar);
            self.reads.extend(s.arready.then_some(open));
        }
        if m.aw.valid {
            let open = self.request("AW", &m.aw, new_aw);
            self.writes.extend(s.awready.then_some(open));
        }
        if m.w.valid && s.wready {
            self.early_beats.push_back(m.w);
        }
        if !self.early_beats.is_empty() {
            self.match_write_beats();
        }
        let stalled = &mut self.stalled;
        stalled.aw = (m.aw.valid && !s.awready).then_some(m.aw);
        stalled.w = (m.w.valid && !s.wready).then_some(m.w);
        stalled.b = (s.b.valid && !m.bready).then_some(s.b);
        stalled.ar = (m.ar.valid && !s.arready).then_some(m.ar);
        stalled.r = (s.r.valid && !m.rready).then_some(s.r);
        self.quiet = stalled.is_empty();
    }

    #[inline(never)]
    fn check_stability(&mut self, m: &Manager, s: &Subordinate) {
        let before = self.stalled;
        for (channel, old, new) in [("AW", &before.aw, &m.aw), ("AR", &before.ar, &m.ar)] {
            if let Some(old) = old {
                let fields = [
                    ("ID", old.id.into(), new.id.into()),
                    ("ADDR", old.addr.into(), new.addr.into()),
                    ("LEN", old.len.into(), new.len.into()),
                    ("SIZE", old.size.into(), new.size.into()),
                    ("BURST", old.burst.into(), new.burst.into()),
                    ("LOCK", old.lock.into(), new.lock.into()),
                ];
                self.require_stable(channel, new.valid, &fields);
            }
        }
        // Only the lanes that carry data have to hold still.
        if let Some(old) = before.w {
            let bits = lane_bits(old.strb);
            let fields = [
                ("DATA", old.data & bits, m.w.data & bits),
                ("STRB", old.strb.into(), m.w.strb.into()),
                ("LAST", old.last.into(), m.w.last.into()),
            ];
            self.require_stable("W", m.w.valid, &fields);
        }
        if let Some(old) = before.r {
            let read = self.reads.iter().find(|read| read.burst.id == old.id);
            let bits = lane_bits(read.map_or(0, |read| read.burst.strobes(read.beats, self.width)));
            let fields = [
                ("ID", old.id.into(), s.r.id.into()),
                ("DATA", old.data & bits, s.r.data & bits),
                ("RESP", old.resp.into(), s.r.resp.into()),
                ("LAST", old.last.into(), s.r.last.into()),
            ];
            self.require_stable("R", s.r.valid, &fields);
        }
        if let Some(old) = before.b {
            let fields =
                [("ID", old.id.into(), s.b.id.into()), ("RESP", old.resp.into(), s.b.resp.into())];
            self.require_stable("B", s.b.valid, &fields);
        }
    }

    fn require_stable(&mut self, channel: &str, valid: bool, fields: &[(&str, u128, u128)]) {
        if !valid {
            return self.raise(format!("{channel}VALID fell before {channel}READY (AXI A3.2.1)"));
        }
        for (field, old, new) in fields.iter().filter(|(_, old, new)| old != new) {
            self.raise(format!(
                "{channel}{field} changed from {old:#X} to {new:#X} while {channel}VALID waited \
                 for {channel}READY (AXI A3.2.1)"
            ));
        }
    }

    /// Decodes a request, and judges it if this edge is the first to see it.
    fn request(&mut self, channel: &str, signals: &AddressChannel, is_new: bool) -> Open {
        let burst = Burst::from_channel(signals);
        let total = u64::from(burst.beats * burst.beat_bytes);
        let may_be_exclusive = burst.beats <= 16
            && total <= 128
            && total.is_power_of_two()
            && burst.address.is_multiple_of(total);
        if is_new {
            if signals.burst & 3 == 3 {
                self.raise(format!("{channel}BURST has the reserved value 0b11 (AXI A3.4.1)"));
            } else if let Err(illegal) = burst.check(self.width) {
                self.raise(format!("on {channel}, {illegal}"));
            } else if signals.lock && !may_be_exclusive {
                self.raise(format!(
                    "on {channel}, {burst} cannot be exclusive: that takes at most 16 beats and \
                     128 bytes, a power of two in all, aligned to that total (AXI A7.2.4)"
                ));
            }
        }
        Open { burst, exclusive: signals.lock, beats: 0 }
    }

    fn read_beat(&mut self, r: &ReadChannel, is_new: bool, taken: bool) {
        let Some(position) = self.reads.iter().position(|read| read.burst.id == r.id) else {
            if is_new {
                self.raise(if self.reads.is_empty() {
                    "RVALID is high although no read address has been taken (AXI A3.3.1)".into()
                } else {
                    format!("RID is {}, which no open read has (AXI A5.3.1)", r.id)
                });
            }
            return;
        };
        let read = self.reads[position];
        if is_new {
            self.check_last("RLAST", r.last, &read);
            self.check_response("RRESP", r.resp, &read);
        }
        if taken {
            self.reads[position].beats += 1;
            if read.is_at_last_beat() {
                self.reads.remove(position);
            }
        }
    }

    fn write_response(&mut self, b: &ResponseChannel, is_new: bool, taken: bool) {
        let has_id = |write: &Open| write.burst.id == b.id;
        if let Some(position) = self.written.iter().position(has_id) {
            let write = self.written[position];
            if is_new {
                self.check_response("BRESP", b.resp, &write);
            }
            if taken {
                self.written.remove(position);
            }
        } else if is_new {
            self.raise(match self.writes.iter().find(|write| has_id(write)) {
                Some(Open { burst, .. }) => {
                    format!("BVALID is high before the last data beat of {burst} (AXI A3.3.1)")
                }
                None if self.writes.is_empty() && self.written.is_empty() => {
                    "BVALID is high although no write address has been taken (AXI A3.3.1)".into()
                }
                None => format!("BID is {}, which no open write has (AXI A5.3)", b.id),
            });
        }
    }

    /// Judges each write beat whose address is known.
    fn match_write_beats(&mut self) {
        while let Some(&write) = self.writes.front()
            && let Some(beat) = self.early_beats.pop_front()
        {
            self.check_last("WLAST", beat.last, &write);
            let allowed = write.burst.strobes(write.beats, self.width);
            if beat.strb & !allowed != 0 {
                self.raise(format!(
                    "WSTRB is {:#b} on beat {} of {}, outside its lanes {allowed:#b} (AXI A3.4.3)",
                    beat.strb,
                    write.beats + 1,
                    write.burst
                ));
            }
            self.writes[0].beats += 1;
            if write.is_at_last_beat() {
                self.written.extend(self.writes.pop_front());
            }
        }
    }

    #[inline]
    fn check_last(&mut self, signal: &str, last: bool, open: &Open) {
        if last != open.is_at_last_beat() {
            self.raise(format!(
                "{signal} is {} on beat {} of {}; it marks the last beat alone (AXI A3.2.2)",
                if last { "high" } else { "low" },
                open.beats + 1,
                open.burst
            ));
        }
    }

    #[inline]
    fn check_response(&mut self, signal: &str, bits: u8, open: &Open) {
        if Response::from_bits(bits) == Response::ExOkay && !open.exclusive {
            let burst = open.burst;
            self.raise(format!("{signal} is EXOKAY for {burst}, not exclusive (AXI A3.4.4)"));
        }
    }
}

/// The five VALID signals, the manager's three first.
#[inline]
fn valids(m: &Manager, s: &Subordinate) -> [(&'static str, bool); 5] {
    [
        ("AWVALID", m.aw.valid),
        ("WVALID", m.w.valid),
        ("ARVALID", m.ar.valid),
        ("BVALID", s.b.valid),
        ("RVALID", s.r.valid),
    ]
}
