//! Who may do what: accounts, sessions, and the pace of logins.

mod accounts;
mod registry;
pub mod secret;
mod sessions;
mod throttle;

pub use accounts::Accounts;
pub use registry::{Role, View};
pub use sessions::{Caller, Ended, Sessions};
pub use throttle::Throttle;
