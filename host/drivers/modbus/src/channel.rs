//! The way to a line's units: opened when it is needed, and used for one request at a time.

use std::io;
use std::net::TcpStream;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until, timeout};
use tokio_modbus::client::{Client, Context, rtu, tcp};
use tokio_modbus::slave::SlaveContext;
use tokio_modbus::{ExceptionCode, Request, Response, Slave};
use vigie_driver::milliseconds;
use vigie_network::socket;
use vigie_site::{Interface, ModbusFraming, ModbusRtu, ModbusTcp};

use crate::error::Error;
use crate::port::{Port, characters};

/// Where a line leads. Its units agree on what is used of these settings.
pub enum Route {
    Tcp(ModbusTcp, Option<Interface>),
    Serial(ModbusRtu),
}

/// Whom a request is for, and the times that it needs.
#[derive(Clone, Copy)]
pub struct Addressee {
    pub address: Slave,
    pub timeout: Duration,
    pub pause: Duration,
}

/// A line on which a request may leave at once.
pub enum Ready {
    /// With the same socket, to look at between requests.
    Mbap(Context, TcpStream),
    Rtu(Port),
}

pub struct Channel {
    pub route: Route,
    open: Option<Ready>,
    /// When the last exchange ended, and the pause that its unit wants.
    last: Option<(Instant, Duration)>,
    /// How many octets came with the last answer, if it was an RTU frame.
    pub octets_heard: usize,
}

impl Channel {
    pub fn new(route: Route) -> Self {
        Self { route, open: None, last: None, octets_heard: 0 }
    }

    /// Whether its frames are those of a serial line, in which an answer does not name its request.
    pub fn is_rtu(&self) -> bool {
        !matches!(&self.route, Route::Tcp(link, _) if link.framing == ModbusFraming::Tcp)
    }

    /// Whether it holds a connection from an earlier request.
    pub fn is_connected(&self) -> bool {
        matches!(self.route, Route::Tcp(..)) && self.open.is_some()
    }

    /// Does all the waiting that comes before a request. It sends nothing, and may be cancelled.
    pub async fn prepare(&mut self, to: Addressee) -> Result<Ready, Error> {
        if let Some((ended, pause)) = self.last.filter(|(_, pause)| !(*pause + to.pause).is_zero())
        {
            sleep_until(ended + pause.max(to.pause)).await;
        }
        let kept = match self.open.take() {
            Some(Ready::Mbap(_, socket)) if !is_idle(&socket) => None,
            Some(Ready::Rtu(port)) => match self.route.await_silence(&port).await {
                Err(Error::Lost) => None,
                silent => silent.map(|()| Some(Ready::Rtu(port)))?,
            },
            kept => kept,
        };
        if let Some(ready) = kept {
            return Ok(ready);
        }
        let ready = match &self.route {
            Route::Tcp(link, on) => connect(link, on.as_ref(), to.timeout)
                .await
                .map_err(|cause| Error::Connect(link.address, cause))?,
            Route::Serial(link) => Ready::Rtu(
                Port::serial(&link.serial, link.echo).map_err(|it| self.route.fault(it))?,
            ),
        };
        let Ready::Rtu(port) = ready else { return Ok(ready) };
        self.route.await_silence(&port).await.map(|()| Ready::Rtu(port))
    }

    /// Sends one request, once. `sound` judges the answer. A connection is kept only after a sound
    /// one, so that on Modbus TCP a late answer has nowhere to arrive.
    pub async fn call<T>(
        &mut self,
        mut ready: Ready,
        to: Addressee,
        request: Request<'_>,
        sound: impl FnOnce(Response) -> Result<T, Error>,
    ) -> Result<Result<T, ExceptionCode>, Error> {
        let answer = match &mut ready {
            Ready::Mbap(context, _) => call(context, to, request).await,
            Ready::Rtu(port) => {
                port.begin(to.address.0);
                let answer = call(&mut rtu::attach(port.clone()), to, request).await;
                self.octets_heard = port.octets_heard();
                answer
            }
        };
        self.last = Some((Instant::now(), to.pause));
        let answer = answer.and_then(|answer| match answer {
            Ok(response) => sound(response).map(Ok),
            Err(code) => Ok(Err(code)),
        });
        let is_serial = matches!(self.route, Route::Serial(_));
        if answer.is_ok() || is_serial && !matches!(answer, Err(Error::Lost)) {
            self.open = Some(ready);
        }
        answer
    }
}

impl Route {
    /// How long so many octets take, where the bit rate is known.
    pub fn transmission(&self, octets: u32) -> Duration {
        match self {
            Route::Serial(link) => characters(&link.serial, octets),
            Route::Tcp(..) => Duration::ZERO,
        }
    }

    /// Waits for the silence that parts two frames, for as long as two whole frames could last.
    async fn await_silence(&self, port: &Port) -> Result<(), Error> {
        const GAP_CHARACTERS: u32 = 4;
        const LONGEST_FRAME: u32 = 256;
        let gap = self.transmission(GAP_CHARACTERS).max(Duration::from_millis(2));
        for _ in 0..2 * LONGEST_FRAME / GAP_CHARACTERS {
            sleep(gap).await;
            if !port.discard().map_err(|cause| self.fault(cause))? {
                return Ok(());
            }
        }
        Err(Error::Babble)
    }

    fn fault(&self, cause: io::Error) -> Error {
        match self {
            Route::Serial(link) => Error::Port(link.serial.port.clone(), cause),
            Route::Tcp(..) => Error::Lost,
        }
    }
}

async fn connect(link: &ModbusTcp, on: Option<&Interface>, limit: Duration) -> io::Result<Ready> {
    let stream =
        timeout(limit, socket::caller(link.address, on, limit)?.connect(link.address)).await??;
    stream.set_nodelay(true)?;
    if link.connect_delay_ms > 0 {
        sleep(milliseconds(link.connect_delay_ms)).await;
    }
    let socket = stream.into_std()?;
    let stream = tokio::net::TcpStream::from_std(socket.try_clone()?)?;
    Ok(match link.framing {
        ModbusFraming::Tcp => Ready::Mbap(tcp::attach(stream), socket),
        ModbusFraming::Rtu => Ready::Rtu(Port::converter(stream, socket)),
    })
}

/// Whether the device has neither closed a connection nor sent anything unasked.
fn is_idle(socket: &TcpStream) -> bool {
    socket.peek(&mut [0]).is_err_and(|cause| cause.kind() == io::ErrorKind::WouldBlock)
}

async fn call(
    context: &mut Context,
    Addressee { address, timeout: limit, .. }: Addressee,
    request: Request<'_>,
) -> Result<Result<Response, ExceptionCode>, Error> {
    context.set_slave(address);
    match timeout(limit, context.call(request)).await.map_err(|_| Error::Silent(limit))? {
        Err(tokio_modbus::Error::Transport(error))
            if error.kind() != io::ErrorKind::InvalidData =>
        {
            Err(Error::Lost)
        }
        answer => answer.map_err(|error| Error::Unfit(error.to_string())),
    }
}
