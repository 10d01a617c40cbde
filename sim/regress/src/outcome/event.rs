//! Transfers and violations in JSON.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use xspi_flash::{Event, Transfer};

use super::hit::{Hit, Standing, StoredHit};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::with_capacity(bytes.len() * 2), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// An event as the one line of JSON that `--json` prints for it, without the line's end.
pub fn json_line(event: &Event, waived: bool) -> String {
    json_line_with(event, waived, None)
}

/// The same, with the bytes that the host `received` in a transfer, where those are known.
pub fn json_line_with(event: &Event, waived: bool, received: Option<&[u8]>) -> String {
    #[derive(Serialize)]
    #[serde(tag = "type", rename_all = "lowercase")]
    enum Line<'a> {
        Transfer {
            start_ps: u64,
            end_ps: u64,
            opcode: Option<u8>,
            name: &'a str,
            address: Option<u32>,
            write: String,
            read: String,
            #[serde(skip_serializing_if = "Option::is_none")]
            received: Option<String>,
            /// Only a recording has any.
            #[serde(skip_serializing_if = "Option::is_none")]
            unlisted_bytes: Option<u32>,
        },
        Violation(StoredHit),
        Other,
    }
    let line = match event {
        Event::Transfer(transfer) => Line::Transfer {
            start_ps: transfer.start.as_ps(),
            end_ps: transfer.end.as_ps(),
            opcode: transfer.opcode,
            name: transfer.name,
            address: transfer.address,
            write: hex(&transfer.write),
            read: hex(&transfer.read),
            received: received.map(hex),
            unlisted_bytes: Some(transfer.unlisted.bytes).filter(|&bytes| bytes > 0),
        },
        Event::Violation(violation) => {
            let standing = if waived { Standing::Waived } else { Standing::Raised };
            Line::Violation(Hit { violation: violation.clone(), standing }.into())
        }
        _ => Line::Other,
    };
    serde_json::to_string(&line).expect("numbers and strings always serialise")
}

/// A transfer as the report shows it, with only the start of its data.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TransferRow {
    pub number: u64,
    pub start_ps: u64,
    pub end_ps: u64,
    pub opcode: Option<u8>,
    pub name: String,
    pub mode: String,
    pub address: Option<u32>,
    pub dummy: u32,
    pub accepted: bool,
    pub write: String,
    pub write_bytes: usize,
    pub read: String,
    pub read_bytes: usize,
}

impl TransferRow {
    const BYTES_SHOWN: usize = 12;

    pub fn of(transfer: &Transfer) -> Self {
        let start = |bytes: &[u8]| hex(&bytes[..bytes.len().min(Self::BYTES_SHOWN)]);
        Self {
            number: transfer.number,
            start_ps: transfer.start.as_ps(),
            end_ps: transfer.end.as_ps(),
            opcode: transfer.opcode,
            name: transfer.name.to_owned(),
            mode: transfer.widths.map(|width| width.to_string()).join("-"),
            address: transfer.address,
            dummy: transfer.dummy,
            accepted: transfer.accepted,
            write: start(&transfer.write),
            write_bytes: transfer.write.len(),
            read: start(&transfer.read),
            read_bytes: transfer.read_length(),
        }
    }
}
