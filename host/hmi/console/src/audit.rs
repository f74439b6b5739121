//! Writing to the lists, across changes of site.

use std::sync::{Arc, PoisonError, RwLock};

use vigie_historian::{Error, Lists};

/// Writes to the lists of the site that runs now. A request may outlast the site under which it
/// began, and the lists of that site would write stale alarms and numbers into the same database.
#[derive(Clone, Default)]
pub struct Audit(Arc<RwLock<Option<Lists>>>);

impl Audit {
    /// Goes over to the lists that `open` gives. No write is under way while it runs, and those
    /// that come meanwhile wait for it. If it fails, there are no lists to write to.
    pub fn change_lists(
        &self,
        open: impl FnOnce() -> Result<Lists, Error>,
    ) -> Result<Lists, Error> {
        let mut current = self.0.write().unwrap_or_else(PoisonError::into_inner);
        *current = None;
        Ok(current.insert(open()?).clone())
    }

    pub(crate) fn write<T>(
        &self,
        write: impl FnOnce(&Lists) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let current = self.0.read().unwrap_or_else(PoisonError::into_inner);
        write(current.as_ref().ok_or_else(|| Error::Store("it is not open".to_owned()))?)
    }
}
