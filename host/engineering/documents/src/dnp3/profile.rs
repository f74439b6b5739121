//! The device profile as XML.

use vigie_model::Dnp3Type;
use vigie_site::Site;

use super::{CAVEAT, objects, parameters, table};
use crate::xml::Element;

const HEAD: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<DNP3DeviceProfileDocument schemaVersion="2.10.00" xmlns="http://www.dnp3.org/DNP3/DeviceProfile/November2014">
"#;

pub fn profile(site: &Site) -> String {
    let deviations = table::DEVIATIONS.trim().lines().map(|it| it.trim().replace(" |", ":"));
    let deviations = Vec::from_iter(deviations).join(". ");
    let mut root = Element::default();
    root.put("documentHeader/documentName", format!("DNP3 device profile of {}", site.name));
    root.put(
        "documentHeader/documentDescription",
        format!("Current values, for the first master where masters differ. The readable profile gives every master. {CAVEAT} Deviations: {deviations}."),
    );
    let device = root.add("referenceDevice");
    let configuration = device.add("configuration");
    for (path, text) in parameters::all(site).into_iter().filter_map(|it| it.element) {
        configuration.put(&path, text);
    }
    database(device.add("database"), site);
    implementation(device.add("implementationTable/table"), site);
    let lists = device.add("dataPointsList");
    inputs(lists, site, Dnp3Type::Binary, "binaryInput");
    outputs(lists, site, false);
    inputs(lists, site, Dnp3Type::Counter, "counter");
    inputs(lists, site, Dnp3Type::Analog, "analogInput");
    outputs(lists, site, true);

    let mut text = HEAD.to_owned();
    root.write_children(1, &mut text);
    text + "</DNP3DeviceProfileDocument>\n"
}

/// The profile spells out classes and variations.
fn spelled(number: u8) -> &'static str {
    ["none", "one", "two", "three", "four", "five"][usize::from(number)]
}

fn database(database: &mut Element, site: &Site) {
    let binary = database.add("binaryInputGroup/configuration");
    binary.add("defaultStaticVariation/currentValue/basedOnPointIndex");
    binary.add("defaultEventVariation/currentValue/basedOnPointIndex");
    binary.add("eventReportingMode/currentValue/allEvents");
    binary.add("class0ResponseMode/currentValue/always");
    let output = database.add("binaryOutputGroup/configuration");
    output.add("class0ResponseMode/currentValue/always");
    output.add("defaultStaticVariation/currentValue/two");
    output.put("maxTimeBetweenSelectAndOperate/currentValue/value", site.gate.select_timeout_s);
    let counter = database.add("counterGroup/configuration");
    counter.add("defaultCounterStaticVariation/currentValue/basedOnPointIndex");
    counter.add("defaultCounterEventVariation/currentValue/basedOnPointIndex");
    counter.add("counterClass0ResponseMode/currentValue/always");
    let analog = database.add("analogInputGroup/configuration");
    analog.add("defaultStaticVariation/currentValue/basedOnPointIndex");
    analog.add("defaultEventVariation/currentValue/basedOnPointIndex");
    analog.add("analogInputClass0ResponseMode/currentValue/always");
    analog.add("analogDeadbandAssignments/currentValue/basedOnPointIndex");
    analog.add("analogDeadbandAlgorithm/currentValue/simple");
}

fn implementation(table: &mut Element, site: &Site) {
    for it in self::table::implemented(site) {
        let row = table.add("supportedVariation");
        row.put("objectGroup", it.group);
        row.put("variation", it.variation);
        row.put("description", it.description);
        for (side, (functions, qualifiers)) in [("request", it.request), ("response", it.response)]
        {
            for function in functions {
                let usage = row.add(side);
                usage.put("functionCode", function);
                for qualifier in qualifiers {
                    usage.put("qualifierCode", qualifier);
                }
            }
        }
    }
}

fn data_points<'a>(lists: &'a mut Element, kind: &str) -> &'a mut Element {
    lists.add(&format!("{kind}Points/configuration/pointListDefinition/configurable"));
    lists.add(&format!("{kind}Points/dataPoints"))
}

fn inputs(lists: &mut Element, site: &Site, input_type: Dnp3Type, kind: &str) {
    let list = data_points(lists, kind);
    let (fixed, event) =
        (spelled(input_type.static_object().1), spelled(site.dnp3_event_object(input_type).1));
    for (id, point, settings) in objects::inputs(site, input_type) {
        let class = spelled(point.dnp3_class().unwrap_or(0));
        let input = list.add(kind);
        input.put("index", settings.index);
        input.put("name", &point.name);
        input.put("description", objects::describe(site, id));
        if input_type == Dnp3Type::Counter {
            input.add(&format!("defaultCounterStaticVariation/{fixed}"));
            input.add(&format!("defaultCounterEventVariation/{event}"));
            input.put("countersIncludedInClass0", "always");
            input.put("counterEventClass", class);
            input.put("frozenCounterExists", true);
            input.add("defaultFrozenCounterStaticVariation/one");
            input.put("frozenCounterEventClass", "none");
            input.put("counterRollOver", u32::MAX);
        } else {
            input.put("changeEventClass", class);
            input.put("includedInClass0Response", "always");
            input.add(&format!("defaultStaticVariation/{fixed}"));
            input.add(&format!("defaultEventVariation/{event}"));
        }
        if input_type == Dnp3Type::Binary {
            let [off, on] = site.signal(id).states;
            input.put("nameState0", off);
            input.put("nameState1", on);
        }
    }
}

fn outputs(lists: &mut Element, site: &Site, analog: bool) {
    let kind = if analog { "analogOutput" } else { "binaryOutput" };
    let list = data_points(lists, kind);
    for (index, command) in objects::outputs(site, analog) {
        let output = list.add(kind);
        output.put("index", index);
        output.put("name", &command.name);
        output.put("description", objects::describe_output(command));
        output.put("changeEventClass", "none");
        output.put("commandEventClass", "none");
        output.put("includedInClass0Response", "always");
        if let Some(status) = command.dnp3_status_object() {
            output.add(&format!("defaultStaticVariation/{}", spelled(status.1)));
        }
        for operation in objects::operations(command) {
            output.add(&format!("supportedControlOperations/support{operation}"));
        }
    }
}
