//! The pace at which passwords may be tried.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

/// How long a failure counts. A refused attempt does not count, so no wait is longer.
const WINDOW: Duration = Duration::from_secs(60);
const PER_ADDRESS_AND_ACCOUNT: usize = 5;
const PER_ADDRESS: usize = 15;
const PER_ACCOUNT: usize = 20;
const IN_ALL: usize = 60;
const FAMILIAR_PAIRS: usize = 512;

#[derive(Default)]
pub struct Throttle {
    failures: Vec<(Instant, IpAddr, String)>,
    /// Where accounts have logged in from. Failures elsewhere never lock these out.
    familiar: VecDeque<(IpAddr, String)>,
}

impl Throttle {
    /// Whether a password may be tried. It counts as a failure until [`Throttle::succeed`], so that
    /// attempts made all at once are counted too.
    pub fn admit(&mut self, address: IpAddr, account: &str, now: Instant) -> bool {
        self.failures.retain(|(then, ..)| now.duration_since(*then) < WINDOW);
        let from_here = || self.failures.iter().filter(|(_, from, _)| *from == address);
        let of_account = |failure: &&(Instant, IpAddr, String)| failure.2 == account;
        let crowded = self.failures.iter().filter(of_account).count() >= PER_ACCOUNT
            || self.failures.len() >= IN_ALL;
        let admitted = from_here().count() < PER_ADDRESS
            && from_here().filter(of_account).count() < PER_ADDRESS_AND_ACCOUNT
            && (!crowded || self.familiar.contains(&(address, account.to_owned())));
        if admitted {
            self.failures.push((now, address, account.to_owned()));
        }
        admitted
    }

    pub fn succeed(&mut self, address: IpAddr, account: &str) {
        self.failures.retain(|(_, from, name)| (*from, name.as_str()) != (address, account));
        let pair = (address, account.to_owned());
        self.familiar.retain(|known| *known != pair);
        self.familiar.push_front(pair);
        self.familiar.truncate(FAMILIAR_PAIRS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn host(number: u8) -> IpAddr {
        IpAddr::from([192, 0, 2, number])
    }

    #[test]
    fn guessing_is_stopped_for_a_minute_however_long_it_goes_on() {
        let (mut throttle, start) = (Throttle::default(), Instant::now());
        let admitted = (0..=60)
            .filter(|second| throttle.admit(host(1), "olga", start + Duration::from_secs(*second)));
        assert_eq!(admitted.collect::<Vec<_>>(), [0, 1, 2, 3, 4, 60]);
    }

    #[test]
    fn one_address_cannot_try_every_account_or_lock_out_another_address() {
        let (mut throttle, now) = (Throttle::default(), Instant::now());
        let admitted = (0..100).filter(|n| throttle.admit(host(1), &n.to_string(), now));
        assert_eq!(admitted.count(), 15);
        assert!(throttle.admit(host(2), "0", now));
    }

    #[test]
    fn many_addresses_cannot_guess_one_account_or_lock_out_its_usual_desk() {
        let (mut throttle, now) = (Throttle::default(), Instant::now());
        throttle.succeed(host(200), "olga");
        assert_eq!((0..100).filter(|n| throttle.admit(host(*n), "olga", now)).count(), 20);
        assert!(throttle.admit(host(200), "olga", now));
    }
}
