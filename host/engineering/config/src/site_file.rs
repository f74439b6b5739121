//! Writing the site file, without losing an edit made by hand.

use std::path::PathBuf;

use vigie_files::Draft;

use crate::{Refusal, conflict};

pub(crate) struct SiteFile(pub PathBuf);

impl SiteFile {
    /// Does all of [`Self::replace`] but its last step.
    pub fn rehearse(&self, confirmed: &str, text: &str) -> Result<(), Refusal> {
        self.draft(confirmed, text).map(drop)
    }

    pub fn replace(&self, confirmed: &str, text: &str) -> Result<(), Refusal> {
        self.draft(confirmed, text)?.commit().map_err(|error| self.unwritable(&error))
    }

    fn draft(&self, confirmed: &str, text: &str) -> Result<Draft, Refusal> {
        let draft = Draft::edit(&self.0, text.as_bytes()).map_err(|it| self.unwritable(&it))?;
        let found = vigie_site::read(&self.0).map_err(|it| conflict(anyhow::Error::from(it)))?;
        if found != confirmed && found != text {
            return Err(conflict(format!(
                "{} has been edited by hand. Apply that very text, undo the edit, or restart the unit",
                self.0.display()
            )));
        }
        Ok(draft)
    }

    fn unwritable(&self, error: &std::io::Error) -> Refusal {
        conflict(format!("cannot write the site file {}: {error}", self.0.display()))
    }
}
