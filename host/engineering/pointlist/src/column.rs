//! The columns of a list, and the headers by which people know them.

/// A column. Those up to `AlarmText` are section 3.2 of HQ-0230, in its order.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Column {
    Type,
    Dnp3,
    Name,
    UtilityName,
    Description,
    StateOne,
    Unit,
    Scale,
    Deadband,
    Least,
    Greatest,
    EventObject,
    StaticObject,
    Flags,
    Device,
    AlarmCode,
    AlarmText,
    Class,
    FullScale,
    Ioa,
    Places,
    Source,
    /// The halves of a place, in a table that gives each a column. They are never exported.
    Group,
    Order,
}

use Column::*;

/// Each column's width in characters, its header, and its other headers.
#[rustfmt::skip]
const COLUMNS: [(Column, u8, &str, &str); 24] = [
    (Type, 18, "Type de point", "type|point type|tipo"),
    (Dnp3, 10, "Adresse DNP3", "dnp3|adresse dnp|dnp3 address|dnp3 index|index dnp3|index"),
    (Name, 28, "Nom du point", "nom|point|name|point name|nome|ponto|tag|nom installation|nom producteur|nom client"),
    (UtilityName, 16, "Nom du point (HQ)", "nom hq|nom cit|nom scr|hq name"),
    (Description, 52, "Description", "description du point|descrição"),
    (StateOne, 17, "Interprétation de l'état 1", "état 1|state 1"),
    (Unit, 8, "Unité", "unit|units|unidade"),
    (Scale, 10, "Facteur d'échelle", "échelle|scale|scale factor"),
    (Deadband, 10, "Bande morte (%)", "deadband|deadband percent"),
    (Least, 14, "Plage : minimum", "plage min|minimum|min"),
    (Greatest, 14, "Plage : maximum", "plage max|maximum|max"),
    (EventObject, 15, "Objet et variation, classes 1, 2, 3", "event object"),
    (StaticObject, 13, "Objet et variation, classe 0", "static object"),
    (Flags, 60, "Statuts de qualité DNP3", "statuts de qualité|quality flags"),
    (Device, 18, "Dispositif source", "dispositif|device|source device"),
    (AlarmCode, 14, "Code d'alarme N-510 (HQ)", "code d'alarme|code N-510"),
    (AlarmText, 20, "Description d'alarme BDD-510 (HQ)", "description d'alarme|description BDD-510"),
    (Class, 9, "Classe DNP3", "classe|class|dnp3 class"),
    (FullScale, 10, "Pleine échelle", "full scale"),
    (Ioa, 11, "Adresse IEC 104", "ioa|iec 104|adresse cei 104|iec 104 address|iec 104 ioa"),
    (Places, 14, "Groupe:ordre", "group:order|grupo:ordem|groupes|groups|agrupamento"),
    (Source, 70, "Source (Vigie)", "source"),
    (Group, 0, "Groupe", "group|grupo"),
    (Order, 0, "Ordre", "order|ordem"),
];

impl Column {
    pub fn exported() -> impl Iterator<Item = Self> {
        COLUMNS.iter().map(|column| column.0).filter(|column| *column <= Source)
    }

    pub fn width(self) -> u8 {
        COLUMNS[self as usize].1
    }

    pub fn header(self) -> &'static str {
        COLUMNS[self as usize].2
    }

    pub fn is_number(self) -> bool {
        matches!(self, Dnp3 | Scale | Deadband | Least | Greatest | Class | FullScale | Ioa)
    }

    /// Whether the sheet of status points has it, or else that of measurements.
    pub fn is_on_sheet(self, status: bool) -> bool {
        match self {
            StateOne | Places => status,
            Unit | Scale | Deadband | Least | Greatest | FullScale => !status,
            _ => true,
        }
    }

    /// The column that a header names, give or take a slip of the keyboard.
    pub fn named(header: &str) -> Option<Self> {
        static NAMES: std::sync::LazyLock<Vec<(Column, String)>> = std::sync::LazyLock::new(|| {
            let names = COLUMNS.iter().flat_map(|(column, _, header, others)| {
                others.split('|').chain([*header]).map(|name| (*column, fold(name)))
            });
            names.collect()
        });
        let header = fold(header);
        let exact = NAMES.iter().find(|(_, name)| *name == header);
        exact.or_else(|| NAMES.iter().find(|(_, name)| is_close(name, &header))).map(|it| it.0)
    }
}

/// Whether two folded names differ by no more than one slip, and are long enough to tell.
fn is_close(one: &str, other: &str) -> bool {
    one == other
        || one.len() >= 8
            && one.len().abs_diff(other.len()) <= 1
            && strsim::osa_distance(one, other) <= 1
}

/// A name without its case, accents, punctuation and small words.
pub fn fold(name: &str) -> String {
    const SMALL_WORDS: [&str; 9] = ["de", "des", "du", "d", "l", "la", "le", "do", "of"];
    let plain = |letter| match letter {
        'à' | 'á' | 'â' | 'ã' => Some('a'),
        'ç' => Some('c'),
        'è' | 'é' | 'ê' | 'ë' => Some('e'),
        'í' | 'î' | 'ï' => Some('i'),
        'ó' | 'ô' | 'õ' => Some('o'),
        'ù' | 'ú' | 'û' => Some('u'),
        '\u{300}'..='\u{36f}' => None,
        other => Some(other),
    };
    let name = String::from_iter(name.to_lowercase().chars().filter_map(plain));
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !SMALL_WORDS.contains(word)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_header_names_its_own_column() {
        for (column, _, header, others) in COLUMNS {
            assert_eq!(column.header(), header);
            for name in others.split('|').chain([header]) {
                assert_eq!(Column::named(&name.to_uppercase()), Some(column), "{name}");
            }
        }
    }
}
