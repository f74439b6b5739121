//! Frames in words, for the trace and the commissioning master.

use std::fmt::{self, Display, Formatter};

use vigie_model::Double;

use crate::{Apdu, Asdu, Control, Element, Flags, Object, Order, Protection};

impl Display for Apdu {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::I { send, receive, asdu } => {
                write!(f, "I({},{}) {asdu}", send.get(), receive.get())
            }
            Self::S(receive) => write!(f, "S({})", receive.get()),
            Self::U(control) => control.fmt(f),
        }
    }
}

impl Display for Control {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StartDtAct => "STARTDT act",
            Self::StartDtCon => "STARTDT con",
            Self::StopDtAct => "STOPDT act",
            Self::StopDtCon => "STOPDT con",
            Self::TestFrAct => "TESTFR act",
            Self::TestFrCon => "TESTFR con",
        })
    }
}

impl Display for Asdu {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let header = self.header;
        let negative = if header.negative { "NEGATIVE " } else { "" };
        let test = if header.test { "TEST " } else { "" };
        let (type_id, station) = (self.type_id().0, header.common_address);
        write!(f, "type {type_id}, {test}{negative}{}, station {station}", header.cause)?;
        if header.originator != 0 {
            write!(f, ", originator {}", header.originator)?;
        }
        if !self.type_id().is_known() {
            return write!(f, ": {:02X?}", self.body());
        }
        for (index, object) in self.objects().enumerate() {
            write!(f, "{} {object}", if index == 0 { ":" } else { ";" })?;
            self.short_tag(index).map_or(Ok(()), |tag| write!(f, " at {tag}"))?;
        }
        Ok(())
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.ioa, self.element)?;
        self.time.map_or(Ok(()), |time| write!(f, " at {time}"))
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Single(on, flags) => write!(f, "{}{flags}", Double::from(on)),
            Self::Double(state, flags) => write!(f, "{state}{flags}"),
            Self::Normalised(value, flags) => {
                write!(f, "{:.2} %{flags}", f64::from(value) * 100.0 / f64::from(i16::MAX))
            }
            Self::Scaled(value, flags) => write!(f, "{value}{flags}"),
            Self::Float(value, flags) => write!(f, "{value}{flags}"),
            Self::Counter { count, invalid, .. } => {
                write!(f, "count {count}{}", if invalid { Flags::IV } else { Flags::empty() })
            }
            Self::Step(step, flags) => write!(f, "step {step}{flags}"),
            Self::Bits(bits, flags) => write!(f, "bits {bits:#010X}{flags}"),
            Self::PackedSingles { states, changed, flags } => {
                write!(f, "states {states:#06X}, changed {changed:#06X}{flags}")
            }
            Self::ProtectionEvent(state, rest) => write!(f, "protection {state}{rest}"),
            Self::ProtectionStarts(bits, rest) => write!(f, "starts {bits:#04X}{rest}"),
            Self::ProtectionTrips(bits, rest) => write!(f, "trips {bits:#04X}{rest}"),
            Self::SingleCommand(on, order) => write!(f, "{order} {}", Double::from(on)),
            Self::DoubleCommand(state, order) => write!(f, "{order} {state}"),
            Self::StepCommand(state, order) => match state.position() {
                Some(up) => write!(f, "{order} {}", if up { "higher" } else { "lower" }),
                None => write!(f, "{order} neither higher nor lower"),
            },
            Self::NormalisedSetPoint(value, order) => {
                write!(f, "{order} {}", Self::Normalised(value, Flags::empty()))
            }
            Self::ScaledSetPoint(value, order) => write!(f, "{order} {value}"),
            Self::FloatSetPoint(value, order) => write!(f, "{order} {value}"),
            Self::Bitstring(octets) => write!(f, "{octets:02X?}"),
            Self::EndOfInitialisation(0) => f.write_str("initialised after power-on"),
            Self::EndOfInitialisation(2) => f.write_str("initialised after a remote reset"),
            Self::EndOfInitialisation(cause) => write!(f, "initialised, cause {cause}"),
            Self::Interrogation(20) => f.write_str("interrogate the station"),
            Self::Interrogation(group @ 21..=36) => write!(f, "interrogate group {}", group - 20),
            Self::Interrogation(other) => write!(f, "interrogate, qualifier {other}"),
            Self::CounterInterrogation(other) => {
                write!(f, "interrogate counters, qualifier {other}")
            }
            Self::Read => f.write_str("read"),
            Self::ClockSync => f.write_str("clock"),
            Self::Reset(qualifier) => write!(f, "reset, qualifier {qualifier}"),
            Self::Test(counter) => write!(f, "test {counter}"),
        }
    }
}

/// Each flag that is set, after a space.
impl Display for Flags {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.iter_names().try_for_each(|(name, _)| write!(f, " {name}"))
    }
}

impl Display for Protection {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let invalid = if self.elapsed_invalid { " EI" } else { "" };
        write!(f, "{}, {} ms{invalid}", self.flags, self.elapsed_ms)
    }
}

impl Display for Order {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.select { "select" } else { "execute" })?;
        if self.qualifier != 0 {
            write!(f, " (qualifier {})", self.qualifier)?;
        }
        Ok(())
    }
}
