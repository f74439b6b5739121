//! Points in words: where masters find them, and what the protocols' own encoders make of them.

use std::sync::Arc;

use vigie_iec104_server::station_config;
use vigie_iec60870::Element;
use vigie_iec60870::station::Config;
use vigie_model::{Ioa, PointId, Sample};
use vigie_site::{Point, Site};

use crate::dnp3;
use crate::page::joined;

/// A site as its masters see it.
pub struct Wire<'a> {
    site: &'a Site,
    station: Option<Arc<Config>>,
}

impl<'a> Wire<'a> {
    /// Arranges the site's addresses.
    pub fn new(site: &'a Site) -> Self {
        Self { site, station: station_config(site) }
    }

    /// A point's address in each protocol. It is empty if no master sees the point.
    pub fn addresses(&self, id: PointId) -> String {
        let point = &self.site.points[id.0];
        let dnp3 = point
            .dnp3
            .as_ref()
            .map(|settings| format!("DNP3 {} {}", point.dnp3_type().name(), settings.index));
        let iec104 = point.iec104.as_ref().map(|it| format!("IEC 104 {}", address(it.ioa)));
        joined(dnp3.into_iter().chain(iec104), "; ")
    }

    /// The value and the flags with which each protocol answers a poll or an interrogation.
    pub fn sent(&self, id: PointId, sample: Sample) -> String {
        let dnp3 = self.site.points[id.0].dnp3.as_ref().map(|settings| {
            let (value, flags) = dnp3::encode(sample.value, sample.quality, settings.scale);
            format!("DNP3 {value} [{flags}]")
        });
        let iec104 = self.element(id, sample).map(|element| match element {
            // Masters show either the integer or the fraction.
            Element::Normalised(raw, _) => format!("IEC 104 {raw} = {element}"),
            _ => format!("IEC 104 {element}"),
        });
        joined(dnp3.into_iter().chain(iec104), "; ")
    }

    pub(crate) fn element(&self, id: PointId, sample: Sample) -> Option<Element> {
        Some(self.station.as_ref()?.addresses.mapping(id)?.plain(sample, 0).element)
    }

    /// A point's IEC 104 types: when interrogated, and when sent unasked.
    pub(crate) fn types(&self, id: PointId) -> Option<[u8; 2]> {
        let mapping = self.station.as_ref()?.addresses.mapping(id)?;
        let element = self.element(id, Sample::unknown(self.site.points[id.0].kind()))?;
        Some([false, mapping.time_tag && !mapping.cyclic].map(|tagged| element.type_id(tagged).0))
    }
}

/// A point's value as the unit holds it, with what is wrong with it.
pub fn local(point: &Point, sample: Sample) -> String {
    // Past six decimals there is only the noise of binary fractions.
    let value = match sample.value {
        vigie_model::Value::Analog(number) => {
            format!("{number:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        other => other.to_string(),
    };
    let faults = joined(sample.quality.iter_names().map(|(name, _)| fault(name)), ", ");
    let quality = if faults.is_empty() { "good" } else { &faults };
    format!("{} [{quality}]", format!("{value} {}", point.unit).trim_end())
}

/// The name of a bit of quality, in words.
pub fn fault(name: &str) -> String {
    name.to_lowercase().replace('_', " ")
}

/// Utilities write object addresses in either base.
pub fn address(ioa: Ioa) -> String {
    format!("{} ({ioa})", u32::from(ioa))
}
