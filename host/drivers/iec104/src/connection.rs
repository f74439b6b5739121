//! One connection, and the stations that are reached through it.

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::task::Poll;
use std::time::Duration;

use tokio::time::{Instant, sleep_until, timeout};
use vigie_driver::{Hub, milliseconds};
use vigie_iec104_tcp::Client;
use vigie_iec60870::Parameters;
use vigie_model::Refusal;
use vigie_network::socket;
use vigie_site::EthernetPort;

use crate::error::Error;
use crate::station::{Member, Station};

/// How often a request that is due, and cannot yet be sent, is looked at again.
const LOOK_AGAIN: Duration = Duration::from_millis(100);

/// Connects again and again, until the appliance stops.
pub async fn follow(address: SocketAddr, members: &mut [Member]) -> Result<(), Refusal> {
    let Some(hub) = members.first().map(|member| member.reporter.hub.clone()) else {
        return Ok(());
    };
    loop {
        let cause = match serve(&hub, address, members).await {
            Err(Error::Stopping(refusal)) => return Err(refusal),
            Err(cause) => cause,
        };
        for member in &mut *members {
            member.reporter.failed(format!("{address}: {cause}")).await?;
        }
        let delays = members.iter().map(|member| member.reporter.reconnection_delay());
        let pause = delays.min().unwrap_or_default();
        let refusals = Vec::from_iter(members.iter_mut().map(|it| it.commands.refuse_for(pause)));
        first_of(refusals).await;
    }
}

async fn serve(
    hub: &Hub,
    address: SocketAddr,
    members: &mut [Member],
) -> Result<Infallible, Error> {
    let devices = || members.iter().map(|member| member.reporter.device());
    let quiet = milliseconds(devices().map(|device| device.poll_ms).min().unwrap_or_default());
    let limit = milliseconds(devices().map(|device| device.timeout_ms).max().unwrap_or_default());
    // t1 stays long, because a station may put off its acknowledgements for all of its own t2.
    let standard = Parameters::default();
    let parameters = Parameters { t1: standard.t1.max(limit), t3: quiet, ..standard };
    let on = hub.site().interface(EthernetPort::Plant, address.ip());
    let socket = socket::caller(address, on, limit).map_err(Error::Socket)?;
    let connecting = timeout(limit, Client::connect_with(socket, address, parameters));
    let mut client = connecting.await.map_err(|_| Error::Silent)??;
    let mut stations = Vec::from_iter(members.iter_mut().map(Station::new));
    let mut silent_at = Instant::now() + quiet + limit;
    loop {
        // Many gateways refuse an interrogation while they answer another.
        if client.has_room() && !stations.iter().any(Station::is_answering) {
            let next = stations.iter_mut().min_by_key(|station| station.due());
            if let Some(request) = next.and_then(Station::next_request) {
                client.send(request).await?;
            }
        }
        let due = stations.iter().map(Station::due).fold(silent_at, Instant::min);
        let commands = Vec::from_iter(stations.iter_mut().map(Station::next_command));
        let heard = tokio::select! {
            biased;
            (index, command) = first_of(commands) => {
                stations[index].begin(command, &mut client).await?;
                continue;
            }
            heard = client.listen() => Some(heard?),
            () = sleep_until(silent_at) => return Err(Error::Silent),
            () = sleep_until(due.max(Instant::now() + LOOK_AGAIN)) => None,
        };
        for index in 0..stations.len() {
            let asdu = heard.as_ref().and_then(Option::as_ref);
            match stations[index].take(asdu, heard.is_some(), &mut client).await {
                // One common address that fails takes no other with it.
                Err(cause @ (Error::Refused(_) | Error::Unanswered))
                    if stations
                        .iter()
                        .enumerate()
                        .any(|(at, it)| at != index && it.may_be_well()) =>
                {
                    stations[index].fail(&cause).await?;
                }
                taken => taken?,
            }
        }
        if heard.is_some() {
            client.acknowledge().await?;
            silent_at = Instant::now() + quiet + limit;
        }
    }
}

/// Waits for the first of some futures, and gives its place too.
fn first_of<F: Future>(futures: Vec<F>) -> impl Future<Output = (usize, F::Output)> {
    let mut futures = Vec::from_iter(futures.into_iter().map(Box::pin));
    poll_fn(move |cx| {
        for (index, future) in futures.iter_mut().enumerate() {
            if let Poll::Ready(output) = future.as_mut().poll(cx) {
                return Poll::Ready((index, output));
            }
        }
        Poll::Pending
    })
}
