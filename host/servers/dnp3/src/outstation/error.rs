//! Why the unit could not keep a connection.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("its outstation cannot be reached over loopback: {0}")]
    Loopback(io::Error),
    #[error("the site has no such master, or a link address is reserved")]
    Settings,
    #[error("its outstation's event buffer did not take an event")]
    Buffer,
}
