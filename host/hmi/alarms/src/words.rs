//! The words that the unit itself writes into the lists. Romanian keeps to table 9 of
//! NTI-TEL-S-019, and goes without diacritics.

use vigie_site::{Language, Priority};

/// A word or phrase. `{}` stands for a name.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[expect(missing_docs, reason = "each is its English text")]
pub enum Word {
    AcknowledgedBy,
    By,
    Blocked,
    Unblocked,
    Intermediate,
    Faulty,
    Unknown,
    Normal,
    LowAlarm,
    LowWarning,
    HighWarning,
    HighAlarm,
    Login,
    FailedLogin,
    Logout,
    Accepted,
    Refused,
    Confirmed,
    OutcomeUnknown,
    Disarmed,
    Initialised,
    PowerOn,
    RemoteReset,
    EventsLost,
    LostInFabric,
    LostInJournal,
    JournalReplaced,
    ArchiveFull,
    FilesDeleted,
    Setting,
    Stack,
}

impl Word {
    /// Its text, with each `{}` replaced by the next of `names`.
    pub fn say(self, language: Language, names: &[&str]) -> String {
        let texts = match self {
            Self::AcknowledgedBy => [
                "acknowledged by {} on {}",
                "acquitté par {} sur {}",
                "luat la cunostinta de {} pe {}",
            ],
            Self::By => ["{}, by {} on {}", "{}, par {} sur {}", "{}, de {} pe {}"],
            Self::Blocked => ["blocked", "bloqué", "blocat operativ"],
            Self::Unblocked => ["unblocked", "débloqué", "deblocat operativ"],
            Self::Intermediate => ["intermediate", "intermédiaire", "necunoscuta"],
            Self::Faulty => ["faulty", "discordant", "necunoscuta"],
            Self::Unknown => ["unknown", "inconnu", "necunoscuta"],
            Self::Normal => ["normal", "normal", "normal"],
            Self::LowAlarm => ["low alarm", "alarme basse", "alarma"],
            Self::LowWarning => ["low warning", "avertissement bas", "avertisment"],
            Self::HighWarning => ["high warning", "avertissement haut", "avertisment"],
            Self::HighAlarm => ["high alarm", "alarme haute", "alarma"],
            Self::Login => ["Login", "Connexion", "Sesiune deschisa"],
            Self::FailedLogin => {
                ["Failed login", "Échec de connexion", "Cont sau parola incorecte"]
            }
            Self::Logout => ["Logout", "Déconnexion", "Sesiune inchisa"],
            Self::Accepted => ["accepted, from {}", "accepté, de {}", "acceptat, de la {}"],
            Self::Refused => {
                ["refused, from {}: {}", "refusé, de {} : {}", "refuzat, de la {}: {}"]
            }
            Self::Confirmed => [
                "confirmed by the device, from {}",
                "confirmé par l'appareil, de {}",
                "confirmat de echipament, de la {}",
            ],
            Self::OutcomeUnknown => [
                "outcome unknown, from {}: {}",
                "résultat inconnu, de {} : {}",
                "rezultat necunoscut, de la {}: {}",
            ],
            Self::Disarmed => ["{} disarmed for {}", "{} désarmé pour {}", "{} dezarmat pentru {}"],
            Self::Initialised => {
                ["Unit initialised", "Appareil initialisé", "Echipament initializat"]
            }
            Self::EventsLost => ["Events lost", "Événements perdus", "Evenimente pierdute"],
            Self::PowerOn => ["power on", "mise sous tension", "punere sub tensiune"],
            Self::RemoteReset => {
                ["remote reset", "réinitialisation à distance", "resetare de la distanta"]
            }
            Self::LostInFabric => {
                ["{} dropped by the fabric", "{} perdus par la logique", "{} pierdute de logica"]
            }
            Self::LostInJournal => [
                "{} dropped by the journal before they were listed",
                "{} effacés du journal avant d'être listés",
                "{} sterse din jurnal inainte de a fi listate",
            ],
            Self::JournalReplaced => [
                "the journal was replaced",
                "le journal a été remplacé",
                "jurnalul a fost inlocuit",
            ],
            Self::ArchiveFull => {
                ["Offline archive full", "Archive hors ligne pleine", "Arhiva offline plina"]
            }
            Self::FilesDeleted => [
                "files deleted: {}, from {} to {}",
                "fichiers supprimés : {}, de {} à {}",
                "fisiere sterse: {}, de la {} la {}",
            ],
            Self::Setting => ["Setting {}", "Réglage {}", "Parametru {}"],
            Self::Stack => ["Stack {}", "Pile {}", "Stiva {}"],
        };
        let mut names = names.iter();
        let parts = texts[language as usize].split("{}");
        parts.flat_map(|part| [part, names.next().copied().unwrap_or_default()]).collect()
    }
}

/// A priority as table 2 of NTI-TEL-S-019 has it.
pub fn standard_priority(priority: Priority) -> &'static str {
    match priority {
        Priority::Event => "eveniment",
        Priority::Warning => "atentie",
        Priority::Alarm => "alarma",
        Priority::Major => "urgent",
    }
}
