//! The server on a real hub and journal, and the client, over loopback. Frames are in hexadecimal.

mod client;
mod connections;
mod delivery;
mod harness;
mod redundancy;
