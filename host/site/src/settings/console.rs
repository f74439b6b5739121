//! Settings of the web console.

use std::net::SocketAddr;
use std::path::PathBuf;

use serde::Deserialize;

use super::number;

/// `[console]`
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Console {
    /// The unit's address on the maintenance port. Anything but loopback is served over HTTPS.
    pub listen: SocketAddr,
    /// A certificate chain in PEM. Without one, the unit makes its own when it needs one.
    pub certificate: Option<PathBuf>,
    /// That certificate's private key in PEM.
    pub key: Option<PathBuf>,
    /// How long a login lasts.
    #[serde(default = "number::<_, 43_200>")]
    pub session_s: u32,
}
