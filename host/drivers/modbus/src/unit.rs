//! One unit's reads and writes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tokio::sync::Notify;
use tokio::time::{sleep, timeout_at};
use tokio_modbus::{ExceptionCode, Request, Response};
use vigie_driver::DeviceCommand;
use vigie_model::Refusal;
use vigie_site::ModbusTable;

use crate::channel::{Addressee, Channel};
use crate::error::Error;
use crate::line::Line;
use crate::plan::Span;

// The lengths of RTU frames: a read, its answer without the data, and the longest write with its answer.
const READ_OCTETS: u32 = 8;
const ANSWER_OCTETS: u32 = 5;
const WRITE_OCTETS: u32 = 25;

/// The cells that were asked for, or the unit's refusal.
type Answer = Result<Vec<u16>, ExceptionCode>;

pub struct Unit {
    pub line: Arc<Line>,
    pub addressee: Addressee,
    /// Told of each write that it has accepted.
    pub written: Notify,
    /// Set when an answer comes with octets that are no part of it.
    pub sends_strays: AtomicBool,
    /// Whether it may yet answer an RTU request that was given up.
    owes_answer: AtomicBool,
}

impl Unit {
    pub fn new(line: Arc<Line>, addressee: Addressee) -> Self {
        let (sends_strays, owes_answer) = Default::default();
        Self { line, addressee, written: Notify::new(), sends_strays, owes_answer }
    }

    /// An RTU answer does not say which request it belongs to. So the first answer after a time-out
    /// is thrown away, with whatever follows it within one more time-out.
    pub async fn read(&self, span: Span) -> Result<Answer, Error> {
        let channel = &mut *self.line.channel.lock().await;
        let to = self.allowing(channel, READ_OCTETS + answer_octets(span));
        if self.owes_answer.load(Relaxed) {
            match self.ask(channel, to, span).await {
                Ok(_) | Err(Error::Unfit(_)) => sleep(to.timeout).await,
                Err(error) => return Err(error),
            }
        }
        let was_connected = channel.is_connected();
        let mut answer = self.ask(channel, to, span).await;
        match answer {
            // Many devices close a connection that has been idle. That is no failure.
            Err(Error::Lost) if was_connected && !channel.is_rtu() => {
                answer = self.ask(channel, to, span).await;
            }
            // It may have been another unit's late answer, with this unit's own still to come.
            Err(Error::Unfit(_)) if channel.is_rtu() => {
                sleep(to.timeout).await;
                answer = self.ask(channel, to, span).await;
            }
            _ => {}
        }
        answer.inspect(|_| self.owes_answer.store(false, Relaxed))
    }

    /// Sends a command's request once, or not at all. `echo` is the answer that confirms it.
    pub async fn write(
        &self,
        command: &mut DeviceCommand,
        request: Request<'_>,
        echo: Response,
    ) -> Result<Result<(), ExceptionCode>, Refusal> {
        let preparing = async {
            let mut channel = self.line.channel.lock().await;
            // A late answer to an earlier request could pass for this one's.
            if self.owes_answer.load(Relaxed) {
                return None;
            }
            let ready = channel.prepare(self.addressee).await.ok()?;
            Some((channel, ready))
        };
        let prepared = timeout_at(command.deadline.into(), preparing).await;
        let (mut channel, ready) =
            prepared.map_err(|_| Refusal::Expired)?.ok_or(Refusal::DeviceFailed)?;
        command.begin_sending()?;
        let confirms = |answer| match answer == echo {
            true => Ok(()),
            false => Err(Error::Unfit("it echoes another write".into())),
        };
        let to = self.allowing(&channel, WRITE_OCTETS);
        channel.call(ready, to, request, confirms).await.map_err(|cause| {
            self.owes_answer.store(channel.is_rtu(), Relaxed);
            Refusal::OutcomeUnknown(cause.to_string())
        })
    }

    /// The unit, with the time of so many octets added to its time-out.
    fn allowing(&self, channel: &Channel, octets: u32) -> Addressee {
        let timeout = self.addressee.timeout + channel.route.transmission(octets);
        Addressee { timeout, ..self.addressee }
    }

    async fn ask(&self, channel: &mut Channel, to: Addressee, span: Span) -> Result<Answer, Error> {
        let Span { table, first, count } = span;
        let request = match table {
            ModbusTable::Coil => Request::ReadCoils(first, count),
            ModbusTable::Discrete => Request::ReadDiscreteInputs(first, count),
            ModbusTable::Input => Request::ReadInputRegisters(first, count),
            ModbusTable::Holding => Request::ReadHoldingRegisters(first, count),
        };
        let ready = channel.prepare(to).await?;
        let answer = channel.call(ready, to, request, |it| cells(it, count.into())).await;
        if answer.is_err() {
            self.owes_answer.store(channel.is_rtu(), Relaxed);
        } else if channel.octets_heard > answer_octets(span) as usize {
            self.sends_strays.store(true, Relaxed);
        }
        answer
    }
}

fn answer_octets(Span { table, count, .. }: Span) -> u32 {
    let count = u32::from(count);
    ANSWER_OCTETS + if table.holds_bits() { count.div_ceil(8) } else { 2 * count }
}

fn cells(response: Response, count: usize) -> Result<Vec<u16>, Error> {
    match response {
        Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits)
            if bits.len() == count.next_multiple_of(8) =>
        {
            Ok(bits.into_iter().map(u16::from).collect())
        }
        Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words)
            if words.len() == count =>
        {
            Ok(words)
        }
        _ => Err(Error::Unfit("it has the wrong length".into())),
    }
}
