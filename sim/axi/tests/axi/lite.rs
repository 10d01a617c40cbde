use xspi_axi::{LiteManager, LiteMaster, LiteMonitor, LiteSubordinate, Response};
use xspi_flash::Time;

#[test]
fn a_strobed_write_and_a_read_overlap() {
    let (mut master, mut monitor) = (LiteMaster::new(1), LiteMonitor::new("control"));
    let write = master.write_strobed(0x10, 0x1122_3344, 0b0110).unwrap();
    let read = master.read(0x22);
    let ready =
        LiteSubordinate { awready: true, wready: true, arready: true, ..Default::default() };
    let answer = LiteSubordinate { bvalid: true, bresp: 2, rvalid: true, rdata: !0, ..ready };
    let mut driven = Vec::new();
    for sampled in [ready, ready, answer] {
        driven.push(master.signals());
        monitor.tick(Time::ZERO, &master.signals(), &sampled);
        master.tick(&sampled);
    }
    let m = driven[1];
    assert!(m.awvalid && m.wvalid && m.arvalid);
    assert_eq!((m.awaddr, m.wdata & 0xFF_FF00, m.wstrb, m.araddr), (0x10, 0x22_3300, 6, 0x22));
    assert_eq!(master.take(write).unwrap().response, Response::SlvErr);
    let read = master.take(read).unwrap();
    assert_eq!((read.data, read.accepted, read.finished), (0xFFFF_0000, 2, 3));
    assert!(master.is_idle() && monitor.is_idle());
    assert_eq!(monitor.pop_violation(), None);
}

#[test]
fn strobes_outside_the_word_or_below_the_address_are_refused() {
    let mut master = LiteMaster::new(1);
    assert!(master.write_strobed(0, 0, 0x10).is_err());
    assert!(master.write_strobed(1, 0, 0x0F).is_err());
}

#[test]
fn exokay_is_never_legal() {
    let mut monitor = LiteMonitor::new("control");
    let (m, s) = (LiteManager::default(), LiteSubordinate { arready: true, ..Default::default() });
    monitor.tick(Time::ns(10), &LiteManager { arvalid: true, ..m }, &s);
    monitor.tick(Time::ns(20), &m, &LiteSubordinate { rvalid: true, rresp: 1, ..s });
    let text = monitor.pop_violation().unwrap().to_string();
    assert!(text.starts_with("error[axi-protocol] at 20 ns, control port\n  RRESP is EXOKAY"));
}
