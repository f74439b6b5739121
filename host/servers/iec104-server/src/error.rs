//! Why the server ended a connection.

use vigie_iec60870::station::SessionError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0} took over")]
    Replaced(std::net::SocketAddr),
    #[error("it made way for a newer connection, past `max_connections`")]
    OverLimit,
    #[error("it had sent no frame, and made way for a newer connection")]
    Silent,
    #[error(transparent)]
    Stream(#[from] vigie_iec104_tcp::Error),
    #[error(transparent)]
    Session(#[from] SessionError),
}
