//! The columns of a list, and the headers by which people know them.

use crate::language::Language;

/// A column. Those up to `Comment` are section 3.2 of HQ-0230, in its order.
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
    Comment,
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

/// Each column's width in characters, its French and English headers, and its other headers.
#[rustfmt::skip]
const COLUMNS: [(Column, u8, [&str; 2], &str); 25] = [
    (Type, 18, ["Type de point", "Point type"], "type|tipo"),
    (Dnp3, 10, ["Adresse DNP3", "DNP3 address"], "dnp3|adresse dnp|dnp3 index|index dnp3|index"),
    (Name, 28, ["Nom du point", "Point name"], "nom|point|name|nome|ponto|tag|nom installation|nom producteur|nom client"),
    (UtilityName, 16, ["Nom du point (HQ)", "Point name (utility)"], "nom hq|nom cit|nom scr|hq name|nom du point cit|nom du point scr|utility name"),
    (Description, 52, ["Description", "Description"], "description du point|descrição"),
    (StateOne, 17, ["Interprétation de l'état 1", "Meaning of state 1"], "état 1|state 1"),
    (Unit, 8, ["Unité", "Unit"], "units|unidade"),
    (Scale, 10, ["Facteur d'échelle", "DNP3 scale factor"], "échelle|scale|scale factor"),
    (Deadband, 10, ["Bande morte (%)", "Deadband (%)"], "deadband|deadband percent"),
    (Least, 14, ["Plage : minimum", "Range: minimum"], "plage min|minimum|min"),
    (Greatest, 14, ["Plage : maximum", "Range: maximum"], "plage max|maximum|max"),
    (EventObject, 15, ["Objet et variation, classes 1, 2, 3", "Object and variation, classes 1, 2, 3"], "event object"),
    (StaticObject, 13, ["Objet et variation, classe 0", "Object and variation, class 0"], "static object"),
    (Flags, 60, ["Statuts de qualité DNP3", "DNP3 quality flags"], "statuts de qualité|quality flags"),
    (Device, 18, ["Dispositif source", "Source device"], "dispositif|device"),
    (AlarmCode, 14, ["Code d'alarme N-510 (HQ)", "Alarm code (utility)"], "code d'alarme|code N-510|code de point d'alarme"),
    (AlarmText, 20, ["Description d'alarme BDD-510 (HQ)", "Alarm description (utility)"], "description d'alarme|description BDD-510|description du point d'alarme"),
    (Comment, 40, ["Commentaire", "Comment"], "commentaires|comments"),
    (Class, 9, ["Classe DNP3", "DNP3 class"], "classe|class"),
    (FullScale, 10, ["Pleine échelle", "Full scale"], ""),
    (Ioa, 11, ["Adresse IEC 104", "IEC 104 address"], "ioa|iec 104|adresse cei 104|iec 104 ioa"),
    (Places, 14, ["Groupe:ordre", "Group:order"], "grupo:ordem|groupes|groups|agrupamento"),
    (Source, 70, ["Source (Vigie)", "Source (Vigie)"], "source"),
    (Group, 0, ["Groupe", "Group"], "grupo"),
    (Order, 0, ["Ordre", "Order"], "ordem"),
];

impl Column {
    pub fn exported() -> impl Iterator<Item = Self> {
        COLUMNS.iter().map(|column| column.0).filter(|column| *column <= Source)
    }

    pub fn width(self) -> u8 {
        COLUMNS[self as usize].1
    }

    pub fn header(self, language: Language) -> &'static str {
        language.pick(COLUMNS[self as usize].2)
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
            let names = COLUMNS.iter().flat_map(|(column, _, headers, others)| {
                others.split_terminator('|').chain(*headers).map(|name| (*column, fold(name)))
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
        for (column, _, headers, others) in COLUMNS {
            assert_eq!(column.header(Language::French), headers[0]);
            for name in others.split_terminator('|').chain(headers) {
                assert_eq!(Column::named(&name.to_uppercase()), Some(column), "{name}");
            }
        }
    }
}
