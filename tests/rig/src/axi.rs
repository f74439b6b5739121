//! An AXI4-Lite master with one transaction in flight.

use crate::board::Board;
use crate::model::AxiRequest;

/// How long the fabric may keep the master waiting, beyond the master's own delays.
const TIMEOUT_CYCLES: u32 = 4096;

/// Why a register access failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BusError {
    /// The offset does not fit the 16 address lines.
    #[error("offset {0:#x} is beyond the fabric's 64 KiB")]
    OutOfRange(u32),
    /// The response was not OKAY.
    #[error("the fabric refused the access at {offset:#06x} with AXI response {response}")]
    Refused {
        /// The address of the access.
        offset: u16,
        /// 2 is SLVERR and 3 is DECERR.
        response: u8,
    },
    /// No response came.
    #[error("the fabric did not answer the access at {0:#06x} within {TIMEOUT_CYCLES} cycles")]
    Hung(u16),
    /// A response came before the fabric had taken the request, which AXI forbids.
    #[error("the fabric answered the access at {0:#06x} before taking it")]
    Premature(u16),
}

/// Cycles that the master waits, to exercise the fabric's handshakes. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AxiDelays {
    /// Before it offers an address.
    pub address: u16,
    /// Before it offers write data.
    pub data: u16,
    /// Before it takes a response that is on offer.
    pub response: u16,
}

impl AxiDelays {
    fn limit(self) -> u32 {
        TIMEOUT_CYCLES + u32::from(self.address.max(self.data)) + u32::from(self.response)
    }
}

pub(crate) fn read(board: &mut Board, delays: AxiDelays, offset: u32) -> Result<u32, BusError> {
    let araddr = address(offset)?;
    let (mut taken, mut stalled) = (false, 0);
    for elapsed in 0..delays.limit() {
        let request = AxiRequest {
            araddr,
            arvalid: !taken && elapsed >= delays.address.into(),
            rready: stalled >= delays.response,
            ..AxiRequest::default()
        };
        drive(board, request);
        let reply = board.outputs.axi;
        match (reply.rvalid, taken, request.rready) {
            (true, false, _) => return Err(BusError::Premature(araddr)),
            (true, true, true) => return check(araddr, reply.rresp).map(|()| reply.rdata),
            (true, true, false) => stalled += 1,
            (false, ..) => taken |= request.arvalid && reply.arready,
        }
    }
    Err(BusError::Hung(araddr))
}

pub(crate) fn write(
    board: &mut Board,
    delays: AxiDelays,
    offset: u32,
    wdata: u32,
    wstrb: u8,
) -> Result<(), BusError> {
    let awaddr = address(offset)?;
    let (mut address_taken, mut data_taken, mut stalled) = (false, false, 0);
    for elapsed in 0..delays.limit() {
        let request = AxiRequest {
            awaddr,
            wdata,
            wstrb,
            awvalid: !address_taken && elapsed >= delays.address.into(),
            wvalid: !data_taken && elapsed >= delays.data.into(),
            bready: stalled >= delays.response,
            ..AxiRequest::default()
        };
        drive(board, request);
        let reply = board.outputs.axi;
        match (reply.bvalid, address_taken && data_taken, request.bready) {
            (true, false, _) => return Err(BusError::Premature(awaddr)),
            (true, true, true) => return check(awaddr, reply.bresp),
            (true, true, false) => stalled += 1,
            (false, ..) => {
                address_taken |= request.awvalid && reply.awready;
                data_taken |= request.wvalid && reply.wready;
            }
        }
    }
    Err(BusError::Hung(awaddr))
}

/// Gives one cycle, and leaves the bus idle for whatever comes next.
fn drive(board: &mut Board, request: AxiRequest) {
    board.pins.axi = scramble_idle_lines(request);
    board.tick();
    board.pins.axi = AxiRequest::default();
}

/// A channel means nothing while it is not valid. Inverting it exposes a slave that looks then.
fn scramble_idle_lines(request: AxiRequest) -> AxiRequest {
    AxiRequest {
        araddr: if request.arvalid { request.araddr } else { !request.araddr },
        awaddr: if request.awvalid { request.awaddr } else { !request.awaddr },
        wdata: if request.wvalid { request.wdata } else { !request.wdata },
        ..request
    }
}

fn address(offset: u32) -> Result<u16, BusError> {
    u16::try_from(offset).map_err(|_| BusError::OutOfRange(offset))
}

fn check(offset: u16, response: u8) -> Result<(), BusError> {
    match response {
        0 => Ok(()),
        _ => Err(BusError::Refused { offset, response }),
    }
}
