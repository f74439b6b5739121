//! Why a connection ended.

use std::io;

use vigie_iec60870::{LinkError, Malformed};

/// Why a connection ended.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("the peer closed the connection")]
    Closed,
    #[error("the peer did not read its data within t1")]
    Stalled,
    #[error("the connection was not set up within t0")]
    Unreachable,
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error(transparent)]
    Link(#[from] LinkError),
}
