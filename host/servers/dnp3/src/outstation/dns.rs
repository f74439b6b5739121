//! The addresses of the DNS names in a master's `allow`.
//!
//! Names are resolved ahead of time, so a slow resolver never delays a connection. A peer's own
//! name is never asked for: whoever holds an address decides what that says.

use std::collections::BTreeSet;
use std::io;
use std::net::IpAddr;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::sleep;
use tracing::{info, warn};

const REFRESH: Duration = Duration::from_secs(60);
const RETRY: Duration = Duration::from_secs(5);

pub type Addresses = BTreeSet<IpAddr>;

/// Asks the system's resolver.
pub async fn look_up(name: String) -> io::Result<Addresses> {
    let found = tokio::net::lookup_host((name, 0)).await?;
    Ok(found.map(|address| address.ip().to_canonical()).collect())
}

/// Keeps a name's addresses fresh. They outlast a failure of DNS, which must not cut off a master.
pub async fn follow<F: Future<Output = io::Result<Addresses>>>(
    name: String,
    resolve: impl Fn(String) -> F,
    known: watch::Sender<Addresses>,
) {
    let mut failing = false;
    loop {
        let answer = resolve(name.clone()).await;
        let was_failing = std::mem::replace(&mut failing, answer.is_err());
        match answer {
            Ok(addresses) if was_failing || addresses != *known.borrow() => {
                info!("the DNP3 master's name {name} stands for {addresses:?}");
                known.send_replace(addresses);
            }
            Err(cause) if !was_failing => {
                warn!("cannot resolve {name}, which keeps the addresses that it had: {cause}");
            }
            _ => {}
        }
        sleep(if failing { RETRY } else { REFRESH }).await;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn hq4_a_name_follows_its_address_and_outlasts_a_failure_of_dns() {
        let host = |last| Addresses::from([IpAddr::from([127, 0, 0, last])]);
        let answers = [Ok(host(1)), Err(io::Error::other("no answer")), Ok(host(2))];
        let answers = Mutex::new(answers.into_iter());
        let resolve = move |_| std::future::ready(answers.lock().unwrap().next().unwrap());
        let (sender, known) = watch::channel(Addresses::new());
        tokio::spawn(follow("centre".to_owned(), resolve, sender));
        for (pause, expected) in [(RETRY / 2, 1), (REFRESH, 1), (RETRY, 2)] {
            sleep(pause).await;
            assert_eq!(*known.borrow(), host(expected));
        }
    }
}
