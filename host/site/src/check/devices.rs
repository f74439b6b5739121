//! Rules for the plant's devices, and for the points that are read from them.

use super::{Checker, Path};
use crate::{Device, Source};

pub fn device(check: &mut Checker<'_>, at: &Path, device: &Device) {
    check.name(&at.key("name"), "device", &device.name);
}

/// `at` is the point's `source`.
pub fn source(check: &mut Checker<'_>, at: &Path, source: &Source) {
    if let Some(name) = source.device() {
        check.device(at, name);
    }
}
