//! Whole frames over TCP or TLS, and their trace.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tracing::debug;
use vigie_iec60870::Apdu;
use vigie_tls::Stream;

use crate::Error;

/// The `tracing` target on which every frame is logged, at the debug level.
pub const TRACE_TARGET: &str = "iec104::trace";

const READ_OCTETS: usize = 4096;

/// The time as tokio tells it, so that a test may pause it.
pub fn now() -> Instant {
    tokio::time::Instant::now().into_std()
}

/// A connection that is read and written in whole frames.
pub struct FrameStream {
    stream: Stream,
    peer: SocketAddr,
    write_timeout: Duration,
    incoming: Vec<u8>,
    consumed: usize,
    outgoing: Vec<u8>,
}

impl FrameStream {
    /// A peer that leaves our data unread for `write_timeout` is given up.
    pub fn new(stream: Stream, peer: SocketAddr, write_timeout: Duration) -> Self {
        Self {
            stream,
            peer,
            write_timeout,
            incoming: Vec::new(),
            consumed: 0,
            outgoing: Vec::new(),
        }
    }

    /// Waits for more octets. It may be cancelled.
    pub async fn fill(&mut self) -> Result<(), Error> {
        self.incoming.drain(..std::mem::take(&mut self.consumed));
        self.incoming.reserve(READ_OCTETS);
        match self.stream.read_buf(&mut self.incoming).await {
            Ok(0) => Err(Error::Closed),
            Ok(_) => Ok(()),
            // Many peers end TLS without its closing alert. A frame cut short is never acted on.
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(Error::Closed),
            Err(error) => Err(error.into()),
        }
    }

    /// The next whole frame among the octets already read.
    pub fn next_frame(&mut self) -> Result<Option<Apdu>, Error> {
        let octets = &self.incoming[self.consumed..];
        let decoded = Apdu::decode(octets).inspect_err(|_| {
            let shown = &octets[..octets.len().min(255)];
            debug!(target: TRACE_TARGET, "{} -> malformed {shown:02X?}", self.peer);
        })?;
        Ok(decoded.map(|(apdu, length)| {
            self.consumed += length;
            debug!(target: TRACE_TARGET, "{} -> {apdu}", self.peer);
            apdu
        }))
    }

    /// Adds frames to those that [`Self::flush`] sends.
    pub fn queue(&mut self, frames: impl Iterator<Item = Apdu>) {
        for apdu in frames {
            debug!(target: TRACE_TARGET, "{} <- {apdu}", self.peer);
            apdu.encode(&mut self.outgoing);
        }
    }

    /// Sends what is queued. If it is cancelled, the rest stays queued.
    pub async fn flush(&mut self) -> Result<(), Error> {
        // One deadline for it all: no other timer runs meanwhile, so a trickle must not renew it.
        let deadline = tokio::time::Instant::now() + self.write_timeout;
        while !self.outgoing.is_empty() {
            let write = tokio::time::timeout_at(deadline, self.stream.write(&self.outgoing));
            let written = write.await.map_err(|_| Error::Stalled)??;
            self.outgoing.drain(..written);
        }
        let flush = tokio::time::timeout_at(deadline, self.stream.flush());
        Ok(flush.await.map_err(|_| Error::Stalled)??)
    }
}
