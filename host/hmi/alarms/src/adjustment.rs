//! The administrator's changes. Each is an event with the old value, the new one and who made it.

use serde::{Deserialize, Serialize};
use vigie_model::{PointId, Stamp};
use vigie_site::{Acknowledge, Alarms, Language, Limits, Priority, Retention, Signal};

use crate::{
    Actor, Look, Machine, Origin, Refused, Settings, SignalOverrides, Word, standard_priority,
};

/// One change of a setting.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(tag = "setting", rename_all = "snake_case", deny_unknown_fields)]
#[expect(missing_docs, reason = "`value` is the setting's new value, and `point` a point's name")]
pub enum Adjustment {
    Priority {
        point: String,
        value: Priority,
    },
    Limits {
        point: String,
        value: Limits,
    },
    Blocked {
        point: String,
        value: bool,
    },
    Acknowledge {
        priority: Priority,
        value: Acknowledge,
    },
    Look {
        situation: String,
        value: Look,
    },
    Retention {
        value: Retention,
    },
    Stacks {
        value: Vec<String>,
    },
    Consoles {
        stack: String,
        #[serde(deserialize_with = "Option::deserialize")]
        value: Option<Vec<String>>,
    },
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refused> {
    Err(Refused(reason.into()))
}

/// An old value and a new one, each as compact JSON without its quotes.
fn shift<T: Serialize>(old: &T, new: &T) -> [String; 2] {
    [old, new].map(|value| serde_json::to_string(value).unwrap_or_default().replace('"', ""))
}

/// A setting's name in Romanian. What follows its first word is a key, and stays.
fn romanian(name: &str) -> String {
    let (first, rest) = name.split_at(name.find(' ').unwrap_or(name.len()));
    let first = match first {
        "priority" => "prioritate",
        "limits" => "limite",
        "blocking" => "blocare",
        "acknowledge" => "mod confirmare",
        "look" => "afisare",
        "retention" => "arhivare",
        "stacks" => "stive",
        "consoles" => "console",
        other => other,
    };
    format!("{first}{rest}")
}

impl Machine {
    /// Makes a change, or refuses it whole.
    pub fn adjust(
        &mut self,
        adjustment: Adjustment,
        actor: &Actor,
        stamp: Stamp,
    ) -> Result<(), Refused> {
        let language = self.site.alarms.language;
        let is_blocking = matches!(adjustment, Adjustment::Blocked { .. });
        let (point, name, [old, new]) = self.apply(adjustment)?;
        let text = point.map(|point| self.signal(point).text);
        let Actor { operator, workstation } = actor;
        if self.site.alarms.follow_standard {
            // The second and third of the general messages that end annex 8.
            if let Some(text) = text.clone().filter(|_| is_blocking) {
                self.note(point, text, new.clone(), stamp);
            }
            let text = text.map(|text| text + " ").unwrap_or_default();
            let signal = format!("{text}{}={old}/{new}", romanian(&name));
            self.note(point, signal, format!("{operator}/{workstation}"), stamp);
        } else {
            let text = text.map(|text| text + " - ").unwrap_or_default();
            let state = Word::By.say(language, &[&format!("{old} → {new}"), operator, workstation]);
            self.note(point, text + &Word::Setting.say(language, &[&name]), state, stamp);
        }
        self.settings = Settings::new(&self.site, &self.overrides);
        self.output.overrides = Some(self.overrides.clone());
        for point in point.map_or(0..self.records.len(), |point| point.0..point.0 + 1).map(PointId)
        {
            self.look_again(point, Origin::Interrogation, stamp);
            self.update_rows(point);
        }
        Ok(())
    }

    fn of_signal(
        &mut self,
        name: &str,
    ) -> Result<(PointId, Signal, &mut SignalOverrides), Refused> {
        let point = self
            .site
            .point_id(name)
            .ok_or_else(|| Refused(format!("there is no point `{name}`")))?;
        Ok((point, self.signal(point), self.overrides.signals.entry(name.to_owned()).or_default()))
    }

    /// Gives the point concerned, the setting's name, and the change in words.
    fn apply(
        &mut self,
        adjustment: Adjustment,
    ) -> Result<(Option<PointId>, String, [String; 2]), Refused> {
        Ok(match adjustment {
            Adjustment::Priority { point, value } => {
                let (point, old, overrides) = self.of_signal(&point)?;
                overrides.priority = Some(value);
                let change = match self.site.alarms.language {
                    Language::Ro => [old.priority, value].map(|it| standard_priority(it).into()),
                    _ => shift(&old.priority, &value),
                };
                (Some(point), "priority".into(), change)
            }
            Adjustment::Limits { point, value } => {
                value.fault().map_or(Ok(()), refuse)?;
                if self
                    .site
                    .point_id(&point)
                    .is_some_and(|id| self.site.points[id.0].kind().has_position())
                {
                    return refuse("a status point has no limits");
                }
                let (point, old, overrides) = self.of_signal(&point)?;
                overrides.limits = Some(value);
                (Some(point), "limits".into(), shift(&old.limits, &value))
            }
            Adjustment::Blocked { point, value } => {
                let language = self.site.alarms.language;
                let word = |blocked| {
                    if blocked { Word::Blocked } else { Word::Unblocked }.say(language, &[])
                };
                let (point, _, overrides) = self.of_signal(&point)?;
                let old = std::mem::replace(&mut overrides.blocked, value);
                (Some(point), "blocking".into(), shift(&word(old), &word(value)))
            }
            Adjustment::Acknowledge { priority, value } => {
                let Some(old) = self.settings.acknowledge.get(&priority) else {
                    return refuse("events are never acknowledged");
                };
                self.overrides.acknowledge.insert(priority, value);
                (None, format!("acknowledge {priority:?}").to_lowercase(), shift(old, &value))
            }
            Adjustment::Look { situation, value } => {
                let Some(old) = self.settings.looks.get(&situation) else {
                    return refuse(format!("there is no situation `{situation}`"));
                };
                check_look(&value)?;
                let change = shift(old, &value);
                self.overrides.looks.insert(situation.clone(), value);
                (None, format!("look {situation}"), change)
            }
            Adjustment::Retention { value } => {
                value.fault().map_or(Ok(()), refuse)?;
                self.overrides.retention = Some(value);
                (None, "retention".into(), shift(&self.settings.retention, &value))
            }
            Adjustment::Stacks { value } => {
                self.check_stacks(&value)?;
                let change = shift(&self.settings.stacks, &value);
                self.overrides.stacks = Some(value);
                (None, "stacks".into(), change)
            }
            Adjustment::Consoles { stack, value } => {
                if !self.settings.stacks.contains(&stack) {
                    return refuse(format!("there is no stack `{stack}`"));
                }
                value.as_deref().and_then(Alarms::consoles_fault).map_or(Ok(()), refuse)?;
                let show = |it: Option<&Vec<String>>| {
                    it.map_or("*".into(), |it| format!("[{}]", it.join(", ")))
                };
                let change = [self.settings.consoles.get(&stack), value.as_ref()].map(show);
                self.overrides.consoles.insert(stack.clone(), value);
                (None, format!("consoles {stack}"), change)
            }
        })
    }

    fn check_stacks(&self, stacks: &[String]) -> Result<(), Refused> {
        let sound = |(index, name): (usize, &String)| {
            (1..=128).contains(&name.trim().len())
                && !name.contains(char::is_control)
                && !stacks[..index].contains(name)
        };
        if !(1..=16).contains(&stacks.len()) || !stacks.iter().enumerate().all(sound) {
            return refuse("give 1 to 16 different names of up to 128 characters");
        }
        let homeless =
            |own: &Vec<String>| !own.is_empty() && !own.iter().any(|stack| stacks.contains(stack));
        let mut signals = self.site.points().map(|(point, _)| self.signal(point));
        match signals.find(|signal| signal.stacks.as_ref().is_some_and(homeless)) {
            Some(signal) => refuse(format!("`{}` would be left in no stack", signal.text)),
            None => Ok(()),
        }
    }
}

fn check_look(look: &Look) -> Result<(), Refused> {
    let is_colour = |text: &String| {
        text.strip_prefix('#')
            .is_some_and(|hex| hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()))
    };
    if !is_colour(&look.text) || !is_colour(&look.background) {
        return refuse("a colour is written #rrggbb");
    }
    match look.tone {
        Some(tone) if !(100..=5_000).contains(&tone.hertz) || !(1..=100).contains(&tone.volume) => {
            refuse("a tone has 100 to 5,000 Hz and a volume of 1 to 100")
        }
        _ => Ok(()),
    }
}
