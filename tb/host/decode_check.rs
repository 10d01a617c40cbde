//! Compares requests with transfers as a flash decoded them, which shows where the two disagree.

use std::fmt::Display;

use xspi_flash::{Address, Transfer};

use super::pin_check::{Verdict, wire_order};
use super::window::Wanted;
use super::{Data, Frame, Framing, Window};

pub(super) fn same<T: PartialEq + Display>(what: &str, asked: T, decoded: T) -> Verdict {
    if asked == decoded {
        return Ok(());
    }
    Err(format!("{what}: the request has {asked}, but the flash took {decoded}"))
}

fn byte(value: Option<u8>) -> String {
    value.map_or("none".to_owned(), |value| format!("{value:02X}h"))
}

pub(super) fn first_difference(a: &[u8], b: &[u8]) -> Option<usize> {
    a.iter().zip(b).position(|(a, b)| a != b)
}

/// Compares everything but the opcode, the address's value and the data.
fn same_shape(frame: &Frame, chip: usize, transfer: &Transfer, reads: bool) -> Verdict {
    same("chip select", frame.chip, chip)?;
    if frame.is_hyper() {
        return if reads {
            same("latency count", frame.dummy.into(), transfer.dummy)
        } else {
            Ok(())
        };
    }
    let present = [transfer.opcode.is_some(), frame.address_bytes > 0, reads || frame.length() > 0];
    for (phase, name) in ["opcode width", "address width", "data width"].into_iter().enumerate() {
        if present[phase] {
            same(name, frame.widths[phase], transfer.widths[phase])?;
        }
    }
    if reads {
        let dummy = frame.mode_clocks() + u64::from(frame.dummy);
        same("dummy clocks, mode clocks included", dummy, transfer.dummy.into())?;
    }
    match (frame.mode, transfer.mode) {
        (Some(asked), Some(taken)) if asked != taken => {
            same("mode byte", byte(frame.mode), byte(transfer.mode))
        }
        _ => Ok(()),
    }
}

pub(super) fn same_command(frame: &Frame, chip: usize, transfer: &Transfer) -> Verdict {
    if frame.framing == Framing::Spi && frame.opcode.first() != transfer.opcode.as_ref() {
        return same("opcode", byte(frame.opcode.first().copied()), byte(transfer.opcode));
    }
    if !transfer.accepted {
        return Ok(());
    }
    let reads = matches!(frame.data, Data::Read(_));
    same_shape(frame, chip, transfer, reads)?;
    let address = (frame.is_hyper() || frame.address_bytes > 0).then_some(frame.address);
    if address != transfer.address {
        let text =
            |address: Option<u32>| address.map_or("none".into(), |it| Address(it).to_string());
        same("address", text(address), text(transfer.address))?;
    }
    let written = wire_order(frame, frame.written());
    if let Some(index) = first_difference(&written, &transfer.write) {
        let (asked, taken) = (Some(written[index]), Some(transfer.write[index]));
        same(&format!("data byte {index}"), byte(asked), byte(taken))?;
    }
    same("bytes written", written.len(), transfer.write.len())?;
    if reads && frame.is_hyper() {
        // Stalls lengthen a read, so its words stand in for its clocks.
        return same("bytes read", frame.length(), transfer.read.len());
    }
    same("clocks", frame.clocks(), transfer.clocks)
}

/// Checks that a transfer is the window's: a read for one of the `bursts`, or the end of continuous read.
pub(super) fn same_window<'a>(
    window: &Window,
    bursts: impl Iterator<Item = &'a Wanted>,
    chip: usize,
    transfer: &Transfer,
) -> Verdict {
    let mut bursts = bursts.peekable();
    let Window { read: frame, continuous, .. } = window;
    let header = || Frame { opcode: Vec::new(), dummy: 0, data: Data::None, ..frame.clone() };
    if *continuous && chip == frame.chip && transfer.clocks == header().clocks() {
        // The frame that leaves continuous-read mode.
        let ones =
            u32::MAX.checked_shr(32 - 8 * u32::from(frame.address_bytes.min(4))).unwrap_or(0);
        let address = transfer.address.unwrap_or(ones);
        same("address", Address(ones).to_string(), Address(address).to_string())?;
        return same("mode byte", byte(Some(0xFF)), byte(transfer.mode.or(Some(0xFF))));
    }
    if bursts.peek().is_none() {
        return Err("no command or burst asked for this transfer".to_owned());
    }
    let opcode = frame.opcode.first().copied();
    if transfer.opcode != opcode && !(*continuous && transfer.opcode.is_none()) {
        same("opcode", byte(opcode), byte(transfer.opcode))?;
    }
    if transfer.accepted {
        same_shape(frame, chip, transfer, true)?;
        same("bytes written", 0, transfer.write.len())?;
        let unit = if frame.is_hyper() { 2 } else { 1 };
        let start = u64::from(transfer.address.unwrap_or(0)) * unit;
        let length = transfer.read.len() as u64;
        let covers = |wanted: &Wanted| {
            window.serves(wanted, start, if window.reads_ahead(wanted) { 4 } else { length })
        };
        if !bursts.any(covers) {
            let start = Address(start as u32);
            return Err(format!("no burst asked for {length} byte(s) at {start}"));
        }
    }
    Ok(())
}
