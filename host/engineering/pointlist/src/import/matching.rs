//! Which point each row is about, and whether two points would share an address.

use std::collections::{HashMap, HashSet};
use std::fmt;

use vigie_model::{Dnp3Type, PointId};
use vigie_site::{Point, Site};

use super::plan::{Listed, Plan};
use crate::column::Column;
use crate::entry::{Entries, places};
use crate::read::Row;
use crate::refusal::{Refusal, all};
use crate::source;

#[derive(Clone, Copy, Eq, Hash, PartialEq)]
enum Address {
    Dnp3(Dnp3Type, u32),
    Ioa(u32),
    Place(u16, u8),
}

impl Address {
    fn all_of(point: &Point) -> impl Iterator<Item = Self> {
        let index = point.dnp3.as_ref().map(|it| Self::Dnp3(point.dnp3_type(), it.index.into()));
        let ioa = point.iec104.as_ref().map(|it| Self::Ioa(it.ioa.into()));
        let places = places(point).into_iter().map(|it| Self::Place(it.group, it.order));
        index.into_iter().chain(ioa).chain(places)
    }

    fn column(self) -> Column {
        match self {
            Self::Dnp3(..) => Column::Dnp3,
            Self::Ioa(_) => Column::Ioa,
            Self::Place(..) => Column::Places,
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dnp3(dnp3_type, index) => write!(f, "DNP3 {} {index}", dnp3_type.name()),
            Self::Ioa(ioa) => write!(f, "IEC 104 address {ioa}"),
            Self::Place(group, order) => write!(f, "the place {group}:{order}"),
        }
    }
}

fn holders(site: &Site) -> HashMap<Address, PointId> {
    site.points().flat_map(|(id, point)| Address::all_of(point).map(move |it| (it, id))).collect()
}

pub fn identify<'a>(rows: &'a [Row], entries: &Entries) -> Result<Vec<Listed<'a>>, Refusal> {
    let by_name = |row: &Row| entries.named(row.raw(Column::Name));
    let (named, holders) = (rows.iter().filter_map(by_name).collect(), holders(entries.site));
    let (mut listed, mut seen) = (Vec::<Listed>::new(), HashMap::new());
    all(rows.iter().map(|row| {
        let name = row.text(Column::Name)?;
        let id = match by_name(row) {
            Some(id) => Some(id),
            None => by_address(row, entries.site, &holders, &named)?,
        };
        let places = row.places()?;
        let at = *seen.entry(id.ok_or(name)).or_insert(listed.len());
        let Some(first) = listed.get_mut(at) else {
            listed.push(Listed { row, id, places });
            return Ok(());
        };
        // A table of groups gives a point one row for each of its places.
        let alike = |column| column == Column::Places || row.raw(column) == first.row.raw(column);
        match (&mut first.places, places) {
            (Some(known), Some(more)) if *known != more && Column::exported().all(alike) => {
                known.extend(more);
                Ok(())
            }
            _ => {
                let other = first.row.at(Column::Name);
                Err(row.fault(Column::Name, format!("this point is also at {other}. Keep one")))
            }
        }
    }))?;
    Ok(listed)
}

/// The point at a row's address. One that another row names, or that has another source, is not
/// being renamed: the row is then a new point, and its address a duplicate.
fn by_address(
    row: &Row,
    site: &Site,
    holders: &HashMap<Address, PointId>,
    named: &HashSet<PointId>,
) -> Result<Option<PointId>, String> {
    let dnp3_type = row.point_type()?.map(|it| it.dnp3_type()).or(row.sheet.dnp3_type);
    let types =
        Dnp3Type::ALL.into_iter().filter(|it| dnp3_type.is_none_or(|dnp3_type| dnp3_type == *it));
    let index = row.index()?;
    let addresses = types.filter_map(|dnp3_type| Some(Address::Dnp3(dnp3_type, index?)));
    let mut found = addresses.chain(row.ioa()?.map(Address::Ioa)).filter_map(|address| {
        let id = *holders.get(&address)?;
        let is_same = match (row.raw(Column::Name), row.raw(Column::Source)) {
            ("", _) => true,
            _ if named.contains(&id) => false,
            (_, "") => true,
            (_, cell) => source::parse(cell).is_ok_and(|it| it == site.points[id.0].source),
        };
        is_same.then_some((address, id))
    });
    let Some((address, id)) = found.next() else { return Ok(None) };
    match found.find(|(_, other)| *other != id) {
        None => Ok(Some(id)),
        Some((_, other)) => {
            let [one, other] = [id, other].map(|id| &site.points[id.0].name);
            let problem = format!("this could be `{one}` or `{other}`. Give its name or its type");
            Err(row.fault(address.column(), problem))
        }
    }
}

/// Blames the row that moves to an address, whether or not the holder comes before it.
pub fn refuse_duplicates(plans: &[Plan], site: &Site) -> Result<(), Refusal> {
    let before = holders(site);
    let listed = HashSet::<_>::from_iter(plans.iter().filter_map(|plan| plan.id));
    let mut taken = HashMap::new();
    for (address, id) in before.iter().filter(|(_, id)| !listed.contains(id)) {
        taken.insert(*address, &site.points[id.0].name);
    }
    let mut claims = Vec::new();
    for plan in plans {
        claims.extend(Address::all_of(&plan.point).map(|address| (address, plan)));
    }
    claims.sort_by_key(|(address, plan)| {
        plan.id.is_none() || before.get(address).copied() != plan.id
    });
    all(claims.into_iter().map(|(address, plan)| match taken.insert(address, &plan.point.name) {
        None => Ok(()),
        Some(holder) => {
            let problem = format!("{address} is also that of `{holder}`. Change one of the two");
            Err(plan.row.fault(address.column(), problem))
        }
    }))
    .map(drop)
}
