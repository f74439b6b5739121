//! Why a list is not imported.

/// More faults than this would bury the first.
const MAX_FAULTS: usize = 50;

/// Why a list was not imported: one line for each fault, which says where it is.
#[derive(Debug, thiserror::Error)]
#[error("{}", .faults.join("\n"))]
pub struct Refusal {
    /// At least one.
    pub faults: Vec<String>,
}

impl From<String> for Refusal {
    fn from(fault: String) -> Self {
        Self { faults: vec![fault] }
    }
}

/// Every result, or else the first faults.
pub fn all<T>(results: impl IntoIterator<Item = Result<T, String>>) -> Result<Vec<T>, Refusal> {
    let (mut values, mut faults) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(fault) if faults.len() < MAX_FAULTS => faults.push(fault),
            Err(_) => break,
        }
    }
    if faults.is_empty() { Ok(values) } else { Err(Refusal { faults }) }
}
