//! The site file's versions: applying, confirming and rolling back.
//!
//! An apply is a trial: it runs at once, and reaches the site file only when it is confirmed. The
//! site file alone decides what runs after a start, so no crash can leave a mixture.

mod backup;
mod check;
mod configuration;
mod history;
mod proposal;
mod site_file;
mod versions;

use std::sync::Arc;

use tokio::sync::oneshot;
use vigie_site::Site;

pub use check::{Check, Remark};
pub use configuration::{Configuration, Running};
pub use history::{State, Version};
pub use proposal::Proposal;
pub use versions::Trial;

/// The most that a unit takes in one upload, and so the largest backup that it gives.
pub const MAX_UPLOAD_BYTES: usize = 16 << 20;

/// Asks the running appliance to go over to another site.
pub struct Switch {
    /// The site.
    pub site: Arc<Site>,
    /// A rollback is the way out of a lock-out, so the state of the plant does not hold it up.
    pub is_rollback: bool,
    /// Told once it runs, or else why the appliance goes on unchanged.
    pub done: oneshot::Sender<Result<(), String>>,
}

/// Who takes a step.
#[derive(Clone)]
pub struct Author {
    /// The account or the token.
    pub name: String,
    /// Where they are.
    pub workstation: String,
}

/// A change of a version's state, for the list of events.
pub struct Step {
    /// The version's number.
    pub version: u64,
    /// What became of it, in words.
    pub change: &'static str,
    /// Who did it, unless the unit did.
    pub by: Option<Author>,
    /// Whoever took the step waits until this is dropped, so that it is listed before their next act.
    pub listed: Option<oneshot::Sender<()>>,
}

/// Why nothing was changed.
#[derive(Debug)]
pub enum Refusal {
    /// The text has faults.
    Faulty(Box<Check>),
    /// The request is wrong in itself.
    Bad(String),
    /// The unit cannot take it as things stand.
    Conflict(String),
}

fn conflict(why: impl std::fmt::Display) -> Refusal {
    Refusal::Conflict(format!("{why:#}"))
}
