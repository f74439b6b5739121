//! The client's end of a connection to a unit.

use std::io;
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_rustls::rustls::{
    ClientConfig, ClientConnection, DigitallySignedStruct, Error, SignatureScheme,
};
use vigie_model::Fingerprint;

use crate::{Identity, PROVIDER, Pem, Stream, certificate};

/// How a unit is recognised.
#[derive(Clone, Debug)]
pub enum Trust {
    /// By its very certificate, whatever its dates.
    Pin(Fingerprint),
    /// By who signed its certificate, and a name in it.
    Authority {
        /// The authority's certificate, in PEM.
        file: PathBuf,
        /// A DNS name. Without one, the certificate must have the unit's IP address.
        name: Option<String>,
    },
}

/// What a client trusts, and what it shows.
#[derive(Clone, Debug)]
pub struct Client {
    config: Arc<ClientConfig>,
    name: Option<ServerName<'static>>,
}

impl Client {
    /// Without an identity, it shows no certificate.
    pub fn new(trust: Trust, identity: Option<&Identity>) -> Result<Self> {
        let builder = ClientConfig::builder_with_provider(Arc::clone(&PROVIDER))
            .with_safe_default_protocol_versions()?;
        let (builder, name) = match trust {
            Trust::Pin(pin) => {
                (builder.dangerous().with_custom_certificate_verifier(Arc::new(Pinned(pin))), None)
            }
            Trust::Authority { file, name } => {
                (builder.with_root_certificates(Pem::read(&file)?.authorities()?), name)
            }
        };
        let config = match identity {
            Some(identity) => builder.with_client_cert_resolver(identity.resolver()),
            None => builder.with_no_client_auth(),
        };
        let name = name.map(ServerName::try_from).transpose().context("the unit's name is bad")?;
        Ok(Self { config: Arc::new(config), name })
    }

    /// Goes through the handshake.
    pub async fn connect(&self, stream: TcpStream) -> io::Result<Stream> {
        let name = self.name_at(stream.peer_addr()?.ip());
        Ok(Box::new(TlsConnector::from(Arc::clone(&self.config)).connect(name, stream).await?))
    }

    /// Begins a connection, for a caller that does its own blocking I/O.
    pub fn begin(&self, unit: IpAddr) -> Result<ClientConnection> {
        Ok(ClientConnection::new(Arc::clone(&self.config), self.name_at(unit))?)
    }

    fn name_at(&self, address: IpAddr) -> ServerName<'static> {
        self.name.clone().unwrap_or(address.into())
    }
}

#[derive(Debug)]
struct Pinned(Fingerprint);

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        _intermediates: &[CertificateDer<'_>],
        _name: &ServerName<'_>,
        _ocsp: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if certificate::fingerprint(shown) != self.0 {
            return Err(Error::General("it shows another certificate than the one given".into()));
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        certificate::verify_tls12(message, shown, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        shown: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        certificate::verify_tls13(message, shown, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        certificate::schemes()
    }
}
