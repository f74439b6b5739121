//! Settings of TLS, for both telecontrol protocols.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use vigie_model::Fingerprint;

/// TLS for every master that uses TCP. Each must show a certificate.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Tls {
    /// The unit's certificate chain, in PEM.
    pub certificate: PathBuf,
    /// The private key of `certificate`, in PEM and without a passphrase.
    pub key: PathBuf,
    /// The certificates that sign the masters', in PEM. Pinned masters need none.
    pub authority: Option<PathBuf>,
    /// The authority's revocation lists, in PEM.
    #[serde(default)]
    pub revocation_lists: Vec<PathBuf>,
}

/// The certificates that are a master's. Any one of them will do.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct MasterTls {
    /// Those that the authority signed for one of these DNS names, or else common names.
    #[serde(default)]
    pub names: Vec<String>,
    /// Those with one of these SHA-256 fingerprints, whoever signed them.
    #[serde(default)]
    pub fingerprints: Vec<Fingerprint>,
}
