//! The server as a process: its clients, signals, state and log.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::time::Duration;

use super::{ACK, NAK, Server, spi};
use crate::program::Folder;

const ID: [u8; 3] = [0x9D, 0x60, 0x14];

/// Requires that the saved state holds these bytes at 100h.
fn expect_saved(folder: &Folder, bytes: &str) {
    folder.write("read", format!("spi 1S-1S-1S 03 addr 000100 read 2 expect {bytes}"));
    folder.run("script read --part IS25LP080D --state state").exits(0);
}

/// Starts to program 12h 34h at 100h, and does not wait.
fn start_program(server: &Server) -> super::Client {
    let mut client = server.connect();
    client.spi(&[0x06], 0);
    client.spi(&[0x02, 0, 1, 0, 0x12, 0x34], 0);
    client
}

#[test]
fn a_bare_port_is_on_loopback_and_so_is_the_default() {
    let folder = Folder::new();
    let server = Server::start(&folder, "--part IS25LP080D");
    assert!(server.address.starts_with("127.0.0.1:"));
    folder.run("serve --help").exits(0).says("[default: 127.0.0.1:2222]");
}

#[test]
fn either_signal_saves_the_state_with_a_client_connected() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        let server = Server::start(&folder, "--part IS25LP080D --state state");
        let mut client = start_program(&server);
        client.0.write_all(&[0x13, 1]).unwrap();
        server.stop(signal).exits(0).says("the server is stopping");
        expect_saved(&folder, "12 34");
    }
}

#[test]
fn the_state_is_saved_when_a_client_leaves_and_the_next_server_has_it() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, "--part IS25LP080D --state state");
    drop(start_program(&server));
    server.awaits("left: 2 transfer(s)");
    drop(server);
    let server = Server::start(&folder, "--part IS25LP080D --state state");
    assert_eq!(server.connect().spi(&[0x03, 0, 1, 0], 3), [0x12, 0x34, 0xFF]);
}

#[test]
fn a_save_that_fails_is_tried_again() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("kept")).unwrap();
    let mut server = Server::start(&folder, "--part IS25LP080D --state kept/state");
    std::fs::remove_dir(folder.path("kept")).unwrap();
    drop(start_program(&server));
    server.awaits("cannot save the state here");
    std::fs::create_dir(folder.path("kept")).unwrap();
    server.stop("TERM").exits(0);
    std::fs::rename(folder.path("kept/state"), folder.path("state")).unwrap();
    expect_saved(&folder, "12 34");
}

#[test]
fn it_outlives_clients_that_vanish_stall_or_talk_nonsense() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, "--part IS25LP080D --timeout 1");

    let mut client = server.connect();
    client.spi(&[0x06], 0);
    client.0.write_all(&spi(&[0x02, 0, 1, 0, 0x12, 0x34], 0)[..12]).unwrap();
    drop(client);
    server.awaits("left inside request 13h");

    server.connect().0.write_all(&spi(&[0x03, 0, 0, 0], 500)).unwrap();
    assert_eq!(server.connect().ask(b"GET / HTTP/1.1", 14), [NAK; 14]);
    server.awaits("14 request(s) refused");

    let mut stalled = server.connect();
    stalled.0.write_all(&[0x14, 0]).unwrap();
    let mut client = server.connect();
    assert_eq!(client.spi(&[0x9F], 3), ID);
    assert_eq!(stalled.0.read(&mut [0]).unwrap(), 0);
    server.awaits("was dropped inside request 14h (nothing moved for 1 s)");

    // Silence between requests is no stall.
    std::thread::sleep(Duration::from_millis(1500));
    assert_eq!(client.spi(&[0x03, 0, 1, 0], 2), [0xFF, 0xFF]);
    let ended = server.stop("TERM").exits(0);
    assert_eq!(ended.stderr.matches("refused request").count(), 10);
}

#[test]
fn violations_are_logged_and_serving_goes_on() {
    let misbehave = |arguments: &str| {
        let folder = Folder::new();
        let server = Server::start(&folder, arguments);
        let mut client = server.connect();
        (0..12).for_each(|_| drop(client.spi(&[0x20, 0, 0, 0], 0)));
        assert_eq!(client.spi(&[0xA7], 2), [0xFF, 0xFF]);
        assert_eq!(client.spi(&[0x9F], 3), ID);
        server.stop("INT")
    };
    let ended = misbehave("--part IS25LP080D").exits(1).says("14 transfer(s)");
    let ended = ended.says("12 no-write-enable").says("1 unknown-opcode (waived)");
    assert_eq!(ended.stdout.matches("error[no-write-enable]").count(), 10);
    assert!(!ended.stdout.contains("unknown-opcode"));

    let ended = misbehave("--part IS25LP080D --allow no-write-* --verbose").exits(0);
    assert_eq!(ended.says("read 9D 60 14").stdout.matches("waived error[").count(), 13);

    let ended = misbehave("--part IS25LP080D --json").exits(1);
    assert_eq!(ended.json("transfer")[13]["read"], "9d6014");
    assert_eq!(ended.json("violation")[12]["waived"], true);
}

#[test]
fn real_time_lets_a_client_sleep_through_an_erase() {
    for (option, status) in [("--real-time", 0x00), ("--seed 1", 0x03)] {
        let folder = Folder::new();
        let server = Server::start(&folder, &format!("--part MX25L12845G {option}"));
        let mut client = server.connect();
        client.spi(&[0x06], 0);
        client.spi(&[0x20, 0, 0, 0], 0);
        // A sector erase typically takes 30 ms.
        for _ in 0..8 {
            std::thread::sleep(Duration::from_millis(50));
            assert_eq!(client.ask(&[0x00], 1), [ACK]);
        }
        assert_eq!(client.spi(&[0x05], 1), [status]);
    }
}

#[test]
fn what_cannot_be_served_is_refused_at_once() {
    let folder = Folder::new();
    let refused = |arguments: &str| folder.run(&format!("serve --part {arguments}")).exits(2);
    refused("IS26KS128S --listen 0 --state state").says("IS26KS128S is a HyperFlash");
    refused("IS25WX256-OHLE --listen 0").says("starts in octal DDR");
    refused("XT25F16F --listen 70000").says("a port from 0 to 65535");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    refused(&format!("XT25F16F --listen {address}")).says(&format!("cannot listen on {address}"));
    assert!(!folder.path("state").exists());

    folder.write("state", "damaged");
    refused("XT25F16F --listen 0 --state state").says("not a state file");
    assert_eq!(folder.read("state"), b"damaged");
}
