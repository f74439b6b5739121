//! A private connection to one of the crate's outstations or masters, which take no stream of ours.
//!
//! The crate never listens. It connects to us when invited, from a port that it holds alone, and we
//! take only the live connection from that port. No other process can stand in for either end.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use dnp3::tcp::{ClientConnectionHandler, ConnectionInfo, Endpoint};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::oneshot;
use tokio::time::timeout;

const TIMEOUT: Duration = Duration::from_secs(10);

/// The crate takes a pause, and has no way to be told to stop connecting.
const LONG_PAUSE: Duration = Duration::from_secs(3600);

/// Our end.
pub struct LoopbackListener {
    listener: TcpListener,
    source: oneshot::Receiver<SocketAddr>,
}

/// The crate's end.
struct LoopbackConnector {
    /// Taken by the one attempt. A second could reach whoever has the port by then.
    target: Option<SocketAddr>,
    attempt: Option<SocketAddr>,
    source: Option<oneshot::Sender<SocketAddr>>,
}

/// The crate's end, which may be connected again. Each invitation is good for one attempt.
#[derive(Clone, Default)]
pub struct Redialer(Arc<Mutex<Option<LoopbackConnector>>>);

impl Redialer {
    pub fn invite(&self) -> io::Result<LoopbackListener> {
        let (listener, connector) = pair()?;
        *self.connector() = Some(connector);
        Ok(listener)
    }

    fn connector(&self) -> MutexGuard<'_, Option<LoopbackConnector>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn pair() -> io::Result<(LoopbackListener, LoopbackConnector)> {
    let listener = on_free_port()?.listen(16)?;
    let (sender, source) = oneshot::channel();
    let connector = LoopbackConnector {
        target: Some(listener.local_addr()?),
        attempt: None,
        source: Some(sender),
    };
    Ok((LoopbackListener { listener, source }, connector))
}

fn on_free_port() -> io::Result<TcpSocket> {
    let socket = TcpSocket::new_v4()?;
    socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
    Ok(socket)
}

impl LoopbackListener {
    /// Takes the crate's connection, and closes the port.
    pub async fn accept(self) -> io::Result<TcpStream> {
        let accept = async {
            let gave_up = |_| io::Error::other("it could not dial");
            let source = self.source.await.map_err(gave_up)?;
            loop {
                let (stream, _) = self.listener.accept().await?;
                // Unlike the address from `accept`, this fails for a past holder of that port.
                if stream.peer_addr().is_ok_and(|peer| peer == source) {
                    return Ok(stream);
                }
            }
        };
        timeout(TIMEOUT, accept).await?
    }
}

impl LoopbackConnector {
    fn next(&mut self) -> Result<ConnectionInfo, Duration> {
        self.attempt = on_free_port().and_then(|probe| probe.local_addr()).ok();
        let awaited = self.source.as_ref().is_some_and(|ours| !ours.is_closed());
        let (Some(target), Some(local), true) = (self.target.take(), self.attempt, awaited) else {
            self.source = None;
            return Err(LONG_PAUSE);
        };
        let mut info = ConnectionInfo::new(Endpoint::address(target));
        info.set_local_endpoint(local);
        info.set_timeout(TIMEOUT);
        Ok(info)
    }

    fn connected(&mut self) {
        if let Some((source, local)) = self.source.take().zip(self.attempt) {
            let _ = source.send(local);
        }
    }
}

impl ClientConnectionHandler for Redialer {
    fn endpoint_span_name(&self) -> String {
        "proxy".to_owned()
    }

    fn next(&mut self) -> Result<ConnectionInfo, Duration> {
        self.connector().as_mut().map_or(Err(LONG_PAUSE), LoopbackConnector::next)
    }

    fn connected(&mut self, _: SocketAddr, _: Option<&str>) {
        self.connector().iter_mut().for_each(LoopbackConnector::connected);
    }

    fn disconnected(&mut self, _: SocketAddr, _: Option<&str>) -> Duration {
        // The crate keeps its socket open through this delay. `next` is what stops it connecting.
        Duration::ZERO
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncReadExt;

    use super::*;

    #[tokio::test]
    async fn only_the_outstations_connection_is_taken_and_it_connects_once() {
        let (loopback, mut connector) = pair().unwrap();
        let target = loopback.listener.local_addr().unwrap();
        let mut earlier = TcpStream::connect(target).await.unwrap();

        connector.next().unwrap();
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(connector.attempt.unwrap()).unwrap();
        let outstation = socket.connect(target).await.unwrap();
        connector.connected();

        let taken = loopback.accept().await.unwrap();
        assert_eq!(taken.peer_addr().unwrap(), outstation.local_addr().unwrap());
        assert_eq!(earlier.read(&mut [0]).await.unwrap(), 0);
        assert!(connector.next().is_err());
    }

    #[tokio::test]
    async fn a_failed_attempt_lets_nobody_else_in() {
        let (loopback, mut connector) = pair().unwrap();
        let target = loopback.listener.local_addr().unwrap();
        let _other = TcpStream::connect(target).await.unwrap();
        connector.next().unwrap();
        assert!(connector.next().is_err());
        assert!(loopback.accept().await.is_err());
    }
}
