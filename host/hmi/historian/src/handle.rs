//! What the console holds of the lists.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use tokio::sync::watch;
use vigie_alarms::{Actor, Adjustment, Machine, Phase, Settings, Visit, Visitor};
use vigie_hub::Hub;
use vigie_model::PointId;
use vigie_site::{Priority, Signal};

use crate::error::{Error, refuse};
use crate::export;
use crate::files::{self, ArchiveFile};
use crate::query::{List, Page, Query};
use crate::shared::Shared;
use crate::table::{Table, word};
use crate::trends::TrendPoint;
use crate::view::View;
use crate::worker::Worker;

/// How many characters of each text [`Lists::note`] keeps.
const NOTE_CHARACTERS: usize = 400;

/// How many alarms one stack has.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    /// By the key of their look, like `major.new`.
    pub counts: BTreeMap<String, u64>,
    /// The highest priority that awaits an acknowledgement.
    pub unacknowledged: Option<Priority>,
}

impl Summary {
    fn of(machine: &Machine, stack: &str) -> Self {
        let mut summary = Self::default();
        for (priority, phase) in machine.phases(stack) {
            *summary.counts.entry(format!("{}.{}", word(priority), word(phase))).or_default() += 1;
            if phase != Phase::Acknowledged {
                summary.unacknowledged = summary.unacknowledged.max(Some(priority));
            }
        }
        summary
    }
}

/// A handle on the lists. Clones are cheap. Its methods may wait for the disk, so an asynchronous
/// caller runs them on a blocking thread.
#[derive(Clone)]
pub struct Lists(Arc<Shared>);

impl Lists {
    /// Opens the lists in the state directory, and starts following the hub.
    pub fn start(directory: &Path, hub: &Hub) -> Result<(Self, Worker), Error> {
        let shared = Arc::new(Shared::open(directory, hub)?);
        Ok((Self(Arc::clone(&shared)), Worker::start(shared)?))
    }

    /// A number that grows whenever a list or a setting changes.
    pub fn revision(&self) -> watch::Receiver<u64> {
        self.0.revision.subscribe()
    }

    /// Why the lists are not being kept up, if they are not.
    pub fn failure(&self) -> Option<String> {
        self.0.failure()
    }

    /// Part of a view.
    pub fn page(&self, list: &List, query: &Query) -> Result<Page, Error> {
        if query.limit > Query::MAX_ROWS {
            return refuse(format!("a page has at most {} rows", Query::MAX_ROWS));
        }
        Ok(self.view(list, query)?.page())
    }

    /// A whole view as CSV, whatever its offset and limit. It streams.
    pub fn export(&self, list: &List, query: &Query, out: &mut dyn Write) -> Result<(), Error> {
        let whole = Query { offset: 0, limit: usize::MAX, ..query.clone() };
        let alarms = &self.0.hub.site().alarms;
        export::write_csv(
            self.view(list, &whole)?.rows(),
            &alarms.time_zone.0,
            alarms.language,
            out,
        )
        .map_err(|error| Error::Store(format!("the export was cut short: {error}")))
    }

    /// How many alarms each stack has.
    pub fn summaries(&self) -> BTreeMap<String, Summary> {
        let writer = self.0.writer();
        let stacks = writer.machine.settings().stacks.iter();
        stacks.map(|stack| (stack.clone(), Summary::of(&writer.machine, stack))).collect()
    }

    /// The offline archive, newest first.
    pub fn files(&self) -> Result<Vec<ArchiveFile>, Error> {
        files::list(&self.0.directory)
    }

    /// Acknowledges rows, durably, and says how many still had their ids and needed it.
    pub fn acknowledge(
        &self,
        stack: &str,
        ids: &BTreeSet<u64>,
        actor: &Actor,
    ) -> Result<usize, Error> {
        self.0.act(|machine, now| {
            check_stack(machine, stack)?;
            Ok(machine.acknowledge(stack, ids, actor, now))
        })
    }

    /// The settings in force.
    pub fn settings(&self) -> Settings {
        self.0.writer().machine.settings().clone()
    }

    /// Every signal as it is now set, with whether it is blocked, in the order of the points.
    pub fn signals(&self) -> Vec<(Signal, bool)> {
        let machine = &self.0.writer().machine;
        let points = self.0.hub.site().points();
        points.map(|(point, _)| (machine.signal(point), machine.is_blocked(point))).collect()
    }

    /// Changes a setting, durably.
    pub fn adjust(&self, adjustment: Adjustment, actor: &Actor) -> Result<(), Error> {
        self.0.act(|machine, now| Ok(machine.adjust(adjustment, actor, now)?))
    }

    /// Lists a login, a failed one or a logout.
    pub fn visit(&self, visit: Visit, visitor: &Visitor) -> Result<(), Error> {
        self.0.act(|machine, now| {
            machine.visit(visit, visitor, now);
            Ok(())
        })
    }

    /// Clears the alarms of the sessions that ended with the last console.
    pub fn close_sessions(&self) -> Result<(), Error> {
        self.0.act(|machine, now| {
            machine.close_sessions(now);
            Ok(())
        })
    }

    /// Adds an event of the console's own, such as a change of an account.
    pub fn note(&self, signal: String, state: String) -> Result<(), Error> {
        let clip = |text: String| text.chars().take(NOTE_CHARACTERS).collect();
        self.0.act(|machine, now| {
            machine.note(None, clip(signal), clip(state), now);
            Ok(())
        })
    }

    /// A measurement's recent history, oldest first. It is kept in memory only.
    pub fn trend(&self, point: PointId) -> Vec<TrendPoint> {
        self.0.trends().of(point)
    }

    fn view(&self, list: &List, query: &Query) -> Result<View, Error> {
        let zone = &self.0.hub.site().alarms.time_zone.0;
        match list {
            List::Alarms(stack) => {
                let writer = self.0.writer();
                check_stack(&writer.machine, stack)?;
                let rows = writer.machine.alarms(stack);
                drop(writer);
                Table::from_iter(rows).view(query, zone)
            }
            List::States => {
                let rows = self.0.writer().machine.states();
                Table::from_iter(rows).in_tree_order().view(query, zone)
            }
            List::Events => self.0.reader().events()?.view(query, zone),
            List::Archive => self.0.reader().archive()?.view(query, zone),
            List::File(name) => {
                files::read(&files::find(&self.0.directory, name)?)?.0.view(query, zone)
            }
        }
    }
}

fn check_stack(machine: &Machine, stack: &str) -> Result<(), Error> {
    let exists = machine.settings().stacks.iter().any(|known| known == stack);
    if exists { Ok(()) } else { refuse(format!("there is no stack `{stack}`")) }
}
