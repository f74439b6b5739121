-- Format version 2, which has the tables of version 1 and more kinds of entry and of value.
-- Times are nanoseconds since 1970 in UTC, and `quality` holds the model's bits.

CREATE TABLE events (
    seq         INTEGER PRIMARY KEY,
    time_ns     INTEGER NOT NULL,
    time_source TEXT NOT NULL,
    -- The name of the point that changed, or NULL for any other entry.
    point       TEXT,
    -- A JSON object, whose `kind` says what its other members are.
    entry       TEXT NOT NULL
) STRICT;

-- The last state of each journaled point and counter, which outlives the events that led to it.
CREATE TABLE latest (
    point       TEXT PRIMARY KEY,
    time_ns     INTEGER NOT NULL,
    time_source TEXT NOT NULL,
    value       TEXT NOT NULL,
    quality     INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE cursors (
    master    TEXT PRIMARY KEY,
    -- The master has confirmed every event up to this one.
    confirmed INTEGER NOT NULL,
    -- Events that were dropped before it confirmed them, and that it has not been told of.
    lost      INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- What the engine remembers across a restart, as JSON.
CREATE TABLE state (
    key   TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT, WITHOUT ROWID;
