//! The operators' lists: their store, queries and archives.
//!
//! They follow the journal on a thread of their own, and have a database of their own, so that no
//! query or archiving ever delays telecontrol.

mod handle;
mod query;

pub use handle::{ArchiveFile, Error, Lists, Summary, TrendPoint, Worker};
pub use query::{Column, Condition, Join, List, Operator, Page, Query, SortKey};
