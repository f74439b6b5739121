//! Why an exchange with a unit went wrong.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio_modbus::ExceptionCode;

/// Why a unit cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot connect to {0}: {1}")]
    Connect(SocketAddr, io::Error),
    #[error("cannot use {}: {}", .0.display(), .1)]
    Port(PathBuf, io::Error),
    #[error("no answer within {} ms", .0.as_millis())]
    Silent(Duration),
    #[error("the connection was lost")]
    Lost,
    #[error("the line is never silent")]
    Babble,
    #[error("its answer does not fit the request: {0}")]
    Unfit(String),
    #[error("its gateway says: {0}")]
    Gateway(ExceptionCode),
}
