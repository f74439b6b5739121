//! The IEC 60870-5-104 server and client on TCP: the sockets and timers around `vigie-iec60870`.

mod client;
mod connection;
mod error;
mod group;
mod process;
mod server;
mod wire;

pub use client::Client;
pub use error::Error;
pub use server::serve;
pub use wire::TRACE_TARGET;
