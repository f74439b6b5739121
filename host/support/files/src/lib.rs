//! Replacing a file so that a power cut leaves the old one or the new one, whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

const PRIVATE: u32 = 0o600;
/// The umask narrows this.
const ORDINARY: u32 = 0o666;

/// A file's next content, on disk beside it. Dropping this removes it. A file takes one draft at a
/// time, and the next clears whatever a crash has left of the last.
#[must_use = "a draft replaces nothing until it is committed"]
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// For a file that is created like any other.
    pub fn ordinary(target: &Path, content: &[u8]) -> io::Result<Self> {
        Self::write(target, content, ORDINARY, |_| Ok(()))
    }

    /// For a file that only its folder's owner may read, even if root writes it from the shell.
    pub fn secret(target: &Path, content: &[u8]) -> io::Result<Self> {
        let owner = folder_of(target).metadata()?.uid();
        Self::write(target, content, PRIVATE, |file| fchown(file, Some(owner), None))
    }

    /// For a file that people look after. It follows a symbolic link, and takes over the mode and
    /// the owner of a file that exists. A new one is private.
    pub fn edit(target: &Path, content: &[u8]) -> io::Result<Self> {
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        Self::write(&target, content, PRIVATE, |file| {
            let Some(old) = old else { return Ok(()) };
            // Only root may give a file away, but a member may keep its group.
            let _ = fchown(file, Some(old.uid()), None);
            let _ = fchown(file, None, Some(old.gid()));
            file.set_permissions(old.permissions())
        })
    }

    /// Puts it in the file's place, durably.
    pub fn commit(self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        File::open(folder_of(&self.target))?.sync_all()
    }

    fn write(
        target: &Path,
        content: &[u8],
        mode: u32,
        set_access: impl FnOnce(&File) -> io::Result<()>,
    ) -> io::Result<Self> {
        let name = target.file_name().unwrap_or_default().display();
        let path = target.with_file_name(format!(".{name}.draft"));
        let draft = Self { path, target: target.to_owned() };
        let _ = fs::remove_file(&draft.path);
        let mut file =
            OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft.path)?;
        set_access(&file)?;
        file.write_all(content)?;
        file.sync_all()?;
        Ok(draft)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
