use rand::Rng;
use rand_pcg::Pcg32;
use xspi_axi::{Burst, BusWidth, Manager, Master, Monitor, Response, Stalls, Subordinate};
use xspi_flash::Time;

use crate::memory::{Memory, SIZE};

const BUS: BusWidth = BusWidth::Bits32;

/// Runs until the master is idle, under a monitor, and returns what it drove in each clock.
fn run(master: &mut Master, memory: &mut Memory, width: BusWidth) -> Vec<Manager> {
    let mut monitor = Monitor::new("test", width);
    let mut driven = Vec::new();
    while !master.is_idle() {
        assert!(driven.len() < 200_000, "hung on {:?}", master.awaited());
        let (m, s) = (*master.signals(), memory.signals);
        monitor.tick(Time::ZERO, &m, &s);
        assert_eq!(monitor.pop_violation(), None);
        master.tick(&s);
        memory.tick(&m);
        driven.push(m);
    }
    assert!(monitor.is_idle());
    driven
}

fn beats_of(burst: Burst) -> Vec<(u64, Vec<u8>)> {
    let mut master = Master::new(BUS, 1);
    let ticket = master.read(burst).unwrap();
    run(&mut master, &mut Memory::new(4, 0), BUS);
    let beats = master.take(ticket).unwrap().beats;
    beats.iter().map(|beat| (beat.address, beat.bytes().to_vec())).collect()
}

#[test]
fn each_kind_of_burst_returns_its_own_addresses_and_lanes() {
    assert_eq!(beats_of(Burst::incr(7, 2, 4)), [(7, vec![7]), (8, vec![8, 9, 10, 11])]);
    assert_eq!(beats_of(Burst::incr(1, 3, 2)), [(1, vec![1]), (2, vec![2, 3]), (4, vec![4, 5])]);
    assert_eq!(beats_of(Burst::fixed(5, 2, 4)), [(5, vec![5, 6, 7]), (5, vec![5, 6, 7])]);
    assert_eq!(
        beats_of(Burst::wrap(12, 4, 2)),
        [(12, vec![12, 13]), (14, vec![14, 15]), (8, vec![8, 9]), (10, vec![10, 11])]
    );
}

#[test]
fn without_stalls_queued_reads_move_a_beat_every_clock() {
    let mut master = Master::new(BUS, 1);
    master.read(Burst::incr(0, 8, 4)).unwrap();
    master.read(Burst::incr(32, 8, 4)).unwrap();
    run(&mut master, &mut Memory::new(4, 0), BUS);
    let clocks = std::iter::from_fn(|| master.pop()).map(|done| (done.accepted, done.finished));
    assert_eq!(clocks.collect::<Vec<_>>(), [(2, 10), (3, 18)]);
}

#[test]
fn stalled_overlapping_traffic_reads_back_what_it_wrote_at_every_width() {
    use BusWidth::*;
    for width in [Bits8, Bits16, Bits32, Bits64, Bits128] {
        let mut rng = Pcg32::new(width.bytes().into(), 0);
        let (mut master, mut memory) = (Master::new(width, 9), Memory::new(width.bytes(), 30));
        master.set_stalls(Stalls::HEAVY);
        let mut sent = Vec::new();
        for slot in 0..60 {
            let size = 1 << rng.random_range(0..=width.bytes().ilog2());
            let address = slot * 256 + rng.random_range(0..64);
            let burst = match slot % 2 {
                0 => Burst::incr(address, rng.random_range(1..=12), size),
                _ => Burst::wrap(address & !u64::from(size - 1), 2 << rng.random_range(0..4), size),
            };
            let length = burst.beats * size - burst.address as u32 % size;
            let bytes: Vec<u8> = (0..length).map(|_| rng.random()).collect();
            master.write(burst.with_id(rng.random_range(0..4)), &bytes).unwrap();
            sent.push((burst.with_id(rng.random_range(0..4)), bytes));
        }
        run(&mut master, &mut memory, width);
        let tickets: Vec<_> = sent.iter().map(|(burst, _)| master.read(*burst).unwrap()).collect();
        let driven = run(&mut master, &mut memory, width);
        assert!(driven.iter().any(|m| !m.rready));
        for (ticket, (burst, bytes)) in tickets.into_iter().zip(sent) {
            assert_eq!(master.take(ticket).unwrap().bytes(), bytes, "{burst}");
        }
    }
}

fn stalled_writes(seed: u64) -> (Vec<Manager>, u32) {
    let (mut master, mut memory) = (Master::new(BUS, seed), Memory::new(4, 0));
    master.set_stalls(Stalls::LIGHT);
    let mut driven = Vec::new();
    for _ in 0..40 {
        master.write(Burst::incr(0, 1, 4), &[1, 2, 3, 4]).unwrap();
        driven.extend(run(&mut master, &mut memory, BUS));
    }
    (driven, memory.early_beats)
}

#[test]
fn stalls_and_garbage_follow_the_seed_and_put_either_write_channel_first() {
    let (driven, early_beats) = stalled_writes(1);
    assert_eq!(driven, stalled_writes(1).0);
    assert_ne!(driven, stalled_writes(2).0);
    assert!(early_beats > 0);
    assert!(driven.iter().any(|m| m.aw.valid && !m.w.valid));
    assert!(driven.iter().any(|m| !m.aw.valid && m.aw.addr != 0));
    assert!(driven.iter().any(|m| !m.w.valid && ![0, 0x0403_0201].contains(&m.w.data)));
}

#[test]
fn a_short_write_leaves_the_other_lanes_alone_and_errors_come_back() {
    let (mut master, mut memory) = (Master::new(BUS, 1), Memory::new(4, 0));
    master.write(Burst::incr(3, 3, 4), &[0xAA, 0xBB]).unwrap();
    let refused = [
        master.write(Burst::incr(SIZE, 1, 4), &[0]).unwrap(),
        master.read(Burst::incr(SIZE, 2, 4)).unwrap(),
    ];
    run(&mut master, &mut memory, BUS);
    assert_eq!(memory.bytes[..9], [0, 1, 2, 0xAA, 0xBB, 5, 6, 7, 8]);
    assert_eq!(refused.map(|ticket| master.take(ticket).unwrap().response), [Response::SlvErr; 2]);
}

#[test]
fn illegal_requests_are_refused_with_the_reason() {
    let mut master = Master::new(BUS, 1);
    for (burst, reason) in [
        (Burst::incr(0, 0, 4), "1 to 256 beats"),
        (Burst::incr(0, 257, 1), "1 to 256 beats"),
        (Burst::fixed(0, 17, 4), "1 to 16 beats"),
        (Burst::incr(0, 1, 0), "power of two"),
        (Burst::incr(0, 1, 3), "power of two"),
        (Burst::incr(0, 1, 8), "wider than the data bus"),
        (Burst::incr(0xFFD, 2, 4), "4 KB"),
        (Burst::wrap(0, 3, 4), "2, 4, 8 or 16"),
        (Burst::wrap(2, 4, 4), "multiple of its beat size"),
    ] {
        assert!(master.read(burst).unwrap_err().to_string().contains(reason), "{burst}");
        assert!(master.write(burst, &[]).is_err());
    }
    let one = Burst::incr(2, 1, 4);
    assert_eq!(
        master.write(one, &[0; 3]).unwrap_err().to_string(),
        "INCR 1 x 4 bytes at 0x0000_0002, ID 0 is illegal: it holds 2 bytes, not 3"
    );
    assert!(master.write_strobed(one, &[(0, 0b0110)]).is_err());
    assert!(master.write_strobed(one, &[]).is_err());
    assert!(master.is_idle());
    assert!(master.read(Burst::incr(0xC03, 256, 4)).is_ok());
}

#[test]
fn a_range_splits_at_256_beats_and_at_4_kb() {
    assert_eq!(
        Burst::covering(0xFFA, 1032, BUS).collect::<Vec<_>>(),
        [Burst::incr(0xFFA, 2, 4), Burst::incr(0x1000, 256, 4), Burst::incr(0x1400, 1, 4)]
    );
    assert_eq!(Burst::covering(5, 0, BUS).count(), 0);
}

#[test]
fn a_hung_master_names_the_signal_and_reset_frees_it() {
    let mut master = Master::new(BUS, 1);
    master.read(Burst::incr(0, 2, 4)).unwrap();
    master.write(Burst::incr(0, 1, 4), &[1]).unwrap();
    let stuck = Subordinate::default();
    for (sampled, read, write) in [
        (stuck, "ARREADY", "AWREADY"),
        (Subordinate { arready: true, awready: true, ..stuck }, "RVALID for beat 1", "WREADY for"),
        (Subordinate { wready: true, ..stuck }, "RVALID for beat 1", "BVALID"),
    ] {
        assert!(master.tick(&sampled));
        let awaited = master.awaited().unwrap();
        assert!(
            awaited.starts_with(read) && awaited.contains(&format!("and {write}")),
            "{awaited}"
        );
    }
    master.reset();
    assert_eq!((master.awaited(), *master.signals()), (None, Manager::default()));
    assert!(!master.tick(&stuck));
}
