//! IEC 60870-5-104, free of I/O.
//!
//! The layers, from the wire up:
//!
//! - [`Apdu`], [`Asdu`] and [`Element`] are the frames.
//! - [`Link`] numbers, acknowledges and tests, for either end of a connection.
//! - [`station::Session`] is the controlled station's side of one connection.
//!
//! Nothing here reads a clock or a socket. Each call takes the time, and the caller collects
//! what is to be sent.

mod apdu;
pub mod arming;
mod asdu;
mod cause;
mod describe;
mod element;
mod element_octets;
mod link;
mod short_tag;
pub mod station;
mod time;
mod type_id;

pub use apdu::{Apdu, Control, Malformed, Seq};
pub use asdu::{Asdu, Header, MAX_ASDU_OCTETS, Object, Packer};
pub use cause::Cot;
pub use element::{Element, Flags, Order, Protection};
pub use link::{Indication, Link, LinkError, Parameters, Received, Role};
pub use short_tag::ShortTag;
pub use time::{TimeError, TimeTag};
pub use type_id::TypeId;
