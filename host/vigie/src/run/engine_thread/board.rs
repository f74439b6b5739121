//! What the engine takes from the board, and what it shows there.

use vigie_site::Diagnostic;

use super::EngineThread;
use crate::fabric::Driver;
use crate::run::board::LampStates;
use crate::run::now;

impl EngineThread {
    /// Takes the newest currents and the key. Without a board the simulator gives the currents.
    pub(super) fn read_board(&mut self) {
        let currents = match &self.board {
            Some(board) => board.loop_currents(),
            None => self.driver.as_ref().map(Driver::loop_currents).unwrap_or_default(),
        };
        self.engine.loop_currents(&currents, now());
        self.read_key();
    }

    pub(super) fn read_key(&mut self) {
        if let Some(board) = &self.board {
            self.engine.set_key(board.key());
        }
    }

    pub(super) fn light_lamps(&mut self) {
        let Some(board) = &self.board else { return };
        board.show(LampStates {
            linked: self.hub.masters().iter().any(|master| master.connected),
            synchronised: self.engine.holds(Diagnostic::Synchronised, now()),
            anomaly: self.engine.holds(Diagnostic::Anomaly, now()),
        });
    }
}
