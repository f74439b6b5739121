//! IEC 60870-5-104 on TCP or TLS: the socket and the timers around `vigie-iec60870`.
//!
//! A [`FrameStream`] carries whole frames for either end. A [`Client`] is the master's end.

mod client;
mod error;
mod stream;

pub use client::Client;
pub use error::Error;
pub use stream::{FrameStream, TRACE_TARGET, now};
