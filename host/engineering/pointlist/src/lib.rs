//! Point lists as workbooks and CSV, both ways. `docs/site/point-lists.md` is the manual.
//!
//! Nothing here touches a file: [`workbook`] and [`csv`] give bytes, and [`import`] gives the
//! text of a site file.

mod column;
mod cover;
mod derived;
mod entry;
mod export;
mod import;
mod language;
mod read;
mod refusal;
mod source;
mod words;

pub use export::{Layout, csv, workbook};
pub use import::{Change, Import, import};
pub use language::Language;
pub use read::MAX_FILE_BYTES;
pub use refusal::Refusal;
