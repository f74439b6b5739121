//! Addrmap: Vigie's registers

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod bitmaps;
pub mod cell_command;
pub mod clock;
pub mod epoch;
pub mod found;
pub mod frames;
pub mod identity;
pub mod inputs;
pub mod irig_frame;
pub mod irig_line;
pub mod irq;
pub mod last_frame;
pub mod matcher;
pub mod records;
pub mod relays;
pub mod ring;
pub mod ring_release;
pub mod staged;
pub mod watchdog;

/// Vigie's registers
///
/// Offsets are in bytes. Access every register as a whole 32-bit word. An unmapped
/// address is answered with SLVERR.
#[derive(Eq, PartialEq)]
pub struct VigieRegs<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for VigieRegs<'_, IO> {}
unsafe impl<IO: Sync> Sync for VigieRegs<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for VigieRegs<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for VigieRegs<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl VigieRegs<'static> {
    /// # Safety
    ///
    /// The caller must guarantee that the provided address points to a
    /// hardware register block implementing this interface.
    #[inline(always)]
    #[must_use]
    pub const unsafe fn from_ptr(ptr: *mut ()) -> Self {
        Self { ptr: ptr.cast::<u8>(), io: &peakrdl_rust::io::PtrIO }
    }
}

impl<'io, IO> VigieRegs<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x8000;

    /// # Safety
    ///
    /// The caller must guarantee that the provided address points to a
    /// hardware register block implementing this interface.
    #[inline(always)]
    #[must_use]
    pub const unsafe fn from_ptr_with(ptr: *mut (), io: &'io IO) -> Self {
        Self { ptr: ptr.cast::<u8>(), io }
    }

    #[inline(always)]
    #[must_use]
    pub const fn as_ptr(&self) -> *mut () {
        self.ptr.cast::<()>()
    }
}

impl<'io, IO: peakrdl_rust::io::RegisterIO> VigieRegs<'io, IO> {
    /// ring_release
    ///
    /// Moves the ring's tail here. A value outside tail to head is ignored.
    #[inline(always)]
    #[must_use]
    pub const fn ring_release(&self) -> peakrdl_rust::reg::Reg<'io, ring_release::RingRelease, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x80).cast(), self.io)
        }
    }

    /// cell_command
    ///
    /// Acts on one cell in one step. The write is answered once found is ready.
    #[inline(always)]
    #[must_use]
    pub const fn cell_command(&self) -> peakrdl_rust::reg::Reg<'io, cell_command::CellCommand, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x130).cast(), self.io)
        }
    }

    /// last_frame
    ///
    /// The last frame's outcome: the first in the list that applies.
    #[inline(always)]
    #[must_use]
    pub const fn last_frame(&self) -> peakrdl_rust::reg::Reg<'io, last_frame::LastFrame, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x240).cast(), self.io)
        }
    }

    /// identity
    ///
    /// What this bitstream is. The first two registers never move.
    #[inline(always)]
    #[must_use]
    pub const fn identity(&self) -> identity::Identity<'io, IO> {
        unsafe {
            identity::Identity::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// clock
    ///
    /// Clock cycles since reset. Reading low latches high.
    #[inline(always)]
    #[must_use]
    pub const fn clock(&self) -> clock::Clock<'io, IO> {
        unsafe { clock::Clock::from_ptr_with(self.ptr.wrapping_byte_add(0x20).cast(), self.io) }
    }

    /// epoch
    ///
    /// 64 bits for the host, zero after reset. Write next_low, then high: both halves
    /// change with the second write.
    #[inline(always)]
    #[must_use]
    pub const fn epoch(&self) -> epoch::Epoch<'io, IO> {
        unsafe { epoch::Epoch::from_ptr_with(self.ptr.wrapping_byte_add(0x30).cast(), self.io) }
    }

    /// irq
    ///
    /// The interrupt is high while an enabled cause is pending.
    #[inline(always)]
    #[must_use]
    pub const fn irq(&self) -> irq::Irq<'io, IO> {
        unsafe { irq::Irq::from_ptr_with(self.ptr.wrapping_byte_add(0x40).cast(), self.io) }
    }

    /// ring
    ///
    /// The ring's ends, and the state after every record so far, lost ones included.
    /// Reading head latches levels, chattering, relays and lost.
    #[inline(always)]
    #[must_use]
    pub const fn ring(&self) -> ring::Ring<'io, IO> {
        unsafe { ring::Ring::from_ptr_with(self.ptr.wrapping_byte_add(0x60).cast(), self.io) }
    }

    /// relays
    ///
    /// Write select, then its bitwise complement to execute. Any write to execute ends
    /// the selection.
    #[inline(always)]
    #[must_use]
    pub const fn relays(&self) -> relays::Relays<'io, IO> {
        unsafe { relays::Relays::from_ptr_with(self.ptr.wrapping_byte_add(0x90).cast(), self.io) }
    }

    /// watchdog
    ///
    /// The host's watchdog.
    #[inline(always)]
    #[must_use]
    pub const fn watchdog(&self) -> watchdog::Watchdog<'io, IO> {
        unsafe {
            watchdog::Watchdog::from_ptr_with(self.ptr.wrapping_byte_add(0xA0).cast(), self.io)
        }
    }

    /// irig_frame
    ///
    /// The latest good IRIG-B frame. Reading count latches the rest.
    #[inline(always)]
    #[must_use]
    pub const fn irig_frame(&self) -> irig_frame::IrigFrame<'io, IO> {
        unsafe {
            irig_frame::IrigFrame::from_ptr_with(self.ptr.wrapping_byte_add(0xC0).cast(), self.io)
        }
    }

    /// irig_line
    ///
    /// The health of the IRIG-B line. The counters wrap.
    #[inline(always)]
    #[must_use]
    pub const fn irig_line(&self) -> irig_line::IrigLine<'io, IO> {
        unsafe {
            irig_line::IrigLine::from_ptr_with(self.ptr.wrapping_byte_add(0xE0).cast(), self.io)
        }
    }

    /// matcher
    ///
    /// What the trip matcher listens to, and what it drives.
    #[inline(always)]
    #[must_use]
    pub const fn matcher(&self) -> matcher::Matcher<'io, IO> {
        unsafe {
            matcher::Matcher::from_ptr_with(self.ptr.wrapping_byte_add(0x100).cast(), self.io)
        }
    }

    /// staged
    ///
    /// What cell_command arms a cell with. Writing here changes no cell.
    #[inline(always)]
    #[must_use]
    pub const fn staged(&self) -> staged::Staged<'io, IO> {
        unsafe { staged::Staged::from_ptr_with(self.ptr.wrapping_byte_add(0x120).cast(), self.io) }
    }

    /// found
    ///
    /// The cell as the last cell_command found it, before acting.
    #[inline(always)]
    #[must_use]
    pub const fn found(&self) -> found::Found<'io, IO> {
        unsafe { found::Found::from_ptr_with(self.ptr.wrapping_byte_add(0x140).cast(), self.io) }
    }

    /// bitmaps
    ///
    /// One bit for each cell. Target t has words 2t and 2t + 1.
    #[inline(always)]
    #[must_use]
    pub const fn bitmaps(&self) -> bitmaps::Bitmaps<'io, IO> {
        unsafe {
            bitmaps::Bitmaps::from_ptr_with(self.ptr.wrapping_byte_add(0x180).cast(), self.io)
        }
    }

    /// frames
    ///
    /// What became of the frames on the wire.
    #[inline(always)]
    #[must_use]
    pub const fn frames(&self) -> frames::Frames<'io, IO> {
        unsafe { frames::Frames::from_ptr_with(self.ptr.wrapping_byte_add(0x200).cast(), self.io) }
    }

    /// inputs
    ///
    /// Settings of each input.
    #[inline(always)]
    #[must_use]
    pub const fn inputs(&self) -> inputs::Inputs<'io, IO> {
        unsafe { inputs::Inputs::from_ptr_with(self.ptr.wrapping_byte_add(0x400).cast(), self.io) }
    }

    /// records
    ///
    /// The ring's storage. Record n is in slot n modulo ring_depth. Reading consumes
    /// nothing.
    #[inline(always)]
    #[must_use]
    pub const fn records(&self) -> records::Records<'io, IO> {
        unsafe {
            records::Records::from_ptr_with(self.ptr.wrapping_byte_add(0x4000).cast(), self.io)
        }
    }
}
