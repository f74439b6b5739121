//! Taking the state directory, and creating or recognising the database in it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE as LEAVE_AS_IT_IS;
use rusqlite::{Connection, MAIN_DB, OpenFlags};

use crate::{Contents, Error, Format};

/// The database's name within the state directory.
pub const FILE_NAME: &str = "journal.sqlite";

/// The newest format that this program reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 2;

const FORMAT: Format =
    Format { id: *b"VIGI", version: FORMAT_VERSION, schema: include_str!("schema.sql") };

/// How long a commit waits for another program that has locked the file.
const BUSY_TIMEOUT: Duration = Duration::from_millis(250);

/// Creates the directory if need be, and keeps other processes out until the file is dropped.
/// There is nothing to lock where the disk cannot take a new directory.
pub(crate) fn lock(directory: &Path) -> Result<Option<File>, Error> {
    use ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    let unusable = |source| Error::Directory { path: directory.to_owned(), source };
    match fs::create_dir_all(directory) {
        Err(cause) if matches!(cause.kind(), ReadOnlyFilesystem | StorageFull | QuotaExceeded) => {
            return Ok(None);
        }
        created => created.map_err(unusable)?,
    }
    let handle = File::open(directory).map_err(unusable)?;
    match handle.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Err(Error::Locked(directory.to_owned())),
        Err(TryLockError::Error(source)) => return Err(unusable(source)),
    }
    let path = directory.join(FILE_NAME);
    make_lasting(&path);
    match File::open(&path) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Err(Error::Forbidden(path)),
        _ => Ok(Some(handle)),
    }
}

/// Syncs what this host will build on, and may find only in the kernel's cache: the entries of new
/// folders, and the last commit of a host that died before its own sync. A disk that refuses is
/// reported by the first commit.
fn make_lasting(database: &Path) {
    let Ok(log) = std::path::absolute(beside(database, "-wal")) else { return };
    log.ancestors().flat_map(File::open).for_each(|file| _ = file.sync_all());
}

/// Opens a journal for writing, and creates it if need be. One that is refused is not changed.
pub(crate) fn writer(path: &Path) -> Result<Connection, Error> {
    let mut connection = Connection::open(path)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.set_db_config(LEAVE_AS_IT_IS, true)?;
    let empty = is_empty(&connection, path)?;
    FORMAT.prepare(&mut connection, empty)?;
    // SQLite opens a file that it may not write for reading, and would say so only at a commit.
    if connection.is_readonly(MAIN_DB)? {
        return Err(io::Error::other("the file is read-only").into());
    }
    connection.execute_batch("BEGIN IMMEDIATE; ROLLBACK")?;
    connection.set_db_config(LEAVE_AS_IT_IS, false)?;
    Ok(connection)
}

/// Opens a journal for reading, if there is one.
///
/// The usual way makes files beside it, which a full or read-only disk refuses. The other ways
/// would not see what a writer does, so close this connection before opening one.
pub(crate) fn reader(path: &Path) -> Result<Option<Connection>, Error> {
    let open = |options: &str, setting: &str| -> Result<Option<Connection>, Error> {
        let escaped: String =
            path.as_os_str().as_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
            | OpenFlags::SQLITE_OPEN_URI
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(format!("file:{escaped}?{options}"), flags)?;
        connection.set_db_config(LEAVE_AS_IT_IS, true)?;
        connection.execute_batch(setting)?;
        // Without this SQLite refuses the whole of a file that has lost its end.
        connection.pragma_update(None, "writable_schema", true)?;
        Ok((!is_empty(&connection, path)?).then_some(connection))
    };
    if !path.exists() {
        return Ok(None);
    }
    open("", "").or_else(|_| match beside(path, "-wal").exists() {
        true => open("vfs=unix-none", "PRAGMA locking_mode = EXCLUSIVE"),
        false => open("immutable=1", ""),
    })
}

/// An empty journal in memory.
pub(crate) fn memory() -> Result<Connection, Error> {
    let connection = Connection::open_in_memory()?;
    connection.execute_batch(FORMAT.schema)?;
    Ok(connection)
}

/// The path of a file whose name continues that of a database.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn is_empty(connection: &Connection, path: &Path) -> Result<bool, Error> {
    match FORMAT.identify(connection)? {
        Contents::Empty => Ok(true),
        Contents::Known => Ok(false),
        Contents::Newer(version) => Err(Error::Newer { path: path.to_owned(), version }),
        Contents::Foreign => Err(Error::Foreign(path.to_owned())),
    }
}
