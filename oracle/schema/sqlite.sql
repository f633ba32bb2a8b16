-- Each table offers the planner something different: a rowid key, no key, a clustered key, unique indexes, a plain index.
CREATE TABLE item (id INTEGER PRIMARY KEY, owner INTEGER, name TEXT NOT NULL COLLATE NOCASE, price NUMERIC NOT NULL);
CREATE INDEX item_owner ON item (owner);
CREATE INDEX item_name ON item (name);
CREATE TABLE pair (a INTEGER NOT NULL, b INTEGER);
CREATE TABLE link (a INTEGER, b INTEGER, ok BOOLEAN NOT NULL DEFAULT TRUE, PRIMARY KEY (a, b)) WITHOUT ROWID;
CREATE TABLE tag (code TEXT NOT NULL COLLATE NOCASE PRIMARY KEY, rank INTEGER UNIQUE, note TEXT COLLATE RTRIM);
CREATE TABLE event (day DATETIME NOT NULL, size INTEGER NOT NULL, score REAL, seen BOOLEAN);
CREATE INDEX event_day ON event (day);
