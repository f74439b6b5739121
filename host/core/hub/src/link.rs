//! Whether a master is there. A queue does not tell: a serial line has one even if nobody speaks.

use crate::Hub;
use crate::cursor::SharedCursor;

#[derive(Default)]
pub(crate) struct LinkCount {
    holders: usize,
    /// How often the link has come up or gone down. It is odd while the link is up.
    pub changes: u64,
}

/// A master's link is up while one of these exists.
pub struct MasterLink(SharedCursor);

impl Hub {
    /// Tells that the master of that name has been heard, until the result is dropped.
    pub fn link(&self, master: &str) -> Option<MasterLink> {
        let cursor =
            &self.0.cursors[self.site().masters().position(|known| known.name == master)?];
        let link = &mut cursor.lock().link;
        link.changes += u64::from(link.holders == 0);
        link.holders += 1;
        Some(MasterLink(cursor.clone()))
    }
}

impl Drop for MasterLink {
    fn drop(&mut self) {
        let link = &mut self.0.lock().link;
        link.holders -= 1;
        link.changes += u64::from(link.holders == 0);
    }
}
