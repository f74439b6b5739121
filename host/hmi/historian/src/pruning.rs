//! Keeping the offline archive within its size, so that it cannot fill the flash.

use vigie_alarms::Word;

use crate::error::Error;
use crate::files;
use crate::shared::Shared;

const MEGABYTE: u64 = 1_000_000;

#[derive(Default)]
pub(crate) struct Pruner {
    /// Whether the folder has been measured since a file was last written.
    pub has_measured: bool,
    /// Files whose deletion is in the list of events, and has yet to succeed.
    to_delete: Vec<String>,
}

impl Pruner {
    /// The event is stored first, so that no crash makes a deletion silent.
    pub fn prune(&mut self, shared: &Shared) -> Result<(), Error> {
        if !self.has_measured && self.to_delete.is_empty() {
            let surplus = surplus(shared)?;
            announce(shared, &surplus)?;
            (self.has_measured, self.to_delete) = (true, surplus);
        }
        while let Some(oldest) = self.to_delete.last() {
            files::remove(&shared.directory, oldest)?;
            self.to_delete.pop();
        }
        Ok(())
    }
}

/// The files that must go, newest first. The newest of all stays, whatever its size. A tenth of
/// the room is cleared at once, or each deletion's own event could bring on the next.
fn surplus(shared: &Shared) -> Result<Vec<String>, Error> {
    let limit = u64::from(shared.hub.site().alarms.offline_megabytes) * MEGABYTE;
    let files = files::list_own(&shared.directory)?;
    if limit == 0 || files.iter().map(|file| file.bytes).sum::<u64>() <= limit {
        return Ok(Vec::new());
    }
    let mut total = 0;
    let fitting = files.iter().take_while(|file| {
        total += file.bytes;
        total <= limit - limit / 10
    });
    let kept = fitting.count().max(1);
    Ok(files.into_iter().skip(kept).map(|file| file.name).collect())
}

fn announce(shared: &Shared, surplus: &[String]) -> Result<(), Error> {
    let (Some(newest), Some(oldest)) = (surplus.first(), surplus.last()) else { return Ok(()) };
    let language = shared.hub.site().alarms.language;
    let signal = Word::ArchiveFull.say(language, &[]);
    let state = Word::FilesDeleted.say(language, &[&surplus.len().to_string(), oldest, newest]);
    tracing::warn!("{signal}: {state}");
    shared.act(|machine, now| {
        machine.note_system(signal, state, now);
        Ok(())
    })
}
