//! A private connection to an outstation, because the crate takes no accepted stream.
//!
//! The outstation never listens. It dials us once, from a port that it holds alone, and we take
//! only the live connection from that port. No other process can stand in for either end.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use dnp3::tcp::{ClientConnectionHandler, ConnectionInfo, Endpoint};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::oneshot;
use tokio::time::timeout;

const TIMEOUT: Duration = Duration::from_secs(10);

/// The crate takes a pause, and has no way to be told to stop dialling.
const LONG_PAUSE: Duration = Duration::from_secs(3600);

/// Our end.
pub struct Answerer {
    listener: TcpListener,
    caller: oneshot::Receiver<SocketAddr>,
}

/// The outstation's end.
pub struct Dialler {
    /// Taken by the one attempt. A second could reach whoever has the port by then.
    target: Option<SocketAddr>,
    attempt: Option<SocketAddr>,
    caller: Option<oneshot::Sender<SocketAddr>>,
}

pub fn pair() -> io::Result<(Answerer, Dialler)> {
    let listener = on_free_port()?.listen(16)?;
    let (sender, caller) = oneshot::channel();
    let dialler =
        Dialler { target: Some(listener.local_addr()?), attempt: None, caller: Some(sender) };
    Ok((Answerer { listener, caller }, dialler))
}

fn on_free_port() -> io::Result<TcpSocket> {
    let socket = TcpSocket::new_v4()?;
    socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
    Ok(socket)
}

impl Answerer {
    /// Takes the outstation's connection, and closes the port.
    pub async fn answer(self) -> io::Result<TcpStream> {
        let answer = async {
            let gave_up = |_| io::Error::other("it could not dial");
            let caller = self.caller.await.map_err(gave_up)?;
            loop {
                let (stream, _) = self.listener.accept().await?;
                // Unlike the address from `accept`, this fails for a past holder of that port.
                if stream.peer_addr().is_ok_and(|peer| peer == caller) {
                    return Ok(stream);
                }
            }
        };
        timeout(TIMEOUT, answer).await?
    }
}

impl ClientConnectionHandler for Dialler {
    fn endpoint_span_name(&self) -> String {
        "relay".to_owned()
    }

    fn next(&mut self) -> Result<ConnectionInfo, Duration> {
        self.attempt = on_free_port().and_then(|probe| probe.local_addr()).ok();
        let awaited = self.caller.as_ref().is_some_and(|ours| !ours.is_closed());
        let (Some(target), Some(local), true) = (self.target.take(), self.attempt, awaited) else {
            self.caller = None;
            return Err(LONG_PAUSE);
        };
        let mut call = ConnectionInfo::new(Endpoint::address(target));
        call.set_local_endpoint(local);
        call.set_timeout(TIMEOUT);
        Ok(call)
    }

    fn connected(&mut self, _: SocketAddr, _: Option<&str>) {
        if let Some((caller, local)) = self.caller.take().zip(self.attempt) {
            let _ = caller.send(local);
        }
    }

    fn disconnected(&mut self, _: SocketAddr, _: Option<&str>) -> Duration {
        // The crate keeps its socket open through this delay. `next` is what stops it dialling.
        Duration::ZERO
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncReadExt;

    use super::*;

    #[tokio::test]
    async fn only_the_outstations_call_is_taken_and_it_dials_once() {
        let (answerer, mut dialler) = pair().unwrap();
        let target = answerer.listener.local_addr().unwrap();
        let mut earlier = TcpStream::connect(target).await.unwrap();

        dialler.next().unwrap();
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(dialler.attempt.unwrap()).unwrap();
        let outstation = socket.connect(target).await.unwrap();
        dialler.connected(target, None);

        let taken = answerer.answer().await.unwrap();
        assert_eq!(taken.peer_addr().unwrap(), outstation.local_addr().unwrap());
        assert_eq!(earlier.read(&mut [0]).await.unwrap(), 0);
        assert!(dialler.next().is_err());
    }

    #[tokio::test]
    async fn a_failed_call_lets_nobody_else_in() {
        let (answerer, mut dialler) = pair().unwrap();
        let target = answerer.listener.local_addr().unwrap();
        let _other = TcpStream::connect(target).await.unwrap();
        dialler.next().unwrap();
        assert!(dialler.next().is_err());
        assert!(answerer.answer().await.is_err());
    }
}
