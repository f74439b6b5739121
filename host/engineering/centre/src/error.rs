//! Why a procedure failed.

use std::time::Duration;

use vigie_iec60870::{Cot, TimeError};
use vigie_model::Ioa;

/// Why a procedure failed.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("the station closed the connection at once; is this address in a master's `allow`?")]
    NotAllowed,
    #[error("the station speaks only TLS")]
    NeedsTls,
    #[error("the station refused it, with {0}; its log says why")]
    Refused(Cot),
    #[error("no answer came within {0:?}")]
    Timeout(Duration),
    #[error("an arming needs three addresses, and {0} is too near the last")]
    NoRoom(Ioa),
    #[error("the station's answer cannot be used, because {0}")]
    Time(#[from] TimeError),
    #[error(transparent)]
    Connection(#[from] vigie_iec104_tcp::Error),
}
