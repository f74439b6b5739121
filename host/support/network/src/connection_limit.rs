//! The limit on a flood of connections from addresses that are allowed to connect.

use std::net::IpAddr;

/// How many connections that have yet to send a whole frame are kept for one master.
pub const MAX_SILENT: usize = 32;

/// Given the addresses of the silent connections, oldest first, the index of the one that must
/// go, if there are too many. It is the oldest from the address that has the most.
pub fn surplus(silent: &[IpAddr]) -> Option<usize> {
    if silent.len() <= MAX_SILENT {
        return None;
    }
    let share = |at: &usize| silent.iter().filter(|&&address| address == silent[*at]).count();
    (0..silent.len()).rev().max_by_key(share)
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
