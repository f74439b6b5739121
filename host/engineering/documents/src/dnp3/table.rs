//! The implementation table. A system test sends each of its requests, and those that it lacks.

use vigie_site::Site;

use super::objects::takes_time;

type Codes = &'static [u8];

/// Function codes, and their qualifiers.
type Use = (Codes, Codes);

pub struct Implemented {
    pub group: u8,
    pub variation: u8,
    pub description: String,
    pub request: Use,
    pub response: Use,
}

/// The functions that take no object: cold and warm restart, delay measurement, record time.
pub const PLAIN_FUNCTIONS: Codes = &[13, 14, 23, 24];

const NEVER: Use = (&[], &[]);
const READ_RANGE: Use = (&[1], &[0x00, 0x01, 0x06]);
const READ_COUNT: Use = (&[1], &[0x06, 0x07, 0x08]);
const WRITE_ONE: Use = (&[2], &[0x07]);
const INDEXED: Codes = &[0x17, 0x28];

/// Each group that is read, with its variations from 1 on. An empty text is one that is absent.
const STATICS: &[(u8, &str, &[&str])] = &[
    (1, "binary input", &["packed", "with flags"]),
    (10, "binary output status", &["packed", "with flags"]),
    (20, "counter", &["32 bits", "16 bits", "", "", "32 bits, no flags", "16 bits, no flags"]),
    (21, "frozen counter", FROZEN),
    (30, "analog input", ANALOG),
    (40, "analog output status", NUMBERS),
];
const EVENTS: &[(u8, &str, &[&str])] = &[
    (2, "binary input event", &["without time", "with time", "with relative time"]),
    (22, "counter event", COUNTS),
    (23, "frozen counter event, which counts lost events", COUNTS),
    (32, "analog input event", ANALOG_EVENTS),
];
const NUMBERS: &[&str] = &["32 bits", "16 bits", "single precision", "double precision"];
const COUNTS: &[&str] = &["32 bits", "16 bits", "", "", "32 bits with time", "16 bits with time"];
#[rustfmt::skip]
const FROZEN: &[&str] = &[
    "32 bits", "16 bits", "", "", "32 bits with time", "16 bits with time", "", "",
    "32 bits, no flags", "16 bits, no flags",
];
#[rustfmt::skip]
const ANALOG: &[&str] = &[
    "32 bits", "16 bits", "32 bits, no flags", "16 bits, no flags", "single precision",
    "double precision",
];
#[rustfmt::skip]
const ANALOG_EVENTS: &[&str] = &[
    "32 bits", "16 bits", "32 bits with time", "16 bits with time", "single precision",
    "double precision", "single precision with time", "double precision with time",
];

pub fn implemented(site: &Site) -> Vec<Implemented> {
    let is_unsolicited = site.dnp3.as_ref().is_some_and(|dnp3| dnp3.unsolicited);
    let with_events: Codes = if is_unsolicited { &[129, 130] } else { &[129] };
    let mut table = Vec::new();
    let mut add = |(group, variation), description: &str, request, response| {
        let description = description.to_owned();
        table.push(Implemented { group, variation, description, request, response });
    };
    add((0, 254), "all device attributes", (&[1], &[0x00, 0x06]), NEVER);
    let reads: [(_, Use, Use); 2] =
        [(STATICS, READ_RANGE, (&[129], &[0x01])), (EVENTS, READ_COUNT, (with_events, &[0x28]))];
    for (groups, request, response) in reads {
        for &(group, name, variations) in groups {
            add((group, 0), &format!("{name}, any variation"), request, NEVER);
            for (variation, form) in (1..).zip(variations).filter(|(_, form)| !form.is_empty()) {
                add((group, variation), &format!("{name}, {form}"), request, response);
            }
        }
    }
    let (operate, echo): (Use, Use) = ((&[3, 4, 5, 6], INDEXED), (&[129], INDEXED));
    add((12, 1), "control relay output block", operate, echo);
    for (variation, form) in (1..).zip(NUMBERS) {
        add((41, variation), &format!("analog output, {form}"), operate, echo);
    }
    add((20, 0), "counter, freeze and clear", (&[7, 8, 9, 10], READ_RANGE.1), NEVER);
    if takes_time(site) {
        add((50, 1), "absolute time", WRITE_ONE, NEVER);
        add((50, 3), "last recorded time", WRITE_ONE, NEVER);
    }
    add((51, 1), "common time, synchronised", NEVER, (with_events, &[0x07]));
    add((51, 2), "common time, unsynchronised", NEVER, (with_events, &[0x07]));
    add((52, 2), "fine time delay", NEVER, (&[129], &[0x07]));
    add((60, 1), "class 0", (&[1], &[0x06]), NEVER);
    for class in 1..=3 {
        add((60, class + 1), &format!("class {class}"), READ_COUNT, NEVER);
        if is_unsolicited {
            let description = format!("class {class}, unsolicited on or off");
            add((60, class + 1), &description, (&[20, 21], &[0x06]), NEVER);
        }
    }
    add((80, 1), "internal indications, index 7", (&[2], &[0x00]), NEVER);
    table.sort_by_key(|it| (it.group, it.variation));
    table
}

/// Where the outstation departs from IEEE 1815, mostly for what the dnp3 crate cannot do.
pub const DEVIATIONS: &str = "
    Link confirmations | Never asked for
    Application confirmations | The mode cannot be chosen
    Not supported | Freeze at time, assign class, writing deadbands, files, secure authentication, broadcast over UDP
    Variations without flags | g30v3, g30v4, g20v5 and their like are sent as asked even for a point that is not good, and g30v4 clips silently. Ask for a variation with flags
    Beyond level 2 | g40v1 in class 0, and g32v3 and g22v5 with timed events
    Broadcast | Direct operate and freezes without a response, writes and the unsolicited switches act when broadcast too, as the master is permitted
    Absent points | A read of an absent range or type gets what there is, without IIN2.2 or IIN2.1
    Event buffer overflow | IIN2.3 comes with one g23v1 event in class 1, which is beyond level 2. It counts the lost events, at the lowest index that no counter has
    Select, then a confirmation | A confirmation between SELECT and OPERATE cancels the selection
    Repeated select | It may be repeated once, and not while an unsolicited response awaits its confirmation
    Repeated read | A READ repeated after the first fragment of its response gets that fragment's header on another's data
    Static values alone | A read of static values without the event classes leaves older events waiting
    Disable unsolicited | The events of a response that it cuts short are sent again, and may come twice";
