-- Each table offers the planner something different: a rowid key, no key, a clustered key, unique indexes, a plain index.
-- The foreign keys are not enforced, so some rows refer to nothing.
PRAGMA foreign_keys = OFF;
CREATE TABLE item (id INTEGER PRIMARY KEY, owner INTEGER REFERENCES item, name TEXT NOT NULL COLLATE NOCASE, price NUMERIC NOT NULL);
CREATE INDEX item_owner ON item (owner);
CREATE INDEX item_name ON item (name);
CREATE TABLE pair (a INTEGER NOT NULL REFERENCES item, b INTEGER REFERENCES item);
CREATE TABLE link (a INTEGER, b INTEGER, ok BOOLEAN NOT NULL DEFAULT TRUE, PRIMARY KEY (a, b)) WITHOUT ROWID;
CREATE TABLE tag (code TEXT NOT NULL COLLATE NOCASE PRIMARY KEY, rank INTEGER UNIQUE, note TEXT COLLATE RTRIM);
CREATE TABLE event (day DATETIME NOT NULL, size INTEGER NOT NULL, score REAL, seen BOOLEAN);
CREATE INDEX event_day ON event (day);
