//! Rules for the IEC 104 server and its points.

use vigie_model::PointKind;

use super::{Checker, Path, masters, tls};
use crate::{Format, Iec104, Iec104Master, Iec104Point, Point};

pub fn server(check: &mut Checker<'_>, iec104: &Iec104) {
    let at = Path::new("iec104");
    check.listen(&at.key("listen"), iec104.listen);
    check.range(&at.key("common_address"), iec104.common_address.0, 1..=65_534);
    link(check, &at, iec104);
    // The longest single object, a time-tagged counter, needs 21 octets, and so does an arming.
    check.range(&at.key("asdu_octets"), iec104.asdu_octets, 21..=249);
    check.range(&at.key("asdu_objects"), iec104.asdu_objects, 1..=127);
    check.range(&at.key("cycle_s"), iec104.cycle_s, 1..=900);
    check.range(&at.key("background_scan_s"), iec104.background_scan_s, 0..=86_400);
    check.range(&at.key("command_age_s"), iec104.command_age_s, 1..=600);
    let list = at.key("master");
    let summaries = Vec::from_iter(iec104.masters.iter().map(Iec104Master::summary));
    masters(check, &list, &summaries);
    tls::server(check, "iec104", iec104.tls.as_ref(), &summaries);
    for (index, master) in iec104.masters.iter().enumerate() {
        check.range(&list.item(index).key("max_connections"), master.max_connections, 2..=64);
    }
}

fn link(check: &mut Checker<'_>, at: &Path, iec104: &Iec104) {
    let Iec104 { t0_s, t1_s, t2_s, t3_s, k, w, .. } = *iec104;
    for (key, seconds) in [("t0_s", t0_s), ("t1_s", t1_s), ("t2_s", t2_s)] {
        check.range(&at.key(key), seconds, 1..=255);
    }
    // The standard allows 48 hours, but a t3 of 1000 or more is far likelier to be milliseconds.
    check.range(&at.key("t3_s"), t3_s, 1..=900);
    // Of two settings that disagree, the fault is shown at one that the file gives.
    let either = |check: &Checker<'_>, first, second| {
        at.key(if check.is_given(&at.key(first)) { first } else { second })
    };
    if (1..=t2_s).contains(&t1_s) && t2_s <= 255 {
        check.fault(
            &either(check, "t2_s", "t1_s"),
            format!("t2 ({t2_s} s) is not below t1 ({t1_s} s), so the peer would give up before it is acknowledged"),
            "Make `t2_s` smaller than `t1_s`.",
        );
    }
    check.range(&at.key("k"), k, 1..=32_767);
    check.range(&at.key("w"), w, 1..=32_767);
    if (1..w).contains(&k) {
        check.fault(
            &either(check, "w", "k"),
            format!("w ({w}) is above k ({k}), so the peer would stall before it is acknowledged"),
            "Make `w` about two thirds of `k`.",
        );
    }
}

pub fn point(check: &mut Checker<'_>, at: &Path, settings: &Iec104Point, point: &Point) {
    check.ioa(&at.key("ioa"), settings.ioa);
    if point.iec104_format() == Format::Scaled {
        check.factor(&at.key("scale"), settings.scale);
    } else {
        check.only_for(&at.key("scale"), "`format = \"scaled\"`");
    }
    if settings.cyclic && settings.time_tag == Some(true) {
        check.only_for(&at.key("time_tag"), "a point that is not cyclic");
    }
    let (formats, words, groups): (&[Format], _, _) = match point.kind() {
        PointKind::Single | PointKind::Double => {
            (&[Format::Single, Format::Double], "`single` or `double`", 16)
        }
        PointKind::Analog => (
            &[Format::Normalised, Format::Scaled, Format::Float],
            "`normalised`, `scaled` or `float`",
            16,
        ),
        PointKind::Counter => (&[Format::Counter], "`counter`", 4),
        PointKind::Step => (&[Format::Step], "`step`", 16),
        PointKind::Bitstring => (&[Format::Bitstring], "`bitstring`", 16),
    };
    if !formats.contains(&point.iec104_format()) {
        check.fault(
            &at.key("format"),
            "this format does not suit the point",
            format!("Use {words}."),
        );
    }
    if let Some(group) = settings.group {
        check.range(&at.key("group"), group, 1..=groups);
    }
    if settings.cyclic && point.kind() != PointKind::Analog {
        check.fault(&at.key("cyclic"), "only a measurement can be cyclic", "Remove `cyclic`.");
    }
}
