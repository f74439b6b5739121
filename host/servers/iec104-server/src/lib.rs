//! The IEC 60870-5-104 server: it serves the site's masters from the hub, each connection with a
//! session of `vigie-iec60870`.

mod config;
mod connection;
mod error;
mod group;
mod process;
mod requests;
mod server;

pub use config::station_config;
pub use server::serve;
