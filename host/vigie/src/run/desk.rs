//! The operators' side: the lists, and the console if the site has one.

use std::path::Path;

use anyhow::Result;
use vigie_console::{Console, FIRST_ACCOUNT, Running};
use vigie_hub::Hub;
use vigie_lists::{Lists, Worker};

/// Dropping this ends the console, and then the lists.
pub struct Desk {
    _console: Option<Running>,
    _lists: Worker,
    /// The end of the ready line, and the lines that follow it.
    pub announcement: String,
}

impl Desk {
    pub fn start(state: &Path, hub: Hub, console: Option<Console>) -> Result<Self> {
        let (lists, worker) = Lists::start(state, &hub)?;
        let announcement = console.as_ref().map(announce).transpose()?.unwrap_or_default();
        let console = console.map(|console| console.start(hub, lists)).transpose()?;
        Ok(Self { _console: console, _lists: worker, announcement })
    }
}

fn announce(console: &Console) -> Result<String> {
    let url = console.url();
    let mut text = format!(", console on {url}");
    if let Some(fingerprint) = console.fingerprint() {
        text += &format!("\nThe console's certificate has the SHA-256 fingerprint {fingerprint}");
    }
    if let Some(password) = console.first_password()? {
        text +=
            &format!("\nLog in at {url} as {FIRST_ACCOUNT}, with the one-time password {password}");
    }
    Ok(text)
}
