//! The certificate that this end shows, and its key.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::server::danger::ClientCertVerifier;
use tokio_rustls::rustls::server::{NoClientAuth, NoServerSessionStorage};
use tokio_rustls::rustls::sign::{CertifiedKey, SingleCertAndKey};
use tokio_rustls::rustls::{Error, ServerConfig};
use vigie_model::Fingerprint;

use crate::{PROVIDER, Pem, certificate};

/// A chain of certificates, with the key of the first.
#[derive(Clone, Debug)]
pub struct Identity(Arc<CertifiedKey>);

impl Identity {
    /// Reads both from files, which may be the same one.
    pub fn load(certificate: &Path, key: &Path) -> Result<Self> {
        Self::new(&Pem::read(certificate)?, &Pem::read(key)?)
    }

    /// Takes both from their texts.
    pub fn new(certificates: &Pem, key: &Pem) -> Result<Self> {
        let (chain_name, key_name) = (certificates.name(), key.name());
        ensure!(
            !key.is_encrypted(),
            "the key {key_name} is encrypted. Remove its passphrase with `openssl pkey`"
        );
        let mut chain = certificates.certificates()?;
        let secret =
            PROVIDER.key_provider.load_private_key(key.key()?).ok().with_context(|| {
                format!(
                    "the key {key_name} is not RSA of 2,048 to 4,096 bits, P-256, P-384 or Ed25519"
                )
            })?;
        let own = chain
            .iter()
            .position(|it| {
                certificate::public_key(it).is_ok_and(|it| Some(it) == secret.public_key())
            })
            .with_context(|| format!("the key {key_name} does not suit {chain_name}"))?;
        // A peer wants it first, wherever the file has it.
        chain[..=own].rotate_right(1);
        Ok(Self(Arc::new(CertifiedKey::new(chain, secret))))
    }

    /// The fingerprint of its own certificate.
    pub fn fingerprint(&self) -> Fingerprint {
        certificate::fingerprint(&self.0.cert[0])
    }

    /// A server that asks for no certificate.
    pub fn open_acceptor(&self) -> Result<TlsAcceptor> {
        Ok(Arc::new(self.server_config(Arc::new(NoClientAuth))?).into())
    }

    /// A server that checks the client's certificate on every connection, and so resumes none.
    pub(crate) fn acceptor(
        &self,
        verifier: Arc<dyn ClientCertVerifier>,
    ) -> Result<TlsAcceptor, Error> {
        let mut config = self.server_config(verifier)?;
        config.session_storage = Arc::new(NoServerSessionStorage {});
        config.send_tls13_tickets = 0;
        Ok(Arc::new(config).into())
    }

    fn server_config(&self, verifier: Arc<dyn ClientCertVerifier>) -> Result<ServerConfig, Error> {
        Ok(ServerConfig::builder_with_provider(Arc::clone(&PROVIDER))
            .with_safe_default_protocol_versions()?
            .with_client_cert_verifier(verifier)
            .with_cert_resolver(self.resolver()))
    }

    pub(crate) fn resolver(&self) -> Arc<SingleCertAndKey> {
        Arc::new(Arc::clone(&self.0).into())
    }

    /// When its own certificate expires.
    pub(crate) fn expiry(&self) -> Option<Timestamp> {
        let own = certificate::parse(&self.0.cert[0]).ok()?;
        Some(certificate::instant(own.validity.not_after))
    }
}
