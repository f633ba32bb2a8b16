-- Not STRICT, so any column can be given a value of the wrong type.
CREATE TABLE sample (
    id INTEGER PRIMARY KEY,
    whole INTEGER,
    ratio NUMERIC,
    label TEXT,
    data BLOB,
    flag BOOLEAN
);

CREATE TABLE team (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    total INTEGER NOT NULL DEFAULT 0 CHECK (total >= 0)
);

CREATE TABLE player (
    id INTEGER PRIMARY KEY,
    team INTEGER REFERENCES team ON DELETE RESTRICT,
    points INTEGER NOT NULL,
    nickname TEXT COLLATE NOCASE
);
CREATE INDEX player_by_team ON player (team);

CREATE TABLE trophy (
    code TEXT NOT NULL UNIQUE ON CONFLICT FAIL,
    team INTEGER REFERENCES team DEFERRABLE INITIALLY DEFERRED
);

CREATE TABLE ticket (
    id INTEGER PRIMARY KEY,
    parent INTEGER,
    status TEXT NOT NULL,
    priority INTEGER NOT NULL,
    owner TEXT
);

CREATE TABLE event (
    id INTEGER PRIMARY KEY,
    at DATETIME DEFAULT CURRENT_TIMESTAMP,
    instant TEXT,
    day DATE,
    hour TIME,
    token BLOB,
    token_text TEXT,
    details JSON
);

CREATE VIEW roster AS SELECT team.name, player.points FROM team JOIN player ON player.team = team.id;

-- SQLite gives a type that it does not know numeric affinity.
CREATE TABLE parcel (seal DIGEST NOT NULL, code BARCODE NOT NULL);
CREATE INDEX parcel_by_seal ON parcel (seal);
