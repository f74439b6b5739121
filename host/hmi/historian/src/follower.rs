//! Taking what the hub publishes, exactly once.

use std::collections::{BTreeMap, BTreeSet};

use vigie_alarms::Word;
use vigie_hub::Observer;
use vigie_model::{Event, EventSeq, PointId};

use crate::entries::record;
use crate::error::Error;
use crate::shared::Shared;

/// How many entries of the journal one transaction takes.
const PAGE: u64 = 1_000;

pub(crate) struct Follower {
    pub observer: Observer,
    /// The points whose newest state may be in no entry: measurements, and first readings.
    unseen: BTreeSet<PointId>,
}

/// What follows a cursor in the journal.
#[derive(Default)]
struct Next {
    events: Vec<Event>,
    through: EventSeq,
    /// What is missing before it, in words.
    loss: Option<String>,
}

impl Follower {
    pub fn new(shared: &Shared) -> Self {
        let unseen = shared.hub.site().points().map(|(point, _)| point).collect();
        Self { observer: shared.hub.observer(), unseen }
    }

    /// Takes one page of the journal and the points' updates, and says whether more is waiting.
    pub fn step(&mut self, shared: &Shared) -> Result<bool, Error> {
        let (hub, site) = (&shared.hub, shared.hub.site());
        let updates = std::iter::from_fn(|| self.observer.next_update()).take(site.points.len());
        self.unseen.extend(updates.map(|update| update.point));
        // The samples are taken first, so that none is newer than the head.
        let mut samples =
            BTreeMap::from_iter(self.unseen.iter().map(|&point| (point, hub.sample(point))));
        let head = self.observer.head();
        let cursor = shared.writer().cursor;
        let next = self.read(shared, cursor, head);

        let mut writer = shared.writer();
        if writer.store()? {
            shared.revise();
        }
        if let Some(loss) = next.loss {
            writer.machine.note_loss(loss, hub.now());
        }
        for event in &next.events {
            record(&mut writer.machine, site, event);
            if let Some((point, _)) = event.change() {
                samples.remove(&point);
            }
        }
        writer.cursor = next.through;
        let behind = next.through < head;
        for (point, sample) in samples {
            // A journaled point must not overtake its own entries.
            if !(behind && site.points[point.0].is_journaled()) {
                writer.machine.observe(point, sample);
                self.unseen.remove(&point);
            }
        }
        if writer.store()? {
            shared.revise();
        }
        Ok(behind)
    }

    fn read(&self, shared: &Shared, cursor: EventSeq, head: EventSeq) -> Next {
        let language = shared.hub.site().alarms.language;
        // The last host may have listed events that never reached its journal's file.
        let opened_at = self.observer.take_opening_head().unwrap_or(head);
        if cursor > opened_at {
            let loss = match opened_at.0 {
                0 => Word::JournalReplaced.say(language, &[]),
                kept => Word::LostInJournal.say(language, &[&(cursor.0 - kept).to_string()]),
            };
            return Next { events: Vec::new(), through: opened_at, loss: Some(loss) };
        }
        let page = self.observer.page(cursor, (head.0 - cursor.0).min(PAGE) as usize);
        match page.gone_since(cursor) {
            0 => Next { events: page.events, through: page.through, loss: None },
            // The page itself is read again, so that it does not reach beyond `head`.
            gone => Next {
                events: Vec::new(),
                through: page.after,
                loss: Some(Word::LostInJournal.say(language, &[&gone.to_string()])),
            },
        }
    }
}
