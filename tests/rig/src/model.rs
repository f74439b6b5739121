//! The binding to the Verilated models. The structures mirror those in `shim.cpp`.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::sync::{Mutex, PoisonError};

/// Which build of the fabric to run. They differ only in `CLK_HZ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// 50 MHz, as on the board. Use it for latency and accuracy.
    Board,
    /// 250 kHz, slow enough to follow the wall clock. Use it for whatever takes seconds.
    Live,
    /// 100 kHz, the least that the gateware takes. Use it where many simulators share a machine.
    Slow,
}

impl Clock {
    /// The model's `CLK_HZ`.
    pub const fn hz(self) -> u32 {
        match self {
            Self::Board => const { parse(env!("VIGIE_BOARD_HZ")) },
            Self::Live => const { parse(env!("VIGIE_LIVE_HZ")) },
            Self::Slow => const { parse(env!("VIGIE_SLOW_HZ")) },
        }
    }
}

const fn parse(digits: &str) -> u32 {
    match u32::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("build.rs gives each clock rate as a number"),
    }
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct AxiRequest {
    pub wdata: u32,
    pub awaddr: u16,
    pub araddr: u16,
    pub wstrb: u8,
    pub awvalid: bool,
    pub wvalid: bool,
    pub bready: bool,
    pub arvalid: bool,
    pub rready: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct AxiReply {
    pub rdata: u32,
    pub bresp: u8,
    pub rresp: u8,
    pub awready: bool,
    pub wready: bool,
    pub bvalid: bool,
    pub arready: bool,
    pub rvalid: bool,
}

/// The RMII receive lines during one cycle.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RmiiPins {
    /// Two data bits; bit 0 is the earlier on the wire.
    pub rxd: u8,
    /// Carrier sense and data valid.
    pub crs_dv: bool,
    /// Receive error.
    pub rx_er: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct PinsIn {
    pub axi: AxiRequest,
    pub inputs: u32,
    pub rmii: RmiiPins,
    pub rst_n: bool,
    pub irig: bool,
}

/// `axi` is sampled just before the rising edge, and the rest just after it.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub(crate) struct PinsOut {
    pub axi: AxiReply,
    pub relays: u16,
    pub irq: bool,
}

#[repr(C)]
struct Api {
    create: unsafe extern "C" fn() -> *mut c_void,
    destroy: unsafe extern "C" fn(*mut c_void),
    tick: unsafe extern "C" fn(*mut c_void, &PinsIn, &mut PinsOut),
}

// SAFETY: shim.cpp defines each as a constant with the layout of `Api`.
unsafe extern "C" {
    #[cfg(not(any(only_model = "live", only_model = "slow")))]
    safe static vigie_board: Api;
    #[cfg(not(any(only_model = "board", only_model = "slow")))]
    safe static vigie_live: Api;
    #[cfg(not(any(only_model = "board", only_model = "live")))]
    safe static vigie_slow: Api;
}

/// Verilator touches process-wide state while it builds or destroys a model.
static LIFE_CYCLE: Mutex<()> = Mutex::new(());

/// One instance of the fabric, with every register and memory at its power-on value.
pub(crate) struct Model {
    api: &'static Api,
    instance: *mut c_void,
}

// SAFETY: the instance owns its Verilator context, which the shim selects on every call.
unsafe impl Send for Model {}

impl Model {
    pub fn new(clock: Clock) -> Self {
        let api = match clock {
            #[cfg(not(any(only_model = "live", only_model = "slow")))]
            Clock::Board => &vigie_board,
            #[cfg(not(any(only_model = "board", only_model = "slow")))]
            Clock::Live => &vigie_live,
            #[cfg(not(any(only_model = "board", only_model = "live")))]
            Clock::Slow => &vigie_slow,
            #[cfg(any(only_model = "board", only_model = "live", only_model = "slow"))]
            _ => panic!("VIGIE_ONLY_MODEL left the {clock:?} model out of this build"),
        };
        let _guard = LIFE_CYCLE.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the lock is held. The shim aborts rather than return null or unwind.
        let instance = unsafe { (api.create)() };
        Self { api, instance }
    }

    /// Drives the pins and gives one rising edge.
    pub fn tick(&mut self, pins: &PinsIn, outputs: &mut PinsOut) {
        // SAFETY: the instance came from this `api`, and `&mut self` makes the access exclusive.
        unsafe { (self.api.tick)(self.instance, pins, outputs) }
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        let _guard = LIFE_CYCLE.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the lock is held, and the instance is never used again.
        unsafe { (self.api.destroy)(self.instance) }
    }
}
