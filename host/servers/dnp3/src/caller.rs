//! A connection, and whether it has yet spoken: sent as much as one whole frame.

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

/// Whether a caller has spoken. It can be asked while another thread serves that caller.
#[derive(Clone)]
pub struct Voice(Arc<AtomicBool>);

impl Voice {
    pub fn is_heard(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub struct Caller {
    pub peer: SocketAddr,
    ear: Ear,
    mouth: WriteHalf<Stream>,
}

impl Caller {
    /// One that has `proven` itself by TLS has nothing more to show.
    pub fn new(stream: Stream, peer: SocketAddr, proven: bool) -> Self {
        let (from, mouth) = split(stream);
        let voice = Voice(Arc::new(proven.into()));
        Self { peer, ear: Ear { from, opening: Vec::new(), is_over: proven, voice }, mouth }
    }

    pub fn voice(&self) -> &Voice {
        &self.ear.voice
    }

    /// True once it has spoken, and false once it has left or sent something else.
    pub fn poll_speech(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        self.ear.poll_opening(context).map(|_| self.ear.voice.is_heard())
    }

    /// Sends a few octets, if the connection takes them at once, as a new one does.
    pub fn greet(&mut self, context: &mut Context<'_>, greeting: &[u8]) {
        let _ = Pin::new(&mut self.mouth).poll_write(context, greeting);
    }

    /// The connection, from its first octet.
    pub fn into_stream(self) -> impl AsyncRead + AsyncWrite {
        join(self.ear, self.mouth)
    }
}

/// Holds the first octets back until they make a frame, or cannot.
struct Ear {
    from: ReadHalf<Stream>,
    opening: Vec<u8>,
    is_over: bool,
    voice: Voice,
}

impl Ear {
    fn poll_opening(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.is_over {
            let mut space = [0; 64];
            let mut more = ReadBuf::new(&mut space);
            ready!(Pin::new(&mut self.from).poll_read(context, &mut more))?;
            self.opening.extend(more.filled());
            let has_failed = more.filled().is_empty() || is_noise(&self.opening);
            self.is_over = has_failed || is_whole(&self.opening);
            self.voice.0.store(self.is_over && !has_failed, Ordering::Relaxed);
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncRead for Ear {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        into: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(self.poll_opening(context))?;
        if self.opening.is_empty() {
            return Pin::new(&mut self.from).poll_read(context, into);
        }
        let count = self.opening.len().min(into.remaining());
        into.put_slice(self.opening.drain(..count).as_slice());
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
