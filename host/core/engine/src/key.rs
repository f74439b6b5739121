//! The board's local/remote key.

use crate::Engine;

/// What is known of the board's local/remote key.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum LocalKey {
    /// The unit runs without a board.
    #[default]
    Absent,
    /// Masters may operate the plant.
    Remote,
    /// Commands and new armings are refused.
    Local,
    /// This counts as local.
    Unreadable,
}

impl LocalKey {
    pub(crate) fn refuses(self) -> bool {
        matches!(self, Self::Local | Self::Unreadable)
    }

    pub(crate) fn is_known(self) -> bool {
        matches!(self, Self::Local | Self::Remote)
    }
}

impl Engine {
    /// Takes the key's position. It holds whether or not the site has a point for it.
    pub fn set_key(&mut self, key: LocalKey) {
        self.key = key;
    }
}
