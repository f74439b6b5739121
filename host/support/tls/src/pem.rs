//! PEM files, as people save them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tokio_rustls::rustls::RootCertStore;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use vigie_model::Fingerprint;

use crate::certificate;

const MAX_FILE_MIB: u64 = 4;
const BEGIN: &str = "-----BEGIN ";
const DER_SEQUENCE: u8 = 0x30;

/// The text of a PEM file.
pub struct Pem {
    path: PathBuf,
    text: String,
}

impl Pem {
    /// Reads a file in UTF-8, or in UTF-16 with a byte-order mark.
    pub fn read(path: &Path) -> Result<Self> {
        let name = path.display();
        let cannot = || format!("cannot read {name}");
        let found = fs::metadata(path).with_context(cannot)?;
        ensure!(found.is_file(), "{name} is not a file");
        ensure!(found.len() <= MAX_FILE_MIB << 20, "{name} is larger than {MAX_FILE_MIB} MiB");
        let bytes = fs::read(path).with_context(cannot)?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        if !text.contains(BEGIN) && matches!(bytes[..], [DER_SEQUENCE, 0x41..=0x84, ..]) {
            bail!(
                "{name} looks like DER or PKCS#12, not PEM. Convert it with openssl, as in \
                 `openssl x509 -inform DER`"
            );
        }
        Ok(Self::new(path, &text))
    }

    /// Takes a text that is already in memory. `path` names it in errors.
    pub fn new(path: &Path, text: &str) -> Self {
        // Joining files leaves a byte-order mark, or no line end, before a block.
        let text = text.replace(BEGIN, &format!("\n{BEGIN}"));
        let lines = Vec::from_iter(text.split(['\r', '\n']).map(str::trim));
        Self { path: path.to_owned(), text: lines.join("\n") }
    }

    /// The fingerprint of its first certificate.
    pub fn fingerprint(&self) -> Result<Fingerprint> {
        Ok(certificate::fingerprint(&self.certificates()?[0]))
    }

    pub(crate) fn name(&self) -> std::path::Display<'_> {
        self.path.display()
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Its blocks of one kind, of which there is at least one.
    pub(crate) fn blocks<T: PemObject>(&self, kind: &str) -> Result<Vec<T>> {
        let cannot = || format!("cannot read a PEM {kind} from {}", self.name());
        let blocks: Result<Vec<T>, _> = T::pem_slice_iter(self.text.as_bytes()).collect();
        let blocks = blocks.ok().context("a block is cut short or damaged").with_context(cannot)?;
        ensure!(!blocks.is_empty(), "{}: it holds none", cannot());
        Ok(blocks)
    }

    pub(crate) fn certificates(&self) -> Result<Vec<CertificateDer<'static>>> {
        self.blocks("certificate")
    }

    pub(crate) fn key(&self) -> Result<PrivateKeyDer<'static>> {
        Ok(self.blocks("private key")?.swap_remove(0))
    }

    /// Whether it holds a key under a passphrase, in PKCS#8 or in OpenSSL's older way.
    pub(crate) fn is_encrypted(&self) -> bool {
        ["BEGIN ENCRYPTED PRIVATE KEY", "Proc-Type: 4,ENCRYPTED"]
            .iter()
            .any(|sign| self.text.contains(sign))
    }

    pub(crate) fn authorities(&self) -> Result<RootCertStore> {
        let mut roots = RootCertStore::empty();
        for certificate in self.certificates()? {
            roots
                .add(certificate)
                .with_context(|| format!("{} cannot be an authority", self.name()))?;
        }
        Ok(roots)
    }
}
