//! The periodic test of GRTN DRRPX02039, which times a trip from a listener's contact to each
//! unit's test relay. It moves test relays only.

use std::time::Duration;

use futures_util::future::{join, join_all};
use jiff::SignedDuration;
use vigie_iec60870::{Asdu, Element, TimeTag};
use vigie_model::{Ioa, Trigger};

use crate::{Command, Error, Station, plan};

/// One unit's response.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    /// From the listener's time tag to the unit's.
    pub time: SignedDuration,
    /// Whether both tags were valid. If not, the time includes the two clocks' difference.
    pub synchronised: bool,
}

/// Runs the test, and gives each unit's result in order. It fails as a whole only if the listener
/// does. `other` is given every report that is not part of the test.
///
/// A unit that does not respond within `wait` is disarmed again.
pub async fn run(
    listener: &mut Station,
    trigger: Trigger,
    units: &mut [Station],
    wait: Duration,
    other: &impl Fn(&Asdu),
) -> Result<Vec<Result<Response, Error>>, Error> {
    catch_up(listener, other).await?;
    let armings = join_all(units.iter_mut().map(async |unit| {
        catch_up(unit, other).await?;
        unit.arm(plan::ARM_TEST, trigger).await
    }))
    .await;

    let signal = async {
        listener.command(Command::on(plan::TEST)).await?;
        let tag = edge(listener, trigger.ioa, wait, other).await?;
        Ok::<_, Error>((tag.instant(&listener.settings.zone)?, tag.is_valid()))
    };
    let responses = join_all(units.iter_mut().zip(armings).map(async |(unit, armed)| {
        armed?;
        let tag = edge(unit, plan::TEST_DONE, wait, other).await;
        if tag.is_err() {
            unit.disarm(plan::ARM_TEST, trigger).await?;
        }
        let tag = tag?;
        Ok::<_, Error>((tag.instant(&unit.settings.zone)?, tag.is_valid()))
    }));
    let (signal, responses) = join(signal, responses).await;
    let (signalled, valid) = signal?;
    let response = |(done, also_valid): (jiff::Timestamp, bool)| Response {
        time: done.duration_since(signalled),
        synchronised: valid && also_valid,
    };
    Ok(responses.into_iter().map(|done| done.map(response)).collect())
}

/// Gets the station's backlog out of the way, so that an old test is not taken for this one.
async fn catch_up(station: &mut Station, other: &impl Fn(&Asdu)) -> Result<(), Error> {
    station.interrogate(None).await?;
    station.take_reports().iter().for_each(other);
    station.acknowledge().await
}

/// The time tag of a single point's next valid change to ON.
async fn edge(
    station: &mut Station,
    ioa: Ioa,
    wait: Duration,
    other: &impl Fn(&Asdu),
) -> Result<TimeTag, Error> {
    let search = async {
        loop {
            let asdu = station.report().await?;
            let is_edge =
                |element| matches!(element, Element::Single(true, flags) if flags.is_empty());
            let found = asdu.objects().find(|object| object.ioa == ioa && is_edge(object.element));
            let tag = found.and_then(|object| object.time);
            if tag.is_none() || asdu.count() > 1 {
                other(&asdu);
            }
            if let Some(tag) = tag {
                return Ok(tag);
            }
        }
    };
    tokio::time::timeout(wait, search).await.map_err(|_| Error::Timeout(wait))?
}
