//! Which OPERATE may use a selection: only the request that comes right after its SELECT, once.
//!
//! The crate checks this too, but any request that is sent twice renews its selection, and an
//! operate does not use it up.

use std::time::{Duration, Instant};

use dnp3::app::FunctionCode;
use vigie_model::{CommandId, CommandValue};

use super::gate::Gate;

pub type Control = (CommandId, CommandValue);

struct Selected {
    control: Control,
    since: Instant,
    /// The crate shows a repeated request's header only. Two more SELECTs could be another one and
    /// its repeat, as could one after a confirm wait, in which it shows nothing.
    may_repeat: bool,
    /// The request in hand is an OPERATE.
    is_operating: bool,
    /// The SELECT has had its response.
    is_answered: bool,
}

/// One connection's selection. Ending it here ends it at the gate, and so does dropping it.
pub struct Selection {
    gate: Gate,
    selected: Option<Selected>,
    in_confirm_wait: bool,
}

impl Selection {
    pub fn new(gate: Gate) -> Self {
        Self { gate, selected: None, in_confirm_wait: false }
    }

    /// How long ago the gate accepted it, if there is one.
    pub fn age(&self) -> Option<Duration> {
        self.selected.as_ref().map(|selected| selected.since.elapsed())
    }

    pub fn begin(&mut self, control: Control) {
        let (since, may_repeat) = (Instant::now(), !self.in_confirm_wait);
        self.selected =
            Some(Selected { control, since, may_repeat, is_operating: false, is_answered: false });
    }

    /// Uses it up, if it is for this control.
    pub fn take(&mut self, control: Control) -> bool {
        self.selected.take_if(|selected| selected.control == control).is_some()
    }

    pub fn cancel(&mut self) {
        if self.selected.take().is_some() {
            self.gate.cancel_selection();
        }
    }

    pub fn note_request(&mut self, function: FunctionCode) {
        self.in_confirm_wait = false;
        match (function, &mut self.selected) {
            (FunctionCode::Confirm, _) => {}
            (FunctionCode::Select, Some(it)) if it.may_repeat => it.may_repeat = false,
            (FunctionCode::Operate, Some(it)) => it.is_operating = true,
            _ => self.cancel(),
        }
    }

    /// An OPERATE that is answered without having used the selection did not match it. In a confirm
    /// wait, a further response is the only sign of another request.
    pub fn note_response(&mut self) {
        let Some(selected) = &mut self.selected else { return };
        let is_further = std::mem::replace(&mut selected.is_answered, true);
        if selected.is_operating || is_further && self.in_confirm_wait {
            self.cancel();
        }
    }

    pub fn note_confirm_wait(&mut self) {
        self.in_confirm_wait = true;
        if let Some(selected) = &mut self.selected {
            selected.may_repeat = false;
        }
    }
}

impl Drop for Selection {
    fn drop(&mut self) {
        self.gate.cancel_selection();
    }
}
