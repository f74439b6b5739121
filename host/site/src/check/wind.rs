//! Rules for the wind farm.

use super::{Checker, Path};
use crate::{FarmQuantity, Statistic};

pub fn farm(_check: &mut Checker<'_>) {}

pub fn statistic(check: &mut Checker<'_>, at: &Path, statistic: &Statistic) {
    check.measurement(&at.key("of"), &statistic.of);
}

pub fn quantity(_check: &mut Checker<'_>, _at: &Path, _quantity: FarmQuantity) {}
