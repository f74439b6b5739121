//! What one protocol's server reads from the files of its `tls` table.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use tokio_rustls::rustls::pki_types::CertificateRevocationListDer;
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::server::danger::ClientCertVerifier;
use x509_cert::TbsCertificate;
use x509_cert::crl::{CertificateList, TbsCertList};
use x509_cert::der::Decode;

use crate::{Identity, PROVIDER, Pem, certificate};

/// A server's files, all in PEM.
#[derive(Clone, Copy, Debug)]
pub struct ServerFiles<'a> {
    /// The unit's certificate chain.
    pub certificate: &'a Path,
    /// Its private key.
    pub key: &'a Path,
    /// The certificates that sign the masters'.
    pub authority: Option<&'a Path>,
    /// The authority's revocation lists.
    pub revocation_lists: &'a [PathBuf],
}

/// The unit's certificate, and whom it trusts. Two are equal if their files said the same.
#[derive(Clone, Debug)]
pub struct Server {
    pub(crate) identity: Identity,
    pub(crate) authority: Option<Arc<dyn ClientCertVerifier>>,
    /// Kept apart from `authority`, so that they cover pinned certificates too.
    revocations: Arc<[TbsCertList]>,
    digest: [u8; 32],
}

impl PartialEq for Server {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl Server {
    /// Reads every file.
    pub fn load(paths: &ServerFiles<'_>) -> Result<Self> {
        let (chain, key) = (Pem::read(paths.certificate)?, Pem::read(paths.key)?);
        let authority = paths.authority.map(Pem::read).transpose()?;
        let lists = paths.revocation_lists.iter().map(|path| Pem::read(path));
        let lists = lists.collect::<Result<Vec<_>>>()?;
        let files = [&chain, &key].into_iter().chain(&authority).chain(&lists);
        let digest = certificate::sha256(String::from_iter(files.map(Pem::text)).as_bytes());
        Ok(Self {
            identity: Identity::new(&chain, &key)?,
            authority: authority.as_ref().map(verifier).transpose()?,
            revocations: match &authority {
                Some(authority) => revocations(&lists, authority)?.into(),
                None => Arc::default(),
            },
            digest,
        })
    }

    pub(crate) fn has_revoked(&self, certificate: &TbsCertificate) -> bool {
        let lists = self.revocations.iter().filter(|list| list.issuer == certificate.issuer);
        lists
            .flat_map(|list| list.revoked_certificates.iter().flatten())
            .any(|revoked| revoked.serial_number == certificate.serial_number)
    }
}

fn verifier(authority: &Pem) -> Result<Arc<dyn ClientCertVerifier>> {
    let roots = Arc::new(authority.authorities()?);
    Ok(WebPkiClientVerifier::builder_with_provider(roots, Arc::clone(&PROVIDER)).build()?)
}

/// Another authority's list is refused, since it would silently revoke nothing.
fn revocations(files: &[Pem], authority: &Pem) -> Result<Vec<TbsCertList>> {
    let issuers = authority.certificates()?;
    let issuers = Vec::from_iter(issuers.iter().filter_map(|it| certificate::parse(it).ok()));
    let mut lists = Vec::new();
    for file in files {
        for block in file.blocks::<CertificateRevocationListDer<'_>>("revocation list")? {
            let list = CertificateList::from_der(&block).ok().with_context(|| {
                format!("{} is not a revocation list of X.509 version 2", file.name())
            })?;
            let list = list.tbs_cert_list;
            ensure!(
                issuers.iter().any(|issuer| issuer.subject == list.issuer),
                "{} is a list of {}, whose certificate is not in {}",
                file.name(),
                list.issuer,
                authority.name()
            );
            lists.push(list);
        }
    }
    Ok(lists)
}
