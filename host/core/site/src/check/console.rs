//! Rules for the web console.

use super::{Checker, Path};
use crate::Console;

pub fn console(check: &mut Checker<'_>, console: &Console) {
    let at = Path::new("console");
    check.listen(&at.key("listen"), console.listen);
    if console.listen.ip().is_unspecified() {
        let remedy = "Give the unit's own address on the maintenance port.";
        check.fault(&at.key("listen"), "this would open the console on every port", remedy);
    }
    if console.certificate.is_some() != console.key.is_some() {
        check.fault(&at, "a certificate and its key go together", "Give both, or neither.");
    }
    check.range(&at.key("session_s"), console.session_s, 1..=2_592_000);
}
