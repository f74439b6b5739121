//! The master's end of a connection.

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};

use tokio::net::TcpSocket;
use vigie_iec60870::{Asdu, Indication, Link, Parameters, Role};
use vigie_tls::Stream;

use crate::Error;
use crate::stream::{FrameStream, now};

/// A started connection to a station.
///
/// The link is kept alive only while one of the methods runs. An ASDU is never acknowledged
/// before the call that follows the one that returned it, so none is lost with the client.
pub struct Client {
    stream: FrameStream,
    link: Link,
    unsent: VecDeque<Asdu>,
}

impl Client {
    /// Connects, from the local address `from` if one is given, and starts the transfer of data.
    pub async fn connect(
        station: SocketAddr,
        from: Option<IpAddr>,
        parameters: Parameters,
    ) -> Result<Self, Error> {
        Self::connect_over(None, station, from, parameters).await
    }

    /// Does as [`Client::connect`], over TLS if that is given.
    pub async fn connect_over(
        tls: Option<&vigie_tls::Client>,
        station: SocketAddr,
        from: Option<IpAddr>,
        parameters: Parameters,
    ) -> Result<Self, Error> {
        let socket = if station.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        if let Some(address) = from {
            socket.bind(SocketAddr::new(address, 0))?;
        }
        Self::start(socket, tls, station, parameters).await
    }

    /// Connects a socket that the caller has prepared, and starts the transfer of data.
    pub async fn connect_with(
        socket: TcpSocket,
        station: SocketAddr,
        parameters: Parameters,
    ) -> Result<Self, Error> {
        Self::start(socket, None, station, parameters).await
    }

    async fn start(
        socket: TcpSocket,
        tls: Option<&vigie_tls::Client>,
        station: SocketAddr,
        parameters: Parameters,
    ) -> Result<Self, Error> {
        let connecting = async {
            let stream = socket.connect(station).await?;
            stream.set_nodelay(true)?;
            match tls {
                Some(tls) => tls.connect(stream).await,
                None => Ok(Box::new(stream) as Stream),
            }
        };
        let connected = tokio::time::timeout(parameters.t0, connecting).await;
        let mut client = Self {
            stream: FrameStream::new(
                connected.map_err(|_| Error::Unreachable)??,
                station,
                parameters.t1,
            ),
            link: Link::new(Role::Controlling, parameters, now()),
            unsent: VecDeque::new(),
        };
        while client.next_frame().await? != Some(Indication::Started) {}
        Ok(client)
    }

    /// Sends an ASDU. If the window is full, it goes during a later call.
    pub async fn send(&mut self, asdu: Asdu) -> Result<(), Error> {
        self.unsent.push_back(asdu);
        self.transmit().await
    }

    /// Whether [`Client::send`] would send at once.
    pub fn has_room(&self) -> bool {
        self.unsent.is_empty() && self.link.can_send()
    }

    /// The station's next ASDU. It may be cancelled.
    pub async fn receive(&mut self) -> Result<Asdu, Error> {
        loop {
            if let Some(asdu) = self.listen().await? {
                return Ok(asdu);
            }
        }
    }

    /// Waits for the station's next frame of any kind, and returns its ASDU if it has one. It may
    /// be cancelled.
    pub async fn listen(&mut self) -> Result<Option<Asdu>, Error> {
        Ok(match self.next_frame().await? {
            Some(Indication::Asdu(asdu)) => Some(asdu),
            _ => None,
        })
    }

    /// Acknowledges what [`Client::receive`] has returned, without waiting for w or t2.
    pub async fn acknowledge(&mut self) -> Result<(), Error> {
        self.link.acknowledge();
        self.transmit().await
    }

    async fn next_frame(&mut self) -> Result<Option<Indication>, Error> {
        loop {
            self.transmit().await?;
            if let Some(apdu) = self.stream.next_frame()? {
                return Ok(self.link.handle_frame(apdu, now())?.indication);
            }
            tokio::select! {
                biased;
                read = self.stream.fill() => read?,
                () = tokio::time::sleep_until(self.link.deadline().into()) => self.link.handle_timers(now())?,
            }
        }
    }

    async fn transmit(&mut self) -> Result<(), Error> {
        while let Some(asdu) = self.unsent.pop_front() {
            if let Err(asdu) = self.link.send(asdu, now()) {
                self.unsent.push_front(asdu);
                break;
            }
        }
        self.stream.queue(self.link.take_output());
        self.stream.flush().await
    }
}
