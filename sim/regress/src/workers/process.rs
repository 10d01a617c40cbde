//! One worker, as its parent sees it.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};

use super::{Job, MARK, PARENT_VARIABLE, Reply};

/// How much of the end of a run's output is kept.
const OUTPUT_BYTES: usize = 4096;

/// A worker's number, and its reply, or `None` once its pipe has closed.
pub(super) type Message = (u64, Option<Reply>);

#[derive(Clone, Default)]
struct Tail(Arc<Mutex<VecDeque<u8>>>);

impl Tail {
    fn push(&self, bytes: &[u8]) {
        let mut tail = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(bytes);
        let excess = tail.len().saturating_sub(OUTPUT_BYTES);
        tail.drain(..excess);
    }

    fn take(&self) -> String {
        let tail = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8_lossy(&Vec::from(tail)).trim().to_owned()
    }
}

/// A running worker. Dropping it ends the process.
pub(super) struct Process {
    pub number: u64,
    child: Child,
    output: Tail,
}

/// This program, even if a rebuild has replaced its file during the night.
fn this_program() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if path.exists() { path } else { "/proc/self/exe".into() })
}

impl Process {
    pub fn start(number: u64, messages: Sender<Message>) -> Result<Self> {
        let start = || -> io::Result<_> {
            let (reader, writer) = io::pipe()?;
            let child = Command::new(this_program()?)
                .args(std::env::args_os().skip(1))
                .env(PARENT_VARIABLE, std::process::id().to_string())
                .stdin(Stdio::piped())
                .stdout(writer.try_clone()?)
                .stderr(writer)
                .spawn()?;
            let process = Self { number, child, output: Tail::default() };
            let output = process.output.clone();
            std::thread::Builder::new().spawn(move || {
                // A broken pipe or reply is reported as the worker's end.
                let _ = listen(reader, &output, |reply| drop(messages.send((number, Some(reply)))));
                let _ = messages.send((number, None));
            })?;
            Ok(process)
        };
        start().context("cannot start a worker process")
    }

    pub fn send(&mut self, job: &Job) -> Result<()> {
        let line = serde_json::to_string(job)? + "\n";
        // If the worker is dead, the end of its pipe will say so.
        let _ = self.child.stdin.as_mut().map(|stdin| stdin.write_all(line.as_bytes()));
        Ok(())
    }

    /// The end of what the worker has printed since this was last called.
    pub fn take_output(&self) -> String {
        self.output.take()
    }

    /// Ends the worker unless it has ended, and tells how it did.
    pub fn end(&mut self) -> io::Result<ExitStatus> {
        self.child.kill()?;
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

fn listen(pipe: PipeReader, output: &Tail, mut reply: impl FnMut(Reply)) -> Result<()> {
    let (mut pipe, mut line) = (BufReader::new(pipe), Vec::new());
    loop {
        line.clear();
        // In pieces, so that a run that prints one endless line costs no memory.
        if pipe.by_ref().take(OUTPUT_BYTES as u64).read_until(b'\n', &mut line)? == 0 {
            return Ok(());
        }
        if !line.starts_with(MARK.as_bytes()) {
            output.push(&line);
            continue;
        }
        if !line.ends_with(b"\n") {
            pipe.read_until(b'\n', &mut line)?;
        }
        reply(serde_json::from_slice(&line[MARK.len()..])?);
    }
}
