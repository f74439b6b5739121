//! A serial port that stays open while each request gets a fresh decoder.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_serial::{ClearBuffer, Parity, SerialPort, SerialStream, StopBits};
use vigie_site::{SerialLine, SerialParity};

/// How long so many characters take, at the longest: with parity and two stop bits.
pub fn characters(line: &SerialLine, count: u32) -> Duration {
    Duration::from_secs(12) * count / line.baud
}

#[derive(Clone, Debug)]
pub struct Port(Arc<Mutex<SerialStream>>);

impl Port {
    pub fn open(line: &SerialLine) -> io::Result<Self> {
        let parity = match line.parity {
            SerialParity::None => Parity::None,
            SerialParity::Even => Parity::Even,
            SerialParity::Odd => Parity::Odd,
        };
        let stop_bits = if line.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let settings = tokio_serial::new(line.port.to_string_lossy(), line.baud);
        let stream = SerialStream::open(&settings.parity(parity).stop_bits(stop_bits))?;
        Ok(Self(Arc::new(Mutex::new(stream))))
    }

    /// Throws away what has come in, and says whether there was anything.
    pub fn discard(&self) -> io::Result<bool> {
        let stream = self.stream();
        let any = stream.bytes_to_read()? > 0;
        stream.clear(ClearBuffer::Input)?;
        Ok(any)
    }

    fn stream(&self) -> MutexGuard<'_, SerialStream> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl AsyncRead for Port {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream()).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Port {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        octets: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut *self.stream()).poll_write(cx, octets)
    }

    /// The port's own flush would block the thread until the last bit had left.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
