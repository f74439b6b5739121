//! The standard's names for equipment (table 8.1), protection functions (8.2) and states (9).

use std::sync::LazyLock;

use regex_lite::Regex;

/// Table 9.
pub const STATE_WORDS: &[&str] = &[
    "conectat",
    "deconectat",
    "anclansat",
    "declansat",
    "reanclansat",
    "brosat",
    "debrosat",
    "inchis",
    "deschis",
    "necunoscuta",
    "necunoscuta/in tranzitie",
    "alarma",
    "normala",
    "avertisment",
    "activ",
    "inactiv",
    "inchide",
    "deschide",
    "in functiune",
    "anulata",
    "blocat operativ",
    "deblocat operativ",
    "blocat",
    "deblocat",
];

/// Table 8.2: each function's code in IEEE C37.2, and its short name.
pub const FUNCTIONS: &[(&str, &str)] = &[
    ("21", "Prot. Distanta"),
    ("25", "Control Sincro."),
    ("49", "Prot. supras. Termica"),
    ("50", "Max. curent faza"),
    ("50N", "Max. curent nul"),
    ("50BF", "DRRI"),
    ("50HS", "Prot. conectare pe defect"),
    ("50STUB", "Max. curent faza & nul"),
    ("51", "Max. curent faza temp."),
    ("51N", "Max. curent nul temp."),
    ("67", "Max. curent faza direct"),
    ("67N", "Max. curent nul direct"),
    ("59", "Max. tensiune temp."),
    ("68", "Blocaj pendulatii"),
    ("78", "Prot. mers asincron"),
    ("79", "RAR"),
    ("81U", "Min. frecventa"),
    ("85", "Teleprotectie"),
    ("87L", "Diferentiala LEA"),
    ("87T", "Diferentiala TRAFO"),
    ("87BB", "Diferentiala bare"),
    ("FL", "Locator"),
    ("CT", "Suprav. circ. curent"),
    ("VT", "Suprav. circ. tensiune"),
];

/// What a node of the tree is, as far as that decides what may stand under it.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Node {
    Station,
    Voltage,
    Bay,
    Auxiliaries,
    ControlSystem,
    ControlLoop,
    ProtectionLoop,
    /// A protection function, whose own name is for table 8.2.
    Function,
    Leaf,
}

/// Table 8.1 as parent, name and child. A name is matched without its spaces, which the scan does
/// not show reliably. `{kv}` is a voltage, `{bus}` a bus's number and `{plant}` what a bay feeds.
const SYNTAX: &[(Node, &str, Node)] = {
    use Node::*;
    &[
        (Station, "(statia)?{kv}", Voltage),
        (Station, r"SI(CC|CA)(\(.+\))?", Auxiliaries),
        (Station, "SCCPA", ControlSystem),
        (Station, "OPERATOR", Leaf),
        (Voltage, r"SI(CC|CA)(\(.+\))?", Auxiliaries),
        (
            Voltage,
            r"B{bus}(-{kv}?)?|(LEA|LES).+|(T|AT|TSI)-?\d*{kv}?|CM{bus}|CT|CL|CLT|CTf|CC",
            Bay,
        ),
        (Voltage, r"(BS|BTN|RTN|BCN|TCN)\d*|D\d+(-{kv}?)?", Bay),
        // A ring's switches belong to no bay.
        (Voltage, r"I(12|23|34|41)|(S|CLP-){plant}|(SN|CLP)[1-4][1-4]|CLPN[1-4]", Leaf),
        (Voltage, r"(S|CLP)nul(T|TCN|BS|RTN)\d*|CLP-B{bus}\d*", Leaf),
        (Voltage, r"TNP-\d+/.*", Function),
        (Bay, r"I(\d+[12M])?|TC|TT|TCT", Leaf),
        (Bay, r"S{plant}|SB\d*{bus}|SSB{bus}(-{kv})?|SN\d+[12]M?", Leaf),
        (Bay, r"CLP-C(B{bus}|M{bus}|L|T|AT|TSI|BC)|CLP-{plant}|CLP-B{bus}\d*", Leaf),
        (Bay, r"CLP\d+-B{bus}|CLPN\d+[12]|CLP\d+[12M]-N\d*|(S|CLP)nul(T|TCN|BS|RTN)\d*", Leaf),
        (Bay, r"TNP-\d+/.*", Function),
        (Auxiliaries, ".+", Auxiliaries),
        (ControlSystem, r"SCC(\d+|{kv})?", ControlLoop),
        (ControlSystem, r"SPA(\d+|{kv})?", ProtectionLoop),
        (ControlSystem, r"(UCCS|UCCP|(SLO-)?HMI|UPP|UACC|GPS|LPT)-?\d*", Leaf),
        (ControlSystem, r"(TNP&CC|TNP|TNCC|SW)-\d+(-.*)?", Leaf),
        (ControlLoop, r"(TNCC|SW)-\d+(-.*)?", Leaf),
        (ProtectionLoop, r"(TNP|SW)-\d+(-.*)?", Leaf),
    ]
};

static PATTERNS: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    let compile = |(_, pattern, _): &(Node, &str, Node)| {
        let pattern = pattern
            .replace("{kv}", "((400|220|110|20|10|6)kV)")
            .replace("{bus}", "(1|2|1A|1B|A|B)?")
            .replace("{plant}", r"(L.*|(T|AT|TSI|BC)\d*)");
        Regex::new(&format!("^({pattern})$")).expect("the patterns are sound")
    };
    SYNTAX.iter().map(compile).collect()
});

impl Node {
    /// What the child of this name is, if table 8.1 allows it.
    pub fn child(self, name: &str) -> Option<Self> {
        let name = name.replace(' ', "");
        let mut rules = SYNTAX.iter().zip(PATTERNS.iter());
        let rule = rules.find(|((parent, ..), pattern)| *parent == self && pattern.is_match(&name));
        rule.map(|((.., child), _)| *child)
    }

    /// What to write under it.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Station => {
                "Give a voltage like `110kV`, or `SI CA`, `SI CC`, `SCCPA` or `OPERATOR`."
            }
            Self::Voltage => "Give a bay like `LEA Nord`, `T-1` or `CT`, or a bus like `B1-110kV`.",
            Self::Bay => "Give an element like `I`, `SB1`, `SL`, `CLP-L`, `TC` or `TNP-1/79 RAR`.",
            Self::Auxiliaries => "Give the equipment's name.",
            Self::ControlSystem => "Give `SCC`, `SPA`, or a unit like `UCCS1` or `TNP-1`.",
            Self::ControlLoop => "Give a unit like `TNCC-1` or `SW-1`.",
            Self::ProtectionLoop => "Give a unit like `TNP-1` or `SW-1`.",
            Self::Function | Self::Leaf => "End the path before it.",
        }
    }
}

/// Whether this is a function's short name, its code, or both. The terminal's model may come first.
pub fn is_function(text: &str) -> bool {
    let last_word =
        |text: &'_ str| text.rsplit(' ').find(|word| !word.is_empty()).map(str::to_owned);
    let is_code = |word: &str| FUNCTIONS.iter().any(|(code, _)| *code == word);
    let named = |(code, name): &(&str, &str)| {
        let before = text.strip_suffix(name);
        before.is_some_and(|before| {
            last_word(before).is_none_or(|word| word == *code || !is_code(&word))
        })
    };
    FUNCTIONS.iter().any(named) || last_word(text).is_some_and(|word| is_code(&word))
}
