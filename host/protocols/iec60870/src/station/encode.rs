//! From a point's sample to an information object.

use jiff::tz::TimeZone;
use vigie_model::{Double, Quality, Sample, Value};

use super::{Format, Mapping};
use crate::{Element, Flags, Object, TimeTag};

impl Mapping {
    /// The object as it is interrogated or scanned. `sequence` numbers a counter's reading.
    pub fn plain(&self, sample: Sample, sequence: u8) -> Object {
        Object::new(self.ioa, self.element(sample, sequence))
    }

    /// The object as it is sent unasked.
    pub fn spontaneous(&self, sample: Sample, zone: &TimeZone) -> Object {
        Object {
            time: self.time_tag.then(|| TimeTag::new(sample.stamp, zone)),
            ..self.plain(sample, 0)
        }
    }

    fn element(&self, sample: Sample, sequence: u8) -> Element {
        let flags = flags(sample.quality) & self.flags;
        match sample.value {
            Value::Single(on) => self.status(on.into(), flags),
            Value::Double(state) => self.status(state, flags),
            Value::Analog(value) => self.measurement(value * self.factor, flags),
            Value::Step(step) => Element::Step(step, flags),
            Value::Bitstring(bits) => Element::Bits(bits, flags),
            // The reading is signed on the wire, and masters take differences modulo 2³².
            Value::Counter(count) => {
                Element::Counter { count: count as i32, sequence, invalid: !flags.is_empty() }
            }
        }
    }

    fn status(&self, state: Double, flags: Flags) -> Element {
        match (self.format, state.position()) {
            (Format::Double, _) => Element::Double(state, flags),
            (_, Some(on)) => Element::Single(on, flags),
            (_, None) => Element::Single(false, flags | Flags::IV),
        }
    }

    fn measurement(&self, value: f64, flags: Flags) -> Element {
        let within = |value: f64, low: f64, high: f64| match value {
            _ if value.is_nan() => (0.0, flags | Flags::IV),
            _ if (low..=high).contains(&value) => (value, flags),
            _ => (value.clamp(low, high), flags | Flags::OV),
        };
        if self.format == Format::Float {
            let (value, flags) = within(value, f32::MIN.into(), f32::MAX.into());
            return Element::Float(value as f32, flags);
        }
        let (value, flags) = within(value.round(), i16::MIN.into(), i16::MAX.into());
        match self.format {
            Format::Scaled => Element::Scaled(value as i16, flags),
            _ => Element::Normalised(value as i16, flags),
        }
    }
}

/// Some profiles read IV alone, so every fault but an overflow sets it.
fn flags(quality: Quality) -> Flags {
    let mut flags = Flags::empty();
    flags.set(Flags::IV, !(quality - Quality::OVER_RANGE).is_good());
    flags.set(Flags::NT, quality.contains(Quality::STALE));
    flags.set(Flags::SB, quality.intersects(Quality::SUBSTITUTED | Quality::FORCED));
    flags.set(Flags::BL, quality.contains(Quality::CHATTER));
    flags.set(Flags::OV, quality.contains(Quality::OVER_RANGE));
    flags
}
