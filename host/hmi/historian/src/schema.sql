-- The place in the journal, the administrator's overrides and the like, each as JSON.
CREATE TABLE state (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Each signal's state and open alarms, as JSON.
CREATE TABLE records (
    point TEXT PRIMARY KEY,
    record TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- What events say, apart from when, as JSON. `uses` counts the rows of both lists that say it.
CREATE TABLE wordings (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    wording TEXT NOT NULL UNIQUE,
    uses INTEGER NOT NULL
) STRICT;

-- `place` is the order of entering a list, and is never given twice. Here it is the event's id too.
CREATE TABLE events (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    time_us INTEGER NOT NULL,
    time_valid INTEGER NOT NULL,
    wording INTEGER NOT NULL
) STRICT;

CREATE TABLE archive (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    time_us INTEGER NOT NULL,
    time_valid INTEGER NOT NULL,
    wording INTEGER NOT NULL,
    id INTEGER NOT NULL
) STRICT;

-- How many rows each list has, how many have left it, and the highest place that one of those had.
CREATE TABLE tallies (
    list TEXT PRIMARY KEY,
    held INTEGER NOT NULL DEFAULT 0,
    gone INTEGER NOT NULL DEFAULT 0,
    gone_through INTEGER NOT NULL DEFAULT 0
) STRICT, WITHOUT ROWID;

INSERT INTO tallies (list) VALUES ('events'), ('archive');
