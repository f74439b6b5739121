//! Point lists as workbooks and CSV, both ways. `docs/site/point-lists.md` is the manual.
//!
//! Nothing here touches a file: [`workbook`] and [`csv`] give bytes, and [`import`] gives the
//! text of a site file.

mod column;
mod entry;
mod export;
mod import;
mod read;
mod refusal;
mod source;

pub use export::{Cover, Revision, csv, workbook};
pub use import::{Change, Import, import};
pub use read::MAX_FILE_BYTES;
pub use refusal::Refusal;
