//! A serial port, or a converter's connection, that stays open while each request gets a fresh
//! decoder. The decoder is spared the request's echo, and the noise of a driver that switches on.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio_serial::{ClearBuffer, Parity, SerialPort, SerialStream, StopBits};
use vigie_site::{SerialLine, SerialParity};

/// How long so many characters take, at the longest: with parity and two stop bits.
pub fn characters(line: &SerialLine, count: u32) -> Duration {
    Duration::from_secs(12) * count / line.baud
}

#[derive(Debug)]
enum Stream {
    Serial(SerialStream),
    /// With the same socket, which can be read without waiting.
    Converter(TcpStream, std::net::TcpStream),
}

/// What has been heard since the last request.
#[derive(Debug, Default)]
struct Reception {
    unit: u8,
    /// What the port has sent and has yet to hear.
    echo: VecDeque<u8>,
    has_begun: bool,
    /// Without the echo.
    octets: usize,
}

impl Reception {
    /// Whether the decoder is to have this octet.
    fn take(&mut self, octet: u8) -> io::Result<bool> {
        let is_noise = matches!(octet, 0x00 | 0xFF);
        match self.echo.front() {
            Some(&sent) if sent == octet => _ = self.echo.pop_front(),
            Some(_) if is_noise => {}
            Some(_) => {
                let cause = "the port does not hear its request as it was sent; check `echo`";
                return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
            }
            None => {
                self.octets += 1;
                self.has_begun |= !is_noise || octet == self.unit;
            }
        }
        Ok(self.has_begun)
    }
}

#[derive(Debug)]
struct State {
    stream: Stream,
    echoes: bool,
    reception: Reception,
}

#[derive(Clone, Debug)]
pub struct Port(Arc<Mutex<State>>);

impl Port {
    pub fn serial(line: &SerialLine, echoes: bool) -> io::Result<Self> {
        let parity = match line.parity {
            SerialParity::None => Parity::None,
            SerialParity::Even => Parity::Even,
            SerialParity::Odd => Parity::Odd,
        };
        let stop_bits = if line.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let settings = tokio_serial::new(line.port.to_string_lossy(), line.baud);
        let stream = SerialStream::open(&settings.parity(parity).stop_bits(stop_bits))?;
        Ok(Self::new(Stream::Serial(stream), echoes))
    }

    pub fn converter(stream: TcpStream, socket: std::net::TcpStream) -> Self {
        Self::new(Stream::Converter(stream, socket), false)
    }

    fn new(stream: Stream, echoes: bool) -> Self {
        Self(Arc::new(Mutex::new(State { stream, echoes, reception: Reception::default() })))
    }

    /// Throws away what has come in, and says whether there was anything.
    pub fn discard(&self) -> io::Result<bool> {
        match &mut self.state().stream {
            Stream::Serial(stream) => {
                let any = stream.bytes_to_read()? > 0;
                stream.clear(ClearBuffer::Input)?;
                Ok(any)
            }
            Stream::Converter(_, socket) => match socket.read(&mut [0; 1024]) {
                Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => Ok(false),
                read => read.map(|_| true),
            },
        }
    }

    /// Begins an exchange with a unit.
    pub fn begin(&self, unit: u8) {
        self.state().reception = Reception { unit, ..Reception::default() };
    }

    pub fn octets_heard(&self) -> usize {
        self.state().reception.octets
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl AsyncRead for Port {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (state, before) = (&mut *self.state(), buffer.filled().len());
        let mut room = [0; 512];
        let length = room.len().min(buffer.remaining());
        let mut heard = ReadBuf::new(&mut room[..length]);
        ready!(match &mut state.stream {
            Stream::Serial(stream) => Pin::new(stream).poll_read(cx, &mut heard),
            Stream::Converter(stream, _) => Pin::new(stream).poll_read(cx, &mut heard),
        })?;
        for &octet in heard.filled() {
            if state.reception.take(octet)? {
                buffer.put_slice(&[octet]);
            }
        }
        if buffer.filled().len() == before && !heard.filled().is_empty() {
            // To give nothing would mean the end of the stream.
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Port {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        octets: &[u8],
    ) -> Poll<io::Result<usize>> {
        let state = &mut *self.state();
        let count = ready!(match &mut state.stream {
            Stream::Serial(stream) => Pin::new(stream).poll_write(cx, octets),
            Stream::Converter(stream, _) => Pin::new(stream).poll_write(cx, octets),
        })?;
        if state.echoes {
            state.reception.echo.extend(&octets[..count]);
        }
        Poll::Ready(Ok(count))
    }

    /// The port's own flush would block the thread until the last bit had left.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
