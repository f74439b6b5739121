//! Why a connection to a station ended.

use vigie_iec60870::Cot;
use vigie_model::Refusal;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Connection(#[from] vigie_iec104_tcp::Error),
    #[error(transparent)]
    Socket(std::io::Error),
    #[error("no answer within `timeout_ms`")]
    Silent,
    #[error("it refuses the interrogation: {0}")]
    Refused(Cot),
    #[error("it does not answer the interrogation; check `common_address`")]
    Unanswered,
    #[error("the appliance is stopping")]
    Stopping(Refusal),
}
