//! The lists' filters, and the files of the offline archive.

use std::sync::LazyLock;

use vigie_historian::{Column, Condition, History, Join, Operator, Query, SortKey};

use crate::saved;

const COLUMNS: [Column; 7] = {
    use Column::*;
    [Date, Time, Equipment, Signal, State, Priority, Cause]
};
const OPERATORS: [Operator; 4] =
    [Operator::Equals, Operator::Below, Operator::Above, Operator::Like];

static HISTORY: LazyLock<History> = LazyLock::new(|| {
    let file = saved(include_bytes!("../seeds/archive/events"));
    History::file(file.path()).expect("an archive")
});

/// Each line is a condition: an octet for all but its value, and then the value.
///
/// A filter passes what its conditions pass one by one, and `not` passes the rest.
pub fn filter(input: &[u8]) {
    let filter = Vec::from_iter(input.split(|byte| *byte == b'\n').filter_map(condition));
    let (Some(passed), Some(all)) = (passing(&filter), passing(&[])) else { return };
    let alone = Vec::from_iter(filter.iter().map(|condition| {
        let [passed, rest] = [condition.not, !condition.not]
            .map(|not| passing(&[Condition { not, ..condition.clone() }]).expect("it was taken"));
        assert!(all.iter().all(|id| passed.contains(id) != rest.contains(id)), "{condition:?}");
        (condition.join, passed)
    }));
    let passes = |id: &u64| {
        let mut alternatives = alone.chunk_by(|_, (join, _)| *join == Join::And);
        alone.is_empty() || alternatives.any(|it| it.iter().all(|(_, ids)| ids.contains(id)))
    };
    assert_eq!(passed, Vec::from_iter(all.into_iter().filter(passes)), "{filter:?}");
}

fn condition(line: &[u8]) -> Option<Condition> {
    let (&shape, value) = line.split_first()?;
    Some(Condition {
        column: *COLUMNS.get(usize::from(shape & 7))?,
        operator: OPERATORS[usize::from(shape >> 3 & 3)],
        not: shape & 32 != 0,
        join: if shape & 64 == 0 { Join::And } else { Join::Or },
        value: String::from_utf8_lossy(value).into(),
    })
}

fn passing(filter: &[Condition]) -> Option<Vec<u64>> {
    let query = Query { filter: filter.to_vec(), limit: usize::MAX, ..Query::default() };
    Some(HISTORY.rows(&query).ok()?.0.map(|row| row.id).collect())
}

/// A file that is opened can be filtered, sorted and exported in full.
pub fn archive(input: &[u8]) {
    let Ok(history) = History::file(saved(input).path()) else { return };
    let anything = |column| Condition {
        join: Join::And,
        not: false,
        column,
        operator: Operator::Like,
        value: "*".into(),
    };
    let sort = [Column::Equipment, Column::Time].map(|column| SortKey { column, descending: true });
    let filter = COLUMNS.map(anything).into();
    let query = Query { filter, sort: sort.into(), offset: 0, limit: usize::MAX };
    let (rows, matching) = history.rows(&query).expect("a sound query");
    assert_eq!(matching as usize + 1, String::from_utf8_lossy(input).lines().count());
    vigie_historian::write_csv(rows, &history.zone, history.language, &mut std::io::sink())
        .expect("a sink");
}
