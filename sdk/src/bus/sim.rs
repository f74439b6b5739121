//! The fabric inside `vigie-sim`, over its Unix socket.

use std::io::{self, ErrorKind};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::protocol::{self, LONGEST_WAIT_MICROS, LOOPS, Request, WINDOW};
use super::{Bus, Interrupt, check_span};

const PATIENCE: Duration = Duration::from_secs(2);

/// A connection to `vigie-sim serve`.
///
/// Once the simulator has gone, or has been silent for 2 s, every call fails: a late reply could
/// otherwise pass for the next one. Connect again to recover. An access that the fabric refuses
/// fails with [`ErrorKind::InvalidInput`] and leaves the bus usable.
#[derive(Debug)]
pub struct SimBus {
    link: Mutex<Link>,
}

impl SimBus {
    /// Connects to the simulator that listens on `socket`.
    pub fn connect(socket: impl AsRef<Path>) -> io::Result<Self> {
        Link::connect(socket.as_ref()).map(|link| Self { link: Mutex::new(link) })
    }

    /// A handle on the interrupt for another thread. Waiting on it does not hold up the bus.
    pub fn interrupt(&self) -> io::Result<SimInterrupt> {
        let mut link = self.link();
        link.stream()?;
        Link::connect(&link.path).map(|link| SimInterrupt { link })
    }

    /// The plant's 4-20 mA transducers, in mA. On the board they come from the SPI ADC.
    pub fn loop_currents(&self) -> io::Result<[f32; LOOPS]> {
        let mut words = [0; LOOPS];
        self.link().fetch(&Request::LoopCurrents, &mut words)?;
        Ok(words.map(f32::from_bits))
    }

    /// Carries one of `vigie-sim`'s own commands and returns its answer.
    pub fn control(&self, command: &[u8]) -> io::Result<Vec<u8>> {
        self.link().exchange(&Request::Control(command.to_vec()))
    }

    fn link(&self) -> MutexGuard<'_, Link> {
        self.link.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Bus for SimBus {
    type Error = io::Error;

    fn read(&self, offset: u32) -> io::Result<u32> {
        let mut word = [0];
        self.read_block(offset, &mut word)?;
        Ok(word[0])
    }

    fn write(&self, offset: u32, value: u32) -> io::Result<()> {
        check_span(offset, 1, WINDOW)?;
        self.link().fetch(&Request::Write { offset, value }, &mut [])
    }

    fn read_block(&self, offset: u32, words: &mut [u32]) -> io::Result<()> {
        check_span(offset, words.len(), WINDOW)?;
        let request = Request::Read { offset, words: words.len() as u32 };
        self.link().fetch(&request, words)
    }
}

/// The simulated fabric's interrupt, from [`SimBus::interrupt`].
#[derive(Debug)]
pub struct SimInterrupt {
    link: Link,
}

impl Interrupt for SimInterrupt {
    fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        let start = Instant::now();
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            let micros = left.as_micros().min(LONGEST_WAIT_MICROS.into()) as u32;
            let mut level = [0];
            self.link.fetch(&Request::WaitInterrupt { micros }, &mut level)?;
            let high = level != [0];
            if high || start.elapsed() >= timeout {
                return Ok(high);
            }
        }
    }
}

#[derive(Debug)]
struct Link {
    path: PathBuf,
    /// The stream, or what ended it.
    state: Result<UnixStream, io::Error>,
}

impl Link {
    fn connect(path: &Path) -> io::Result<Self> {
        let state = UnixStream::connect(path).and_then(|mut stream| {
            stream.set_read_timeout(Some(PATIENCE))?;
            stream.set_write_timeout(Some(PATIENCE))?;
            protocol::greet(&mut stream)?;
            Ok(stream)
        });
        let mut link = Self { path: path.to_owned(), state };
        link.stream()?;
        Ok(link)
    }

    fn stream(&mut self) -> io::Result<&mut UnixStream> {
        self.state.as_mut().map_err(|cause| explain(&self.path, cause))
    }

    /// Makes a request whose answer is exactly `words`.
    fn fetch(&mut self, request: &Request, words: &mut [u32]) -> io::Result<()> {
        let answer = self.exchange(request)?;
        let Some(answer) = protocol::to_words(&answer).filter(|answer| answer.len() == words.len())
        else {
            return Err(
                self.fail(io::Error::new(ErrorKind::InvalidData, "an answer has the wrong length"))
            );
        };
        words.copy_from_slice(&answer);
        Ok(())
    }

    fn exchange(&mut self, request: &Request) -> io::Result<Vec<u8>> {
        let stream = self.stream()?;
        let reply = request.send(stream).and_then(|()| protocol::receive_reply(stream));
        reply.map_err(|cause| self.fail(cause))?.map_err(|reason| {
            let message = format!("the simulator at {}: {reason}", self.path.display());
            io::Error::new(ErrorKind::InvalidInput, message)
        })
    }

    fn fail(&mut self, cause: io::Error) -> io::Error {
        let error = explain(&self.path, &cause);
        self.state = Err(cause);
        error
    }
}

fn explain(path: &Path, cause: &io::Error) -> io::Error {
    let path = path.display();
    let serve = format!("`vigie-sim serve NAME --socket {path}`");
    let kind = match cause.kind() {
        // This is how a socket's time-out shows on Linux.
        ErrorKind::WouldBlock => ErrorKind::TimedOut,
        kind => kind,
    };
    let message = match kind {
        ErrorKind::NotFound | ErrorKind::ConnectionRefused => {
            format!("no simulator is listening at {path}. Start one with {serve}")
        }
        ErrorKind::UnexpectedEof | ErrorKind::BrokenPipe | ErrorKind::ConnectionReset => {
            format!(
                "the simulator at {path} has closed the connection. If it has stopped, start it with {serve}"
            )
        }
        ErrorKind::TimedOut => {
            format!(
                "the simulator at {path} was silent for {PATIENCE:?}. Check that it is not suspended or short of processor time"
            )
        }
        ErrorKind::InvalidData => {
            format!(
                "cannot use {path}: {cause}. Check the path, and build vigie-sim and this program from the same source"
            )
        }
        _ => format!("cannot use the simulator at {path}: {cause}"),
    };
    io::Error::new(kind, message)
}
