//! Whether a certificate is that of one master.

use std::sync::{Arc, OnceLock};

use jiff::Timestamp;
use tokio::net::TcpStream;
use tokio_rustls::rustls::client::danger::HandshakeSignatureValid;
use tokio_rustls::rustls::pki_types::{CertificateDer, UnixTime};
use tokio_rustls::rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use tokio_rustls::rustls::{
    CertificateError, DigitallySignedStruct, DistinguishedName, Error, PeerIncompatible,
    SignatureScheme,
};
use vigie_model::{Fingerprint, Stamp, TimeSource};
use x509_cert::{TbsCertificate, Version};

use crate::certificate::{self, instant};
use crate::{Server, Stream};

/// The certificates that are one master's. Any one of them will do.
#[derive(Clone, Debug, Default)]
pub struct MasterCertificates {
    /// Those that the authority signed for one of these names.
    pub names: Vec<String>,
    /// Those that are pinned, whoever signed them.
    pub fingerprints: Vec<Fingerprint>,
}

/// What the peer is told by an alert, and what the log is told.
struct Refusal(Error, String);

fn refuse<T>(alert: CertificateError, why: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(alert.into(), why.into()))
}

/// Checks the master's certificate in one handshake.
#[derive(Debug)]
pub struct Verifier {
    server: Server,
    master: MasterCertificates,
    now: Stamp,
    refusal: OnceLock<String>,
}

impl Verifier {
    pub fn new(server: Server, master: MasterCertificates, now: Stamp) -> Arc<Self> {
        Arc::new(Self { server, master, now, refusal: OnceLock::new() })
    }

    /// Goes through the handshake, or says why it failed.
    pub async fn accept(self: Arc<Self>, stream: TcpStream) -> Result<Stream, String> {
        let acceptor = self.server.identity.acceptor(self.clone()).map_err(|it| it.to_string())?;
        match acceptor.accept(stream).await {
            Ok(stream) => Ok(Box::new(stream)),
            Err(cause) => Err(self.refusal.get().cloned().unwrap_or_else(|| explain(&cause))),
        }
    }

    fn verify(&self, own: &CertificateDer<'_>, rest: &[CertificateDer<'_>]) -> Result<(), Refusal> {
        let Ok(leaf) = certificate::parse(own) else {
            return refuse(CertificateError::BadEncoding, "cannot be read");
        };
        let issuers = Vec::from_iter(rest.iter().filter_map(|it| certificate::parse(it).ok()));
        // Only what was read here is checked for revocation, so nothing else may be in the path.
        if issuers.len() < rest.len() {
            return refuse(CertificateError::BadEncoding, "comes with one that cannot be read");
        }
        let chain = || [&leaf].into_iter().chain(&issuers);
        let now = self.time_for(chain());
        check_dates(&leaf, now)?;
        if chain().any(|it| self.server.has_revoked(it)) {
            return refuse(CertificateError::Revoked, "is revoked");
        }
        if self.master.fingerprints.contains(&certificate::fingerprint(own)) {
            return Ok(());
        }
        let Some(authority) =
            self.server.authority.as_ref().filter(|_| !self.master.names.is_empty())
        else {
            let why = "is not among this master's `fingerprints`";
            return refuse(CertificateError::ApplicationVerificationFailure, why);
        };
        if leaf.version != Version::V3 {
            let why = "is older than X.509 v3, so it must be pinned in `fingerprints`";
            return refuse(CertificateError::BadEncoding, why);
        }
        let now = UnixTime::since_unix_epoch(now.as_duration().unsigned_abs());
        authority.verify_client_cert(own, rest, now).map_err(|error| {
            let why = match &error {
                Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
                    format!("is from an unknown authority, {:?}", leaf.issuer.to_string())
                }
                other => format!("does not pass the authority's checks: {other}"),
            };
            Refusal(error, why)
        })?;
        self.check_name(&leaf)
    }

    /// A clock that nothing vouches for may be far behind, and the master that would set it has
    /// to get in first. So it is taken to be no earlier than the certificates' beginning.
    fn time_for<'a>(&self, chain: impl Iterator<Item = &'a TbsCertificate>) -> Timestamp {
        if self.now.source != TimeSource::Unsynchronised {
            return self.now.utc;
        }
        chain.map(|it| instant(it.validity.not_before)).fold(self.now.utc, Timestamp::max)
    }

    fn check_name(&self, leaf: &TbsCertificate) -> Result<(), Refusal> {
        let names = certificate::names(leaf);
        let is_wanted =
            |name: &String| self.master.names.iter().any(|it| it.eq_ignore_ascii_case(name));
        if names.iter().any(is_wanted) {
            return Ok(());
        }
        let why = format!("names {names:?}, which is not among this master's `names`");
        refuse(CertificateError::ApplicationVerificationFailure, why)
    }
}

fn check_dates(leaf: &TbsCertificate, now: Timestamp) -> Result<(), Refusal> {
    let (begins, ends) = (instant(leaf.validity.not_before), instant(leaf.validity.not_after));
    let clock = format_args!("and the unit's clock says {now:.0}");
    if now > ends {
        return refuse(CertificateError::Expired, format!("expired at {ends}, {clock}"));
    }
    if now < begins {
        return refuse(CertificateError::NotValidYet, format!("begins at {begins}, {clock}"));
    }
    Ok(())
}

/// Why a handshake failed, when no certificate was refused.
fn explain(cause: &std::io::Error) -> String {
    use PeerIncompatible::{
        SignatureAlgorithmsExtensionRequired, SupportedVersionsExtensionRequired, Tls12NotOffered,
    };
    match cause.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Error::NoCertificatesPresented) => "it showed no certificate".into(),
        Some(Error::InvalidMessage(_)) => "what it sent is not TLS".into(),
        Some(Error::PeerIncompatible(
            Tls12NotOffered
            | SupportedVersionsExtensionRequired
            | SignatureAlgorithmsExtensionRequired,
        )) => "it offers neither TLS 1.2 nor 1.3".into(),
        Some(Error::AlertReceived(alert)) => {
            format!("it sent the alert {alert:?}. Does it trust the unit's certificate?")
        }
        _ => format!("the TLS handshake failed: {cause}"),
    }
}

impl ClientCertVerifier for Verifier {
    /// With a hint, a master would hold back a pinned certificate that no authority signed.
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        _system_time: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        let Err(Refusal(alert, why)) = self.verify(own, intermediates) else {
            return Ok(ClientCertVerified::assertion());
        };
        let fingerprint = certificate::fingerprint(own);
        self.refusal.get_or_init(|| format!("its certificate {why} (SHA-256 {fingerprint})"));
        Err(alert)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        certificate::verify_tls12(message, own, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        certificate::verify_tls13(message, own, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        certificate::schemes()
    }
}
