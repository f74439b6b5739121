//! One connection's way to the command gate.

use std::sync::Arc;
use std::time::Instant;

use vigie_hub::Hub;
use vigie_model::{Origin, Refusal, Request};

use super::token::SessionToken;

#[derive(Clone)]
pub struct Gate {
    pub hub: Hub,
    pub origin: Origin,
    pub token: Arc<SessionToken>,
}

impl Gate {
    /// Waits for the gate's answer, and holds up this master's thread for one commit, and for a
    /// device's answer if the command goes to one.
    ///
    /// The crate wants a control's status from a plain function, and a master must never be told
    /// of a success that the gate then refuses. The engine has its own thread, so it can answer.
    pub fn ask(&self, request: Request) -> Result<(), Refusal> {
        if self.token.is_over() {
            return Err(Refusal::Stopping);
        }
        let began = Instant::now();
        let answer = self.hub.request_after(&self.token.gap(), self.origin.clone(), request);
        // Tokio's budget would wait for a turn of the scheduler, which cannot come meanwhile.
        let answer = pollster::block_on(tokio::task::unconstrained(answer));
        self.token.gap().note(began);
        answer.outcome
    }

    /// Ends this connection's selection, if it has one.
    pub fn cancel_selection(&self) {
        self.hub.hang_up(self.origin.clone());
    }
}
