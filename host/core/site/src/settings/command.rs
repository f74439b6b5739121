//! Commands and what they do.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use vigie_model::{CommandValue, Dnp3Object, Refusal};

use super::{
    Dnp3Action, Dnp3Command, Dnp3CommandKind, Iec104Action, Iec104Command, Iec104CommandKind,
    ModbusAction, number,
};

/// `[[command]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Command {
    /// Its name, by which the journal refers to it.
    pub name: String,
    /// What it is for.
    #[serde(default)]
    pub description: String,
    /// What it does.
    pub action: Action,
    /// The lowest and the highest value of a set point, in engineering units.
    pub range: Option<[f64; 2]>,
    /// Whether an execute without a select is refused.
    #[serde(default)]
    pub require_select: bool,
    /// A status point that refuses the command unless it is OFF and valid.
    pub blocked_by: Option<String>,
    /// Conditions that must hold for it to be carried out.
    #[serde(default)]
    pub interlock: Interlock,
    /// The status point that shows that the plant has obeyed, or the measurement for a set point.
    pub feedback: Option<String>,
    /// How DNP3 masters address it.
    pub dnp3: Option<Dnp3Command>,
    /// How IEC 104 masters address it.
    pub iec104: Option<Iec104Command>,
}

/// A command's `interlock` table. Each condition reads like `earth is open and voltage < 5`.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Interlock {
    /// Those for ON, which closes a switch or raises a tap.
    pub on: Vec<String>,
    /// Those for OFF, which opens a switch or lowers a tap.
    pub off: Vec<String>,
    /// Those for any value.
    pub always: Vec<String>,
}

impl Interlock {
    /// Each list, with its key and the state that it is for.
    pub fn lists(&self) -> [(&'static str, Option<bool>, &[String]); 3] {
        [
            ("always", None, &self.always),
            ("on", Some(true), &self.on),
            ("off", Some(false), &self.off),
        ]
    }
}

impl Command {
    /// Whether it takes a number, as opposed to ON and OFF.
    pub fn is_set_point(&self) -> bool {
        self.range.is_some()
    }

    /// The set point that a normalised value of 1 stands for: the larger end of the range.
    pub fn full_scale(&self) -> f64 {
        self.range.map_or(1.0, |[low, high]| high.max(-low))
    }

    /// Whether it takes OFF as well as ON.
    pub fn has_two_states(&self) -> bool {
        match &self.action {
            _ if self.is_set_point() => false,
            Action::Pulse(pulse) => pulse.off_relay.is_some(),
            Action::Latch(_) | Action::Iec104(_) => true,
            Action::Modbus(action) => action.encoding.is_state() || action.off.is_some(),
            Action::Dnp3(action) => action.kind != Dnp3CommandKind::Pulse,
            Action::OpenAndBlock(_)
            | Action::Unblock(_)
            | Action::Reduce
            | Action::Restore
            | Action::Test => false,
        }
    }

    /// Whether ON and OFF mean a step higher and a step lower.
    pub fn is_step(&self) -> bool {
        let step = Iec104CommandKind::Step;
        self.iec104.as_ref().is_some_and(|iec104| iec104.kind == Some(step))
            || matches!(&self.action, Action::Iec104(action) if action.kind == step)
    }

    /// The value that it is carried out with, if it takes this one and its device can be given it.
    pub fn accepts(&self, value: CommandValue) -> Result<CommandValue, Refusal> {
        let (number, [low, high]) = match (value, self.range) {
            (CommandValue::State(on), None) if on || self.has_two_states() => return Ok(value),
            (CommandValue::SetPoint(number), Some(range)) => (number, range),
            _ => return Err(Refusal::NoSuchState),
        };
        if !(low..=high).contains(&number) {
            return Err(Refusal::OutOfRange);
        }
        let raw = self.action.raw(number).ok_or(Refusal::DoesNotFit)?;
        // The nearest whole number may lie beyond the range. The next one inwards is then taken.
        let slack = (high - low) * 1e-9;
        let is_within = |value: &f64| (low - slack..=high + slack).contains(value);
        if is_within(&self.action.set_point(raw)) {
            return Ok(value);
        }
        let inward = [raw - 1.0, raw + 1.0]
            .map(|raw| self.action.set_point(raw))
            .into_iter()
            .find(is_within);
        inward.map(CommandValue::SetPoint).ok_or(Refusal::DoesNotFit)
    }

    /// The object that shows its output to DNP3 masters. A set point has level 2's 16 bits, unless
    /// its range needs more.
    pub fn dnp3_status_object(&self) -> Option<Dnp3Object> {
        let scale = self.dnp3.as_ref()?.scale;
        let fits = |limit: f64| (i16::MIN.into()..=i16::MAX.into()).contains(&(limit * scale));
        Some(match self.range {
            None => Dnp3Object(10, 2),
            Some(range) => Dnp3Object(40, if range.into_iter().all(fits) { 2 } else { 1 }),
        })
    }

    /// The type in which IEC 104 masters send it.
    pub fn iec104_kind(&self) -> Option<Iec104CommandKind> {
        let iec104 = self.iec104.as_ref()?;
        Some(iec104.kind.unwrap_or(match iec104.double {
            _ if self.is_set_point() => Iec104CommandKind::Analog,
            true => Iec104CommandKind::Double,
            false if self.is_step() => Iec104CommandKind::Step,
            false => Iec104CommandKind::Single,
        }))
    }
}

/// What a command does. An action that does not mention OFF refuses it.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Closes a relay for a time.
    Pulse(Pulse),
    /// Closes a relay on ON and opens it on OFF.
    Latch(Latch),
    /// Closes the relay of the load of this name, and keeps it closed.
    OpenAndBlock(String),
    /// Opens the relay of the load of this name.
    Unblock(String),
    /// Closes the relay that asks the plant to reduce its load, and keeps it closed.
    Reduce,
    /// Opens that relay.
    Restore,
    /// Pulses the test relay.
    Test,
    /// Writes coils or registers of a Modbus device.
    Modbus(ModbusAction),
    /// Commands an IEC 104 station.
    Iec104(Iec104Action),
    /// Operates an output of a DNP3 outstation.
    Dnp3(Dnp3Action),
}

impl Action {
    /// The name of the device that it commands, unless it moves a relay of the unit.
    pub fn device(&self) -> Option<&str> {
        match self {
            Self::Modbus(action) => Some(&action.device),
            Self::Iec104(action) => Some(&action.device),
            Self::Dnp3(action) => Some(&action.device),
            _ => None,
        }
    }

    /// The set point that a number in its device stands for.
    fn set_point(&self, raw: f64) -> f64 {
        match self {
            Self::Modbus(action) => raw * action.scale + action.offset,
            Self::Iec104(action) if action.kind == Iec104CommandKind::Normalised => {
                raw / 32_768.0 * action.scale
            }
            Self::Iec104(action) => raw * action.scale,
            Self::Dnp3(action) => raw * action.scale,
            _ => raw,
        }
    }

    /// The number that its device is given for a set point, if the device's type can hold it.
    pub fn raw(&self, value: f64) -> Option<f64> {
        match self {
            Self::Modbus(action) => action.raw(value),
            Self::Iec104(action) => action.raw(value),
            Self::Dnp3(action) => action.raw(value),
            _ => None,
        }
    }
}

/// A timed closing.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Pulse {
    /// The relay that ON pulses.
    pub relay: u8,
    /// The relay that OFF pulses.
    pub off_relay: Option<u8>,
    /// How long it stays closed.
    #[serde(default = "number::<u16, 500>")]
    pub duration_ms: u16,
}

/// A relay that stays as it is put.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Latch {
    /// Which relay.
    pub relay: u8,
    /// What it does when the host's watchdog lapses.
    #[serde(default)]
    pub on_host_loss: SafeState,
}

/// What a latched relay does when the host's watchdog lapses. It never closes.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SafeState {
    /// It stays as it is.
    #[default]
    Hold,
    /// It opens.
    Open,
}
