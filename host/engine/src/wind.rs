//! The wind farm's quantities and statistics, as points.

use vigie_model::Stamp;
use vigie_site::Site;

use crate::points::Points;

pub(crate) struct Wind;

impl Wind {
    pub fn new(_site: &Site, _points: &Points) -> Self {
        Self
    }

    pub fn run(&mut self, _stamp: Stamp, _points: &mut Points) {}
}
