//! An on-load tap changer, and the controller through which it is operated.

use std::time::Duration;

use crate::devices::{Device, Encoding};

const LOWEST: f64 = 1.0;
const HIGHEST: f64 = 19.0;
const NEUTRAL: f64 = 10.0;
/// The share of the rated voltage that one step adds.
const STEP: f64 = 0.0125;
/// A real drive takes about five times as long.
const STEP_TIME: Duration = Duration::from_secs(1);

pub struct TapChanger {
    position: f64,
    /// The position that it is moving to, and when it gets there.
    movement: Option<(f64, Duration)>,
}

impl TapChanger {
    pub fn new() -> Self {
        Self { position: NEUTRAL, movement: None }
    }

    pub fn controller(network: u8) -> Device {
        Device::new("tap_changer", network, 1)
            .with(Encoding::Bit, &["moving"], 0.0)
            .with(Encoding::U16, &["position"], NEUTRAL)
            .with_set_point(Encoding::U16, "target", NEUTRAL, LOWEST..=HIGHEST)
            .with_coil("step")
    }

    /// Moves towards the target, one whole step at a time.
    pub fn update(&mut self, now: Duration, controller: &mut Device) {
        if let Some((position, _)) = self.movement.take_if(|(_, at)| now >= *at) {
            self.position = position;
        }
        if let Some(higher) = controller.take_order("step") {
            let target = self.position + if higher { 1.0 } else { -1.0 };
            controller.show("target", target.clamp(LOWEST, HIGHEST));
        }
        let distance = controller.value("target").clamp(LOWEST, HIGHEST) - self.position;
        if distance != 0.0 {
            self.movement.get_or_insert((self.position + distance.signum(), now + STEP_TIME));
        }
        controller.show("position", self.position);
        controller.show("moving", u8::from(self.movement.is_some()).into());
    }

    /// The secondary voltage, as a share of its rating.
    pub fn ratio(&self) -> f64 {
        1.0 + STEP * (self.position - NEUTRAL)
    }
}

#[cfg(test)]
mod tests {
    use tokio_modbus::ExceptionCode::{IllegalDataAddress, IllegalDataValue};

    use super::*;

    #[test]
    fn it_steps_to_its_target_and_stops_at_the_end_of_its_range() {
        let (mut taps, mut controller) = (TapChanger::new(), TapChanger::controller(8));
        controller.write_registers(1, &[19]).unwrap();
        let positions = Vec::from_iter((0..12).map(|second| {
            if second == 10 {
                controller.write_coils(0, &[true]).unwrap();
            }
            taps.update(Duration::from_secs(second), &mut controller);
            controller.registers()[0]
        }));
        assert_eq!(positions, [10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 19, 19]);
        assert_eq!(controller.discrete_inputs(), [false]);
    }

    #[test]
    fn a_write_that_is_refused_changes_nothing() {
        let mut controller = TapChanger::controller(8);
        assert_eq!(controller.write_registers(1, &[20]), Err(IllegalDataValue));
        assert_eq!(controller.write_registers(0, &[5]), Err(IllegalDataAddress));
        assert_eq!(controller.write_registers(1, &[5, 5]), Err(IllegalDataAddress));
        assert_eq!(controller.write_coils(0, &[true, true]), Err(IllegalDataAddress));
        assert_eq!((controller.registers(), controller.take_order("step")), (vec![10, 10], None));
    }
}
