//! Device attributes, group 0. None can be written.

use dnp3::app::attr::{AttrProp, StringAttr, UIntAttr};
use dnp3::outstation::OutstationConfig;
use dnp3::outstation::database::Database;
use tracing::warn;
use vigie_model::PointKind;
use vigie_site::Site;

/// What surely fits in the smallest fragment.
const LONGEST_TEXT: usize = 200;

pub fn define(database: &mut Database, site: &Site, config: &OutstationConfig) {
    let name_end = (0..=LONGEST_TEXT).rfind(|&end| site.name.is_char_boundary(end));
    let number = |size: usize| u32::try_from(size).unwrap_or(u32::MAX);
    let mut attributes = vec![
        StringAttr::DeviceManufacturersName.with_value("Vigie"),
        StringAttr::ProductNameAndModel.with_value("Vigie"),
        StringAttr::DeviceManufacturerSoftwareVersion.with_value(env!("CARGO_PKG_VERSION")),
        StringAttr::UserAssignedDeviceName.with_value(&site.name[..name_end.unwrap_or(0)]),
        UIntAttr::MaxTxFragmentSize.with_value(number(config.solicited_buffer_size.value())),
        UIntAttr::MaxRxFragmentSize.with_value(number(config.rx_buffer_size.value())),
        UIntAttr::MaxBinaryOutputPerRequest.with_value(1),
    ];
    let inputs = |wanted: fn(PointKind) -> bool| -> Vec<u16> {
        let points = site.points.iter().filter(|point| wanted(point.kind()));
        points.filter_map(|point| Some(point.dnp3.as_ref()?.index)).collect()
    };
    let binary = site.commands.iter().filter(|command| !command.is_set_point());
    let outputs = binary.filter_map(|it| Some(it.dnp3.as_ref()?.index)).collect();
    use UIntAttr::*;
    for (count, highest, indices) in [
        (NumBinaryInput, MaxBinaryInputIndex, inputs(|kind| kind.has_position())),
        (
            NumAnalogInput,
            MaxAnalogInputIndex,
            inputs(|kind| vigie_model::Dnp3Type::Analog == kind.into()),
        ),
        (NumCounter, MaxCounterIndex, inputs(|kind| kind == PointKind::Counter)),
        (NumBinaryOutputs, MaxBinaryOutputIndex, outputs),
    ] {
        attributes.push(count.with_value(number(indices.len())));
        attributes.push(highest.with_value(indices.into_iter().max().unwrap_or(0).into()));
    }
    for attribute in attributes {
        if let Err(cause) = database.define_attr(AttrProp::default(), attribute) {
            warn!("a DNP3 device attribute is left out: {cause:?}");
        }
    }
}
