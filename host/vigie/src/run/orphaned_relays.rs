//! Closed relays that another site would have no way to open.

use vigie_model::TargetId;
use vigie_site::{Action, Site};

/// Names what holds such a relay closed, if anything does. `closed` has a bit for each relay.
pub fn find(old: &Site, new: &Site, closed: u16) -> Option<String> {
    let kept = holders(new);
    let is_closed = |relay: u8| closed.checked_shr(relay.into()).is_some_and(|bits| bits & 1 == 1);
    let (relay, holder) =
        holders(old).into_iter().find(|held| is_closed(held.0) && !kept.contains(held))?;
    Some(format!("relay {relay} is held closed for {holder}, which would no longer have it"))
}

/// The relays that stay closed until a command opens them.
fn holders(site: &Site) -> Vec<(u8, String)> {
    let loads = site.targets().filter(|target| target.id != TargetId::TEST);
    let loads = loads.map(|load| (load.relay, format!("the blocked load `{}`", load.name)));
    let reduce = site.shedding.as_ref().and_then(|shedding| shedding.reduce_relay);
    let latches = site.commands.iter().filter_map(|command| match command.action {
        Action::Latch(latch) => Some((latch.relay, format!("the command `{}`", command.name))),
        _ => None,
    });
    loads.chain(reduce.map(|relay| (relay, "the load reduction".into()))).chain(latches).collect()
}
