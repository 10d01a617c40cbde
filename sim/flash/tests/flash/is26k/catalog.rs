//! The parts, their ID-CFI maps, and the walk of the command table.

use std::collections::BTreeSet;

use xspi_flash::{Family, Frequency, Overrides, Part, Rule, Time};

use super::{PART, SECTOR_1, all_scenarios};
use crate::common::ready;
use crate::hyper_host::Host;

scenarios!(the_id_map_overlays_one_sector, the_cfi_map_is_that_of_tables_35_to_38);

/// Table 40, with each row that several overlays share listed once.
const TABLE_40: &str = "Read; Reset / ASO Exit; Status Register Read; Status Register Clear; \
    Enter Deep Power-Down; Program POR Timer; Read POR Timer; Load ICR; Read ICR; Load ISR; \
    Read ISR; Load VCR; Read VCR; Program NVCR; Erase NVCR; Read NVCR; Word Program; \
    Write to Buffer; Program Buffer to Flash; Write-to-Buffer-Abort Reset; Chip Erase; \
    Sector Erase; Blank Check; Evaluate Erase Status; Erase Suspend; Erase Resume; \
    Program Suspend; Program Resume; ID Entry; CFI Enter; ID-CFI Read; ID-CFI Exit; SSR Entry; \
    SSR Read; SSR Exit; ASP Register Entry; ASPR Program; ASPR Read; Command Set Exit; \
    Password ASO Entry; Password Program; Password Read; Password Unlock; PPB Entry; PPB Program; \
    All PPB Erase; PPB Read; SA Protection Status; PPB Lock Entry; PPB Lock Bit Clear; \
    PPB Lock Status Read; DYB ASO Entry; DYB Set; DYB Clear; DYB Status Read; ECC Status Enter; \
    ECC Status Read; Error Lower Address Register; Error Upper Address Register; \
    Read Error Detection Counter; Clear ECC Errors; CRC ASO Entry; Load CRC Start Address; \
    Load CRC End Address; CRC Suspend; CRC Resume; Read Check-value Low; Read Check-value High";

#[test]
fn the_scenarios_exercise_every_command_of_table_40() {
    let mut unused: BTreeSet<_> = TABLE_40.split("; ").collect();
    for part in Part::all().iter().filter(|part| part.family() == Family::Is26k) {
        assert_eq!(
            part.commands().iter().map(|command| command.name).collect::<BTreeSet<_>>(),
            unused
        );
    }
    for (_, scenario) in all_scenarios() {
        let mut host = Host::new(PART);
        scenario(&mut host);
        for transfer in host.transfers.iter().filter(|transfer| transfer.accepted) {
            unused.remove(transfer.name);
        }
    }
    assert_eq!(unused, BTreeSet::new());
}

fn the_id_map_overlays_one_sector(host: &mut Host) {
    host.writes(&[(0x555, 0xAA), (0x2AA, 0x55), (SECTOR_1 + 0x555, 0x90)]);
    assert_eq!(host.read(SECTOR_1, 2), [0x0001, 0x007E]);
    assert_eq!(host.word(SECTOR_1 + 0xC), 0x0005);
    assert_eq!(host.read_wrapped(SECTOR_1 + 0xE, 4), [0x0074, 0x0000, 0x0001, 0x007E]);
    host.write(0x555, 0x98);
    assert_eq!(host.read(0x10, 3), [0x51, 0x52, 0x59]);
    host.write(0, 0xFF);
    assert_eq!(host.word(0x10), 0xFFFF);
    host.writes(&[(0, 0xF0), (0, 0xFF)]);
}

fn the_cfi_map_is_that_of_tables_35_to_38(host: &mut Host) {
    host.write(0x555, 0x98);
    assert_eq!(host.read(0x10, 11), [0x51, 0x52, 0x59, 2, 0, 0x40, 0, 0, 0, 0, 0]);
    assert_eq!(host.read(0x1B, 12), [0x17, 0x19, 0, 0, 9, 9, 0x0A, 0x10, 2, 2, 2, 2]);
    assert_eq!(host.read(0x27, 10), [0x18, 0, 0, 9, 0, 1, 0x3F, 0, 0, 4]);
    assert_eq!(host.read(0x31, 12), [0; 12]);
    assert_eq!(
        host.read(0x40, 16),
        [0x50, 0x52, 0x49, 0x31, 0x35, 0x1C, 2, 1, 0, 8, 0, 1, 0, 0, 0, 0]
    );
    assert_eq!(host.read(0x50, 7), [1, 0, 0x0A, 0x8D, 5, 6, 6]);
    assert_eq!(host.read(0x57, 35), [&[0xFFFF; 33][..], &[6, 9]].concat());
}

#[test]
fn what_an_overlay_leaves_undefined_is_garbage() {
    // The ID-CFI map, the secure silicon region, the ASP register and the password.
    for (entry, address) in [(0x90, 0x7A), (0x90, SECTOR_1), (0x88, 0x200), (0x40, 1), (0x60, 4)] {
        let mut host = Host::new(PART);
        host.unlocked(entry);
        assert_ne!(host.word(address), host.word(address), "{entry:02X}h");
    }
}

#[test]
fn each_part_gives_its_own_id_supply_and_size() {
    // Words Eh, 1Bh, 1Ch, 22h, 27h and 2Dh.
    for (name, megabytes, words) in [
        ("IS26KS512S", 64, [0x70, 0x17, 0x19, 0x12, 0x1A, 0xFF]),
        ("IS26KL512S", 64, [0x6F, 0x27, 0x36, 0x12, 0x1A, 0xFF]),
        ("IS26KS256S", 32, [0x72, 0x17, 0x19, 0x11, 0x19, 0x7F]),
        ("IS26KL256S", 32, [0x71, 0x27, 0x36, 0x11, 0x19, 0x7F]),
        ("IS26KS128S", 16, [0x74, 0x17, 0x19, 0x10, 0x18, 0x3F]),
        ("IS26KL128S", 16, [0x73, 0x27, 0x36, 0x10, 0x18, 0x3F]),
    ] {
        let mut host = Host::new(name);
        host.unlocked(0x90);
        assert_eq!([0x0E, 0x1B, 0x1C, 0x22, 0x27, 0x2D].map(|at| host.word(at)), words, "{name}");
        assert_eq!(host.device.part().size(), megabytes << 20);
        assert_eq!(host.device.part().id(), [0, 1, 0, 0x7E, 0, words[0] as u8, 0, 0]);
    }
}

#[test]
fn an_automotive_part_carries_an_electronic_marking() {
    let mut host = Host::new("is26ks128s-dpbla200");
    host.write(0x555, 0x98);
    let marking = host.read(0x80, 19);
    assert_eq!(marking[..2], [0x13, 0x01]);
    assert_eq!(host.read(0x80, 19), marking);

    let mut host = Host::new("IS26KS128S-DPBLI00");
    host.write(0x555, 0x98);
    assert_ne!(host.read(0x80, 19), host.read(0x80, 19));
}

#[test]
fn the_ordering_codes_of_section_14_are_taken_and_others_refused() {
    for (speed, model) in
        [("KS256S-DP", "00"), ("KS128S-DG", "03"), ("KL256S-DA", "00"), ("KL128S-DA", "03")]
    {
        for range in ["I", "E", "E1", "A1", "A2", "A3"] {
            for packing in ["", "-TR", "TR"] {
                Part::named(&format!("IS26{speed}BL{range}{model}{packing}")).unwrap();
            }
        }
    }
    for code in [
        "KL256S-DPBLI00",
        "KS256S-DPBLI03",
        "KS256S-DPBLX00",
        "KS256S-",
        "KS256S-D\u{e9}",
        "KS256S-DP",
    ] {
        let error = Part::named(&format!("IS26{code}")).unwrap_err().to_string();
        assert!(error.contains("is no ordering code"), "{error}");
    }
}

#[test]
fn a_derived_part_answers_with_its_own_figures() {
    let mut overrides = Overrides::default();
    overrides.id = Some(vec![0x00, 0x34, 0x00, 0x7B, 0x00, 0x1B, 0x00, 0x0F]);
    overrides.size = Some(128 << 20);
    overrides.times.insert("tSE".into(), Time::ms(5));
    overrides.clock_limits.insert("fCK".into(), Frequency::mhz(80));
    let part = Part::named(PART).unwrap().derive("BIG", &overrides).unwrap();
    let mut host = Host::with(part, ready());
    host.write(0x555, 0x98);
    assert_eq!(
        [0, 1, 0xE, 0xF, 0x27, 0x2D, 0x2E].map(|at| host.word(at)),
        [0x34, 0x7B, 0x1B, 0x0F, 0x1B, 0xFF, 1]
    );
    host.write(0, 0xF0);
    host.start_erase(0x3FF_FFFF);
    assert_eq!(host.busy_for(Time::ms(5)), 0x80);
    host.timing.period = Time::ns(12);
    host.word(0);
    host.raised(&[Rule::ClockTooFast]);
}
