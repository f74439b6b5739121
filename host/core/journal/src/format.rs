//! Creating and recognising a database that carries its format's version.

use rusqlite::Connection;

/// Linux caches the file too, and can take that memory back. SQLite's default is 2 MB a connection.
const CACHE_KIB: i32 = 256;

/// One kind of database.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Four letters that tell it from any other.
    pub id: [u8; 4],
    /// The version that this program writes, and the newest that it reads.
    pub version: u32,
    /// The statements that create it.
    pub schema: &'static str,
}

/// What a database turns out to hold.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Contents {
    /// Nothing yet.
    Empty,
    /// This format, in a version that can be read.
    Known,
    /// This format, in this later version.
    Newer(u32),
    /// Something else.
    Foreign,
}

impl Format {
    /// Looks at a database without changing it, and gives the connection a small cache.
    pub fn identify(&self, connection: &Connection) -> rusqlite::Result<Contents> {
        let (id, version, tables): (u32, u32, u32) = connection.query_row(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
             FROM pragma_application_id, pragma_user_version",
            [],
            |row| row.try_into(),
        )?;
        connection.pragma_update(None, "cache_size", -CACHE_KIB)?;
        Ok(match (id, version, tables) {
            (0, 0, 0) => Contents::Empty,
            _ if id.to_be_bytes() != self.id || version == 0 => Contents::Foreign,
            _ if version > self.version => Contents::Newer(version),
            _ => Contents::Known,
        })
    }

    /// Readies a connection for commits that outlast a power cut, and creates the tables if `empty`.
    pub fn prepare(&self, connection: &mut Connection, empty: bool) -> rusqlite::Result<()> {
        connection.pragma_update(None, "journal_mode", "WAL")?;
        // NORMAL would let a power cut take the last commits, of which others have been told.
        connection.pragma_update(None, "synchronous", "FULL")?;
        if !empty {
            // Each version only adds to the last, so an older file needs nothing but its new number.
            let stored: u32 =
                connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
            if stored < self.version {
                connection.pragma_update(None, "user_version", self.version)?;
            }
            return Ok(());
        }
        let transaction = connection.transaction()?;
        transaction.execute_batch(self.schema)?;
        transaction.pragma_update(None, "application_id", u32::from_be_bytes(self.id))?;
        transaction.pragma_update(None, "user_version", self.version)?;
        transaction.commit()
    }
}
