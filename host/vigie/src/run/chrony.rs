//! Offers IRIG-B time to chrony, as a SOCK reference clock.

use std::ffi::c_long;
use std::io;
use std::os::unix::net::UnixDatagram;
use std::path::PathBuf;

use vigie_time::Comparison;

/// "SOCK", which ends every sample.
const MAGIC: i32 = 0x534F_434B;

pub struct Chrony {
    socket: UnixDatagram,
    pub path: PathBuf,
}

impl Chrony {
    pub fn new(path: PathBuf) -> io::Result<Self> {
        let socket = UnixDatagram::unbound()?;
        socket.set_nonblocking(true)?;
        Ok(Self { socket, path })
    }

    /// Each sample is addressed afresh, so chronyd may start late or start again.
    pub fn offer(&self, comparison: Comparison) -> io::Result<()> {
        let sample = sample(comparison, |value| (value as c_long).to_ne_bytes());
        self.socket.send_to(&sample, &self.path).map(drop)
    }
}

/// chrony's `struct sock_sample`: a `timeval` of two `long`s, the offset as a `double`, and the
/// `int`s pulse, leap, padding and magic. It has no gaps, whether a `long` has 4 bytes or 8.
fn sample<const N: usize>(comparison: Comparison, long: impl Fn(i64) -> [u8; N]) -> Vec<u8> {
    let Comparison { system, irig, leap } = comparison;
    let timeval = [system.as_second(), system.subsec_microsecond().into()];
    let offset = irig.duration_since(system).as_secs_f64();
    let leap = leap.map_or(0, |leap| if leap.deletes { 2 } else { 1 });
    [
        timeval.map(long).as_flattened(),
        &offset.to_ne_bytes(),
        [0, leap, 0, MAGIC].map(i32::to_ne_bytes).as_flattened(),
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use jiff::Timestamp;
    use vigie_time::Leap;

    use super::*;

    /// The system clock is half a second behind, and a leap second is due.
    fn comparison() -> Comparison {
        Comparison {
            system: Timestamp::new(0x6955_B8F0, 258_000).unwrap(),
            irig: Timestamp::new(0x6955_B8F0, 500_258_000).unwrap(),
            leap: Some(Leap { midnight: Timestamp::new(0x6955_B900, 0).unwrap(), deletes: false }),
        }
    }

    const AFTER_TIMEVAL: &[u8] = b"\0\0\0\0\0\0\xE0\x3F\0\0\0\0\x01\0\0\0\0\0\0\0KCOS";

    #[test]
    fn a_sample_has_40_bytes_on_amd64() {
        let timeval = b"\xF0\xB8\x55\x69\0\0\0\0\x02\x01\0\0\0\0\0\0";
        assert_eq!(sample(comparison(), i64::to_le_bytes), [timeval, AFTER_TIMEVAL].concat());
    }

    #[test]
    fn a_sample_has_32_bytes_on_32_bit_arm() {
        let timeval = b"\xF0\xB8\x55\x69\x02\x01\0\0";
        let long = |value| (value as i32).to_le_bytes();
        assert_eq!(sample(comparison(), long), [timeval, AFTER_TIMEVAL].concat());
    }

    #[test]
    fn a_chronyd_that_does_not_read_never_blocks_the_sender() {
        let folder = tempfile::tempdir().unwrap();
        let chrony = Chrony::new(folder.path().join("irig.sock")).unwrap();
        let _deaf = UnixDatagram::bind(&chrony.path).unwrap();
        let refusal = (0..100_000).find_map(|_| chrony.offer(comparison()).err());
        assert_eq!(refusal.unwrap().kind(), io::ErrorKind::WouldBlock);
    }
}
