//! A connection, and whether it has yet sent one whole frame.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf, ReadHalf, WriteHalf, join, split};
use vigie_tls::Stream;

const START: [u8; 2] = [0x05, 0x64];

/// Whether all of the frame that begins so has come. The crate judges what is in it.
pub fn is_whole(octets: &[u8]) -> bool {
    octets.get(2).is_some_and(|length| {
        let data = usize::from(length.saturating_sub(5));
        octets.len() >= 10 + data + 2 * data.div_ceil(16)
    })
}

fn is_noise(octets: &[u8]) -> bool {
    octets.iter().zip(START).any(|(&octet, start)| octet != start)
}

/// Whether a whole frame has come. It can be asked while another thread serves the connection.
#[derive(Clone)]
pub struct FirstFrame(Arc<AtomicBool>);

impl FirstFrame {
    pub fn is_seen(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub struct Connection {
    pub peer: SocketAddr,
    reader: FirstFrameReader,
    writer: WriteHalf<Stream>,
}

impl Connection {
    /// One that is `authenticated` by TLS has nothing more to show.
    pub fn new(stream: Stream, peer: SocketAddr, authenticated: bool) -> Self {
        let (from, writer) = split(stream);
        let first_frame = FirstFrame(Arc::new(authenticated.into()));
        Self {
            peer,
            reader: FirstFrameReader {
                from,
                held: Vec::new(),
                is_over: authenticated,
                first_frame,
            },
            writer,
        }
    }

    pub fn first_frame(&self) -> &FirstFrame {
        &self.reader.first_frame
    }

    /// True once it has sent a frame, and false once it has left or sent something else.
    pub fn poll_first_frame(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        self.reader.poll_held(context).map(|_| self.reader.first_frame.is_seen())
    }

    /// Sends a few octets, if the connection takes them at once, as a new one does.
    pub fn try_send(&mut self, context: &mut Context<'_>, frame: &[u8]) {
        let _ = Pin::new(&mut self.writer).poll_write(context, frame);
    }

    /// The connection, from its first octet.
    pub fn into_stream(self) -> impl AsyncRead + AsyncWrite {
        join(self.reader, self.writer)
    }
}

/// Holds the first octets back until they make a frame, or cannot.
struct FirstFrameReader {
    from: ReadHalf<Stream>,
    held: Vec<u8>,
    is_over: bool,
    first_frame: FirstFrame,
}

impl FirstFrameReader {
    fn poll_held(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.is_over {
            let mut space = [0; 64];
            let mut more = ReadBuf::new(&mut space);
            ready!(Pin::new(&mut self.from).poll_read(context, &mut more))?;
            self.held.extend(more.filled());
            let has_failed = more.filled().is_empty() || is_noise(&self.held);
            self.is_over = has_failed || is_whole(&self.held);
            self.first_frame.0.store(self.is_over && !has_failed, Ordering::Relaxed);
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncRead for FirstFrameReader {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        into: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_held(context))?;
        if self.held.is_empty() {
            return Pin::new(&mut self.from).poll_read(context, into);
        }
        let count = self.held.len().min(into.remaining());
        into.put_slice(self.held.drain(..count).as_slice());
        Poll::Ready(Ok(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_whole_only_with_its_last_octet() {
        // The link status request, a read of one class, and the longest frame.
        for (length, size) in [(5, 10), (11, 18), (255, 292)] {
            let mut frame = vec![0x05, 0x64, length];
            frame.resize(size, 0);
            assert!(is_whole(&frame) && !is_noise(&frame));
            assert!(!is_whole(&frame[..size - 1]));
        }
        assert!(is_noise(b"GET"));
    }
}
