//! Starts simulators and runs commands against them.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, waitpid};
use nix::unistd::Pid;
use serde_json::Value;
use socket2::SockRef;
use tempfile::TempDir;
use vigie_sdk::bus::SimBus;

pub const TIMEOUT: Duration = Duration::from_secs(60);
/// The first register, which never moves, holds the letters VIGI.
pub const MAGIC: u32 = 0x5649_4749;

pub struct Sim {
    pub socket: PathBuf,
    child: Child,
    folder: TempDir,
}

impl Sim {
    pub fn start() -> Self {
        Self::start_with(None, 0)
    }

    /// Returns once the simulator says that it is ready.
    pub fn start_with(socket: Option<&Path>, port: u16) -> Self {
        let folder = TempDir::new().unwrap();
        let socket = socket.map_or_else(|| folder.path().join("fabric"), Path::to_owned);
        let child = command(&format!("serve industrial-plant --port {port}"), &socket)
            .stdout(Stdio::piped())
            .stderr(File::create(folder.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let mut sim = Self { socket, child, folder };
        let mut line = String::new();
        BufReader::new(sim.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("vigie-sim ready"), "{line}{}", sim.log());
        sim
    }

    pub fn bus(&self) -> SimBus {
        SimBus::connect(&self.socket).unwrap()
    }

    /// Runs a command that must succeed, and returns what it printed.
    pub fn run(&self, words: &str) -> String {
        let output = command(words, &self.socket).output().unwrap();
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.run("status")).unwrap()
    }

    pub fn count(&self, key: &str) -> u64 {
        self.status()[key].as_u64().unwrap()
    }

    /// Simulated seconds since the start.
    pub fn time(&self) -> f64 {
        self.status()["time_s"].as_f64().unwrap()
    }

    pub fn group(&self) -> SocketAddrV4 {
        self.status()["group"].as_str().unwrap().parse().unwrap()
    }

    /// A socket at the loopback address `source`, whose datagrams go to this simulator's group.
    pub fn listener(&self, source: Ipv4Addr) -> UdpSocket {
        let socket = UdpSocket::bind((source, 0)).unwrap();
        SockRef::from(&socket).set_multicast_if_v4(&Ipv4Addr::LOCALHOST).unwrap();
        socket.set_multicast_ttl_v4(0).unwrap();
        socket.connect(self.group()).unwrap();
        socket
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    pub fn suspend(&self) {
        kill(self.pid(), Signal::SIGSTOP).unwrap();
        waitpid(self.pid(), Some(WaitPidFlag::WUNTRACED)).unwrap();
    }

    pub fn resume(&self) {
        kill(self.pid(), Signal::SIGCONT).unwrap();
    }

    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        kill(self.pid(), signal).unwrap();
        eventually("the simulator exits", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().try_into().unwrap())
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn command(words: &str, socket: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vigie-sim"));
    command.args(words.split(' ')).arg("--socket").arg(socket);
    command
}

/// Runs a command that must fail, and checks that it says `reason`.
#[track_caller]
pub fn assert_refused(words: &str, socket: &Path, reason: &str) {
    let mut child = command(words, socket).stderr(Stdio::piped()).spawn().unwrap();
    // A `serve` that is wrongly accepted would never end.
    holds_in_time(|| child.try_wait().unwrap().is_some());
    let _ = child.kill();
    let output = child.wait_with_output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(1 | 2)), "{words}: {}", output.status);
    assert!(complaint.contains(reason), "{words}: {complaint}");
}

#[track_caller]
pub fn eventually(what: &str, condition: impl FnMut() -> bool) {
    assert!(holds_in_time(condition), "timed out waiting until {what}");
}

fn holds_in_time(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > TIMEOUT {
            return false;
        }
        thread::sleep(Duration::from_millis(5));
    }
    true
}
