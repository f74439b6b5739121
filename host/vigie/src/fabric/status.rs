//! What the fabric shows, for a person to look at.

use std::time::Duration;

use vigie_hub::FabricStatus;
use vigie_model::TargetId;
use vigie_sdk::bus::Bus;
use vigie_sdk::cells::CellState;
use vigie_sdk::matcher::Outcome;
use vigie_sdk::{Error, Fabric};

pub fn read<B: Bus>(fabric: &Fabric<B>) -> Result<FabricStatus, Error<B::Error>> {
    let snapshot = fabric.ring().snapshot()?;
    let counts = fabric.matcher().counts()?;
    let mut armings = Vec::new();
    for cell in fabric.cells().occupancy()?.armed.iter() {
        if let CellState::Armed { key, remaining_ms } = fabric.cells().state(cell)? {
            let target = TargetId(cell.target().index() as u8);
            armings.push((
                target,
                vigie_engine::trigger(key),
                Duration::from_millis(remaining_ms.into()),
            ));
        }
    }
    Ok(FabricStatus {
        inputs: snapshot.levels.0,
        relays: snapshot.relays.0,
        frames: Outcome::ALL.map(|outcome| (name(outcome), counts[outcome])).into(),
        armings,
    })
}

/// The outcome's name in the register reference, like `bad_fcs`.
fn name(outcome: Outcome) -> String {
    let mut name = String::new();
    for letter in format!("{outcome:?}").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
