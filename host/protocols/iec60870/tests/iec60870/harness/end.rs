//! One end of a link, with a clock of its own.

use std::time::{Duration, Instant};

use vigie_iec60870::{Apdu, Link, LinkError, Parameters, Received, Role, Seq};

use super::{MILLISECOND, STARTDT_ACT, STARTDT_CON, asdu, assert_octets, frame};

const DATA: &str = "01 01 03 00 0101 100000 01";

pub struct End {
    link: Link,
    now: Instant,
}

impl End {
    pub fn new(role: Role) -> Self {
        let now = Instant::now();
        Self { link: Link::new(role, Parameters::default(), now), now }
    }

    /// A station whose transfer is started.
    pub fn started() -> Self {
        let mut end = Self::new(Role::Controlled);
        end.hear(STARTDT_ACT).expect("a start");
        end.expect(&[STARTDT_CON]);
        end
    }

    pub fn hear(&mut self, text: &str) -> Result<Received, LinkError> {
        self.link.handle_frame(frame(text), self.now)
    }

    pub fn hear_data(&mut self, send: u16, receive: u16) -> Result<Received, LinkError> {
        let apdu = Apdu::I { send: Seq::new(send), receive: Seq::new(receive), asdu: asdu(DATA) };
        self.link.handle_frame(apdu, self.now)
    }

    /// Offers `count` ASDUs, and says how many were taken.
    pub fn send(&mut self, count: usize) -> usize {
        (0..count).filter(|_| self.link.send(asdu(DATA), self.now).is_ok()).count()
    }

    pub fn wait(&mut self, time: Duration) -> Result<(), LinkError> {
        self.now += time;
        self.link.handle_timers(self.now)
    }

    /// Runs out a timer that is due after exactly `time`, and checks that nothing happens earlier.
    #[track_caller]
    pub fn expire_after(&mut self, time: Duration) -> Result<(), LinkError> {
        assert_eq!(self.link.deadline() - self.now, time);
        assert_eq!(self.wait(time - MILLISECOND), Ok(()));
        self.expect(&[]);
        self.wait(MILLISECOND)
    }

    #[track_caller]
    pub fn expect(&mut self, frames: &[&str]) {
        assert_octets(self.link.take_output().map(|apdu| apdu.to_octets()), frames);
    }

    pub fn forget_output(&mut self) {
        self.link.take_output().for_each(drop);
    }
}
