//! The far end of a connection, which knows of frames only their length.

use std::io::ErrorKind;
use std::net::SocketAddr;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::soon;

pub fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).expect("hexadecimal")
}

pub struct Peer(pub TcpStream);

impl Peer {
    pub fn address(&self) -> SocketAddr {
        self.0.local_addr().expect("a bound socket")
    }

    pub async fn send(&mut self, text: &str) {
        soon(self.0.write_all(&octets(text))).await.expect("an open connection");
    }

    pub async fn frame(&mut self) -> Vec<u8> {
        let mut frame = vec![0; 2];
        soon(self.0.read_exact(&mut frame)).await.expect("a frame");
        frame.resize(2 + usize::from(frame[1]), 0);
        soon(self.0.read_exact(&mut frame[2..])).await.expect("a whole frame");
        frame
    }

    pub async fn expect(&mut self, text: &str) {
        assert_eq!(hex::encode_upper(self.frame().await), text.replace(' ', ""));
    }

    pub async fn start(&mut self) {
        self.send("68 04 07000000").await;
        self.expect("68 04 0B000000").await;
    }

    /// Shows that the other end has read all that was sent, and has nothing else to say.
    pub async fn expect_quiet(&mut self) {
        self.send("68 04 43000000").await;
        self.expect("68 04 83000000").await;
    }

    /// The next events are those that [`super::Station::record`] made with these numbers.
    pub async fn expect_events(&mut self, numbers: impl IntoIterator<Item = u16>) {
        let expected = Vec::from_iter(numbers);
        let mut seen = Vec::new();
        while seen.len() < expected.len() {
            let frame = self.frame().await;
            assert_eq!(frame[6], 30, "{frame:02X?}");
            let objects = frame[12..].chunks(11);
            seen.extend(objects.map(|object| u16::from_le_bytes([object[4], object[5]])));
        }
        assert_eq!(seen, expected);
    }

    pub async fn expect_closed(&mut self) {
        let read = soon(self.0.read(&mut [0])).await.map_err(|error| error.kind());
        assert!(matches!(read, Ok(0) | Err(ErrorKind::ConnectionReset)), "{read:?}");
    }
}
