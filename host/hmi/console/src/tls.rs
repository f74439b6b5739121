//! The console's certificate.

use std::collections::BTreeMap;
use std::io;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use rcgen::{CertificateParams, DnType, ExtendedKeyUsagePurpose, KeyPair};
use tracing::warn;
use vigie_tls::{Identity, Pem, TlsAcceptor};

use crate::files;

/// The certificates that could not be stored. A console that starts again keeps its fingerprint.
static UNSTORED: Mutex<BTreeMap<PathBuf, String>> = Mutex::new(BTreeMap::new());

pub struct Tls {
    pub acceptor: TlsAcceptor,
    pub fingerprint: String,
}

impl Tls {
    /// Only loopback without a supplied certificate goes without.
    pub fn for_console(settings: &vigie_site::Console, folder: &Path) -> Result<Option<Self>> {
        let address = settings.listen.ip();
        let identity = match settings.certificate.as_ref().zip(settings.key.as_ref()) {
            Some((certificate, key)) => Identity::load(certificate, key)?,
            None if address.is_loopback() => return Ok(None),
            None => own(address, folder)?,
        };
        let fingerprint = identity.fingerprint().to_string();
        Ok(Some(Self { acceptor: identity.open_acceptor()?, fingerprint }))
    }
}

/// The unit's own certificate for this address, made once. A bad disk must not stop the start.
fn own(address: IpAddr, folder: &Path) -> Result<Identity> {
    let name = format!("certificate-{address}.pem");
    let path = folder.join(&name);
    if path.exists() {
        return Identity::load(&path, &path);
    }
    let mut unstored = UNSTORED.lock().unwrap_or_else(PoisonError::into_inner);
    let earlier = unstored.remove(&path);
    let is_new = earlier.is_none();
    let text = earlier.map_or_else(|| make(address), Ok)?;
    let pem = Pem::new(&path, &text);
    if let Err(cause) = store(folder, &name, &text) {
        if is_new {
            warn!(
                "the console's certificate is in memory only, and a restart will change it: \
                 cannot write {}: {cause}",
                path.display()
            );
        }
        unstored.insert(path, text);
    }
    Identity::new(&pem, &pem)
}

fn store(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let _lock = files::lock(folder)?;
    files::replace(folder, name, text.as_bytes())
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

    use anyhow::Context;
    use tokio::net::{TcpListener, TcpStream};
    use vigie_tls::{Client, Trust};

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

        let trust = Trust::Authority { file: path, name: Some("192.0.2.7".into()) };
        let client = Client::new(trust, None)?;
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let near = TcpStream::connect(listener.local_addr()?).await?;
        let (far, _) = listener.accept().await?;
        tokio::try_join!(client.connect(near), again.acceptor.accept(far))?;
        Ok(())
    }

    #[test]
    fn a_certificate_that_could_not_be_stored_is_stored_later_unchanged() -> Result<()> {
        let state = tempfile::tempdir()?;
        let folder = state.path().join("console");
        std::fs::write(&folder, "a file in the folder's way")?;
        let first = tls("192.0.2.7:8080", &folder)?.context("no TLS")?;
        std::fs::remove_file(&folder)?;
        tls("192.0.2.7:8080", &folder)?;
        let stored = Pem::read(&folder.join("certificate-192.0.2.7.pem"))?;
        assert_eq!(stored.fingerprint()?.to_string(), first.fingerprint);
        Ok(())
    }
}
