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

-- One Rust type in several stored forms; overrides.txt gives the types. SQLite knows neither UUID nor JSON.
CREATE TABLE device (id BLOB NOT NULL PRIMARY KEY, serial INTEGER NOT NULL, level INTEGER, firmware BLOB);
CREATE TABLE ping (id INTEGER PRIMARY KEY, device TEXT NOT NULL, relay UUID, ticket TEXT, colour TEXT NOT NULL);
CREATE INDEX ping_device ON ping (device);
CREATE TABLE badge (code TEXT PRIMARY KEY, ticket BLOB NOT NULL, serial INTEGER, colour TEXT, firmware BLOB NOT NULL);
CREATE TABLE job (id INTEGER PRIMARY KEY, ran DATETIME NOT NULL, due TEXT, day DATE NOT NULL);
CREATE INDEX job_ran ON job (ran);
CREATE TABLE shift (start TEXT NOT NULL PRIMARY KEY, day TEXT, sent TIMESTAMP UNIQUE, seen TEXT NOT NULL);
CREATE TABLE doc (id INTEGER PRIMARY KEY, body TEXT NOT NULL, extra JSON, payload JSONB);
CREATE TABLE setting (owner INTEGER NOT NULL, value JSONB NOT NULL, payload TEXT NOT NULL);
CREATE INDEX setting_value ON setting (value);

-- Extreme numbers.
CREATE TABLE lot (id INTEGER PRIMARY KEY, units INTEGER, price INTEGER NOT NULL, mass REAL NOT NULL);
CREATE TABLE stock (lot INTEGER NOT NULL, total INTEGER NOT NULL, share REAL);

-- These foreign keys are enforced during a write. src/constraints.rs restates them and the triggers.
CREATE TABLE rate (percent NUMERIC NOT NULL PRIMARY KEY, tier INT NOT NULL UNIQUE);
CREATE TABLE charge (
    id INTEGER PRIMARY KEY,
    percent REAL NOT NULL REFERENCES rate ON DELETE CASCADE ON UPDATE CASCADE,
    tier BIGINT REFERENCES rate (tier) ON DELETE SET NULL ON UPDATE CASCADE,
    amount NUMERIC NOT NULL
);
CREATE TABLE folder (
    id INTEGER PRIMARY KEY,
    parent INTEGER REFERENCES folder ON DELETE CASCADE ON UPDATE CASCADE,
    twin INTEGER REFERENCES folder ON DELETE SET NULL ON UPDATE SET NULL,
    size INTEGER NOT NULL
);
CREATE TABLE memo (
    folder INTEGER NOT NULL REFERENCES folder ON DELETE CASCADE ON UPDATE CASCADE,
    origin INTEGER REFERENCES folder ON DELETE SET NULL ON UPDATE CASCADE
);
CREATE TABLE entry (id INTEGER PRIMARY KEY, amount INTEGER NOT NULL);
CREATE TABLE audit (action TEXT NOT NULL, amount INTEGER NOT NULL);
CREATE TRIGGER entry_inserted AFTER INSERT ON entry BEGIN
    INSERT INTO audit VALUES ('insert', new.amount);
    SELECT RAISE(FAIL, 'the amount is too high') WHERE new.amount > 2;
END;
CREATE TRIGGER entry_updated AFTER UPDATE ON entry BEGIN
    INSERT INTO audit VALUES ('update', new.amount);
    SELECT RAISE(FAIL, 'the amount is too high') WHERE new.amount > 2;
END;
CREATE TRIGGER entry_deleted AFTER DELETE ON entry BEGIN
    INSERT INTO audit VALUES ('delete', old.amount);
END;

-- The tables of an application, for the queries of src/generate/application.rs. Nothing enforces these foreign keys.
CREATE TABLE shop (id INTEGER PRIMARY KEY, region INTEGER NOT NULL, stars INTEGER NOT NULL);
CREATE INDEX shop_stars ON shop (stars);
CREATE TABLE buyer (id INTEGER PRIMARY KEY, region INTEGER, age INTEGER NOT NULL);
CREATE TABLE sale (
    id INTEGER PRIMARY KEY,
    shop INTEGER NOT NULL REFERENCES shop,
    buyer INTEGER REFERENCES buyer,
    day INTEGER NOT NULL,
    amount INTEGER NOT NULL
);
CREATE INDEX sale_shop ON sale (shop);
CREATE INDEX sale_buyer ON sale (buyer, amount);
CREATE INDEX sale_amount ON sale (amount);
CREATE TABLE line (sale INTEGER NOT NULL REFERENCES sale, place INTEGER NOT NULL, price INTEGER NOT NULL, PRIMARY KEY (sale, place));

-- A column that is `stored` in a form has its name. Each form is here with an index and without, and with NULLs and without.
CREATE TABLE visit (
    id INTEGER PRIMARY KEY, spaced_offset DATETIME NOT NULL, iso_millis TEXT, unix_seconds INTEGER NOT NULL,
    padded_micros DATETIME, mixed DATETIME NOT NULL, unix_nanos INTEGER
);
CREATE INDEX visit_spaced_offset ON visit (spaced_offset);
CREATE INDEX visit_unix_seconds ON visit (unix_seconds);
CREATE INDEX visit_padded_micros ON visit (padded_micros);
CREATE TABLE alarm (
    spaced_offset TEXT, iso_millis DATETIME NOT NULL UNIQUE, unix_seconds DATETIME, padded_micros TEXT NOT NULL, mixed TEXT,
    unix_nanos DATETIME NOT NULL
);
CREATE INDEX alarm_mixed ON alarm (mixed);
CREATE INDEX alarm_unix_nanos ON alarm (unix_nanos);
CREATE TABLE trip (
    rfc3339 TEXT NOT NULL PRIMARY KEY, rfc3339_millis DATETIME, spaced_micros TEXT NOT NULL, unix_millis INTEGER,
    unix_micros BIGINT NOT NULL, utc_unix_millis DATETIME NOT NULL
);
CREATE INDEX trip_rfc3339_millis ON trip (rfc3339_millis);
CREATE INDEX trip_unix_micros ON trip (unix_micros);
CREATE TABLE lease (
    rfc3339 DATETIME, rfc3339_millis TEXT NOT NULL, spaced_micros DATETIME, unix_millis DATETIME NOT NULL UNIQUE,
    unix_micros INTEGER, utc_rfc3339 TEXT
);
CREATE INDEX lease_spaced_micros ON lease (spaced_micros);
CREATE TABLE slot (id INTEGER PRIMARY KEY, opens TIME NOT NULL, mixed TEXT, day DATE NOT NULL);
CREATE INDEX slot_day ON slot (day);
CREATE TABLE token (upper TEXT NOT NULL PRIMARY KEY, simple CHAR(32), t_f BOOLEAN NOT NULL, done BOOLEAN NOT NULL);
CREATE INDEX token_t_f ON token (t_f);
CREATE TABLE permit (id INTEGER PRIMARY KEY, upper UUID, simple TEXT NOT NULL, t_f BOOLEAN);
CREATE INDEX permit_simple ON permit (simple);

-- src/collation.rs restates these collations.
CREATE TABLE word (
    id INTEGER PRIMARY KEY, caseless TEXT NOT NULL COLLATE NOCASE, loose TEXT NOT NULL COLLATE RTRIM, exact TEXT NOT NULL,
    alias TEXT COLLATE NOCASE
);
CREATE INDEX word_caseless ON word (caseless);

-- Keys to follow: to the same table, under a collation, to a unique column, of two columns, and two to one table. Nothing
-- enforces them.
CREATE TABLE country (code TEXT NOT NULL COLLATE NOCASE PRIMARY KEY, dial INTEGER UNIQUE, area INTEGER NOT NULL);
CREATE TABLE person (
    id INTEGER PRIMARY KEY, boss_id INTEGER REFERENCES person, country TEXT NOT NULL REFERENCES country,
    dial INTEGER REFERENCES country (dial)
);
CREATE INDEX person_boss ON person (boss_id);
CREATE TABLE seat (
    hall INTEGER NOT NULL, place INTEGER NOT NULL, holder_id INTEGER NOT NULL REFERENCES person, price REAL,
    PRIMARY KEY (hall, place)
);
CREATE TABLE booking (
    hall INTEGER NOT NULL, place INTEGER, payer_id INTEGER NOT NULL REFERENCES person, guest_id INTEGER REFERENCES person,
    FOREIGN KEY (hall, place) REFERENCES seat
);
