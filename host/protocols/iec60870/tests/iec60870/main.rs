//! The codec and the link. The station's tests make their points from a site file, so they are
//! in `vigie-iec104-server`.
//!
//! Frames are in hexadecimal. An ASDU reads: type, structure, cause, originator, common address,
//! then each object's address, element and time tag.

mod capture;
mod codec;
mod harness;
mod link;
mod properties;
mod time_tags;
