//! Writes a VCD of about this many megabytes, to measure the time and memory that `check` takes.
//!
//! It shows a host at 25 MHz that reads 256 bytes at a time from all over a 16 MiB flash.

use std::io::{self, BufWriter, Write};

const HEADER: &str = "\
$timescale 1ns $end
$scope module tb $end
$var wire 1 c cs_n $end
$var wire 1 k sck $end
$var wire 1 i mosi $end
$var wire 1 o miso $end
$upscope $end
$enddefinitions $end
#0
1c
0k
0i
zo
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let megabytes: usize = std::env::args().nth(1).ok_or("usage: long_vcd MEGABYTES")?.parse()?;
    let mut output = BufWriter::new(io::stdout().lock());
    output.write_all(HEADER.as_bytes())?;
    let (mut written, mut now, mut page, mut frame) = (0, 0_u64, 0_u32, Vec::new());
    while written < megabytes * 1_000_000 {
        page = (page + 40_503) % 0x1_0000;
        let command = (0x0300_0000 | page << 8).to_be_bytes().map(|byte| (byte, 'i'));
        let data = (page << 8..(page + 1) << 8)
            .map(|at| ((at.wrapping_mul(0x9E37_79B9) >> 24) as u8, 'o'));
        now += 100;
        frame.clear();
        writeln!(frame, "#{now}\n0c")?;
        for (byte, line) in command.into_iter().chain(data) {
            for bit in (0..8).rev().map(|bit| byte >> bit & 1) {
                writeln!(frame, "#{}\n{bit}{line}\n#{}\n1k\n#{}\n0k", now + 7, now + 20, now + 40)?;
                now += 40;
            }
        }
        now += 20;
        writeln!(frame, "#{now}\n1c\n#{}\nzo", now + 7)?;
        output.write_all(&frame)?;
        written += frame.len();
    }
    Ok(output.flush()?)
}
