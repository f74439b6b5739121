//! How quality flags and internal indications are used.

use vigie_model::{Dnp3Input, Dnp3Type, Double, Quality, Value};
use vigie_site::Site;

use crate::page::{Section, joined};
use crate::{row, wire};

/// A value and its flags as the outstation sends them.
pub fn encode(value: Value, quality: Quality, scale: f64) -> (String, String) {
    let sent = Dnp3Input::new(value, quality, scale);
    (sent.value.to_string(), Dnp3Type::from(value.kind()).flag_names(sent.flags))
}

const MEANINGS: &str = "
    not initialised | The point has never been read
    source failed | Its source has failed or cannot be reached. The value is the last one known
    stale | It has not been read lately, or acquisition is stopped. The value is the last one known
    over range | The measurement is beyond its range
    chatter | The contact chatters, and its changes are held back
    discontinuity | The counter may have missed pulses
    doubtful | Its source calls it invalid, or it is computed from a value that is not good
    substituted | Someone has put it in by hand at its source
    forced | A tester has forced it in the laboratory mode. A tester who sets the quality on purpose gets that quality's flags instead";

const INDICATIONS: &str = "
    IIN1.0 | Broadcast | A broadcast request was received
    IIN1.1 to IIN1.3 | Class 1, 2 and 3 events | Events of that class wait to be read
    IIN1.4 | Need time | For a master that may set the clock: on each connection, and when its time is due again. Never while IRIG-B, holdover or NTP gives the time. It can be forced
    IIN1.5 | Local control | The unit refuses commands: it is under local control or out of service, or the dispatcher lacks the authority. It can be forced
    IIN1.6 | Device trouble | The unit itself has a fault: its fabric, its disk, its key or the speed of the utility's link; or its engine or its acquisition has stopped. Quality flags tell of the plant's devices. It can be forced
    IIN1.7 | Device restart | After a start or a restart of the outstation, until the master clears it. Each new connection counts as one, unless restart_on_connect is false
    IIN2.0 | Function not supported | The request's function is not supported, such as assign class
    IIN2.1 | Object unknown | The request names an object that is not known
    IIN2.2 | Parameter error | The request is malformed or out of range, or a time write is refused
    IIN2.3 | Event buffer overflow | Events of this master were lost: in the fabric, in the journal, or as too old to precede the static values. It clears when the master confirms the g23v1 event that counts them
    IIN2.4 | Already executing | Never. A control for a busy output has the status ALREADY_ACTIVE
    IIN2.5 | Configuration corrupt | Only when forced. A faulty site file is refused before it runs
    IIN2.6, IIN2.7 | Reserved | Never";

pub fn quality(site: &Site) -> Vec<Section> {
    let faults = Quality::all().iter_names().map(|(name, quality)| (wire::fault(name), quality));
    let flags =
        [("good".to_owned(), Quality::GOOD)].into_iter().chain(faults).map(|(name, quality)| {
            let [binary, analog, counter] =
                [Value::Single(false), Value::Analog(0.0), Value::Counter(0)]
                    .map(|value| encode(value, quality, 1.0).1);
            row![name, binary, analog, counter]
        });
    let unfit = [
        ("A double point that is neither on nor off", Value::Double(Double::Intermediate)),
        ("A measurement above 32 bits", Value::Analog(f64::INFINITY)),
        ("A measurement below 32 bits", Value::Analog(f64::NEG_INFINITY)),
        ("A measurement that is not a number", Value::Analog(f64::NAN)),
    ]
    .map(|(case, value)| {
        let (value, flags) = encode(value, Quality::GOOD, 1.0);
        row![case, value, flags]
    });
    let masters = site.dnp3.iter().flat_map(|dnp3| &dnp3.masters);
    let setters = joined(masters.filter(|it| it.may_set_clock).map(|it| &it.name), ", ");
    vec![
        Section::new("Quality flags", &["State", "Binary input", "Analog input", "Counter"], flags).noting(
            "A value is wholly reliable only when ONLINE is its one flag. States combine, and ONLINE is set only if each of them allows it.",
        ),
        Section::fixed("What the states mean", &["State", "Meaning"], MEANINGS),
        Section::new("Values that do not fit their object", &["Case", "Value sent", "Flags"], unfit),
        Section::fixed("Internal indications", &["Bit", "Name", "When it is set"], INDICATIONS)
            .noting("Only an administrator can force a bit, in the laboratory mode, which is journaled and expires."),
        Section::new("Masters that are asked for the time", &["Names"], (!setters.is_empty()).then(|| row![setters])),
    ]
}
