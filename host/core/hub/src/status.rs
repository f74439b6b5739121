//! How the unit is doing, for a person to look at.

use std::time::Duration;

use vigie_model::{TargetId, Trigger};
use vigie_time::TimeStatus;

/// What the engine's thread knows.
#[derive(Clone, Debug)]
pub struct UnitStatus {
    /// The fabric, unless it is lost.
    pub fabric: Option<FabricStatus>,
    /// The clock.
    pub time: TimeStatus,
    /// Whether a master has taken the unit out of service.
    pub out_of_service: bool,
    /// Whether a master has stopped the acquisition.
    pub acquisition_stopped: bool,
    /// Whether each of the site's devices has failed or fallen silent.
    pub devices_failed: Vec<bool>,
}

/// What the fabric shows.
#[derive(Clone, Debug)]
pub struct FabricStatus {
    /// The inputs that are high, a bit for each.
    pub inputs: u32,
    /// The relays that are closed.
    pub relays: u16,
    /// How many frames have met each outcome since the fabric's reset, by the outcome's name.
    pub frames: Vec<(String, u32)>,
    /// What is armed, and for how much longer.
    pub armings: Vec<(TargetId, Trigger, Duration)>,
}

/// How one master is doing.
#[derive(Clone, Copy, Debug)]
pub struct MasterStatus {
    /// Whether it has a session that takes events.
    pub connected: bool,
    /// How often its link has come up or gone down. It is odd while the link is up.
    pub link_changes: u64,
    /// How many entries of the journal lie beyond its cursor. Not all of them are meant for it.
    pub behind: u64,
    /// How many of its events were dropped, of which it has yet to be told.
    pub lost: u64,
}
