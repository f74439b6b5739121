//! What holds for the unit as a whole, whether or not the site has a point for it.

use std::collections::BTreeMap;

use crate::{Quality, Value};

/// The state of the unit and of its outputs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conditions {
    /// The gate refuses masters' commands: the unit is under local control or out of service, or
    /// the dispatcher lacks the authority.
    pub local_control: bool,
    /// The unit itself has a fault, as opposed to the plant or its devices.
    pub trouble: bool,
    /// Where the output of each command that DNP3 masters see stands, by the command's name.
    pub outputs: BTreeMap<String, (Value, Quality)>,
}
