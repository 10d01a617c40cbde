//! `xspi-cosim serve`.

mod flashrom;
mod process;

use std::fs::File;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::program::{Ended, Folder, PROGRAM};

const ACK: u8 = 0x06;
const NAK: u8 = 0x15;

/// How long a test waits for what must come, before it calls that a hang.
const HANG: Duration = Duration::from_secs(120);

/// The request for an SPI operation.
fn spi(send: &[u8], receive: u32) -> Vec<u8> {
    let lengths = [send.len() as u32, receive].map(u32::to_le_bytes);
    [&[0x13], &lengths[0][..3], &lengths[1][..3], send].concat()
}

/// A server on a free loopback port, with its output in files.
struct Server<'a> {
    folder: &'a Folder,
    child: Child,
    address: String,
}

impl<'a> Server<'a> {
    fn start(folder: &'a Folder, arguments: &str) -> Self {
        let mut command = Command::new(PROGRAM);
        command.args(["serve", "--listen", "0"]).args(arguments.split(' '));
        let [stdout, stderr] =
            ["stdout", "stderr"].map(|it| File::create(folder.path(it)).unwrap());
        let child = command.current_dir(folder.path("")).stdout(stdout).stderr(stderr).spawn();
        let mut server = Self { folder, child: child.unwrap(), address: String::new() };
        server.address = server.awaits(" is listening on ");
        server
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.folder.read(name)).unwrap()
    }

    /// Waits for a line of progress, and gives what follows `text` on it.
    #[track_caller]
    fn awaits(&mut self, text: &str) -> String {
        let start = Instant::now();
        loop {
            let (is_running, progress) =
                (self.child.try_wait().unwrap().is_none(), self.text("stderr"));
            if let Some((rest, _)) = progress.split_once(text).and_then(|it| it.1.split_once('\n'))
            {
                return rest.to_owned();
            }
            assert!(is_running && start.elapsed() < HANG, "no {text:?} in:\n{progress}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(HANG)).unwrap();
        Client(stream)
    }

    fn stop(mut self, signal: &str) -> Ended {
        let kill = format!("kill -s {signal} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let status = self.child.wait().unwrap().code().expect("the signal killed the server");
        Ended { status, stdout: self.text("stdout"), stderr: self.text("stderr") }
    }
}

impl Drop for Server<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

struct Client(TcpStream);

impl Client {
    fn ask(&mut self, request: &[u8], length: usize) -> Vec<u8> {
        let mut answer = vec![0; length];
        self.0.write_all(request).unwrap();
        self.0.read_exact(&mut answer).unwrap();
        answer
    }

    fn spi(&mut self, send: &[u8], receive: u32) -> Vec<u8> {
        let answer = self.ask(&spi(send, receive), 1 + receive as usize);
        assert_eq!(answer[0], ACK);
        answer[1..].to_vec()
    }
}
