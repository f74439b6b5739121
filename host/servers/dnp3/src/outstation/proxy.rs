//! Carries bytes between a master and its outstation, without reading them.

use std::fmt;
use std::io;
use std::pin::pin;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, copy, split};
use tokio::net::TcpStream;
use tokio::net::tcp::WriteHalf;
use tokio::time::timeout;

/// How long the outstation has for a closing master's last bytes, which may be a confirmation.
const LINGER: Duration = Duration::from_secs(2);

/// Why a connection ended.
#[derive(Debug)]
pub enum Disconnect {
    Closed,
    Silent(Duration),
    BadFrame,
    Broken(io::Error),
}

impl fmt::Display for Disconnect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Closed => f.write_str("it closed the connection"),
            Self::Silent(time) => write!(f, "it sent nothing for {} s", time.as_secs()),
            Self::BadFrame => f.write_str("it sent something that is not a DNP3 frame"),
            Self::Broken(cause) => write!(f, "the connection broke: {cause}"),
        }
    }
}

/// Forwards until either side leaves, or the master has been silent for that long.
pub async fn run(
    master: impl AsyncRead + AsyncWrite,
    mut outstation: TcpStream,
    silence: Duration,
) -> Disconnect {
    if let Err(cause) = outstation.set_nodelay(true) {
        return Disconnect::Broken(cause);
    }
    let (from_master, mut to_master) = split(master);
    let (mut from_outstation, mut to_outstation) = outstation.split();
    let mut responses = pin!(copy(&mut from_outstation, &mut to_master));
    let reason = tokio::select! {
        // Requests go first, so that one which has waited is seen before the response that it missed.
        biased;
        end = requests(from_master, &mut to_outstation, silence) => {
            end.unwrap_or_else(Disconnect::Broken)
        }
        // An outstation hangs up for no other reason, unless it is told to.
        end = &mut responses => return end.map_or_else(Disconnect::Broken, |_| Disconnect::BadFrame),
    };
    if to_outstation.shutdown().await.is_ok() {
        let _ = timeout(LINGER, responses).await;
    }
    reason
}

async fn requests(
    mut from: impl AsyncRead + Unpin,
    to: &mut WriteHalf<'_>,
    silence: Duration,
) -> io::Result<Disconnect> {
    let mut bytes = [0; 2048];
    loop {
        // The write is timed too: a master that stops reading ends by blocking its outstation.
        let pass_on = async {
            let count = from.read(&mut bytes).await?;
            to.write_all(&bytes[..count]).await.map(|()| count)
        };
        let Ok(count) = timeout(silence, pass_on).await else {
            return Ok(Disconnect::Silent(silence));
        };
        match count {
            // Many masters end TLS without its closing alert.
            Err(cause) if cause.kind() != io::ErrorKind::UnexpectedEof => return Err(cause),
            Ok(0) | Err(_) => return Ok(Disconnect::Closed),
            Ok(_) => {}
        }
    }
}
