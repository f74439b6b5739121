//! Settings of the web console.

use std::net::SocketAddr;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;

use super::number;

/// `[console]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Console {
    /// The unit's address on the maintenance port. Anything but loopback is served over HTTPS.
    pub listen: SocketAddr,
    /// A certificate chain in PEM. Without one, the unit makes its own when it needs one.
    pub certificate: Option<PathBuf>,
    /// The private key of `certificate`, in PEM.
    pub key: Option<PathBuf>,
    /// How long a login lasts.
    #[serde(default = "number::<u32, 43_200>")]
    pub session_s: u32,
}
