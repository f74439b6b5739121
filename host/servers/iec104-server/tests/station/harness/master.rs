//! A master that talks to one session, and stands in for the command gate.

use std::time::{Duration, Instant};

use vigie_iec104_server::station_config;
use vigie_iec60870::station::{Outcome, Session, SessionError};
use vigie_iec60870::{Apdu, Asdu, Seq};
use vigie_model::Request;

use super::plant::Plant;
use super::{STARTDT_ACT, STARTDT_CON, asdu, assert_octets, encoded, frame};

/// What a case adds to `site.toml`.
#[derive(Default)]
pub struct Setup<'a> {
    pub iec104: &'a str,
    pub shedding: &'a str,
    pub points: &'a str,
}

pub struct Master {
    pub plant: Plant,
    pub session: Session,
    pub now: Instant,
    /// What reached the gate.
    pub requests: Vec<Request>,
    pub gate_accepts: bool,
    /// Why the session itself refused.
    pub rejections: Vec<String>,
    sent: Seq,
    received: Seq,
    acknowledged: Seq,
}

impl Setup<'_> {
    pub fn start(self) -> Master {
        let Self { iec104, shedding, points } = self;
        let base = include_str!("site.toml");
        let text = format!(
            "{base}{points}\n\
             [iec104]\nlisten = '127.0.0.1:0'\ncommon_address = 257\n{iec104}\n\
             [shedding]\ngroup = '224.0.224.1'\ninterface = '127.0.0.1'\n{shedding}\n"
        );
        let site = vigie_site::parse(&text).expect("a sound site");
        let now = Instant::now();
        let mut master = Master {
            session: Session::new(station_config(&site).expect("a server"), now),
            plant: Plant::new(site),
            now,
            requests: Vec::new(),
            gate_accepts: true,
            rejections: Vec::new(),
            sent: Seq::default(),
            received: Seq::default(),
            acknowledged: Seq::default(),
        };
        master.send_frame(STARTDT_ACT);
        master.expect_frames(&[STARTDT_CON]);
        master
    }
}

impl Master {
    pub fn start() -> Self {
        Self::with_settings("")
    }

    pub fn with_settings(iec104: &str) -> Self {
        Setup { iec104, ..Setup::default() }.start()
    }

    pub fn with_points(points: &str) -> Self {
        Setup { points, ..Setup::default() }.start()
    }

    /// Moves both the monotonic clock and the unit's.
    pub fn wait(&mut self, time: Duration) {
        self.now += time;
        self.plant.clock.utc += time;
    }

    fn deliver(&mut self, apdu: Apdu) -> Result<(), SessionError> {
        match self.session.handle_frame(apdu, &mut self.plant, self.now)? {
            Some(Outcome::Ask(pending)) => {
                self.requests.push(pending.request);
                self.session.answer(pending, self.gate_accepts, self.plant.head());
            }
            Some(Outcome::Rejected(reason)) => self.rejections.push(reason),
            Some(Outcome::Started | Outcome::Stopped) | None => {}
        }
        Ok(())
    }

    pub fn send_frame(&mut self, text: &str) {
        self.deliver(frame(text)).expect("an open session");
    }

    /// Sends an ASDU, and acknowledges nothing new with it.
    pub fn try_send(&mut self, text: &str) -> Result<(), SessionError> {
        let send = self.sent.advance();
        self.deliver(Apdu::I { send, receive: self.acknowledged, asdu: asdu(text) })
    }

    pub fn send(&mut self, text: &str) {
        self.try_send(text).expect("an open session");
    }

    pub fn acknowledge(&mut self) {
        self.acknowledged = self.received;
        self.deliver(Apdu::S(self.received)).expect("an open session");
    }

    pub fn poll(&mut self) -> Result<Vec<Apdu>, SessionError> {
        let frames: Vec<_> = self.session.poll(&mut self.plant, self.now)?.collect();
        for frame in &frames {
            if let Apdu::I { send, .. } = frame {
                assert_eq!(*send, self.received.advance());
            }
        }
        Ok(frames)
    }

    /// The ASDUs that the window lets through, left unacknowledged.
    pub fn take(&mut self) -> Vec<Asdu> {
        let information = |frame| match frame {
            Apdu::I { asdu, .. } => Some(asdu),
            _ => None,
        };
        let frames = self.poll().expect("an open session");
        frames.into_iter().filter_map(information).collect()
    }

    /// Takes and acknowledges until the session has no more.
    pub fn drain(&mut self) -> Vec<Asdu> {
        let mut all = Vec::new();
        loop {
            self.acknowledge();
            let more = self.take();
            if more.is_empty() {
                return all;
            }
            all.extend(more);
            assert!(all.len() < 10_000, "the session never falls silent");
        }
    }

    #[track_caller]
    pub fn expect(&mut self, asdus: &[&str]) {
        assert_octets(self.drain().iter().map(encoded), asdus);
    }

    #[track_caller]
    pub fn expect_frames(&mut self, frames: &[&str]) {
        let sent = self.poll().expect("an open session");
        assert_octets(sent.iter().map(Apdu::to_octets), frames);
    }

    #[track_caller]
    pub fn exchange(&mut self, request: &str, answers: &[&str]) {
        self.send(request);
        self.expect(answers);
    }

    /// The request comes back with this cause octet, and never reaches the gate.
    #[track_caller]
    pub fn expect_refusal(&mut self, request: &str, cause: u8, reason: &str) {
        let before = self.requests.len();
        let mut mirror = super::octets(request);
        mirror[2] = cause;
        self.exchange(request, &[&hex::encode_upper(mirror)]);
        assert_eq!(self.requests[before..], []);
        let given = self.rejections.pop().expect("a reason for the log");
        assert!(given.contains(reason), "{given}");
    }
}
