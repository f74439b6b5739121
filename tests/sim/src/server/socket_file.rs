//! The Unix socket's name in the file system.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

/// Removes the file when dropped, unless another has taken its place.
pub struct SocketFile {
    path: PathBuf,
    inode: u64,
}

impl SocketFile {
    pub fn bind(path: &Path) -> Result<(UnixListener, Self)> {
        let bind = || -> Result<_> {
            remove_if_stale(path)?;
            let listener = UnixListener::bind(path).map_err(|error| match error.kind() {
                ErrorKind::NotFound => anyhow!("its folder does not exist"),
                ErrorKind::InvalidInput => anyhow!("a socket's path has at most 107 bytes"),
                _ => error.into(),
            })?;
            let inode = fs::symlink_metadata(path)?.ino();
            Ok((listener, Self { path: path.to_owned(), inode }))
        };
        bind().with_context(|| format!("cannot listen on {}", path.display()))
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn remove_if_stale(path: &Path) -> Result<()> {
    let Ok(file) = fs::symlink_metadata(path) else {
        return Ok(());
    };
    ensure!(file.file_type().is_socket(), "it exists and is not a socket. Choose another --socket");
    match UnixStream::connect(path) {
        Ok(_) => bail!("a process is already listening there. Stop it, or choose another --socket"),
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => Ok(fs::remove_file(path)?),
        Err(error) => Err(error.into()),
    }
}
