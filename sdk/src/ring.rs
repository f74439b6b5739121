//! The event ring. Reading consumes nothing: release records once they are safely stored.

use crate::access::{Live, copy, decode, join, offset};
use crate::bus::Bus;
use crate::registers::components::record_kind::RecordKind;
use crate::registers::components::relay_cause::RelayCause as CauseCode;
use crate::registers::components::vigie_regs::records::slot::detail::Detail;
use crate::{Error, Input, InputSet, Relay, RelaySet, Sequence, Ticks};

/// How many records the ring holds. When it is full, new records are lost and counted.
pub const DEPTH: usize = 1024;

const WORDS_PER_SLOT: usize = 4;
const SLOTS_PER_READ: usize = 32;

/// The ring at one instant, with the state that all the records before `head` lead to. That state
/// includes lost records, so it is right after an overflow too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// The number that the next record will get.
    pub head: Sequence,
    /// The oldest record not yet released.
    pub tail: Sequence,
    /// The inputs that are high.
    pub levels: InputSet,
    /// The inputs whose changes are suppressed.
    pub chattering: InputSet,
    /// The relays that are closed.
    pub relays: RelaySet,
    /// Records lost since the fabric's reset. It wraps.
    pub lost: u32,
}

/// Something that happened at the pins.
///
/// Records of one input or relay are in order. Stamps of different ones need not be, since a
/// change is recorded only after its debounce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    /// Its place in the ring. Lost records take no number.
    pub sequence: Sequence,
    /// When it happened. For an input's change, that is its first edge.
    pub stamp: Ticks,
    /// What happened.
    pub event: Event,
    /// Records were lost between the one before and this one.
    pub after_loss: bool,
}

/// What a record tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// An input settled at a new level.
    InputChanged {
        /// Which input.
        input: Input,
        /// Its new level.
        high: bool,
    },
    /// An input changed once too often. Its further changes are suppressed.
    ChatterStarted {
        /// Which input.
        input: Input,
        /// The level after that change.
        high: bool,
    },
    /// A chattering input is at rest. The stamp is the end of its quiet window.
    ChatterEnded {
        /// Which input.
        input: Input,
        /// The level at which it rests.
        high: bool,
    },
    /// A relay's pin changed.
    RelayChanged {
        /// Which relay.
        relay: Relay,
        /// Its new state.
        closed: bool,
        /// What moved it.
        cause: RelayCause,
    },
}

/// What moved a relay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelayCause {
    /// A command from the host.
    Host,
    /// An armed cell matched.
    Trip,
    /// A pulse ran out, whether the host or a trip began it.
    PulseEnd,
    /// The watchdog lapsed.
    Watchdog,
}

/// The ring's driver, from [`Fabric::ring`](crate::Fabric::ring).
pub struct Ring<'a, B>(pub(crate) &'a Live<B>);

impl<'a, B: Bus> Ring<'a, B> {
    /// The ring's ends and the levels, in one exchange.
    pub fn snapshot(&self) -> Result<Snapshot, Error<B::Error>> {
        let block = copy!(self.0, ring, Ring)?;
        let ring = block.map().ring();
        let snapshot = Snapshot {
            head: Sequence(ring.head().read().value()),
            tail: Sequence(ring.tail().read().value()),
            levels: InputSet(ring.levels().read().value()),
            chattering: InputSet(ring.chattering().read().value()),
            relays: RelaySet(ring.relays().read().value() as u16),
            lost: ring.lost().read().value(),
        };
        if snapshot.head.since(snapshot.tail) as usize > DEPTH {
            return Err(Error::Garbled("ring length"));
        }
        Ok(snapshot)
    }

    /// The records from `from` up to, but not including, `to`. They are fetched as the iterator
    /// needs them, so do not release any that it has yet to give.
    pub fn records(&self, from: Sequence, to: Sequence) -> Result<Records<'a, B>, Error<B::Error>> {
        let Snapshot { head, tail, .. } = self.snapshot()?;
        for (wanted, first) in [(from, tail), (to, from)] {
            if wanted.since(first) > head.since(first) {
                return Err(Error::OutsideRing { wanted, tail, head });
            }
        }
        Ok(Records {
            live: self.0,
            next: from,
            end: to,
            fetched_to: from,
            slots: [[0; WORDS_PER_SLOT]; SLOTS_PER_READ],
        })
    }

    /// Frees the records before `to`. Repeating the last release does nothing.
    pub fn release(&self, to: Sequence) -> Result<(), Error<B::Error>> {
        self.0.map().ring_release().try_write(|word| word.set_value(to.0))?;
        let Snapshot { head, tail, .. } = self.snapshot()?;
        if tail != to {
            return Err(Error::OutsideRing { wanted: to, tail, head });
        }
        Ok(())
    }
}

/// The iterator of [`Ring::records`]. It ends after an error.
pub struct Records<'a, B> {
    live: &'a Live<B>,
    next: Sequence,
    end: Sequence,
    fetched_to: Sequence,
    /// Record n is at n modulo the length, so a read never wraps here or in the ring.
    slots: [[u32; WORDS_PER_SLOT]; SLOTS_PER_READ],
}

impl<B: Bus> Records<'_, B> {
    fn fetch(&mut self) -> Result<(), Error<B::Error>> {
        let slot = self.next.0 as usize % DEPTH;
        let first = slot % SLOTS_PER_READ;
        let count = (SLOTS_PER_READ - first).min(self.end.since(self.next) as usize);
        let start = offset(self.live.map().records().as_ptr()) + (slot * WORDS_PER_SLOT * 4) as u32;
        let words = self.slots[first..first + count].as_flattened_mut();
        self.live.bus.read_block(start, words).map_err(Error::Bus)?;
        self.fetched_to = self.next.plus(count as u32);
        Ok(())
    }

    fn read(&mut self) -> Result<Record, Error<B::Error>> {
        if self.next == self.fetched_to {
            self.fetch()?;
        }
        let [low, high, detail, _] = self.slots[self.next.0 as usize % SLOTS_PER_READ];
        let detail: Detail = decode(detail);
        Ok(Record {
            sequence: self.next,
            stamp: Ticks(join(low, high)),
            event: event(detail).ok_or(Error::Garbled("record"))?,
            after_loss: detail.after_loss(),
        })
    }
}

impl<B: Bus> Iterator for Records<'_, B> {
    type Item = Result<Record, Error<B::Error>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.next == self.end {
            return None;
        }
        let record = self.read();
        self.next = if record.is_ok() { self.next.plus(1) } else { self.end };
        Some(record)
    }
}

fn event(detail: Detail) -> Option<Event> {
    let (index, high) = (detail.index().into(), detail.high());
    let input = Input::new(index)?;
    Some(match detail.kind() {
        RecordKind::InputChange => Event::InputChanged { input, high },
        RecordKind::ChatterStart => Event::ChatterStarted { input, high },
        RecordKind::ChatterEnd => Event::ChatterEnded { input, high },
        RecordKind::RelayChange => Event::RelayChanged {
            relay: Relay::new(index)?,
            closed: high,
            cause: match detail.cause() {
                CauseCode::Host => RelayCause::Host,
                CauseCode::Trip => RelayCause::Trip,
                CauseCode::PulseEnd => RelayCause::PulseEnd,
                CauseCode::Watchdog => RelayCause::Watchdog,
            },
        },
    })
}
