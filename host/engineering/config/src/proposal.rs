//! What someone asks to try, and its limits.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::Deserialize;

use crate::Refusal;

const DEFAULT_TRIAL_S: u64 = 120;
const TRIAL_S: RangeInclusive<u64> = 1..=3_600;
const MAX_NOTE_CHARACTERS: usize = 400;

/// A text to put on trial.
#[derive(Deserialize)]
pub struct Proposal {
    /// The whole site file.
    pub text: String,
    /// The version that was edited.
    pub base: u64,
    /// Why.
    pub note: Option<String>,
    /// How long the trial lasts.
    pub confirm_within_s: Option<u64>,
}

impl Proposal {
    /// Its note, and how long its trial lasts.
    pub(crate) fn terms(&self) -> Result<(&str, Duration), Refusal> {
        let note = self.note.as_deref().unwrap_or_default();
        if note.chars().count() > MAX_NOTE_CHARACTERS {
            return Err(Refusal::Bad(format!(
                "a note has at most {MAX_NOTE_CHARACTERS} characters"
            )));
        }
        let seconds = self.confirm_within_s.unwrap_or(DEFAULT_TRIAL_S);
        if !TRIAL_S.contains(&seconds) {
            let (least, most) = TRIAL_S.into_inner();
            return Err(Refusal::Bad(format!("a trial lasts {least} to {most} s")));
        }
        Ok((note, Duration::from_secs(seconds)))
    }
}
