-- A table for each driver, a column for each type that it binds, and a row for each sample.

CREATE TABLE rusqlite (
    id INTEGER PRIMARY KEY,
    chrono_date DATE NOT NULL,
    chrono_time TIME NOT NULL,
    chrono_naive DATETIME NOT NULL,
    chrono_utc DATETIME NOT NULL,
    time_date DATE NOT NULL,
    time_time TIME NOT NULL,
    time_primitive DATETIME NOT NULL,
    time_offset DATETIME NOT NULL,
    jiff_date DATE NOT NULL,
    jiff_time TIME NOT NULL,
    jiff_civil DATETIME NOT NULL,
    jiff_timestamp DATETIME NOT NULL,
    uuid BLOB NOT NULL,
    flag BOOLEAN NOT NULL
);

-- On SQLite, Diesel binds neither a `jiff::Timestamp` nor a `Uuid`.
CREATE TABLE diesel (
    id INTEGER PRIMARY KEY,
    chrono_date DATE NOT NULL,
    chrono_time TIME NOT NULL,
    chrono_naive DATETIME NOT NULL,
    chrono_utc DATETIME NOT NULL,
    time_date DATE NOT NULL,
    time_time TIME NOT NULL,
    time_primitive DATETIME NOT NULL,
    time_offset DATETIME NOT NULL,
    jiff_date DATE NOT NULL,
    jiff_time TIME NOT NULL,
    jiff_civil DATETIME NOT NULL,
    flag BOOLEAN NOT NULL
);

-- SQLx binds none of jiff's types.
CREATE TABLE sqlx (
    id INTEGER PRIMARY KEY,
    chrono_date DATE NOT NULL,
    chrono_time TIME NOT NULL,
    chrono_naive DATETIME NOT NULL,
    chrono_utc DATETIME NOT NULL,
    time_date DATE NOT NULL,
    time_time TIME NOT NULL,
    time_primitive DATETIME NOT NULL,
    time_offset DATETIME NOT NULL,
    uuid BLOB NOT NULL,
    uuid_hyphenated TEXT NOT NULL,
    uuid_simple TEXT NOT NULL,
    flag BOOLEAN NOT NULL
);
