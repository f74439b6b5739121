//! Durable events, cursors and state in SQLite.
//!
//! One [`Journal`] writes; a [`Reader`] serves backlogs beside it. A commit has reached the disk
//! when it returns, and it is kept whole or not at all.

mod error;
mod format;
mod open;
mod reader;
mod rows;
mod writer;

pub use error::Error;
pub use format::{Contents, Format};
pub use open::{FILE_NAME, FORMAT_VERSION};
pub use reader::{Page, Reader};
pub use rows::Catalogue;
pub use writer::{Batch, Cursor, Journal};
