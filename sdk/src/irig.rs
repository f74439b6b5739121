//! The IRIG-B decoder. The fabric checks widths, periods and markers; the fields are left to the host.

use crate::access::{Live, copy, join};
use crate::bus::Bus;
use crate::{Error, Ticks};

/// A frame whose 100 cells were all well formed. It is available once its last marker has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IrigFrame {
    /// Counts good frames since the fabric's reset, from 1.
    pub sequence: u32,
    /// The leading edge of cell 0: the instant that the frame names.
    pub on_time: Ticks,
    /// Bit n is set if cell n is a one. Markers read as zeros.
    pub cells: u128,
}

/// The health of the line. The counters run from the fabric's reset, and wrap.
///
/// | Line | `rises` | `high_ms` | Counters |
/// |---|---|---|---|
/// | Sound | 100 | Under 500 | Still |
/// | Stuck | 0 | 0 or 1,000 | Still |
/// | Inverted | 100 | Over 500 | `bad_periods` rises |
/// | Noisy | Over 100 | Any | `bad_widths` or `bad_periods` rises |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IrigLine {
    /// The level now.
    pub high: bool,
    /// Rising edges in the fabric's last whole second; 0 during its first.
    pub rises: u16,
    /// Time spent high in that second.
    pub high_ms: u16,
    /// Pulses not within 1 ms of 2, 5 or 8 ms.
    pub bad_widths: u32,
    /// Rising edges not within 0.5 ms of 10 ms after the one before.
    pub bad_periods: u32,
    /// Markers missing or out of place in a frame.
    pub bad_markers: u32,
}

/// The decoder's driver, from [`Fabric::irig`](crate::Fabric::irig).
pub struct Irig<'a, B>(pub(crate) &'a Live<B>);

impl<B: Bus> Irig<'_, B> {
    /// The latest good frame, however old, or `None` before the first. It is never torn.
    pub fn latest(&self) -> Result<Option<IrigFrame>, Error<B::Error>> {
        let block = copy!(self.0, irig_frame, IrigFrame)?;
        let frame = block.map().irig_frame();
        let sequence = frame.count().read().value();
        let low = join(frame.cells0().read().value(), frame.cells1().read().value());
        let high = join(frame.cells2().read().value(), frame.cells3().read().value());
        Ok((sequence != 0).then(|| IrigFrame {
            sequence,
            on_time: Ticks(join(
                frame.stamp_low().read().value(),
                frame.stamp_high().read().value(),
            )),
            cells: u128::from(high) << 64 | u128::from(low),
        }))
    }

    /// The health of the line.
    pub fn line(&self) -> Result<IrigLine, Error<B::Error>> {
        let block = copy!(self.0, irig_line, IrigLine)?;
        let line = block.map().irig_line();
        let activity = line.activity().read();
        Ok(IrigLine {
            high: activity.high(),
            rises: activity.rises(),
            high_ms: activity.high_ms(),
            bad_widths: line.bad_widths().read().value(),
            bad_periods: line.bad_periods().read().value(),
            bad_markers: line.bad_markers().read().value(),
        })
    }
}
