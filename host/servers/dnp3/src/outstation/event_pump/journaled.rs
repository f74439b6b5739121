//! The journal's events, and what becomes of those that cannot be sent.
//!
//! A master stamps an untimed event as it arrives, so one must never follow a newer static value.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tracing::warn;
use vigie_model::{Backlog, Entry, Quality, Sample};

use super::super::event_buffer::{BufferedEvent, CLASSES};
use super::EventPump;

const DISK_PAUSE: Duration = Duration::from_millis(1);

impl EventPump {
    pub(super) fn take_events(&mut self) {
        while self.has_room()
            && let Some(event) = self.next_change()
        {
            self.buffer.push(event);
        }
    }

    fn next_change(&mut self) -> Option<BufferedEvent> {
        if !self.is_timed && self.queue.backlog() == Backlog::Unreadable {
            self.overtaken_through = self.hub.head();
        }
        loop {
            let event = self.queue.next_event()?;
            self.tracker.open(event.seq);
            match (event.change(), &event.entry) {
                (Some((point, sample)), _) if event.seq > self.overtaken_through => {
                    self.last_taken.insert(point, sample);
                    self.outdated.insert(point);
                    let sample = self.state.view(&self.site.points[point.0], sample);
                    return Some(BufferedEvent { point, sample, seq: Some(event.seq) });
                }
                (Some(_), _) => self.dropped += 1,
                (None, Entry::Lost { records }) => self.dropped += u64::from(*records),
                (None, _) => {}
            }
            self.tracker.settle(event.seq);
        }
    }

    /// Whether untimed events wait that the outstation does not have.
    fn is_behind(&mut self) -> bool {
        !self.is_timed
            && (self.queue.peek_event().is_some() || self.queue.backlog() == Backlog::Loading)
    }

    /// Makes room for the newest untimed events, at the cost of the oldest.
    ///
    /// The crate answers a read as soon as this returns, so it holds up this master's thread while
    /// the backlog comes from the disk. A disk that hangs ends that, as unreadable.
    pub(super) fn drop_oldest(&mut self) {
        self.take_events();
        if !self.is_behind() {
            return;
        }
        let mut unsent = CLASSES.map(|class| self.buffer.take_unsent(class)).concat();
        unsent.sort_by_key(|(id, _)| *id);
        let mut kept = VecDeque::from_iter(unsent.into_iter().map(|(_, event)| event));
        let before = self.dropped;
        while self.is_behind() && !self.token.is_over() {
            match self.next_change() {
                Some(event) => kept.push_back(event),
                None => std::thread::sleep(DISK_PAUSE),
            }
            while self.tracker.open_count() > self.buffer.limits.journaled.into()
                && let Some(oldest) = kept.pop_front()
            {
                match oldest.seq {
                    Some(seq) => {
                        self.tracker.settle(seq);
                        self.dropped += 1;
                    }
                    None => self.buffer.push(oldest),
                }
            }
        }
        kept.into_iter().for_each(|event| self.buffer.push(event));
        if let count @ 1.. = self.dropped - before {
            warn!("{count} untimed events are too old for a DNP3 master, and stay in the lists");
        }
    }

    /// A read that the crate has put off comes without notice. So a point whose newest event has
    /// yet to be buffered shows its last buffered value, and is not online.
    pub(super) fn update_statics(&mut self) {
        let is_behind = self.is_behind();
        for point in std::mem::take(&mut self.outdated) {
            let last = self.last_taken.get(&point).copied();
            if is_behind && last != Some(self.hub.sample(point)) {
                let last = last.unwrap_or(Sample::unknown(self.site.points[point.0].kind()));
                self.buffer.set_static(point, Sample { quality: Quality::STALE, ..last });
                self.outdated.insert(point);
            } else {
                self.buffer.set_static(point, self.present(point));
            }
        }
    }

    /// Adds what the queue has lost to what the master is to be told, and says whether there is any.
    /// Asking raises "events lost".
    pub(super) fn count_lost(&mut self) -> bool {
        let count = u32::try_from(self.queue.newly_lost()).unwrap_or(u32::MAX);
        self.lost = self.lost.saturating_add(count);
        count > 0
    }

    /// Moves the cursor. The queue keeps a count of lost events until the master has had the news.
    pub(super) fn note_losses(&mut self) {
        let settled = self.tracker.settled_through();
        if self.lost == 0 {
            self.queue.confirm(settled);
        }
        self.states_in_doubt |= self.count_lost();
        self.queue.advance(settled, std::mem::take(&mut self.dropped));
        self.count_lost();
        // What is left of the backlog is followed by the state of every journaled point.
        if self.states_in_doubt
            && self.queue.peek_event().is_none()
            && self.queue.backlog() == Backlog::Read
        {
            self.states_in_doubt = false;
            let site = Arc::clone(&self.site);
            for (id, _) in site.points().filter(|(_, point)| point.is_journaled()) {
                self.report(id);
            }
        }
    }
}
