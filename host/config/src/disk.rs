//! Replacing files so that a power cut leaves the old one or the new one, whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

/// A file's next content, on disk beside it. Dropping this removes it.
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// Follows a symbolic link, and takes over the mode of a file that exists.
    pub fn write(target: &Path, content: &[u8]) -> io::Result<Self> {
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let name = target.file_name().unwrap_or_default().display();
        let draft = Self { path: target.with_file_name(format!(".{name}.draft")), target };
        let _ = fs::remove_file(&draft.path);
        let mut file =
            OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft.path)?;
        if let Some(old) = old {
            // Only root may give a file away, but a member may keep its group.
            let _ = fchown(&file, Some(old.uid()), None);
            let _ = fchown(&file, None, Some(old.gid()));
            file.set_permissions(old.permissions())?;
        }
        file.write_all(content)?;
        file.sync_all()?;
        Ok(draft)
    }

    pub fn commit(self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        self.target.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
