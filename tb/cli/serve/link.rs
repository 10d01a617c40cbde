//! Sockets whose waits end when the server is told to stop.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

/// How often a wait looks for a signal.
const GLANCE: Duration = Duration::from_millis(20);

/// Whether SIGINT or SIGTERM has come.
#[derive(Clone)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn on_signals() -> io::Result<Self> {
        let flag = Arc::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&flag))?;
        }
        Ok(Self(flag))
    }

    pub fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The next client, unless a signal comes first. The listener must not block.
    pub fn accept(&self, listener: &TcpListener) -> Option<(TcpStream, SocketAddr)> {
        while !self.is_asked() {
            // Whatever fails here belongs to one client, or passes.
            match listener.accept() {
                Ok(client) => return Some(client),
                Err(_) => std::thread::sleep(GLANCE),
            }
        }
        None
    }
}

/// One client's stream.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    stream: &'a TcpStream,
    stop: &'a Stop,
    /// For how long nothing may move before a read or write fails.
    pub patience: Duration,
}

impl<'a> Link<'a> {
    pub fn new(stream: &'a TcpStream, stop: &'a Stop, patience: Duration) -> io::Result<Self> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(GLANCE))?;
        stream.set_write_timeout(Some(GLANCE))?;
        Ok(Self { stream, stop, patience })
    }

    fn retry(&self, mut attempt: impl FnMut(&TcpStream) -> io::Result<usize>) -> io::Result<usize> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        let start = Instant::now();
        while !self.stop.is_asked() {
            match attempt(self.stream) {
                Err(error) if matches!(error.kind(), Interrupted | TimedOut | WouldBlock) => {}
                result => return result,
            }
            if start.elapsed() > self.patience {
                let message = format!("nothing moved for {} s", self.patience.as_secs());
                return Err(io::Error::new(TimedOut, message));
            }
        }
        Err(io::Error::other("the server is stopping"))
    }
}

impl Read for Link<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.retry(|mut stream| stream.read(bytes))
    }
}

impl Write for Link<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|mut stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
