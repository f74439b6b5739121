//! One station, and the requests that a centre makes of it.

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};

use jiff::tz::TimeZone;
use vigie_iec104_tcp::Client;
use vigie_iec60870::{Asdu, Cot, Element, Header, Object, Order, Parameters, arming};
use vigie_model::{CommonAddress, Ioa, Trigger};

use crate::Error;

const WHOLE_STATION: u8 = 20;
const ALL_COUNTERS: u8 = 5;
/// How a TLS server begins its answer to plain text.
const TLS_ALERT: u8 = 0x15;

/// What a centre must know of a station beforehand.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The local address to connect from, by which the station tells its masters apart.
    pub from: Option<IpAddr>,
    /// TLS, if the station needs it.
    pub tls: Option<vigie_tls::Client>,
    /// The link's timers. t1 also bounds the wait for each answer.
    pub link: Parameters,
    /// The zone of the station's time tags.
    pub zone: TimeZone,
    /// Whether the octets of each arming element go in reverse order.
    pub reverse_elements: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            from: None,
            tls: None,
            link: Parameters::default(),
            zone: TimeZone::UTC,
            reverse_elements: false,
        }
    }
}

/// A single or double command.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// Its address.
    pub ioa: Ioa,
    /// What is asked, in which type.
    pub output: Output,
    /// Whether it is executed without being selected first.
    pub direct: bool,
}

/// The type and the value of a command.
#[derive(Clone, Copy, Debug)]
pub enum Output {
    /// `C_SC_NA_1`.
    Single(bool),
    /// `C_DC_NA_1`.
    Double(bool),
    /// `C_RC_NA_1`, where true is higher.
    Step(bool),
    /// `C_SE_NA_1`.
    Normalised(i16),
    /// `C_SE_NB_1`.
    Scaled(i16),
    /// `C_SE_NC_1`.
    Float(f32),
}

impl Output {
    fn element(self, order: Order) -> Element {
        match self {
            Self::Single(on) => Element::SingleCommand(on, order),
            Self::Double(on) => Element::DoubleCommand(on.into(), order),
            Self::Step(up) => Element::StepCommand(up.into(), order),
            Self::Normalised(value) => Element::NormalisedSetPoint(value, order),
            Self::Scaled(value) => Element::ScaledSetPoint(value, order),
            Self::Float(value) => Element::FloatSetPoint(value, order),
        }
    }
}

impl Command {
    /// A single command to ON, selected and then executed.
    pub fn on(ioa: Ioa) -> Self {
        Self { ioa, output: Output::Single(true), direct: false }
    }
}

/// A started connection to a station.
pub struct Station {
    client: Client,
    pub(crate) settings: Settings,
    common_address: CommonAddress,
    /// What came unasked while an answer was awaited.
    reports: VecDeque<Asdu>,
}

impl Station {
    /// Connects. Without a common address, a broadcast interrogation finds it out.
    pub async fn connect(
        address: SocketAddr,
        common_address: Option<CommonAddress>,
        settings: Settings,
    ) -> Result<Self, Error> {
        use vigie_iec104_tcp::Error::{Closed, Io, Malformed};
        let Settings { tls, from, link, .. } = &settings;
        let client = match Client::connect_over(tls.as_ref(), address, *from, *link).await {
            Err(Closed) => return Err(Error::NotAllowed),
            Err(Malformed(vigie_iec60870::Malformed::Start(TLS_ALERT))) => {
                return Err(Error::NeedsTls);
            }
            Err(Io(error)) if error.kind() == std::io::ErrorKind::ConnectionReset => {
                return Err(Error::NotAllowed);
            }
            connected => connected?,
        };
        let common_address = common_address.unwrap_or(CommonAddress::BROADCAST);
        let mut station = Self { client, settings, common_address, reports: VecDeque::new() };
        if common_address == CommonAddress::BROADCAST {
            station.interrogate(None).await?;
        }
        Ok(station)
    }

    /// The station's address.
    pub fn common_address(&self) -> CommonAddress {
        self.common_address
    }

    /// Every point but the counters, or those of one group from 1 to 16.
    pub async fn interrogate(&mut self, group: Option<u8>) -> Result<Vec<Object>, Error> {
        let qualifier = WHOLE_STATION + group.unwrap_or(0);
        self.collect(Element::Interrogation(qualifier), Cot(qualifier)).await
    }

    /// Every counter.
    pub async fn counters(&mut self) -> Result<Vec<Object>, Error> {
        self.collect(Element::CounterInterrogation(ALL_COUNTERS), Cot::COUNTERS_INTERROGATED).await
    }

    async fn collect(&mut self, element: Element, cause: Cot) -> Result<Vec<Object>, Error> {
        let confirmation = self.activate(Object::new(Ioa::STATION, element)).await?;
        self.common_address = confirmation.header.common_address;
        let ends = |asdu: &Asdu| {
            asdu.type_id() == confirmation.type_id() && asdu.header.cause == Cot::TERMINATION
        };
        let mut objects = Vec::new();
        loop {
            let asdu = self.answer(|asdu| asdu.header.cause == cause || ends(asdu)).await?;
            if ends(&asdu) {
                return Ok(objects);
            }
            objects.extend(asdu.objects());
        }
    }

    /// Gives a command, and returns once its execution is confirmed.
    pub async fn command(&mut self, command: Command) -> Result<(), Error> {
        let steps = if command.direct { &[false][..] } else { &[true, false] };
        for &select in steps {
            let element = command.output.element(Order { select, qualifier: 0 });
            self.activate(Object::new(command.ioa, element)).await?;
        }
        Ok(())
    }

    /// Arms the target at `ioa`.
    pub async fn arm(&mut self, ioa: Ioa, trigger: Trigger) -> Result<(), Error> {
        self.arming(Cot::ACTIVATION, ioa, trigger).await
    }

    /// Disarms the target at `ioa`.
    pub async fn disarm(&mut self, ioa: Ioa, trigger: Trigger) -> Result<(), Error> {
        self.arming(Cot::DEACTIVATION, ioa, trigger).await
    }

    async fn arming(&mut self, cause: Cot, ioa: Ioa, trigger: Trigger) -> Result<(), Error> {
        let header = Header::new(cause, self.common_address);
        let asdu = arming::encode(header, ioa, trigger, self.settings.reverse_elements);
        self.ask(asdu.ok_or(Error::NoRoom(ioa))?).await.map(drop)
    }

    /// Sends a reset command.
    pub async fn reset(&mut self, qualifier: u8) -> Result<(), Error> {
        self.activate(Object::new(Ioa::STATION, Element::Reset(qualifier))).await.map(drop)
    }

    pub(crate) async fn activate(&mut self, object: Object) -> Result<Asdu, Error> {
        self.ask(Asdu::single(Header::new(Cot::ACTIVATION, self.common_address), object)).await
    }

    /// Sends a request, and returns its positive confirmation.
    async fn ask(&mut self, request: Asdu) -> Result<Asdu, Error> {
        let (type_id, confirmation) = (request.type_id(), request.header.cause.confirmation());
        self.client.send(request).await?;
        let answers = |asdu: &Asdu| {
            asdu.type_id() == type_id
                && (asdu.header.cause == confirmation || asdu.header.cause.0 >= Cot::UNKNOWN_TYPE.0)
        };
        let answer = self.answer(answers).await?;
        match answer.header {
            Header { cause, negative: false, .. } if cause == confirmation => Ok(answer),
            Header { cause, .. } => Err(Error::Refused(cause)),
        }
    }

    async fn answer(&mut self, awaited: impl Fn(&Asdu) -> bool) -> Result<Asdu, Error> {
        let timeout = self.settings.link.t1;
        let search = async {
            loop {
                let asdu = self.client.receive().await?;
                if awaited(&asdu) {
                    return Ok(asdu);
                }
                self.reports.push_back(asdu);
            }
        };
        tokio::time::timeout(timeout, search).await.map_err(|_| Error::Timeout(timeout))?
    }

    /// The next ASDU that no request has claimed. It may be cancelled.
    pub async fn report(&mut self) -> Result<Asdu, Error> {
        match self.reports.pop_front() {
            Some(asdu) => Ok(asdu),
            None => Ok(self.client.receive().await?),
        }
    }

    /// Takes the unclaimed ASDUs that have already come.
    pub fn take_reports(&mut self) -> Vec<Asdu> {
        self.reports.drain(..).collect()
    }

    /// Tells the station that everything received so far has been dealt with.
    pub async fn acknowledge(&mut self) -> Result<(), Error> {
        Ok(self.client.acknowledge().await?)
    }
}
