//! TLS 1.2 and 1.3 for the console and both telecontrol protocols, on rustls.
//!
//! A protocol's server reads its files into a [`Server`], and passes each connection to an
//! [`Acceptor`], which yields only those of an authenticated master.

mod acceptor;
mod certificate;
mod client;
mod identity;
mod pem;
mod server;
mod verifier;

use std::sync::{Arc, LazyLock};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::rustls::crypto::CryptoProvider;
pub use tokio_rustls::{TlsAcceptor, rustls};

pub use crate::acceptor::{Accepted, Acceptor};
pub use crate::client::{Client, Trust};
pub use crate::identity::Identity;
pub use crate::pem::Pem;
pub use crate::server::{Server, ServerFiles};
pub use crate::verifier::MasterCertificates;

/// A connection, with or without TLS. What is written may wait until it is flushed.
pub type Stream = Box<dyn Duplex>;

/// What a [`Stream`] can do.
pub trait Duplex: AsyncRead + AsyncWrite + Send + Sync + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Duplex for T {}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but cross-compiles simply")]
static PROVIDER: LazyLock<Arc<CryptoProvider>> =
    LazyLock::new(|| rustls::crypto::ring::default_provider().into());
