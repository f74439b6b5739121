//! Files that hold secrets.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use vigie_files::Draft;

/// Makes the folder if need be, and keeps other writers out until the result is dropped.
pub fn lock(folder: &Path) -> io::Result<File> {
    if let Some(parent) = folder.parent() {
        fs::create_dir_all(parent)?;
    }
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let handle = File::open(folder)?;
    handle.lock()?;
    Ok(handle)
}

/// Replaces a file of a locked folder. A power cut leaves the old file or the new one, whole.
pub fn replace(folder: &Path, name: &str, content: &[u8]) -> io::Result<()> {
    Draft::secret(&folder.join(name), content)?.commit()
}
