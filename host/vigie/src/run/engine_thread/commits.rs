//! Handing turns to the journal's thread, and doing what waited for their commits.

use std::collections::VecDeque;
use std::time::Instant;

use anyhow::{Context, Result};
use tokio::sync::oneshot;
use vigie_engine::{HostFaults, Operation};
use vigie_hub::{Commit, MEMORY_EVENTS, Turn};
use vigie_model::LabRefusal;

use super::requests::Judged;
use super::{EngineThread, STATE_KEY};
use crate::run::entry_log::log_entry;
use crate::run::now;

const JOURNAL_FAILED: &str = "cannot keep the journal even in memory; the ring has what it lacks";

/// Someone who waits for the commit of a turn.
pub(super) enum Waiter {
    /// A driver, which then acknowledges its device's events.
    Device(oneshot::Sender<()>),
    Tester(oneshot::Sender<Result<(), LabRefusal>>, Result<(), LabRefusal>),
    Request(Box<Judged>),
}

/// What follows the commit of one turn.
struct FollowUp {
    entries: usize,
    operations: Vec<Operation>,
    waiters: Vec<Waiter>,
}

#[derive(Default)]
pub(super) struct Commits {
    /// Those that wait for the turn under way.
    pub waiters: Vec<Waiter>,
    /// One for each turn that has been submitted and not committed, oldest first.
    due: VecDeque<FollowUp>,
    uncommitted_entries: usize,
    /// The last poll that the journal's thread has been told of.
    polled_at: Option<Instant>,
    disk_has_failed: bool,
    /// The freeing of cells whose ends are only in memory.
    pub held_frees: Vec<Operation>,
}

impl Commits {
    /// Whether anything is to be done to the fabric after a commit.
    pub fn precede_operations(&self) -> bool {
        let is_request = |waiter: &Waiter| matches!(waiter, Waiter::Request(_));
        let operates =
            |due: &FollowUp| !due.operations.is_empty() || due.waiters.iter().any(is_request);
        self.waiters.iter().any(is_request) || self.due.iter().any(operates)
    }

    /// Whether the journal's thread is so far behind that the sources must hold their events.
    pub fn is_congested(&self) -> bool {
        self.uncommitted_entries as u64 >= MEMORY_EVENTS
    }
}

impl EngineThread {
    /// Sends what cannot wait, and submits the rest.
    pub(super) fn end_turn(&mut self) -> Result<()> {
        let now = now();
        self.engine.set_host_faults(HostFaults {
            storage_failed: self.commits.disk_has_failed || self.host_faults.without_lists,
            wrong_link_speed: self.host_faults.wrong_link_speed,
        });
        let output = self.engine.output(now);
        self.hub.set_conditions(self.engine.conditions());
        if let Some(sender) = &mut self.sockets.multicast {
            output.multicast.into_iter().for_each(|multicast| sender.send(multicast));
        }
        output.mast_samples.iter().for_each(|(stamp, values)| self.archiver.keep(*stamp, values));
        output.entries.iter().for_each(|(_, entry)| log_entry(&self.site, entry));
        let waiters = std::mem::take(&mut self.commits.waiters);
        let has_polled = self.commits.polled_at.replace(self.polled_at) != Some(self.polled_at);
        let news = output.entries.len() + output.updates.len() + output.unforced.len();
        let follow_ups = output.operations.len() + waiters.len();
        if news + follow_ups == 0 && output.state.is_none() && !has_polled {
            return Ok(());
        }
        let entries = output.entries.len();
        self.commits.uncommitted_entries += entries;
        self.commits.due.push_back(FollowUp { entries, operations: output.operations, waiters });
        let state = output.state.as_ref().map(serde_json::to_string).transpose()?;
        self.journal.submit(Turn {
            entries: output.entries,
            updates: output.updates,
            unforced: output.unforced,
            state: state.map(|json| (STATE_KEY, json)),
            clock: (now.monotonic, self.engine.time(now)),
            test_mode: self.engine.test_mode().cloned(),
            polled_at: self.polled_at,
        });
        Ok(())
    }

    /// Follows up the commits that have been made.
    pub(super) fn take_commits(&mut self) -> Result<()> {
        while let Some(commit) = self.journal.take_commit().context(JOURNAL_FAILED)? {
            self.follow_up(commit)?;
        }
        Ok(())
    }

    /// Ends the turn, and waits until nothing is left to commit. This is for the ends of a site's
    /// life only. A disk that fails holds it up for one time-out.
    pub(super) fn await_commits(&mut self) -> Result<()> {
        self.end_turn()?;
        while !self.commits.due.is_empty() {
            self.follow_up(self.journal.await_commit().context(JOURNAL_FAILED)?)?;
            self.end_turn()?;
        }
        Ok(())
    }

    pub(super) fn free_held_cells(&mut self) -> Result<()> {
        let frees = std::mem::take(&mut self.commits.held_frees);
        frees.into_iter().try_for_each(|free| self.perform(free).map(drop))
    }

    fn follow_up(&mut self, commit: Commit) -> Result<()> {
        self.commits.disk_has_failed = commit.is_failing;
        if commit.found_damage {
            self.engine.journal_damaged(now());
        }
        self.with_fabric(|driver| driver.mark_unstored(!commit.is_durable))?;
        if commit.is_durable {
            self.free_held_cells()?;
        }
        for FollowUp { entries, operations, waiters } in
            Vec::from_iter(self.commits.due.drain(..commit.turns))
        {
            self.commits.uncommitted_entries -= entries;
            for operation in operations {
                // The next host finds in the fabric what this one has only in memory.
                match operation {
                    // Each look asks for the release again.
                    Operation::Release(_) if !commit.is_durable => {}
                    Operation::Free(_) if !commit.is_durable => {
                        self.commits.held_frees.push(operation)
                    }
                    _ => _ = self.perform(operation)?,
                }
            }
            for waiter in waiters {
                match waiter {
                    Waiter::Device(stored) => _ = stored.send(()),
                    Waiter::Tester(reply, outcome) => _ = reply.send(outcome),
                    Waiter::Request(judged) => self.carry_out(*judged, commit.head)?,
                }
            }
        }
        Ok(())
    }
}
