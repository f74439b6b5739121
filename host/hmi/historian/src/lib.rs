//! The operators' lists: their store, queries and archives.
//!
//! They follow the journal on a thread of their own, and have a database of their own, so that no
//! query or archiving ever delays telecontrol. Every list is filtered and sorted by the same code,
//! in memory, so nothing that a user types reaches SQL.

mod commands;
mod entries;
mod error;
mod export;
mod files;
mod filter;
mod follower;
mod handle;
mod history;
mod order;
mod pruning;
mod query;
mod reader;
mod retention;
mod shared;
mod store;
mod table;
mod text;
mod trends;
mod view;
mod worker;

pub use error::Error;
pub use export::{cells, headings, write_csv};
pub use files::ArchiveFile;
pub use handle::{Lists, Summary};
pub use history::History;
pub use query::{Column, Condition, Join, List, Operator, Page, Query, SortKey};
pub use trends::TrendPoint;
pub use vigie_alarms::Row;
pub use worker::Worker;
