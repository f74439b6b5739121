//! Select before operate.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use vigie_model::{CommandId, CommandValue, Origin, Refusal};
use vigie_site::Site;

struct Selection {
    origin: Origin,
    value: CommandValue,
    until: Instant,
}

pub(crate) struct Selections {
    timeout: Duration,
    live: HashMap<CommandId, Selection>,
    /// Selects whose execute has yet to come. Without them, the execute of a lapsed or cancelled
    /// selection would pass for a direct one.
    unfinished: HashSet<(Origin, CommandId)>,
}

impl Selections {
    pub fn new(timeout: Duration) -> Self {
        Self { timeout, live: HashMap::new(), unfinished: HashSet::new() }
    }

    /// Takes the last site's selections as cancelled, since their commands may now do other things.
    pub fn void(&mut self, before: &Self, (old, new): (&Site, &Site)) {
        let renumber = |(origin, id): &(Origin, CommandId)| {
            let (id, _) = new.commands().find(|(_, it)| it.name == old.commands[id.0].name)?;
            Some((origin.clone(), id))
        };
        self.unfinished.extend(before.unfinished.iter().filter_map(renumber));
    }

    fn check_free(
        &mut self,
        origin: &Origin,
        command: CommandId,
        now: Instant,
    ) -> Result<(), Refusal> {
        self.live.retain(|_, selection| now < selection.until);
        match self.live.get(&command) {
            Some(selection) if selection.origin != *origin => Err(Refusal::SelectedByAnother),
            _ => Ok(()),
        }
    }

    pub fn select(
        &mut self,
        origin: &Origin,
        command: CommandId,
        value: CommandValue,
        now: Instant,
    ) -> Result<(), Refusal> {
        self.check_free(origin, command, now)?;
        self.live.insert(
            command,
            Selection { origin: origin.clone(), value, until: now + self.timeout },
        );
        self.unfinished.insert((origin.clone(), command));
        Ok(())
    }

    pub fn deselect(
        &mut self,
        origin: &Origin,
        command: CommandId,
        now: Instant,
    ) -> Result<(), Refusal> {
        self.check_free(origin, command, now)?;
        self.live.remove(&command).map(drop).ok_or(Refusal::NotSelected)
    }

    /// Uses up the selection, whatever becomes of the execute afterwards.
    pub fn execute(
        &mut self,
        origin: &Origin,
        (command, value): (CommandId, CommandValue),
        require_select: bool,
        now: Instant,
    ) -> Result<(), Refusal> {
        let free = self.check_free(origin, command, now);
        let key = (origin.clone(), command);
        if free.is_ok() && self.live.get(&command).is_some_and(|selection| selection.value == value)
        {
            self.live.remove(&command);
            self.unfinished.remove(&key);
            return Ok(());
        }
        if self.cancel(origin) {
            return Err(Refusal::Mismatch);
        }
        free?;
        // One refusal settles it, or the command could never again be executed directly.
        if self.unfinished.remove(&key) || require_select {
            Err(Refusal::NotSelected)
        } else {
            Ok(())
        }
    }

    /// Whether an origin's selection has been neither used nor cancelled.
    pub fn is_held(&self, origin: &Origin, command: CommandId) -> bool {
        self.live.get(&command).is_some_and(|selection| selection.origin == *origin)
    }

    /// Cancels an origin's selections, and says whether it had any.
    fn cancel(&mut self, origin: &Origin) -> bool {
        let before = self.live.len();
        self.live.retain(|_, selection| selection.origin != *origin);
        self.live.len() < before
    }

    pub fn cancel_all(&mut self) {
        self.live.clear();
    }

    pub fn hang_up(&mut self, origin: &Origin) {
        self.cancel(origin);
        self.unfinished.retain(|(other, _)| other != origin);
    }
}
