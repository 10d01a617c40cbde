//! Each test breaks one legal exchange in one place.

use xspi_axi::{
    AddressChannel, BusWidth, Manager, Monitor, ReadChannel, ResponseChannel, Subordinate,
    WriteChannel,
};
use xspi_flash::{Rule, Time};

type Trace = [(Manager, Subordinate); 7];

/// A read and a write of two 2-byte beats, side by side. Every channel stalls for a clock.
///
/// | Clock | 0 | 1 | 2 | 3 | 4 | 5 | 6 |
/// | AR, AW | stalls | taken |
/// | R, W | | | stalls | taken | last |
/// | B | | | | | | stalls | taken |
fn legal() -> Trace {
    let mut trace = Trace::default();
    let address =
        AddressChannel { valid: true, id: 3, addr: 0x100, len: 1, size: 1, burst: 1, lock: false };
    for (clock, (m, s)) in trace.iter_mut().enumerate() {
        let last = clock == 4;
        if clock < 2 {
            (m.ar, m.aw, s.arready, s.awready) = (address, address, clock == 1, clock == 1);
        } else if clock < 5 {
            m.w = WriteChannel { valid: true, data: 0, strb: if last { 12 } else { 3 }, last };
            s.r = ReadChannel { valid: true, id: 3, data: 0, resp: 0, last };
            (m.rready, s.wready) = (clock > 2, clock > 2);
        } else {
            (s.b, m.bready) = (ResponseChannel { valid: true, id: 3, resp: 0 }, clock == 6);
        }
    }
    trace
}

fn messages(monitor: &mut Monitor) -> Vec<String> {
    let violations = std::iter::from_fn(|| monitor.pop_violation());
    violations.inspect(|v| assert_eq!(v.rule, Rule::AxiProtocol)).map(|v| v.message).collect()
}

fn judge(edit: impl Fn(&mut Trace)) -> Vec<String> {
    let (mut trace, mut monitor) = (legal(), Monitor::new("test", BusWidth::Bits32));
    edit(&mut trace);
    trace.iter().for_each(|(m, s)| monitor.tick(Time::ZERO, m, s));
    messages(&mut monitor)
}

#[track_caller]
fn fires(expected: &str, edit: impl Fn(&mut Trace)) {
    let raised = judge(edit);
    assert!(raised.first().is_some_and(|first| first.contains(expected)), "{raised:?}");
}

#[test]
fn legal_traffic_raises_nothing() {
    assert_eq!(judge(|_| ()), [""; 0]);
    assert_eq!(judge(|t| (t[3].0.w.data, t[3].1.r.data) = (0x1_0000, 0x1_0000)), [""; 0]);
    let exclusive = |t: &mut Trace| {
        (t[0].0.ar.lock, t[1].0.ar.lock, t[4].1.r.resp) = (true, true, 1);
    };
    assert_eq!(judge(exclusive), [""; 0]);
}

#[test]
fn valid_must_wait_for_ready() {
    fires("ARVALID fell", |t| t[1].0.ar.valid = false);
    fires("AWVALID fell", |t| t[1].0.aw.valid = false);
    fires("WVALID fell", |t| t[3].0.w.valid = false);
    fires("RVALID fell", |t| t[3].1.r.valid = false);
    fires("BVALID fell", |t| t[6].1.b.valid = false);
}

#[test]
fn a_stalled_payload_must_hold_still() {
    fires("ARID changed", |t| t[1].0.ar.id = 0);
    fires("ARADDR changed from 0x100 to 0x1A0", |t| t[1].0.ar.addr = 0x1A0);
    fires("ARLEN changed", |t| t[1].0.ar.len = 0);
    fires("AWSIZE changed", |t| t[1].0.aw.size = 0);
    fires("AWBURST changed", |t| t[1].0.aw.burst = 0);
    fires("AWLOCK changed", |t| t[1].0.aw.lock = true);
    fires("WDATA changed", |t| t[3].0.w.data = 1);
    fires("WSTRB changed", |t| t[3].0.w.strb = 1);
    fires("WLAST changed", |t| t[3].0.w.last = true);
    fires("RID changed", |t| t[3].1.r.id = 1);
    fires("RDATA changed", |t| t[3].1.r.data = 0x100);
    fires("RRESP changed", |t| t[3].1.r.resp = 2);
    fires("RLAST changed", |t| t[3].1.r.last = true);
    fires("BID changed", |t| t[6].1.b.id = 1);
    fires("BRESP changed", |t| t[6].1.b.resp = 2);
}

#[test]
fn last_marks_the_last_beat_alone() {
    fires("RLAST is high on beat 1", |t| t[2].1.r.last = true);
    fires("RLAST is low on beat 2", |t| t[4].1.r.last = false);
    fires("WLAST is high on beat 1", |t| (t[2].0.w.last, t[3].0.w.last) = (true, true));
    fires("WLAST is low on beat 2", |t| t[4].0.w.last = false);
}

#[test]
fn a_response_needs_its_request() {
    fires("no read address", |t| t[1].1.r = t[2].1.r);
    fires("no read address", |t| t[5].1.r = t[4].1.r);
    fires("RID is 2", |t| t[2].1.r.id = 2);
    fires("no write address", |t| t[1].1.b = t[5].1.b);
    fires("before the last data beat", |t| t[4].1.b = t[5].1.b);
    fires("BID is 2", |t| t[5].1.b.id = 2);
    fires("RRESP is EXOKAY", |t| t[4].1.r.resp = 1);
    fires("BRESP is EXOKAY", |t| t[5].1.b.resp = 1);
}

#[test]
fn a_burst_must_have_a_legal_shape() {
    fires("4 KB", |t| t[0].0.ar.addr = 0xFFE);
    fires("wider than the data bus", |t| t[0].0.aw.size = 3);
    fires("ARBURST has the reserved value", |t| t[0].0.ar.burst = 3);
    fires("2, 4, 8 or 16", |t| (t[0].0.ar.burst, t[0].0.ar.len) = (2, 2));
    fires("multiple of its beat size", |t| (t[0].0.ar.burst, t[0].0.ar.addr) = (2, 1));
    fires("1 to 16 beats", |t| (t[0].0.aw.burst, t[0].0.aw.len) = (0, 16));
    fires("cannot be exclusive", |t| (t[0].0.ar.lock, t[0].0.ar.addr) = (true, 2));
    fires("WSTRB is 0b11 on beat 2", |t| t[4].0.w.strb = 3);
}

#[test]
fn write_data_is_judged_when_its_address_comes_later() {
    fires("WLAST is high on beat 1", |t| (t[0].0.w, t[0].1.wready) = (t[4].0.w, true));
}

#[test]
fn valid_stays_low_in_reset_and_at_the_edge_after() {
    let (trace, mut monitor) = (legal(), Monitor::new("test", BusWidth::Bits32));
    monitor.tick(Time::ZERO, &trace[1].0, &trace[1].1);
    monitor.tick_in_reset(Time::ZERO, &trace[2].0, &trace[2].1);
    assert!(monitor.is_idle() && messages(&mut monitor).is_empty());
    monitor.tick_in_reset(Time::ZERO, &trace[5].0, &trace[5].1);
    assert_eq!(messages(&mut monitor), ["BVALID is high during reset (AXI A3.1.2)"]);
    monitor.tick(Time::ZERO, &trace[0].0, &trace[0].1);
    assert!(messages(&mut monitor)[0].starts_with("AWVALID is high at the first clock edge"));
}
