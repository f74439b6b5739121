//! Connections and serial lines, on which units take turns.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tokio::sync::{Mutex, MutexGuard, Notify};
use tokio::time::{sleep, timeout, timeout_at};
use tokio_modbus::client::{Client, Context, rtu, tcp};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{ExceptionCode, Request, Response, Slave};
use vigie_driver::DeviceCommand;
use vigie_model::Refusal;
use vigie_network::socket;
use vigie_site::{Device, DeviceLink, EthernetPort, Interface, ModbusTable, SerialLine, Site};

use super::plan::Span;
use super::port::{Port, characters};

/// The longest write and its answer, on a serial line.
const WRITE_OCTETS: u32 = 25;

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
    pub line: Arc<Line>,
    pub address: Slave,
    pub timeout: Duration,
    /// Told of each write that it has accepted.
    pub written: Notify,
    /// Whether it may yet answer a request that was given up on a serial line.
    owes_answer: AtomicBool,
}

/// Each device's line, by the device's name.
pub struct Lines(HashMap<String, Arc<Line>>);

#[derive(Eq, Hash, PartialEq)]
enum LineKey<'a> {
    Own(&'a str),
    Tcp(SocketAddr),
    Serial(&'a PathBuf),
}

impl Lines {
    pub fn new(site: &Site) -> Self {
        let mut shared: HashMap<_, (Channel, Vec<&String>)> = HashMap::new();
        for Device { name, link, .. } in &site.devices {
            let (key, channel) = match link {
                DeviceLink::ModbusTcp(link) => (
                    if link.share_connection {
                        LineKey::Tcp(link.address)
                    } else {
                        LineKey::Own(name)
                    },
                    Channel::Tcp(
                        link.address,
                        site.interface(EthernetPort::Plant, link.address.ip()).cloned(),
                        None,
                    ),
                ),
                DeviceLink::ModbusRtu(link) => {
                    (LineKey::Serial(&link.serial.port), Channel::Serial(link.serial.clone(), None))
                }
                _ => continue,
            };
            shared.entry(key).or_insert((channel, Vec::new())).1.push(name);
        }
        let lines = shared.into_values().flat_map(|(channel, names)| {
            let (channel, units) = (Mutex::new(channel), names.len());
            let line = Arc::new(Line {
                units,
                channel,
                polls: Mutex::default(),
                suspects: Mutex::default(),
            });
            names.into_iter().map(move |name| (name.clone(), Arc::clone(&line)))
        });
        Self(lines.collect())
    }

    pub fn of(&self, device: &Device) -> Option<Arc<Line>> {
        self.0.get(&device.name).cloned()
    }
}

pub struct Line {
    /// How many share it.
    pub units: usize,
    /// Held for one request. Polls queue elsewhere, so a command waits for no more than that.
    channel: Mutex<Channel>,
    polls: Mutex<()>,
    /// Failed units queue here first, so that only one at a time stands before a healthy one.
    suspects: Mutex<()>,
}

/// The use of a line for one poll.
pub struct Turn<'a> {
    _poll: MutexGuard<'a, ()>,
    _suspect: Option<MutexGuard<'a, ()>>,
}

impl Line {
    pub async fn turn(&self, has_failed: bool) -> Turn<'_> {
        let _suspect = if has_failed { Some(self.suspects.lock().await) } else { None };
        Turn { _poll: self.polls.lock().await, _suspect }
    }
}

/// A way to units, opened when it is needed.
enum Channel {
    Tcp(SocketAddr, Option<Interface>, Option<Connection>),
    Serial(SerialLine, Option<Port>),
}

struct Connection {
    context: Context,
    /// The same socket, to look at between requests.
    socket: std::net::TcpStream,
}

impl Connection {
    async fn open(
        address: SocketAddr,
        on: Option<&Interface>,
        limit: Duration,
    ) -> io::Result<Self> {
        let stream = timeout(limit, socket::caller(address, on, limit)?.connect(address)).await??;
        stream.set_nodelay(true)?;
        let socket = stream.into_std()?;
        Ok(Self {
            context: tcp::attach(tokio::net::TcpStream::from_std(socket.try_clone()?)?),
            socket,
        })
    }

    /// Whether the device has neither closed it nor sent anything unasked.
    fn is_idle(&self) -> bool {
        self.socket.peek(&mut [0]).is_err_and(|cause| cause.kind() == io::ErrorKind::WouldBlock)
    }
}

impl Unit {
    pub fn new(line: Arc<Line>, address: Slave, timeout: Duration) -> Self {
        Self { line, address, timeout, written: Notify::new(), owes_answer: false.into() }
    }

    pub async fn read(&self, span: Span) -> Result<Answer, Error> {
        match &mut *self.line.channel.lock().await {
            Channel::Tcp(address, on, open) => {
                read_tcp(*address, on.as_ref(), open, self, span).await
            }
            Channel::Serial(line, open) => {
                let port = open.take().map_or_else(|| Port::open(line), Ok);
                let port = port.map_err(|error| Error::Port(line.port.clone(), error))?;
                let answer = read_serial(line, &port, self, span).await;
                if !matches!(answer, Err(Error::Port(..) | Error::Lost)) {
                    *open = Some(port);
                }
                answer
            }
        }
    }

    /// Sends a command's request once, or not at all. `echo` is the answer that confirms it.
    pub async fn write(
        &self,
        command: &mut DeviceCommand,
        request: Request<'_>,
        echo: Response,
    ) -> Result<Result<(), ExceptionCode>, Refusal> {
        let turn = timeout_at(command.deadline.into(), self.line.channel.lock()).await;
        let confirmed = |answer: Result<Response, _>| match answer {
            Ok(answer) if answer != echo => Err(Error::Unfit("it echoes another write".into())),
            answer => Ok(answer.map(drop)),
        };
        let answer = match &mut *turn.map_err(|_| Refusal::Expired)? {
            Channel::Tcp(address, on, open) => {
                let mut connection = match open.take().filter(Connection::is_idle) {
                    Some(connection) => connection,
                    None => Connection::open(*address, on.as_ref(), self.timeout)
                        .await
                        .map_err(|_| Refusal::DeviceFailed)?,
                };
                command.begin_sending()?;
                let answer =
                    call(&mut connection.context, self.address, request, self.timeout).await;
                answer.and_then(confirmed).inspect(|_| *open = Some(connection))
            }
            Channel::Serial(line, open) => {
                // A late answer to a read could pass for this one's.
                let port = open.as_ref().filter(|_| !self.owes_answer.load(Relaxed));
                let port = port.ok_or(Refusal::DeviceFailed)?;
                await_silence(line, port).await.map_err(|_| Refusal::DeviceFailed)?;
                command.begin_sending()?;
                let limit = self.timeout + characters(line, WRITE_OCTETS);
                let answer =
                    call(&mut rtu::attach(port.clone()), self.address, request, limit).await;
                answer.and_then(confirmed).inspect_err(|_| self.owes_answer.store(true, Relaxed))
            }
        };
        answer.map_err(|cause| Refusal::OutcomeUnknown(cause.to_string()))
    }
}

/// A connection is kept only after a sound answer, so a late one has nowhere to arrive.
async fn read_tcp(
    address: SocketAddr,
    on: Option<&Interface>,
    open: &mut Option<Connection>,
    unit: &Unit,
    span: Span,
) -> Result<Answer, Error> {
    if let Some(mut connection) = open.take() {
        match ask(&mut connection.context, unit.address, span, unit.timeout).await {
            // Many devices close a connection that has been idle. That is no failure.
            Err(Error::Lost) => {}
            answer => return answer.inspect(|_| *open = Some(connection)),
        }
    }
    let connection = Connection::open(address, on, unit.timeout).await;
    let mut connection = connection.map_err(|error| Error::Connect(address, error))?;
    let answer = ask(&mut connection.context, unit.address, span, unit.timeout).await;
    answer.inspect(|_| *open = Some(connection))
}

/// A serial answer does not say which request it belongs to. So the first answer after a time-out
/// is thrown away, with whatever follows it within one more time-out.
async fn read_serial(
    line: &SerialLine,
    port: &Port,
    unit: &Unit,
    span: Span,
) -> Result<Answer, Error> {
    const FRAMING_OCTETS: u32 = 13;
    let count = u32::from(span.count);
    let octets = if span.table.holds_bits() { count.div_ceil(8) } else { 2 * count };
    let limit = unit.timeout + characters(line, FRAMING_OCTETS + octets);
    let address = unit.address;
    let exchange = || async move {
        await_silence(line, port).await?;
        ask(&mut rtu::attach(port.clone()), address, span, limit).await
    };
    if unit.owes_answer.load(Relaxed) {
        if let Err(error @ (Error::Silent(_) | Error::Port(..) | Error::Lost)) = exchange().await {
            return Err(error);
        }
        sleep(limit).await;
    }
    let mut answer = exchange().await;
    if matches!(answer, Err(Error::Unfit(_))) {
        // It may have been another unit's late answer, with this unit's own still to come.
        sleep(limit).await;
        answer = exchange().await;
    }
    unit.owes_answer.store(answer.is_err(), Relaxed);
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
    limit: Duration,
) -> Result<Answer, Error> {
    let request = match table {
        ModbusTable::Coil => Request::ReadCoils(first, count),
        ModbusTable::Discrete => Request::ReadDiscreteInputs(first, count),
        ModbusTable::Input => Request::ReadInputRegisters(first, count),
        ModbusTable::Holding => Request::ReadHoldingRegisters(first, count),
    };
    let response = match call(context, unit, request, limit).await? {
        Ok(response) => response,
        Err(code) => return Ok(Err(code)),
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

async fn call(
    context: &mut Context,
    unit: Slave,
    request: Request<'_>,
    limit: Duration,
) -> Result<Result<Response, ExceptionCode>, Error> {
    context.set_slave(unit);
    match timeout(limit, context.call(request)).await.map_err(|_| Error::Silent(limit))? {
        Err(tokio_modbus::Error::Transport(error))
            if error.kind() != io::ErrorKind::InvalidData =>
        {
            Err(Error::Lost)
        }
        answer => answer.map_err(|error| Error::Unfit(error.to_string())),
    }
}
