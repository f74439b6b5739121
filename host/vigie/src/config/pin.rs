//! Trust in one certificate. A unit usually signs its own, so no authority can vouch for it.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ring::digest::{SHA256, digest};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, Error, SignatureScheme};

/// A SHA-256 fingerprint, in capitals and without separators.
#[derive(Clone, Debug, PartialEq)]
pub struct Pin(String);

impl Pin {
    pub fn of_certificate(path: &Path) -> Result<Self> {
        let certificate = CertificateDer::from_pem_file(path)
            .with_context(|| format!("cannot read a PEM certificate from {}", path.display()))?;
        Ok(Self::of(&certificate))
    }

    pub fn of_fingerprint(text: &str) -> Result<Self> {
        let digits = text.trim().replace(':', "").to_uppercase();
        let is_sound = digits.len() == 64 && digits.bytes().all(|it| it.is_ascii_hexdigit());
        ensure!(is_sound, "a SHA-256 fingerprint has 64 hexadecimal digits");
        Ok(Self(digits))
    }

    fn of(certificate: &CertificateDer<'_>) -> Self {
        Self(digest(&SHA256, certificate).as_ref().iter().map(|it| format!("{it:02X}")).collect())
    }

    pub fn into_config(self) -> Result<Arc<ClientConfig>> {
        let config = ClientConfig::builder_with_provider(provider().into())
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(self));
        Ok(Arc::new(config.with_no_client_auth()))
    }
}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but cross-compiles simply")]
fn provider() -> CryptoProvider {
    rustls::crypto::ring::default_provider()
}

impl ServerCertVerifier for Pin {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        _intermediates: &[CertificateDer<'_>],
        _name: &ServerName<'_>,
        _ocsp: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if Self::of(certificate) != *self {
            return Err(Error::General("it shows another certificate than the one given".into()));
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = provider().signature_verification_algorithms;
        verify_tls12_signature(message, certificate, signature, &algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = provider().signature_verification_algorithms;
        verify_tls13_signature(message, certificate, signature, &algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        provider().signature_verification_algorithms.supported_schemes()
    }
}
