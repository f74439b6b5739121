//! IEC 104: one frame, and a whole session.

use std::collections::VecDeque;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;
use vigie_iec104_server::station_config;
use vigie_iec60870::station::{Config, Outcome, Process, Session};
use vigie_iec60870::{Apdu, Asdu, Cot, Element, Seq, TimeTag, TypeId};
use vigie_model::{
    Cause, Double, Entry, Event, EventSeq, PointId, PointKind, Quality, Request, Sample, Stamp,
    TimeSource, Update, Value,
};
use vigie_site::Site;

static SITE: LazyLock<Site> = LazyLock::new(|| vigie_site::parse(crate::SITE).expect("sound"));
static CONFIG: LazyLock<Arc<Config>> = LazyLock::new(|| station_config(&SITE).expect("a server"));
static ZONE: LazyLock<TimeZone> =
    LazyLock::new(|| TimeZone::posix("EST5EDT,M3.2.0,M11.1.0").expect("a rule"));

/// A frame, each of its objects and each time tag are written back as they were read.
pub fn apdu(input: &[u8]) {
    let Ok(Some((apdu, length))) = Apdu::decode(input) else { return };
    assert_eq!(apdu.to_octets(), input[..length]);
    assert_eq!(Apdu::decode(&input[..length - 1]), Ok(None), "a part asks for more");
    assert!(!apdu.to_string().is_empty());
    let Apdu::I { asdu, .. } = apdu else { return };
    assert_eq!(asdu.objects().count(), if asdu.type_id().is_known() { asdu.count() } else { 0 });
    for object in asdu.objects() {
        let again = Asdu::single(asdu.header, object).objects().next();
        // As text, since a float that is no number does not equal itself.
        assert_eq!(format!("{again:?}"), format!("{:?}", Some(object)));
        if let Some(utc) = object.time.and_then(|tag| tag.instant(&ZONE).ok()) {
            let tag = TimeTag::new(Stamp { utc, source: TimeSource::Irig }, &ZONE);
            assert_eq!(tag.trusted_instant(&ZONE), Ok(utc));
        }
    }
}

/// Where a frame would start, these octets stand for something else.
const WAIT_A_SECOND: u8 = 0;
const RAISE_AN_EVENT: u8 = 1;
/// Gives later I frames the right numbers, which chance seldom does.
const KEEP_COUNT: u8 = 2;

/// Whatever a master sends, the station's frames are well formed and in sequence, it keeps to its
/// window, it drops only events that were acknowledged, and only a command reaches a relay.
pub fn session(mut input: &[u8]) {
    let (mut now, mut plant) = (Instant::now(), Plant::default());
    let mut session = Session::new(Arc::clone(&CONFIG), now);
    let (mut master, mut keeps_count) = (Master::default(), false);
    while let Some(&first) = input.first() {
        let mut length = 1;
        match first {
            WAIT_A_SECOND => now += Duration::from_secs(1),
            RAISE_AN_EVENT => plant.raise(),
            KEEP_COUNT => keeps_count = true,
            _ => {
                let Ok(Some((mut apdu, octets))) = Apdu::decode(input) else { return };
                length = octets;
                if let (Apdu::I { send, receive, .. }, true) = (&mut apdu, keeps_count) {
                    (*send, *receive) = (master.sent, master.received);
                }
                let Ok(outcome) = session.handle_frame(apdu.clone(), &mut plant, now) else {
                    return;
                };
                master.sends(&apdu);
                if let Some(Outcome::Ask(pending)) = outcome {
                    assert_asked(&apdu, pending.request);
                    session.answer(pending, input.len().is_multiple_of(2), plant.newest);
                }
            }
        }
        input = &input[length..];
        assert_eq!(plant.confirmed.0, master.acknowledged_events);
        let Ok(frames) = session.poll(&mut plant, now) else { return };
        frames.for_each(|frame| master.receives(&frame));
    }
}

fn assert_asked(frame: &Apdu, request: Request) {
    let Apdu::I { asdu, .. } = frame else { panic!("{frame} led to {request:?}") };
    assert!(!asdu.header.test, "the test {frame} led to {request:?}");
    if let Request::Execute(command, value) = request {
        let [object] = Vec::from_iter(asdu.objects())[..] else { panic!("{frame} was executed") };
        let address = SITE.commands[command.0].iec104.as_ref().map(|it| it.ioa);
        assert_eq!((Some(object.ioa), asdu.header.common_address.0), (address, 257));
        assert_eq!((asdu.header.cause, asdu.header.negative), (Cot(6), false));
        assert!(
            matches!(object.element, Element::SingleCommand(state, it) if value == state.into() && !it.select)
        );
    }
}

#[derive(Default)]
struct Master {
    sent: Seq,
    received: Seq,
    /// How many events each unacknowledged frame holds.
    owed: VecDeque<u64>,
    acknowledged_events: u64,
}

impl Master {
    fn sends(&mut self, frame: &Apdu) {
        if let Apdu::I { send, .. } = frame {
            assert_eq!(*send, self.sent.advance(), "a frame out of sequence was taken");
        }
        if let Apdu::I { receive, .. } | Apdu::S(receive) = frame {
            let acknowledged = self.owed.len() - self.received.since(*receive);
            self.acknowledged_events += self.owed.drain(..acknowledged).sum::<u64>();
        }
    }

    fn receives(&mut self, frame: &Apdu) {
        let octets = frame.to_octets();
        assert_eq!(Apdu::decode(&octets), Ok(Some((frame.clone(), octets.len()))));
        let Apdu::I { send, asdu, .. } = frame else { return };
        assert_eq!(*send, self.received.advance());
        let header = asdu.header;
        let is_events =
            asdu.type_id() == TypeId::M_SP_TB_1 && header.cause == Cot(3) && !header.negative;
        self.owed.push_back(if is_events { asdu.count() as u64 } else { 0 });
        assert!(self.owed.len() <= CONFIG.link.k.into(), "the window is overrun");
    }
}

#[derive(Default)]
struct Plant {
    events: VecDeque<Event>,
    newest: EventSeq,
    confirmed: EventSeq,
}

impl Plant {
    fn raise(&mut self) {
        self.newest = self.newest.next();
        let entry = Entry::Change {
            point: SITE.point_id("door").expect("a door"),
            value: Value::Single(self.newest.0.is_multiple_of(2)),
            quality: Quality::GOOD,
            cause: Cause::Spontaneous,
        };
        self.events.push_back(Event { seq: self.newest, stamp: self.now(), entry });
    }
}

impl Process for Plant {
    fn now(&self) -> Stamp {
        Stamp { utc: jiff::Timestamp::constant(1_705_314_030, 0), source: TimeSource::Master }
    }

    fn sample(&self, point: PointId) -> Sample {
        let value = match SITE.points[point.0].kind() {
            PointKind::Single => Value::Single(true),
            PointKind::Double => Value::Double(Double::On),
            PointKind::Analog => Value::Analog(12.5),
            PointKind::Counter => Value::Counter(7),
            other => Sample::unknown(other).value,
        };
        Sample { value, quality: Quality::GOOD, stamp: self.now() }
    }

    fn peek_event(&mut self) -> Option<&Event> {
        self.events.front()
    }

    fn backlog(&self) -> vigie_model::Backlog {
        vigie_model::Backlog::Read
    }

    fn take_event(&mut self) {
        self.events.pop_front();
    }

    fn confirm(&mut self, seq: EventSeq) {
        self.confirmed = seq;
    }

    fn next_update(&mut self) -> Option<Update> {
        None
    }
}
