//! What [`SimBus`](super::SimBus) and `vigie-sim` say to each other.
//!
//! Each side first sends `VIGIESIM` and its version in one byte. The client then sends one
//! [`Request`] at a time and waits for its [`Reply`]. A message is a kind (one byte), a length (four)
//! and a body of that length. Numbers are little-endian.

use std::io::{self, ErrorKind, Read, Write};

/// Changes whenever a message does.
pub const VERSION: u8 = 1;
/// The size of the fabric's address space in bytes, and so of the longest body.
pub const WINDOW: usize = 0x1_0000;
/// The longest that one [`Request::WaitInterrupt`] waits, so that silence always means failure.
pub const LONGEST_WAIT_MICROS: u32 = 500_000;
/// How many 4-20 mA loops the plant has.
pub const LOOPS: usize = 8;

const MAGIC: &[u8; 8] = b"VIGIESIM";

/// What a client asks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Reads consecutive registers. The answer is their values.
    Read {
        /// The first register.
        offset: u32,
        /// How many.
        words: u32,
    },
    /// Writes a register. The answer is empty.
    Write {
        /// The register.
        offset: u32,
        /// Its new value.
        value: u32,
    },
    /// Waits for the interrupt. The answer is one word: 1 if it is high, 0 after the time-out.
    WaitInterrupt {
        /// The time-out, cut to [`LONGEST_WAIT_MICROS`].
        micros: u32,
    },
    /// Reads the transducers. The answer is [`LOOPS`] IEEE 754 singles, in mA.
    LoopCurrents,
    /// One of `vigie-sim`'s own commands, which it alone understands.
    Control(Vec<u8>),
}

/// The answer's bytes, or why the request was refused. A refusal leaves the connection usable.
pub type Reply = Result<Vec<u8>, String>;

impl Request {
    /// Writes the request as one message.
    pub fn send(&self, stream: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Read { offset, words } => send(stream, 1, &to_bytes(&[*offset, *words])),
            Self::Write { offset, value } => send(stream, 2, &to_bytes(&[*offset, *value])),
            Self::WaitInterrupt { micros } => send(stream, 3, &to_bytes(&[*micros])),
            Self::LoopCurrents => send(stream, 4, &[]),
            Self::Control(command) => send(stream, 5, command),
        }
    }

    /// Reads one request.
    pub fn receive(stream: &mut impl Read) -> io::Result<Self> {
        let (kind, body) = receive(stream)?;
        match (kind, to_words(&body).as_deref()) {
            (1, Some(&[offset, words])) => Ok(Self::Read { offset, words }),
            (2, Some(&[offset, value])) => Ok(Self::Write { offset, value }),
            (3, Some(&[micros])) => Ok(Self::WaitInterrupt { micros }),
            (4, Some([])) => Ok(Self::LoopCurrents),
            (5, _) => Ok(Self::Control(body)),
            _ => Err(invalid(format!("no request has kind {kind} and {} bytes", body.len()))),
        }
    }
}

/// Writes a reply as one message.
pub fn send_reply(stream: &mut impl Write, reply: &Reply) -> io::Result<()> {
    match reply {
        Ok(answer) => send(stream, 0x80, answer),
        Err(reason) => send(stream, 0x81, reason.as_bytes()),
    }
}

/// Reads one reply.
pub fn receive_reply(stream: &mut impl Read) -> io::Result<Reply> {
    match receive(stream)? {
        (0x80, answer) => Ok(Ok(answer)),
        (0x81, reason) => Ok(Err(String::from_utf8_lossy(&reason).into_owned())),
        (kind, _) => Err(invalid(format!("no reply has kind {kind}"))),
    }
}

/// Sends our greeting and checks the peer's.
pub fn greet(stream: &mut (impl Read + Write)) -> io::Result<()> {
    stream.write_all(&[&MAGIC[..], &[VERSION]].concat())?;
    let mut greeting = [0; MAGIC.len() + 1];
    stream.read_exact(&mut greeting)?;
    match greeting {
        [magic @ .., _] if magic != *MAGIC => {
            Err(invalid("the peer does not speak the simulator's protocol".into()))
        }
        [.., VERSION] => Ok(()),
        [.., version] => Err(invalid(format!(
            "the peer speaks version {version} of the protocol, not {VERSION}"
        ))),
    }
}

/// Words as they are sent.
pub fn to_bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The words in a body, unless bytes are left over.
pub fn to_words(body: &[u8]) -> Option<Vec<u32>> {
    let (words, rest) = body.as_chunks();
    rest.is_empty().then(|| words.iter().copied().map(u32::from_le_bytes).collect())
}

fn send(stream: &mut impl Write, kind: u8, body: &[u8]) -> io::Result<()> {
    check_length(body.len())?;
    stream.write_all(&[&[kind][..], &(body.len() as u32).to_le_bytes(), body].concat())
}

fn receive(stream: &mut impl Read) -> io::Result<(u8, Vec<u8>)> {
    let mut header = [0; 5];
    stream.read_exact(&mut header)?;
    let [kind, length @ ..] = header;
    let length = u32::from_le_bytes(length) as usize;
    check_length(length)?;
    let mut body = vec![0; length];
    stream.read_exact(&mut body)?;
    Ok((kind, body))
}

fn check_length(length: usize) -> io::Result<()> {
    if length > WINDOW {
        return Err(invalid(format!("a message of {length} bytes is over the limit of {WINDOW}")));
    }
    Ok(())
}

fn invalid(problem: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, problem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_requests_have_these_bytes() {
        let cases: [(Request, &[u8]); 5] = [
            (
                Request::Read { offset: 0x1234, words: 2 },
                &[1, 8, 0, 0, 0, 0x34, 0x12, 0, 0, 2, 0, 0, 0],
            ),
            (
                Request::Write { offset: 4, value: 0xAABB_CCDD },
                &[2, 8, 0, 0, 0, 4, 0, 0, 0, 0xDD, 0xCC, 0xBB, 0xAA],
            ),
            (Request::WaitInterrupt { micros: 256 }, &[3, 4, 0, 0, 0, 0, 1, 0, 0]),
            (Request::LoopCurrents, &[4, 0, 0, 0, 0]),
            (Request::Control(vec![7]), &[5, 1, 0, 0, 0, 7]),
        ];
        for (request, mut bytes) in cases {
            let mut sent = Vec::new();
            request.send(&mut sent).unwrap();
            assert_eq!(sent, bytes);
            assert_eq!(Request::receive(&mut bytes).unwrap(), request);
        }
    }

    #[test]
    fn unknown_short_and_oversized_requests_are_invalid() {
        let cases: [&[u8]; 3] =
            [&[9, 0, 0, 0, 0], &[2, 4, 0, 0, 0, 1, 2, 3, 4], &[5, 255, 255, 255, 255]];
        for mut bytes in cases {
            assert_eq!(Request::receive(&mut bytes).unwrap_err().kind(), ErrorKind::InvalidData);
        }
    }
}
