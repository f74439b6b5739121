//! The conditions and the points that guard commands, judged on what is known at this moment.

use std::collections::{BTreeSet, HashMap};

use vigie_model::{CommandId, CommandValue, PointId, Quality, Refusal};
use vigie_site::{Command, Condition, Dependencies, Site};

use crate::Engine;
use crate::gate::require;
use crate::points::Points;

struct Guard {
    /// The state that it is for, unless it is for any value.
    state: Option<bool>,
    text: String,
    condition: Condition<PointId>,
}

pub(crate) struct Interlocks {
    /// For each command.
    guards: Vec<Vec<Guard>>,
    /// For each point that guards a command, itself and all that it is computed from.
    inputs: HashMap<PointId, BTreeSet<PointId>>,
}

impl Interlocks {
    pub fn new(site: &Site, dependencies: &Dependencies, points: &Points) -> Self {
        let guards = Vec::from_iter(site.commands.iter().map(|command| guards(command, points)));
        let blocking = site.commands.iter().flat_map(|command| &command.blocked_by);
        let named = blocking
            .chain(&site.gate.local_point)
            .chain(&site.gate.authority_point)
            .filter_map(|name| points.id(name));
        let compared = guards.iter().flatten().flat_map(|guard| guard.condition.points()).copied();
        let inputs =
            named.chain(compared).map(|point| (point, dependencies.closure(point))).collect();
        Self { guards, inputs }
    }
}

/// A guard that was left out would let its command through, so a fault here is fatal.
fn guards(command: &Command, points: &Points) -> Vec<Guard> {
    const CHECKED: &str = "the site's check has read each condition";
    let guard = |state, text: &String| {
        let condition = Condition::parse(text, &mut |name, _| points.id(name).expect(CHECKED));
        Guard { state, text: text.clone(), condition: condition.expect(CHECKED) }
    };
    let lists = command.interlock.lists().into_iter();
    lists.flat_map(|(_, state, texts)| texts.iter().map(move |text| guard(state, text))).collect()
}

impl Engine {
    /// Whether the status point of this name, if there is one, is known to be OFF.
    pub(crate) fn is_clear(&self, name: Option<&String>) -> bool {
        name.is_none_or(|name| {
            let is_off = |point| self.points.is_surely(point, false) && self.doubt(point).is_none();
            self.points.id(name).is_some_and(is_off)
        })
    }

    pub(crate) fn check_blocking_point(&self, id: CommandId) -> Result<(), Refusal> {
        let name = self.site.commands[id.0].blocked_by.as_ref();
        let moves = name.and_then(|name| self.about_to_move(self.points.id(name)?, id));
        require(self.is_clear(name) && moves.is_none(), Refusal::Blocked)
    }

    /// An input that is the feedback of another command under way. Two switches that guard each
    /// other could otherwise both be closed before either had moved.
    fn about_to_move(&self, guard: PointId, own: CommandId) -> Option<PointId> {
        let own = &self.site.commands[own.0];
        let is_unanswered = |command: &Command| self.state.unanswered.contains_key(&command.name);
        self.interlocks.inputs[&guard].iter().copied().find(|&point| {
            let name = Some(&self.site.points[point.0].name);
            let moves =
                |command: &Command| command.feedback.as_ref() == name && is_unanswered(command);
            !moves(own)
                && (self.points.expected.is_under_way(point)
                    || self.site.commands.iter().any(moves))
        })
    }

    /// Any input that is in doubt refuses the command, even one that the result would not turn on.
    pub(crate) fn check_interlocks(
        &self,
        id: CommandId,
        value: CommandValue,
    ) -> Result<(), Refusal> {
        let applies = |guard: &&Guard| guard.state.is_none_or(|state| value == state.into());
        for Guard { text, condition, .. } in self.interlocks.guards[id.0].iter().filter(applies) {
            let doubt =
                |point: &PointId| self.doubt(*point).or_else(|| self.about_to_move(*point, id));
            if let Some(point) = condition.points().into_iter().find_map(doubt) {
                let point = self.site.points[point.0].name.clone();
                return Err(Refusal::InterlockInDoubt { condition: text.clone(), point });
            }
            let number = |point: &PointId| {
                let value = self.points.actual(*point).value;
                value.number().unwrap_or_else(|| (value.position() == Some(true)).into())
            };
            require(condition.holds(&number), Refusal::Interlocked(text.clone()))?;
        }
        Ok(())
    }

    /// A point that cannot be relied on, among this one and those that it is computed from.
    ///
    /// A double point still shows its old position while it travels, and a delayed group its old
    /// state during the delay. So does whatever is computed from them.
    pub(crate) fn doubt(&self, guard: PointId) -> Option<PointId> {
        let is_in_doubt = |&point: &PointId| {
            !Quality::derived_from([self.points.actual(point)]).is_good()
                || self.contacts.is_travelling(point)
                || self.groups.is_waiting(point)
                || self.devices.is_contradicted(point)
        };
        // A source is a better thing to name than what is computed from it.
        let inputs = self.interlocks.inputs[&guard].iter().copied();
        inputs.filter(|point| *point != guard).chain([guard]).find(is_in_doubt)
    }
}
