//! The interoperability list of IEC 60870-5-104.

use std::collections::BTreeSet;

use vigie_site::{ClockSync, Iec104, Iec104CommandKind, Site};

use crate::page::{Section, joined, or_none, words, yes_no};
use crate::wire::{Wire, address};
use crate::{commands, row};

/// Each type that the station knows, with its causes of transmission.
const TYPES: &[(u8, &str, &str)] = &[
    (1, "M_SP_NA_1, single point", "2, 3, 5, 11, 20 to 36"),
    (3, "M_DP_NA_1, double point", "2, 3, 5, 11, 20 to 36"),
    (5, "M_ST_NA_1, step position", "2, 3, 5, 20 to 36"),
    (7, "M_BO_NA_1, bitstring", "2, 3, 5, 20 to 36"),
    (9, "M_ME_NA_1, normalised value", "1, 3, 5, 20 to 36"),
    (11, "M_ME_NB_1, scaled value", "1, 3, 5, 20 to 36"),
    (13, "M_ME_NC_1, float", "1, 3, 5, 20 to 36"),
    (15, "M_IT_NA_1, counter", "3, 37 to 41"),
    (30, "M_SP_TB_1, single point with time", "3, 11"),
    (31, "M_DP_TB_1, double point with time", "3, 11"),
    (32, "M_ST_TB_1, step position with time", "3"),
    (33, "M_BO_TB_1, bitstring with time", "3"),
    (34, "M_ME_TD_1, normalised value with time", "3"),
    (35, "M_ME_TE_1, scaled value with time", "3"),
    (36, "M_ME_TF_1, float with time", "3"),
    (37, "M_IT_TB_1, counter with time", "3"),
    (45, "C_SC_NA_1, single command", "6 to 10"),
    (46, "C_DC_NA_1, double command", "6 to 10"),
    (47, "C_RC_NA_1, regulating step command", "6 to 10"),
    (48, "C_SE_NA_1, normalised set point", "6 to 10"),
    (49, "C_SE_NB_1, scaled set point", "6 to 10"),
    (50, "C_SE_NC_1, floating-point set point", "6 to 10"),
    (51, "C_BO_NA_1, bit string, for arming", "6 to 10"),
    (58, "C_SC_TA_1, single command with time", "6 to 10"),
    (59, "C_DC_TA_1, double command with time", "6 to 10"),
    (60, "C_RC_TA_1, regulating step command with time", "6 to 10"),
    (61, "C_SE_TA_1, normalised set point with time", "6 to 10"),
    (62, "C_SE_TB_1, scaled set point with time", "6 to 10"),
    (63, "C_SE_TC_1, floating-point set point with time", "6 to 10"),
    (70, "M_EI_NA_1, end of initialisation", "4"),
    (100, "C_IC_NA_1, interrogation", "6 to 10"),
    (101, "C_CI_NA_1, counter interrogation", "6, 7, 10"),
    (102, "C_RD_NA_1, read", "5"),
    (103, "C_CS_NA_1, clock synchronisation", "6, 7"),
    (105, "C_RP_NA_1, reset process", "6, 7"),
    (107, "C_TS_TA_1, test with time", "6, 7"),
];

const FUNCTIONS: &str = "
    Station and group interrogation | Yes, without counters
    Counter interrogation | Read and freeze, in general or by group. No reset
    Read | Status points and measurements
    Commands | Direct, or select and execute. The qualifier is ignored: the site sets a pulse's length
    Events | Status changes are kept until acknowledged, so a new connection may repeat some
    Sequences (SQ=1) | For eight or more consecutive addresses, in a scan or an interrogation
    Broadcast | Types 100, 101, 103 and 105
    Redundancy | Each master is a group of connections, of which one carries data
    Set points, parameters, file transfer, secure authentication | No";

const QUALITY: &str = "
    IV | Any fault but an overflow, and a double sent as a single that is in neither position
    NT | Acquisition is stopped, or the device is silent
    SB | Substituted at its source, or forced in the laboratory mode
    BL | The contact chatters
    OV | Beyond the transducer's range or the format's
    CY, CA | Never";

pub fn list(site: &Site) -> Vec<Section> {
    let Some(settings) = &site.iec104 else { return Vec::new() };
    let wire = Wire::new(site);
    let mut used = BTreeSet::from([70, 100, 101, 102, 105, 107]);
    used.extend((settings.clock_sync != ClockSync::Off).then_some(103));
    let mut objects = Vec::new();
    let mut add = |ioa, name: &str, types: &[u8], remark: String| {
        used.extend(types);
        objects.push((
            ioa,
            row![address(ioa), name, joined(BTreeSet::from_iter(types), ", "), remark],
        ));
    };
    for (id, point) in site.points() {
        if let (Some(it), Some(types)) = (&point.iec104, wire.types(id)) {
            let when = if it.cyclic { "cyclic" } else { "spontaneous" };
            let scale = match types[0] {
                9 => format!(", 32767 is {} {}", point.full_scale(), point.unit),
                11 => format!(", {} × {}", point.unit, it.scale),
                _ => String::new(),
            };
            add(it.ioa, &point.name, &types, format!("{when}, group {}{scale}", or_none(it.group)));
        }
    }
    for command in &site.commands {
        if let Some((it, kind)) = command.iec104.as_ref().zip(command.iec104_kind()) {
            let how =
                if command.require_select { "select and execute" } else { "direct or selected" };
            let (types, scale) = match kind {
                Iec104CommandKind::Single => ([45, 58], String::new()),
                Iec104CommandKind::Double => ([46, 59], String::new()),
                Iec104CommandKind::Step => ([47, 60], String::new()),
                Iec104CommandKind::Normalised => {
                    ([48, 61], format!(", 1 is {}", command.full_scale()))
                }
                Iec104CommandKind::Scaled => ([49, 62], format!(", × {}", it.scale)),
                Iec104CommandKind::Analog => ([50, 63], String::new()),
            };
            let range = command.range.map(|_| format!(", {}", commands::values(command)));
            add(
                it.ioa,
                &command.name,
                &types,
                format!("{how}{}{scale}", range.unwrap_or_default()),
            );
        }
    }
    for target in site.targets() {
        add(target.arm_ioa, target.name, &[51], "arming".to_owned());
    }
    objects.sort();

    let types =
        TYPES.iter().map(|(id, name, causes)| row![id, name, causes, yes_no(used.contains(id))]);
    let masters = settings.masters.iter().map(|it| {
        row![it.name, joined(&it.allow, ", "), it.max_connections, yes_no(it.may_command)]
    });
    vec![
        Section::new("Parameters", &["Parameter", "Value"], parameters(site, settings)).noting(
            "A controlled station of IEC 60870-5-104. No conformance test has been passed.",
        ),
        Section::new("Masters", &["Name", "Connects from", "Connections", "May command"], masters),
        Section::new("Types and causes", &["Type", "Name", "Causes", "Used at this site"], types)
            .noting("No other type is supported. A refusal may also have the causes 44 to 47."),
        Section::fixed("Application functions", &["Function", "Support"], FUNCTIONS),
        Section::fixed("Quality", &["Flag", "When it is set"], QUALITY),
        Section::new(
            "Information objects",
            &["Address", "Name", "Types", "Use"],
            objects.into_iter().map(|it| it.1),
        ),
    ]
}

fn parameters(site: &Site, it: &Iec104) -> Vec<Vec<String>> {
    vec![
        row!["Address and port", it.listen],
        row!["TLS 1.2 or 1.3, with a client certificate required", yes_no(it.tls.is_some())],
        row!["Common address", it.common_address],
        row![
            "Octets of the common address, the cause and the object address",
            "2, 2 and 3, low octet first"
        ],
        row!["Largest ASDU sent (octets)", it.asdu_octets],
        row!["Most objects in an ASDU of points", it.asdu_objects],
        row!["NT, SB and BL are sent", yes_no(it.detailed_quality)],
        row!["t0, t1, t2, t3 (s)", joined([it.t0_s, it.t1_s, it.t2_s, it.t3_s], ", ")],
        row!["k, w", joined([it.k, it.w], ", ")],
        row!["Cycle (s)", it.cycle_s],
        row!["Background scan (s)", or_none(Some(it.background_scan_s).filter(|&s| s != 0))],
        row!["Select timeout (s)", site.gate.select_timeout_s],
        row!["Greatest age of a command (s)", it.command_age_s],
        row!["Commands end with cause 10", yes_no(it.command_termination)],
        row![
            "Double commands end with cause 10",
            yes_no(it.command_termination && it.double_command_termination)
        ],
        row!["Clock synchronisation", words(it.clock_sync)],
        row![
            "Zone of time tags",
            it.time_zone.0.iana_name().unwrap_or("the site file's POSIX rule")
        ],
    ]
}
