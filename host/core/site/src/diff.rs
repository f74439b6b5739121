//! Whether a change of site leaves a protocol's masters unaffected.

use crate::{Point, Site};

impl Site {
    /// Whether DNP3 masters see both sites alike.
    pub fn same_for_dnp3<'a>(&'a self, other: &'a Self) -> bool {
        let view = |site: &'a Self| {
            let points = by_name(
                site.points
                    .iter()
                    .filter_map(|it| Some((&it.name, (it.dnp3.as_ref()?, nature(it))))),
            );
            let commands = by_name(site.commands.iter().filter_map(|it| {
                Some((&it.name, (it.dnp3.as_ref()?, &it.action, it.range, &it.feedback)))
            }));
            (
                &site.dnp3,
                &site.name,
                site.gate.select_timeout_s,
                site.time.master_valid_s,
                points,
                commands,
            )
        };
        view(self) == view(other)
    }

    /// Whether IEC 104 masters see both sites alike.
    pub fn same_for_iec104<'a>(&'a self, other: &'a Self) -> bool {
        let view = |site: &'a Self| {
            let points = by_name(
                site.points
                    .iter()
                    .filter_map(|it| Some((&it.name, (it.iec104.as_ref()?, nature(it))))),
            );
            let commands = by_name(site.commands.iter().filter_map(|it| {
                Some((&it.name, (it.iec104.as_ref()?, it.iec104_kind(), it.range)))
            }));
            let targets = Vec::from_iter(site.targets().map(|it| (it.name, it.arm_ioa)));
            (
                &site.iec104,
                site.shedding.as_ref().map(|it| it.reverse_elements),
                points,
                commands,
                targets,
            )
        };
        view(self) == view(other)
    }
}

/// What decides how a point is encoded, beside its protocol's own table.
fn nature(point: &Point) -> impl PartialEq {
    (point.kind(), point.full_scale(), point.is_statistic(), point.is_journaled())
}

fn by_name<'a, T>(
    entries: impl Iterator<Item = (&'a String, T)>,
) -> std::collections::BTreeMap<&'a String, T> {
    entries.collect()
}
