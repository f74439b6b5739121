//! The console's certificate.

use std::net::IpAddr;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use rcgen::{CertificateParams, DnType, ExtendedKeyUsagePurpose, KeyPair};
use ring::digest::{SHA256, digest};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::CryptoProvider;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::files;

pub struct Tls {
    pub acceptor: TlsAcceptor,
    pub fingerprint: String,
}

impl Tls {
    /// Only loopback without a supplied certificate goes without.
    pub fn for_console(settings: &vigie_site::Console, folder: &Path) -> Result<Option<Self>> {
        let address = settings.listen.ip();
        match settings.certificate.as_ref().zip(settings.key.as_ref()) {
            Some((certificate, key)) => Self::load(certificate, key).map(Some),
            None if address.is_loopback() => Ok(None),
            None => Self::own(address, folder).map(Some),
        }
    }

    /// The unit's own certificate for this address, made once.
    fn own(address: IpAddr, folder: &Path) -> Result<Self> {
        let name = format!("certificate-{address}.pem");
        let path = folder.join(&name);
        let cannot = || format!("cannot write {}", path.display());
        let _lock = files::lock(folder).with_context(cannot)?;
        if !path.exists() {
            files::replace(folder, &name, make(address)?.as_bytes()).with_context(cannot)?;
        }
        Self::load(&path, &path)
    }

    fn load(certificate: &Path, key: &Path) -> Result<Self> {
        let no_chain = || format!("cannot read a PEM certificate from {}", certificate.display());
        let chain: Vec<_> = CertificateDer::pem_file_iter(certificate)
            .and_then(Iterator::collect)
            .with_context(no_chain)?;
        let hash = digest(&SHA256, chain.first().with_context(no_chain)?);
        let octets: Vec<_> = hash.as_ref().iter().map(|octet| format!("{octet:02X}")).collect();
        let secret = PrivateKeyDer::from_pem_file(key)
            .with_context(|| format!("cannot read a PEM private key from {}", key.display()))?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, secret)
            .with_context(|| {
                format!("the key {} does not suit {}", key.display(), certificate.display())
            })?;
        Ok(Self { acceptor: Arc::new(config).into(), fingerprint: octets.join(":") })
    }
}

#[expect(deprecated, reason = "ring has no post-quantum key exchange, but cross-compiles simply")]
fn provider() -> Arc<CryptoProvider> {
    tokio_rustls::rustls::crypto::ring::default_provider().into()
}

/// A key and its self-signed certificate. Its dates span centuries, since a new unit may not know
/// the time, and trust rests on the fingerprint.
fn make(address: IpAddr) -> Result<String> {
    let key = KeyPair::generate()?;
    let mut parameters = CertificateParams::new([address.to_string()])?;
    parameters.distinguished_name.push(DnType::CommonName, format!("Vigie at {address}"));
    parameters.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
    Ok(parameters.self_signed(&key)?.pem() + &key.serialize_pem())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use tokio_rustls::TlsConnector;
    use tokio_rustls::rustls::{ClientConfig, RootCertStore};

    use super::*;

    fn tls(listen: &str, folder: &Path) -> Result<Option<Tls>> {
        let listen = listen.parse()?;
        let settings = vigie_site::Console { listen, certificate: None, key: None, session_s: 60 };
        Tls::for_console(&settings, folder)
    }

    #[tokio::test]
    async fn off_loopback_a_certificate_is_made_once_and_names_the_address() -> Result<()> {
        let folder = tempfile::tempdir()?;
        assert!(tls("127.0.0.1:8080", folder.path())?.is_none());
        let first = tls("192.0.2.7:8080", folder.path())?.context("no TLS")?;
        let again = tls("192.0.2.7:8080", folder.path())?.context("no TLS")?;
        assert_eq!(first.fingerprint, again.fingerprint);
        let path = folder.path().join("certificate-192.0.2.7.pem");
        assert_eq!(path.metadata()?.permissions().mode() & 0o777, 0o600);

        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_file(path)?)?;
        let client = ClientConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth();
        let (near, far) = tokio::io::duplex(16_384);
        let connect = TlsConnector::from(Arc::new(client)).connect("192.0.2.7".try_into()?, near);
        tokio::try_join!(connect, again.acceptor.accept(far))?;
        Ok(())
    }
}
