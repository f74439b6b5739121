//! One common address on a connection: its requests, its readings and its commands.

use std::time::Duration;

use tokio::time::Instant;
use vigie_driver::{Commands, Device, DeviceCommand, Reporter, milliseconds};
use vigie_iec104_tcp::Client;
use vigie_iec60870::Asdu;
use vigie_site::Iec104Link;

use crate::commands::SentCommands;
use crate::error::Error;
use crate::session::Session;
use crate::translate::AddressMap;

/// What a device keeps from one connection to the next.
pub struct Member {
    pub reporter: Reporter,
    pub commands: Commands,
    pub link: Iec104Link,
    addresses: AddressMap,
}

impl Member {
    pub fn new(Device { reporter, commands, sources }: Device, link: Iec104Link) -> Self {
        Self { reporter, commands, link, addresses: AddressMap::new(sources) }
    }
}

/// A device, for the length of one connection.
pub struct Station<'a> {
    reporter: &'a mut Reporter,
    commands: &'a mut Commands,
    link: &'a Iec104Link,
    addresses: &'a AddressMap,
    session: Session<'a>,
    sent: SentCommands<'a>,
    /// Whether it has failed on this connection, and not answered since.
    is_down: bool,
    /// From when another station's frame is worth a sign of life.
    sign_due: Instant,
}

impl<'a> Station<'a> {
    pub fn new(Member { reporter, commands, link, addresses }: &'a mut Member) -> Self {
        let device = reporter.device();
        let (limit, stale) = (milliseconds(device.timeout_ms), milliseconds(device.stale_ms));
        Self {
            session: Session::new(link, addresses, device, Duration::ZERO),
            sent: SentCommands::new(link, limit, stale),
            is_down: false,
            sign_due: Instant::now(),
            reporter,
            commands,
            link,
            addresses,
        }
    }

    pub fn may_be_well(&self) -> bool {
        !self.is_down
    }

    /// Whether the other stations should keep their requests back.
    pub fn is_answering(&self) -> bool {
        self.session.is_answering()
    }

    /// When it next has something to ask, or to give up.
    pub fn due(&self) -> Instant {
        self.session.due()
    }

    pub fn next_request(&mut self) -> Option<Asdu> {
        self.session.next_request(self.reporter)
    }

    /// The next command. Meanwhile it ends those that go unanswered. It may be cancelled.
    pub async fn next_command(&mut self) -> DeviceCommand {
        loop {
            tokio::select! {
                biased;
                command = self.commands.next() => return command,
                () = self.sent.expire() => {}
            }
        }
    }

    /// Sends a command, or drops it, which refuses it, if the station has not answered yet.
    pub async fn begin(
        &mut self,
        command: DeviceCommand,
        client: &mut Client,
    ) -> Result<(), Error> {
        if self.session.answered {
            self.sent.begin(command, client, &self.reporter.hub).await?;
        }
        Ok(())
    }

    /// Takes a frame, which may be for another station, or the mere passing of time.
    pub async fn take(
        &mut self,
        asdu: Option<&Asdu>,
        is_frame: bool,
        client: &mut Client,
    ) -> Result<(), Error> {
        let is_other = asdu.is_some_and(|it| it.header.common_address != self.link.common_address);
        let mut readings = Vec::new();
        if let Some(asdu) = asdu.filter(|asdu| !is_other && !asdu.header.test) {
            self.sent.take(asdu, client, &self.reporter.hub).await?;
            readings = self.session.take(asdu, self.reporter)?;
        }
        if readings.is_empty() {
            readings = self.session.finish_interrogation()?;
        }
        let is_sign = is_frame && (!is_other || Instant::now() >= self.sign_due);
        if is_sign && self.session.answered || !readings.is_empty() {
            self.is_down = false;
            self.sign_due = Instant::now() + milliseconds(self.reporter.device().poll_ms) / 4;
            self.reporter.alive(readings).await.map_err(Error::Stopping)?;
        }
        Ok(())
    }

    /// Fails this station alone, and begins with it again after a while.
    pub async fn fail(&mut self, cause: &Error) -> Result<(), Error> {
        let cause = format!("{}: {cause}", self.link.address);
        self.reporter.failed(cause).await.map_err(Error::Stopping)?;
        let (device, pause) = (self.reporter.device(), self.reporter.reconnection_delay());
        self.session = Session::new(self.link, self.addresses, device, pause);
        self.is_down = true;
        Ok(())
    }
}
