//! Where the fabric is: on the board or in the simulator.

use std::path::PathBuf;
use std::rc::Rc;
use std::str::FromStr;
use std::{fmt, io};

use vigie_sdk::bus::{Bus, Interrupt, SimBus, UioBus};

#[derive(Clone, Debug)]
pub enum Address {
    Uio(PathBuf),
    Sim(PathBuf),
}

/// An open way to the fabric.
pub struct Connection {
    pub bus: Rc<dyn Bus<Error = io::Error>>,
    pub interrupt: Box<dyn Interrupt + Send>,
    /// The simulator also stands in for the board's analog inputs.
    pub simulator: Option<Rc<SimBus>>,
}

impl Address {
    pub fn connect(&self) -> io::Result<Connection> {
        Ok(match self {
            Self::Uio(device) => {
                let bus = UioBus::open(device)?;
                Connection {
                    interrupt: Box::new(bus.interrupt()?),
                    bus: Rc::new(bus),
                    simulator: None,
                }
            }
            Self::Sim(socket) => {
                let bus = Rc::new(SimBus::connect(socket)?);
                Connection {
                    interrupt: Box::new(bus.interrupt()?),
                    simulator: Some(Rc::clone(&bus)),
                    bus,
                }
            }
        })
    }
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once(':') {
            Some(("uio", device)) if !device.is_empty() => Ok(Self::Uio(device.into())),
            Some(("sim", socket)) if !socket.is_empty() => Ok(Self::Sim(socket.into())),
            _ => Err("give uio:DEVICE, like uio:/dev/uio0, or sim:SOCKET"),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uio(device) => write!(f, "uio:{}", device.display()),
            Self::Sim(socket) => write!(f, "sim:{}", socket.display()),
        }
    }
}
