//! Durable events, cursors and state in SQLite.
