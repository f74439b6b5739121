//! Where the protocols meet the engine and the journal.
