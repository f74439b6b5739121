//! Durable events, cursors and state in SQLite.
//!
//! One [`Journal`] writes; a [`Reader`] serves backlogs beside it. A commit has reached the disk
//! when it returns, and it is kept whole or not at all.
//!
//! A disk that fails, or does not answer in time, stops neither. Commits then go to a database in
//! memory, which is read like the file and after it, while a thread tries to bring the file back.
//! [`Journal::is_failing`] tells.

mod connections;
mod disk_thread;
mod error;
mod format;
mod open;
mod reader;
mod recovery;
mod restore;
mod rows;
mod salvage;
mod tables;
mod walk;
mod writer;

pub use error::Error;
pub use format::{Contents, Format};
pub use open::{FILE_NAME, FORMAT_VERSION};
pub use reader::{Page, Reader};
pub use rows::Catalogue;
pub use tables::{Batch, Cursor};
pub use writer::{Journal, MEMORY_EVENTS};
