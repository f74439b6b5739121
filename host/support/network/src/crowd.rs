//! Bearing a flood of connections from addresses that are allowed to call.

use std::net::IpAddr;
use std::time::{Duration, Instant};

/// How many connections that have yet to send a whole frame are kept for one master.
pub const MAX_SILENT: usize = 32;

const TOLD_CONNECTIONS: u32 = 10;
const TOLD_PERIOD: Duration = Duration::from_secs(10);

/// Given the addresses of the silent connections, oldest first, the place of the one that must
/// go, if there are too many. It is the oldest from the address that has the most.
pub fn surplus(silent: &[IpAddr]) -> Option<usize> {
    if silent.len() <= MAX_SILENT {
        return None;
    }
    let share = |at: &usize| silent.iter().filter(|&&address| address == silent[*at]).count();
    (0..silent.len()).rev().max_by_key(share)
}

/// Chooses the connections that the log tells of, from their beginning to their end.
#[derive(Debug, Default)]
pub struct Chronicle {
    period_began: Option<Instant>,
    connections: u32,
}

impl Chronicle {
    /// Counts a connection, and says whether it is one of the first ten in ten seconds. The log
    /// is warned when it begins to miss those of `master`.
    pub fn tells_of_another(&mut self, master: &str) -> bool {
        if self.period_began.is_none_or(|began| began.elapsed() >= TOLD_PERIOD) {
            (self.period_began, self.connections) = (Some(Instant::now()), 0);
        }
        self.connections += 1;
        if self.connections == TOLD_CONNECTIONS + 1 {
            tracing::warn!("too many connections come as master {master} for each to be logged");
        }
        self.connections <= TOLD_CONNECTIONS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_from_one_address_pushes_out_only_its_own() {
        let [master, flooder] = [1, 2].map(|host| IpAddr::from([192, 0, 2, host]));
        let mut silent = vec![flooder; MAX_SILENT];
        silent[0] = master;
        assert_eq!(surplus(&silent), None);
        silent.push(flooder);
        assert_eq!(surplus(&silent), Some(1));
    }
}
