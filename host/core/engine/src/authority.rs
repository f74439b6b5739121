//! Whether the station or the dispatcher may command: NTI-TEL-S-019, annex 8, rows 337 and 362.

use vigie_model::{Origin, Refusal, Request};

use crate::Engine;
use crate::gate::require;

impl Engine {
    /// Refuses a select or an execute from the side that lacks the authority. While the point
    /// that tells is not valid, neither side has it.
    pub(crate) fn check_authority(&self, origin: &Origin, request: Request) -> Result<(), Refusal> {
        let gate = &self.site.gate;
        let (Some(name), Request::Select(command, _) | Request::Execute(command, _)) =
            (&gate.authority_point, request)
        else {
            return Ok(());
        };
        // The command that moves the authority must be open to the side that lacks it.
        if self.command(command)?.feedback.as_ref() == Some(name) {
            return Ok(());
        }
        let point = self.points.id(name).filter(|point| self.doubt(*point).is_none());
        let lies_with = |station| point.is_some_and(|point| self.points.is_surely(point, station));
        let is_shared = origin.is_operator && gate.multi_level && lies_with(false);
        require(lies_with(origin.is_operator) || is_shared, Refusal::NoAuthority)
    }
}
