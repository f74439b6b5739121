//! The parts that plants are made of.

use std::time::Duration;

const OPENING: Duration = Duration::from_millis(60);
const RECLOSING: Duration = Duration::from_millis(500);
/// The end of each movement, during which neither auxiliary contact is made.
const TRAVEL: Duration = Duration::from_millis(10);
const FEEDBACK_DELAY: Duration = Duration::from_millis(8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Position {
    #[default]
    Closed,
    Travelling,
    Open,
}

/// A breaker that one relay trips and holds open. Once tripped it opens fully, however short the order.
#[derive(Default)]
pub struct Breaker {
    tripped: Option<Duration>,
    released: Option<Duration>,
    position: Position,
}

impl Breaker {
    pub fn update(&mut self, now: Duration, trip: bool) {
        if trip {
            self.tripped.get_or_insert(now);
            self.released = None;
        } else if self.tripped.is_some() {
            self.released.get_or_insert(now);
        }
        let passed =
            |start: Option<Duration>, delay| start.is_some_and(|start| now >= start + delay);
        if passed(self.released, RECLOSING) {
            *self = Self::default();
        } else if passed(self.released, RECLOSING - TRAVEL) {
            self.position = Position::Travelling;
        } else if passed(self.tripped, OPENING) {
            self.position = Position::Open;
        } else if passed(self.tripped, OPENING - TRAVEL) {
            self.position = Position::Travelling;
        }
    }

    pub fn position(&self) -> Position {
        self.position
    }
}

/// A breaker with a closing coil and an opening coil. It ends each movement, and then stays put.
#[derive(Default)]
pub struct LatchedBreaker {
    /// Where it is going, and when it gets there.
    movement: Option<(Position, Duration)>,
    position: Position,
}

impl LatchedBreaker {
    pub fn update(&mut self, now: Duration, close: bool, open: bool) {
        match self.movement {
            Some((end, at)) if now >= at => *self = Self { movement: None, position: end },
            Some((_, at)) if now + TRAVEL >= at => self.position = Position::Travelling,
            None if open || close => {
                let end = if open { Position::Open } else { Position::Closed };
                self.movement = (end != self.position).then_some((end, now + OPENING));
            }
            _ => {}
        }
    }

    pub fn is_moving(&self) -> bool {
        self.movement.is_some()
    }

    pub fn position(&self) -> Position {
        self.position
    }
}

/// A relay's own contact. It follows an order that lasts long enough to move the armature.
#[derive(Default)]
pub struct Feedback {
    moving_since: Option<Duration>,
    closed: bool,
}

impl Feedback {
    pub fn update(&mut self, now: Duration, order: bool) {
        if order == self.closed || now >= *self.moving_since.get_or_insert(now) + FEEDBACK_DELAY {
            *self = Self { moving_since: None, closed: order };
        }
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }
}

/// The current of a transducer that gives 4 mA at zero and 20 mA at `full_scale`.
pub fn transducer_ma(value: f32, full_scale: f32) -> f32 {
    4.0 + 16.0 * value / full_scale
}

/// The current in each phase of a balanced line.
pub fn line_amperes(mw: f64, mvar: f64, kv: f64) -> f64 {
    1e3 * mw.hypot(mvar) / (3f64.sqrt() * kv)
}
