//! What the cases share: octets, and one end of a link.

mod end;
mod frames;

pub use end::End;
pub use frames::*;
