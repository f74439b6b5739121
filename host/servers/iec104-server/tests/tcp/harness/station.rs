//! A server on a temporary journal. The test plays the engine.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;
use tokio::net::TcpSocket;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use vigie_hub::{Answer, Call, Recorder, open_journal};
use vigie_model::{Cause, Entry, Origin, PointId, Quality, Request, Stamp, TimeSource, Value};

use super::{Log, Peer, soon};

/// Two addresses of the master "centre".
pub const CENTRE: IpAddr = IpAddr::V4(Ipv4Addr::new(127, 0, 0, 1));
pub const STANDBY: IpAddr = IpAddr::V4(Ipv4Addr::new(127, 0, 0, 2));
/// The master "other".
pub const OTHER: IpAddr = IpAddr::V4(Ipv4Addr::new(127, 0, 0, 9));
/// No master's address.
pub const STRANGER: IpAddr = IpAddr::V4(Ipv4Addr::new(127, 0, 0, 4));

/// Small enough that a peer that does not read soon blocks the server.
const SOCKET_BUFFER_OCTETS: u32 = 4096;

/// The timers are long, so that only a test that skips time meets them.
const SITE: &str = r#"
version = 1
name = "Bench"
journal.commit_timeout_ms = 10000
gate.command_timeout_ms = 20000
point = [{ name = "contact", source.input = { pin = 0 }, iec104 = { ioa = 0x10 } }]
command = [{ name = "pulse", action.pulse = { relay = 0 }, iec104 = { ioa = 0x070001 } }]

[iec104]
listen = "127.0.0.1:0"
common_address = 257
t1_s = 250
t2_s = 200
t3_s = 900
master = [
    { name = "centre", allow = ["127.0.0.0/30"], max_connections = 3 },
    { name = "other", allow = ["127.0.0.9"] },
]
"#;

pub struct Station {
    pub address: SocketAddr,
    pub log: Log,
    pub recorder: Recorder,
    pub server: JoinHandle<()>,
    calls: mpsc::UnboundedReceiver<Call>,
    _state: TempDir,
}

impl Station {
    /// `settings` are further keys of `[iec104]`.
    pub fn start(settings: &str) -> Self {
        let log = Log::capture();
        let site = Arc::new(vigie_site::parse(&format!("{SITE}{settings}")).expect("a sound site"));
        let state = TempDir::new().expect("a directory");
        let journal = open_journal(state.path(), &site).expect("a journal");
        let (caller, calls) = mpsc::unbounded_channel();
        let recorder = Recorder::new(site, journal, move |call| drop(caller.send(call)))
            .expect("its threads start");
        let listener = socket(CENTRE).listen(16).expect("a listener");
        Self {
            address: listener.local_addr().expect("a port"),
            server: tokio::spawn(vigie_iec104_server::serve(listener, None, recorder.hub())),
            log,
            recorder,
            calls,
            _state: state,
        }
    }

    pub async fn connect(&self, from: IpAddr) -> Peer {
        let stream = soon(socket(from).connect(self.address)).await.expect("a connection");
        stream.set_nodelay(true).expect("an open socket");
        Peer(stream)
    }

    pub async fn started(&self, from: IpAddr) -> Peer {
        let mut peer = self.connect(from).await;
        peer.start().await;
        peer
    }

    /// Journals changes of the contact. Each has its number as the milliseconds of its stamp.
    pub fn record(&mut self, numbers: impl IntoIterator<Item = u16>) {
        let minute = Stamp {
            utc: "2024-01-15T10:20:00Z".parse().expect("an instant"),
            source: TimeSource::Irig,
        };
        let change = |number: u16| {
            let utc = minute.utc + Duration::from_millis(number.into());
            let entry = Entry::Change {
                point: PointId(0),
                value: Value::Single(number % 2 == 1),
                quality: Quality::GOOD,
                cause: Cause::Spontaneous,
            };
            (Stamp { utc, ..minute }, entry)
        };
        let entries = numbers.into_iter().map(change).collect();
        self.recorder.record(entries, &[], &[]).expect("a commit");
    }

    pub async fn next_request(&mut self) -> (Origin, Request, oneshot::Sender<Answer>) {
        match soon(self.calls.recv()).await {
            Some(Call::Request(asked)) => (asked.origin, asked.request, asked.reply),
            other => panic!("{other:?} is no request"),
        }
    }

    pub async fn expect_hang_up(&mut self, peer: SocketAddr) {
        let call = soon(self.calls.recv()).await;
        assert!(
            matches!(&call, Some(Call::HungUp(origin)) if origin.peer == peer.to_string()),
            "{call:?}"
        );
    }
}

fn socket(address: IpAddr) -> TcpSocket {
    let socket = TcpSocket::new_v4().expect("a socket");
    socket.set_send_buffer_size(SOCKET_BUFFER_OCTETS).expect("a send buffer");
    socket.set_recv_buffer_size(SOCKET_BUFFER_OCTETS).expect("a receive buffer");
    socket.bind(SocketAddr::new(address, 0)).expect("a loopback address");
    socket
}
