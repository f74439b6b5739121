//! Connections and serial lines, on which units take turns.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, MutexGuard};
use tokio::time::{sleep, timeout};
use tokio_modbus::client::{Client, Context, rtu, tcp};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{ExceptionCode, Request, Response, Slave};
use vigie_network::socket;
use vigie_site::{Interface, ModbusTable, ModbusTcp, SerialLine};

use super::plan::Span;
use super::port::{Port, characters};

/// Why a unit cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot connect to {0}: {1}")]
    Connect(SocketAddr, io::Error),
    #[error("cannot use {}: {}", .0.display(), .1)]
    Port(PathBuf, io::Error),
    #[error("no answer within {} ms", .0.as_millis())]
    Silent(Duration),
    #[error("the connection was lost")]
    Lost,
    #[error("the serial line is never silent")]
    Babble,
    #[error("its answer does not fit the request: {0}")]
    Unfit(String),
    #[error("its gateway says: {0}")]
    Gateway(ExceptionCode),
}

/// The cells that were asked for, or the unit's refusal.
type Answer = Result<Vec<u16>, ExceptionCode>;

pub struct Unit {
    pub address: Slave,
    timeout: Duration,
    /// Whether it may yet answer a request that was given up on a serial line.
    owes_answer: bool,
}

impl Unit {
    pub fn new(address: Slave, timeout: Duration) -> Self {
        Self { address, timeout, owes_answer: false }
    }
}

/// The lines that units share.
#[derive(Default)]
pub struct Lines {
    tcp: HashMap<SocketAddr, Arc<Line>>,
    serial: HashMap<PathBuf, Arc<Line>>,
}

impl Lines {
    pub fn tcp(&mut self, link: &ModbusTcp, on: Option<&Interface>) -> Arc<Line> {
        let new = || Line::new(Channel::Tcp(link.address, on.cloned(), None));
        match link.share_connection {
            true => Arc::clone(self.tcp.entry(link.address).or_insert_with(new)),
            false => new(),
        }
    }

    pub fn serial(&mut self, line: &SerialLine) -> Arc<Line> {
        let new = || Line::new(Channel::Serial(line.clone(), None));
        Arc::clone(self.serial.entry(line.port.clone()).or_insert_with(new))
    }
}

pub struct Line {
    channel: Mutex<Channel>,
    /// Failed units queue here first, so that only one at a time stands before a healthy one.
    suspects: Mutex<()>,
}

/// The use of a line for one poll.
pub struct Turn<'a> {
    pub channel: MutexGuard<'a, Channel>,
    _suspect: Option<MutexGuard<'a, ()>>,
}

impl Line {
    fn new(channel: Channel) -> Arc<Self> {
        Arc::new(Self { channel: Mutex::new(channel), suspects: Mutex::new(()) })
    }

    pub async fn turn(&self, has_failed: bool) -> Turn<'_> {
        let _suspect = if has_failed { Some(self.suspects.lock().await) } else { None };
        Turn { channel: self.channel.lock().await, _suspect }
    }
}

/// A way to units, opened when it is needed.
pub enum Channel {
    Tcp(SocketAddr, Option<Interface>, Option<Context>),
    Serial(SerialLine, Option<Port>),
}

impl Channel {
    pub async fn read(&mut self, unit: &mut Unit, span: Span) -> Result<Answer, Error> {
        match self {
            Self::Tcp(address, on, open) => read_tcp(*address, on.as_ref(), open, unit, span).await,
            Self::Serial(line, open) => {
                let port = open.take().map_or_else(|| Port::open(line), Ok);
                let port = port.map_err(|error| Error::Port(line.port.clone(), error))?;
                let answer = read_serial(line, &port, unit, span).await;
                if !matches!(answer, Err(Error::Port(..) | Error::Lost)) {
                    *open = Some(port);
                }
                answer
            }
        }
    }
}

/// A connection is kept only after a sound answer, so a late one has nowhere to arrive.
async fn read_tcp(
    address: SocketAddr,
    on: Option<&Interface>,
    open: &mut Option<Context>,
    unit: &Unit,
    span: Span,
) -> Result<Answer, Error> {
    if let Some(mut context) = open.take() {
        match ask(&mut context, unit.address, span, unit.timeout).await {
            // Many devices close a connection that has been idle. That is no failure.
            Err(Error::Lost) => {}
            answer => return answer.inspect(|_| *open = Some(context)),
        }
    }
    let connect = async {
        let stream = timeout(unit.timeout, socket::caller(address, on)?.connect(address)).await??;
        stream.set_nodelay(true).map(|()| stream)
    };
    let mut context = tcp::attach(connect.await.map_err(|error| Error::Connect(address, error))?);
    ask(&mut context, unit.address, span, unit.timeout).await.inspect(|_| *open = Some(context))
}

/// A serial answer does not say which request it belongs to. So the first answer after a time-out
/// is thrown away, with whatever follows it within one more time-out.
async fn read_serial(
    line: &SerialLine,
    port: &Port,
    unit: &mut Unit,
    span: Span,
) -> Result<Answer, Error> {
    const FRAMING_OCTETS: u32 = 13;
    let count = u32::from(span.count);
    let octets = if span.table.holds_bits() { count.div_ceil(8) } else { 2 * count };
    let patience = unit.timeout + characters(line, FRAMING_OCTETS + octets);
    let address = unit.address;
    let exchange = || async move {
        await_silence(line, port).await?;
        ask(&mut rtu::attach(port.clone()), address, span, patience).await
    };
    if unit.owes_answer {
        if let Err(error @ (Error::Silent(_) | Error::Port(..) | Error::Lost)) = exchange().await {
            return Err(error);
        }
        sleep(patience).await;
    }
    let mut answer = exchange().await;
    if matches!(answer, Err(Error::Unfit(_))) {
        // It may have been another unit's late answer, with this unit's own still to come.
        sleep(patience).await;
        answer = exchange().await;
    }
    unit.owes_answer = answer.is_err();
    answer
}

/// Waits for the silence that parts two frames, for as long as two whole frames could last.
async fn await_silence(line: &SerialLine, port: &Port) -> Result<(), Error> {
    const GAP_CHARACTERS: u32 = 4;
    const LONGEST_FRAME: u32 = 256;
    let gap = characters(line, GAP_CHARACTERS).max(Duration::from_millis(2));
    for _ in 0..2 * LONGEST_FRAME / GAP_CHARACTERS {
        sleep(gap).await;
        if !port.discard().map_err(|error| Error::Port(line.port.clone(), error))? {
            return Ok(());
        }
    }
    Err(Error::Babble)
}

async fn ask(
    context: &mut Context,
    unit: Slave,
    Span { table, first, count }: Span,
    patience: Duration,
) -> Result<Answer, Error> {
    let request = match table {
        ModbusTable::Coil => Request::ReadCoils(first, count),
        ModbusTable::Discrete => Request::ReadDiscreteInputs(first, count),
        ModbusTable::Input => Request::ReadInputRegisters(first, count),
        ModbusTable::Holding => Request::ReadHoldingRegisters(first, count),
    };
    context.set_slave(unit);
    let response = match timeout(patience, context.call(request)).await {
        Err(_) => return Err(Error::Silent(patience)),
        Ok(Err(tokio_modbus::Error::Transport(error)))
            if error.kind() != io::ErrorKind::InvalidData =>
        {
            return Err(Error::Lost);
        }
        Ok(Err(error)) => return Err(Error::Unfit(error.to_string())),
        Ok(Ok(Err(code))) => return Ok(Err(code)),
        Ok(Ok(Ok(response))) => response,
    };
    let count = usize::from(count);
    match response {
        Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits)
            if bits.len() == count.next_multiple_of(8) =>
        {
            Ok(Ok(bits.into_iter().map(u16::from).collect()))
        }
        Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words)
            if words.len() == count =>
        {
            Ok(Ok(words))
        }
        _ => Err(Error::Unfit("it has the wrong length".into())),
    }
}
