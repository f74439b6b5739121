//! The site file's versions: applying, confirming and rolling back.

use std::path::Path;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};
use vigie_site::Site;

/// Asks the running appliance to go over to another site.
pub struct Switch {
    /// The site.
    pub site: Arc<Site>,
    /// Told once it runs, or else why the appliance goes on unchanged.
    pub done: oneshot::Sender<Result<(), String>>,
}

/// The unit's configuration and its history.
pub struct Configuration {
    text: String,
    _switches: mpsc::UnboundedSender<Switch>,
}

impl Configuration {
    /// Opens the history in the state directory. `text` is that of the site file, which now runs.
    pub fn open(
        _state: &Path,
        _file: &Path,
        text: &str,
        switches: mpsc::UnboundedSender<Switch>,
    ) -> anyhow::Result<Arc<Self>> {
        Ok(Arc::new(Self { text: text.to_owned(), _switches: switches }))
    }

    /// The text of the site that runs.
    pub fn text(&self) -> String {
        self.text.clone()
    }
}
