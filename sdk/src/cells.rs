//! The arming matrix.
//!
//! ```text
//!          arm            trip, time-out, silent listener
//!   Free ───────► Armed ─────────────────────────────────► Ended
//!    ▲ ▲  disarm   │ ↺ refresh                               │
//!    │ └───────────┘                                    free │
//!    └───────────────────────────────────────────────────────┘
//! ```
//!
//! Each call follows one arrow, in one step, and only from that arrow's start. A cell in any other
//! state is left as it is and reported, so no call can erase a trip that has just happened.

use core::array;
use core::net::Ipv4Addr;

use crate::access::{Live, copy, join};
use crate::bus::Bus;
use crate::registers::components::cell_action::CellAction;
use crate::registers::components::cell_state::CellState as Code;
use crate::{Cell, CellSet, Error, Ioa, Target, Ticks};

/// The event that trips a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// The source address of the listener's datagrams.
    pub listener: Ipv4Addr,
    /// The listener's common address.
    pub common_address: u16,
    /// The event's address.
    pub ioa: Ioa,
}

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellState {
    /// Nothing.
    Free,
    /// It trips on its key.
    Armed {
        /// What it waits for.
        key: Key,
        /// What is left of its lifetime.
        remaining_ms: u32,
    },
    /// It disarmed itself, and never matches. It stays so until [`Cells::free`].
    Ended {
        /// What it waited for.
        key: Key,
        /// Why it ended.
        reason: EndReason,
    },
}

/// Why a cell disarmed itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndReason {
    /// Its event came.
    Tripped {
        /// When the relay was driven. Cells of one target that are tripped and not yet freed share
        /// the stamp of the trip that found none of them tripped.
        at: Ticks,
    },
    /// Its lifetime ran out.
    TimedOut,
    /// Its listener fell silent.
    ListenerSilent,
}

/// The result of asking for a change of state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "the cell may have ended by itself"]
pub enum Change {
    /// The cell was changed.
    Done,
    /// The cell was found in this state, which the call does not act on, and is still in it.
    Refused(CellState),
}

/// Which cells are in use. The rest are free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    /// The armed cells.
    pub armed: CellSet,
    /// The ended cells.
    pub ended: CellSet,
}

impl Occupancy {
    /// A target's first free cell, or `None` if it is full.
    pub fn first_free(&self, target: Target) -> Option<Cell> {
        target.cells().find(|&cell| !self.armed.contains(cell) && !self.ended.contains(cell))
    }
}

/// The matrix's driver, from [`Fabric::cells`](crate::Fabric::cells).
pub struct Cells<'a, B>(pub(crate) &'a Live<B>);

impl<B: Bus> Cells<'_, B> {
    /// Arms a free cell for `lifetime_ms`. May fail with [`Error::NotWired`].
    pub fn arm(&self, cell: Cell, key: Key, lifetime_ms: u32) -> Result<Change, Error<B::Error>> {
        let staged = self.0.map().staged();
        staged.listener().try_write(|word| word.set_value(key.listener.to_bits()))?;
        staged.common_address().try_write(|word| word.set_value(key.common_address))?;
        staged.ioa().try_write(|word| word.set_value(key.ioa.get()))?;
        staged.lifetime_ms().try_write(|word| word.set_value(lifetime_ms))?;
        match self.change(cell, CellAction::Arm)? {
            Change::Refused(CellState::Free) => Err(Error::NotWired(cell.target())),
            change => Ok(change),
        }
    }

    /// Gives an armed cell `lifetime_ms` from now. It stays armed throughout, and its listener's
    /// silence goes on being counted.
    pub fn refresh(&self, cell: Cell, lifetime_ms: u32) -> Result<Change, Error<B::Error>> {
        self.0.map().staged().lifetime_ms().try_write(|word| word.set_value(lifetime_ms))?;
        self.change(cell, CellAction::Refresh)
    }

    /// Frees an armed cell.
    pub fn disarm(&self, cell: Cell) -> Result<Change, Error<B::Error>> {
        self.change(cell, CellAction::Disarm)
    }

    /// Frees an ended cell. Store its key and reason first. Its relay does not move.
    pub fn free(&self, cell: Cell) -> Result<Change, Error<B::Error>> {
        self.change(cell, CellAction::Free)
    }

    /// What a cell holds.
    pub fn state(&self, cell: Cell) -> Result<CellState, Error<B::Error>> {
        Ok(self.command(cell, CellAction::Inspect)?.0)
    }

    /// Which cells are armed and which have ended, in one exchange.
    pub fn occupancy(&self) -> Result<Occupancy, Error<B::Error>> {
        let block = copy!(self.0, bitmaps, Bitmaps)?;
        let bitmaps = block.map().bitmaps();
        let armed = bitmaps.armed().map(|word| word.read().value());
        let ended = bitmaps.ended().map(|word| word.read().value());
        // A cell that ends between the two reads shows in both.
        let armed = array::from_fn(|word| armed[word] & !ended[word]);
        let set = |words: [u32; 2 * Target::COUNT]| {
            CellSet(array::from_fn(|target| join(words[2 * target], words[2 * target + 1])))
        };
        Ok(Occupancy { armed: set(armed), ended: set(ended) })
    }

    fn change(&self, cell: Cell, action: CellAction) -> Result<Change, Error<B::Error>> {
        let (found, acted) = self.command(cell, action)?;
        Ok(if acted { Change::Done } else { Change::Refused(found) })
    }

    /// Returns the state that the command found, and whether it acted.
    fn command(
        &self,
        cell: Cell,
        action: CellAction,
    ) -> Result<(CellState, bool), Error<B::Error>> {
        self.0.map().cell_command().try_write(|word| {
            word.set_target(cell.target().0);
            word.set_index(cell.index() as u8);
            word.set_action(action);
        })?;

        let block = copy!(self.0, found, Found)?;
        let found = block.map().found();
        let summary = found.summary().read();
        let key = Key {
            listener: Ipv4Addr::from_bits(found.listener().read().value()),
            common_address: found.common_address().read().value(),
            ioa: Ioa(found.ioa().read().value()),
        };
        let remaining_ms = found.remaining_ms().read().value();
        let at = Ticks(join(found.trip_low().read().value(), found.trip_high().read().value()));
        let ended = |reason| CellState::Ended { key, reason };
        let state = match summary.state().map_err(|_| Error::Garbled("cell state"))? {
            Code::Free => CellState::Free,
            Code::Armed => CellState::Armed { key, remaining_ms },
            Code::Tripped => ended(EndReason::Tripped { at }),
            Code::TimedOut => ended(EndReason::TimedOut),
            Code::Silent => ended(EndReason::ListenerSilent),
        };
        Ok((state, summary.acted()))
    }
}
