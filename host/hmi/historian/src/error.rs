//! What can go wrong.

use vigie_alarms::Refused;

/// Why the lists could not do something.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The request is at fault, and this says how.
    #[error(transparent)]
    Refused(#[from] Refused),
    /// The unit is at fault.
    #[error("the lists' store failed: {0}")]
    Store(String),
}

pub(crate) fn refuse<T>(reason: impl Into<String>) -> Result<T, Error> {
    Err(Refused(reason.into()).into())
}

macro_rules! store_errors {
    ($($source:ty),*) => {$(
        impl From<$source> for Error {
            fn from(error: $source) -> Self {
                Self::Store(error.to_string())
            }
        }
    )*};
}

store_errors!(rusqlite::Error, serde_json::Error, std::io::Error, jiff::Error);
